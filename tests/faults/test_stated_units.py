"""A unit that a table states counts exactly once, and the slips of a first case get a fix that helps."""

import openpyxl
import pytest

from mesgrim.case import load_case
from tests.case.cases import faults, refusal, small, table, with_source
from tests.exploration.test_profiles import CURVE, make
from tests.prepare import samples

HOURS = ("2030-01-01 00:00", "2030-01-01 01:00")


def hourly(folder, header, *cells):
    rows = "".join(f"{hour},{cell}\n" for hour, cell in zip(HOURS, cells, strict=True))
    return table(folder / "t.csv", f"time,{header}\n{rows}")


def availability(value):
    case = load_case(with_source(nodes=["A"], existing=1, availability=value))
    return case.data["source_availability"].sel(node="A").values.ravel().tolist()


@pytest.mark.parametrize("column", ["", ":A"])
@pytest.mark.parametrize("cells", [("80%", "40%"), (80, 40)])
def test_percent_in_the_header_of_a_series(tmp_path, column, cells):
    assert availability(hourly(tmp_path, "A (%)", *cells) + column) == pytest.approx([0.8, 0.4])


@pytest.mark.parametrize(("value", "shown"), [(0.8, "0.0%"), (80, "General"), (80, '0"%"'), ("80%", "General")])
def test_percent_in_the_header_of_a_workbook(tmp_path, value, shown):
    book = openpyxl.Workbook()
    book.active.append(["node", "wind (%)"])
    book.active.append(["A", value])
    book.active["B2"].number_format = shown
    book.save(tmp_path / "t.xlsx")
    assert availability(f"{tmp_path / 't.xlsx'}:wind") == pytest.approx([0.8])


def test_percent_that_may_count_twice_is_refused(tmp_path):
    assert "has no %" in refusal(with_source(availability=hourly(tmp_path, "wind (%)", "80%", 40) + ":wind"))
    for values in ("80 %", hourly(tmp_path, "wind", "80%", "40%") + ":wind"):
        assert "State the unit once" in refusal(with_source(availability={"values": values, "unit": "%"}))


def test_headers_of_edges_as_a_spreadsheet_has_them(tmp_path):
    edges = table(tmp_path / "e.csv", "From,To,Length km,Existing (kW),Loss per km (%)\nA,B,100,5000,0.1%\n")
    data = load_case(small(networks={"grid": {"carrier": "power", "edges": edges}})).data
    assert (data["asset_existing"].item(), data["edge_efficiency"].item()) == pytest.approx((5, 0.9))


@pytest.mark.parametrize(("header", "column"), [("load (kW)", ""), ("load [kWh]", ":load")])
def test_measured_demand_in_another_unit(tmp_path, header, column):
    out = samples.prepare("demand", tmp_path / "out", series=f"power={hourly(tmp_path, header, 1500, 500)}{column}")
    assert samples.table(out / "demand.csv")["power"].tolist() == [1.5, 0.5]


def test_what_is_not_applied_to_measured_demand_is_noted(tmp_path):
    series = f"power={hourly(tmp_path, 'load (metered)', 3, 4)}"
    notes = samples.notes(samples.prepare("demand", tmp_path / "out", series=series, zone="Europe/Berlin"))
    assert "taken as MW" in notes
    assert "without an offset are UTC" in notes


def test_prices_in_another_unit(tmp_path):
    flags = ("--series", hourly(tmp_path, "spot (ct/kWh)", 5, 1), "--window", 1, "--order", 0, "--floor", 20)
    assert make("prices", tmp_path, *flags)["spot [EUR/MWh]"].tolist() == [50, 20]


def test_wind_in_another_unit(tmp_path):
    # 36 and 18 km/h are 10 and 5 m/s, on a curve that rises evenly to 20 m/s.
    weather, curve = hourly(tmp_path, "wind_speed_100m (km/h)", 36, 18), table(tmp_path / "c.csv", CURVE)
    made = make("wind", tmp_path, "--weather", weather, "--curves", curve, "--hub-height", 100)
    assert made["wind"].tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("case", "fix"),
    [
        (small({"A": 1}, nodes="A, B"), "[A, B]"),
        (with_source(nodes="A, B"), "[A, B]"),
        (small(carriers="power, heat"), "[power, heat]"),
        (small("series:load"), "file.csv:column"),
    ],
)
def test_first_slips(case, fix):
    assert fix in faults(case)[0].fix
