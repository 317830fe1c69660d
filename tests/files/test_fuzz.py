"""Any input gives a result or an InputError. The slow variants try a hundred times as many."""

import random
from contextlib import suppress

import pytest

from mesgrim.errors import InputError
from mesgrim.files import convert, parse_value, read_stamps, read_table, read_yaml
from tests.files.test_binary_tables import WRITERS
from tests.files.test_text_tables import SPELLINGS
from tests.files.test_yaml import TEXT

PIECES = [
    *"\n\n\t\r\0,,;;|\"'#:.-+/ %=()[]{}&*!?<>\\^²€\xa0\ufeff\x85٣TZe019",
    *[
        "nan",
        "inf",
        "1e999",
        "9" * 30,
        "1,234",
        "24:00",
        "+01:00",
        "pm",
        "2015",
        "01/02/",
        "time",
        "date",
        "---",
        "<<: ",
    ],
    *["# decimal: comma\n", "# dates: month-first\n", "%YAML 1.", "%TAG ", "\\U", "!!int ", "**", "MW", "per", "CO2"],
]
SERIES = [
    "time,x\n2015-10-25 01:00,1\n2015-10-25 02:00,2\n2015-10-25 02:00,3\n",
    "date;time;x\n13-1-2015;23:00;1,5\n13-1-2015;24:00;2\n",
    ",x\n2015-03-29T01:00+01:00,1\n2015-03-29T03:00+02:00,2\n",
    "time,x\n1 Feb 15 1:00 pm,1\n01/02/15 14:00,2\n",
    "time,x\n42005.5,1\n42006,2\n",
    "time,x\n2015010100,1\n",
]
TEXTS = [text for text in SPELLINGS.values() if isinstance(text, str)]
QUANTITIES = ["45 EUR/(kW*yr)", "1,5 %", "€1 100/kW", "3e2 PJ/yr", "5 W/m^2"]
YAMLS = [TEXT, 'a: &x {b: 1, c: "d\\n"}\ne: {<<: [*x]}\nf: |\n  g\n']

scales = pytest.mark.parametrize("scale", [1, pytest.param(100, marks=pytest.mark.slow)])


def mutants(samples, count):
    generator = random.Random(0)
    for _ in range(count):
        text = generator.choice(samples)
        for _ in range(generator.randint(1, 5)):
            start = generator.randint(0, len(text))
            end = start + generator.choice([0, 0, 1, 1, 4, 20])
            text = text[:start] + generator.choice([*PIECES, "", "", "", text[start:end] * 2]) + text[end:]
        yield text


def use(path, zone=None):
    """Read all that can be read, and return the number of columns that gave numbers."""
    read = 0
    with suppress(InputError):
        table = read_table(path, expect=["time"] if zone else [])
        for column in table.columns:
            with suppress(InputError):
                assert len(table.text(column)) == len(table.numbers(column, allow_blank=True)) == len(table)
                read += 1
        stamps = read_stamps(table, zone=zone)
        assert stamps.index.is_monotonic_increasing
        assert sorted(stamps.order) == list(range(len(table)))
    return read


@scales
def test_tables(save, scale):
    assert sum(use(save(text)) for text in mutants(TEXTS, 400 * scale)) > 50


@scales
@pytest.mark.parametrize("zone", [None, "Europe/Amsterdam"])
def test_stamps(save, zone, scale):
    assert sum(use(save(text), zone) for text in mutants(SERIES, 300 * scale)) > 50


@scales
@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet"])
def test_damaged_binary_files(tmp_path, save, name, scale):
    WRITERS[name](tmp_path / name)
    generator, intact, read = random.Random(0), (tmp_path / name).read_bytes(), 0
    for _ in range(30 * scale):
        data = bytearray(intact)
        data[generator.randrange(len(data))] = generator.randrange(256)
        read += use(save(bytes(data)))
    assert read


@scales
def test_units(scale):
    values = []
    for text in mutants(QUANTITIES, 1000 * scale):
        for unit in ("EUR/MW/yr", "", "MW"):
            with suppress(InputError):
                values.append(convert(text, unit))
    assert values
    assert all(abs(value) < float("inf") for value in values)


@scales
def test_yaml(save, scale):
    read = 0
    for text in mutants(YAMLS, 300 * scale):
        with suppress(InputError):
            parse_value(text)
        with suppress(InputError):
            read += bool(read_yaml(save(text)).lines)
    assert read > 20
