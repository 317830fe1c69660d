"""Every file of a case and of a study, saved in the ways that people do, through the commands.

By hand: Fryslân needs 1000.5 and 2000.5 MW. Its 1500 MW of wind give 750 and 1125 MW, for nothing. The rest, 1126 MWh,
comes over a line that loses a fifth, so 1407.5 MWh of gas at 40 EUR: 56,300 EUR.
"""

import json
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import mesgrim
from tests.exploration.test_profiles import PVGIS

COST = 56_300
CASE = """\
# Fryslân, in €
nodes: nodes.{0}
carriers: [power]
time: {{represents: 2 h}}
demand:
  power: {{load: load.{0}}}
sources:
  wind: {{carrier: power, nodes: [Fryslân], availability: wind.{0}, existing: "nodes.{0}:wind"}}
  gas: {{carrier: power, nodes: [Den Haag], variable_cost: 40 €/MWh}}
networks:
  grid: {{carrier: power, edges: edges.{0}, loss_per_km: 0.0016}}
"""
FIRST, SECOND = datetime(2030, 1, 13, 23), datetime(2030, 1, 14)
TABLES = {
    "nodes": [["node", "lon", "lat", "wind"], ["Fryslân", 5.8, 53.2, 1500.0], ["Den Haag", 4.3, 52.1, 0.0]],
    "edges": [["from", "to", "length_km"], ["Fryslân", "Den Haag", 125.0]],
    "load": [["time", "Fryslân", "Den Haag"], [FIRST, 1000.5, 0.0], [SECOND, 2000.5, 0.0]],
    "wind": [["time", "Fryslân"], [FIRST, 0.5], [SECOND, 0.75]],
}


def continental(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def as_24(stamp):
    return "2030-01-13 24:00" if stamp == SECOND else f"{stamp:%Y-%m-%d %H:%M}"


def text_of(rows, *, between=",", number=str, stamp=str, cell="{}", header=str, above="", end="\n", order=1):
    spell = {float: number, datetime: stamp, str: str}
    rows = [map(header, rows[0]), *([spell[type(each)](each) for each in row] for row in rows[1:][::order])]
    return above + "".join(between.join(map(cell.format, row)) + end for row in rows)


WAYS = {
    "clean": ("utf-8", {}),
    "continental Excel": ("cp1252", {"between": ";", "number": continental, "stamp": "{:%d-%m-%Y %H:%M}".format}),
    "Unicode text": ("utf-16", {"between": "\t", "end": "\t\t\r\n", "stamp": "{:%m/%d/%Y %I:%M %p}".format}),
    "quoted": ("utf-8-sig", {"cell": '"{}"', "number": "{:,.2f}".format, "end": "\r\n\r\n", "order": -1}),
    "titled": ("utf-8", {"above": "Our data, 2030\n# checked\n\n", "header": str.upper, "cell": " {} "}),
    "24:00": ("utf-8", {"stamp": as_24, "end": ",,\n"}),
    "offsets": ("utf-8", {"stamp": lambda at: pd.Timestamp(at, tz="UTC").tz_convert("+01:00").isoformat()}),
}


def write_case(folder, encoding, style):
    for name, rows in TABLES.items():
        (folder / f"{name}.csv").write_bytes(text_of(rows, **style).encode(encoding))
    (folder / "case.yaml").write_bytes(CASE.format("csv").replace("\n", "\r\n").encode(encoding))


@pytest.mark.parametrize("way", WAYS)
def test_a_case_gives_the_clean_result_and_says_what_was_assumed(tmp_path, way):
    write_case(tmp_path, *WAYS[way])
    result = mesgrim.solve(mesgrim.load(tmp_path))
    assert result.summary["total_cost_eur"] == pytest.approx(COST)
    assert list(pd.DatetimeIndex(result.data.time)) == [FIRST, SECOND]
    warnings = "\n".join(result.summary["warnings"])
    if way == "clean":
        assert not warnings
    if way in ("continental Excel", "Unicode text", "titled"):
        assert all(f"{name}.csv" in warnings for name in TABLES)


def test_workbooks_with_real_dates(tmp_path):
    for name, rows in TABLES.items():
        book = openpyxl.Workbook()
        for row in (["Our data"], [], *rows):
            book.active.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    (tmp_path / "case.yaml").write_text(CASE.format("xlsx"), encoding="utf-8")
    assert mesgrim.solve(mesgrim.load(tmp_path)).summary["total_cost_eur"] == pytest.approx(COST)


def test_a_study_file_goes_through_the_same_reader(tmp_path, command):
    write_case(tmp_path, *WAYS["continental Excel"])
    study = "case: .\r\nruns:\r\n\t- {name: Fryslân, set: {sources.gas.variable_cost: 80 €/MWh}}\r\n"
    (tmp_path / "study.yaml").write_bytes(study.encode("utf-16"))
    ran = command("study", tmp_path / "study.yaml", "--out", tmp_path / "out", "--threads", 1)
    assert ran.code == 0, ran.err
    runs = pd.read_csv(tmp_path / "out/runs.csv")
    assert runs.set_index("run")["total_cost_eur"].to_dict() == pytest.approx({"Fryslân": 2 * COST})
    assert "UTF-16" in ran.out + ran.err
    assert "Windows-1252" in str(json.loads((tmp_path / "out/runs/Fryslân/summary.json").read_bytes())["warnings"])


def test_a_weather_download_that_a_spreadsheet_saved_again(tmp_path, command):
    outputs = []
    for name, content in (("plain", PVGIS.encode()), ("again", PVGIS.replace(",", "\t").encode("utf-16"))):
        (file := tmp_path / f"{name}.csv").write_bytes(content)
        ran = command("prepare", "pv", "--weather", file, "--model", "simple", "--out", tmp_path / name)
        assert ran.code == 0, ran.err
        outputs.append((tmp_path / name / "pv.csv").read_bytes())
    assert outputs[0] == outputs[1]
    assert "UTF-16" in ran.out


def test_a_copy_of_a_utf_16_case_reads_its_own_tables(tmp_path, command):
    (tables := tmp_path / "tables").mkdir()
    write_case(tables, "utf-8", {})
    (tmp_path / "mine.yaml").write_text("data_folder: tables\n" + CASE.format("csv"), encoding="utf-16")
    assert command("init", tmp_path / "copy", "--from", tmp_path / "mine.yaml").code == 0
    assert mesgrim.load(tmp_path / "copy").hash == mesgrim.load(tables).hash


def test_a_case_in_the_home_folder(town, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(town.parent))
    assert mesgrim.load("~/town").name == "town"
