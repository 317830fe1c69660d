"""Whatever is done to a download, reading it gives finite numbers or an InputError."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.errors import InputError
from mesgrim.prepare.demand import etm
from mesgrim.prepare.demand.demand import ETM_RULES
from mesgrim.prepare.land.land_rules import read_land_rules
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.weather.ninja import ninja_by_node
from mesgrim.prepare.weather.stations import StationOptions, station_weather
from tests.prepare.samples import knmi_text
from tests.prepare.test_weather import ninja_point

PIECES = [
    *(
        "",
        ",",
        ";",
        "\n",
        "\r",
        "#",
        '"',
        " ",
        "\t",
        "-",
        ".",
        "0",
        "9",
        "24",
        "1e999",
        "1e308",
        "nan",
        "inf",
        "\0",
        "é",
    ),
    *("99999999999999999999", "STN", "HH", "Time", "(MW)", "(kg)", "()", ".input", "[", "{", ": ", "null", "true"),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 600), st.sampled_from([0, 1, 2, 6, 40, 10**6]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=3,
)
QUICK = settings(derandomize=True, deadline=None, max_examples=80)

KNMI = knmi_text(
    [(station, 20150621, hour, 60, 90, 100, 20) for station in (260, 901) for hour in (1, 2, 3)],
    columns="HH,   FH,   FX,    T,    Q",
    stations=[(901, 5.0, 52.0)],
)
ETM = "Time,a.output (MW),b.input (MW),energy_export_hydrogen.input\n" + "".join(
    f"{stamp:%Y-%m-%d %H:%M},1.5,2.5,3\n" for stamp in pd.date_range("2050-01-01", periods=48, freq="h")
)
RULES = """technologies:
  wind:
    density: 5
    suitability: {231: 0.5}
    setbacks: [{classes: [112], distance: 1 km}]
"""


@pytest.fixture(scope="module")
def damaged(tmp_path_factory):
    def write(text, edits, name="download.csv"):
        for position, length, piece in edits:
            start = position % (len(text) + 1)
            text = text[:start] + piece + text[start + length :]
        path.with_name(name).write_bytes(text.encode())
        return path.with_name(name)

    path = tmp_path_factory.mktemp("fuzz") / "file"
    return write


@pytest.fixture(scope="module")
def etm_rules():
    return etm.read_etm_rules(ETM_RULES, StepRecord("demand"))


@QUICK
@given(edits=EDITS, fill_gaps=st.sampled_from([0, 2]))
def test_knmi(damaged, edits, fill_gaps):
    options, wanted = StationOptions(fill_gaps=fill_gaps), {"technologies": ("wind", "solar"), "hub_height": 80}
    with suppress(InputError):
        weather, _ = station_weather([damaged(KNMI, edits)], options, StepRecord("weather"), year=None, **wanted)
        for values in (weather.wind_speed, weather.radiation, weather.temperature):
            assert np.isfinite(values.to_numpy(dtype=float)).all()


@QUICK
@given(edits=EDITS)
def test_etm(damaged, etm_rules, edits):
    with pytest.MonkeyPatch.context() as patch, suppress(InputError):
        patch.setattr(etm, "ETM_HOURS", 48)  # a short year keeps this quick
        megawatts, counted = etm.read_etm(damaged(ETM, edits), "hydrogen", etm_rules, StepRecord("demand"))
        assert megawatts.shape == (48,)
        assert megawatts.sum() / 1e6 == pytest.approx(counted.query("counted == 'yes'")["twh"].sum())


@QUICK
@given(edits=EDITS)
def test_ninja(damaged, edits):
    nodes = pd.DataFrame({"lon": 5.0, "lat": 52.0}, ["A"])
    with suppress(InputError):
        wind = ninja_by_node([str(damaged(ninja_point([1, 2, 3]), edits))], "wind", nodes, None, StepRecord("weather"))
        assert wind["A"].between(0, 1).all()


@QUICK
@given(edits=EDITS)
def test_land_rules(damaged, edits):
    with suppress(InputError):
        for rule in read_land_rules(str(damaged(RULES, edits, "rules.yaml")), StepRecord("land")).values():
            assert 0 <= rule.suitability.min() <= rule.suitability.max() <= 1
