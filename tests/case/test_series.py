import numpy as np
import pandas as pd
import pytest

from mesgrim.case import load_case, select_time
from mesgrim.errors import InputError
from tests.case.cases import load_of, refusal, series, small, table, with_source


def two_series(load, cost, **time):
    return small(load, sources={"plant": {"carrier": "power", "variable_cost": f"{cost}:A"}}, time=time)


def days(path, year):
    """A year of days whose values are their dates: 301 is 1 March."""
    stamps = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    return series(path, stamps[0], "D", A=stamps.month * 100 + stamps.day)


def test_series_that_differ_are_refused_with_both_ranges(tmp_path):
    load = series(tmp_path / "load.csv", A=[1, 2, 3])
    message = refusal(two_series(load, series(tmp_path / "cost.csv", "2015-01-01", A=[1, 2, 3])))
    assert all(words in message for words in ("2030-01-01 00:00 to 2030-01-01 02:00", "2015-01-01 00:00", "time.year"))
    assert "(2 steps" in refusal(two_series(load, series(tmp_path / "short.csv", A=[1, 2])))
    assert "has 2 steps" in refusal(small(load, sinks={"out": {"carrier": "power", "price": [1, 2]}}))


def test_moving_to_another_year_keeps_the_total_and_is_recorded(tmp_path):
    load, cost = days(tmp_path / "load.csv", 2015), days(tmp_path / "cost.csv", 2030)
    case = load_case(two_series(load, cost, year=2030))
    assert sum(load_of(case)) == pd.read_csv(load).A.sum()
    assert case.data.time.values[0] == np.datetime64("2030-01-01")
    assert "moved from 2015 to 2030" in case.warnings[0]


@pytest.mark.parametrize(("rule", "steps"), [({}, 366), ({"leap_day": "keep"}, 366), ({"leap_day": "drop"}, 365)])
def test_a_leap_year_alone(tmp_path, rule, steps):
    case = load_case(small(days(tmp_path / "load.csv", 2020), time=rule))
    assert (case.steps, 229 in load_of(case), load_of(case)[-1]) == (steps, steps == 366, 1231)
    np.testing.assert_allclose(case.data.step_weight, 8760 / steps)
    assert set(case.data.step_hours.values) == {24}


@pytest.mark.parametrize("year", [2019, 2020])
def test_a_leap_year_beside_another_needs_a_rule_and_march_stays_in_place(tmp_path, year):
    load, cost = days(tmp_path / "load.csv", 2020), days(tmp_path / "cost.csv", 2019)
    for rule in ({}, {"year": year}, {"year": year, "leap_day": "keep"}):
        assert "leap_day: drop" in refusal(two_series(load, cost, **rule))
    data = load_case(two_series(load, cost, year=year, leap_day="drop")).data
    dates = (data.time.dt.month * 100 + data.time.dt.day).values.tolist()
    assert data.demand_load.values[0, 0].tolist() == data.source_variable_cost.values[0, 0].tolist() == dates


def test_a_leap_year_saved_without_its_leap_day(tmp_path):
    whole, cut = days(tmp_path / "whole.csv", 2020), tmp_path / "cut.csv"
    pd.read_csv(whole).query("A != 229").to_csv(cut, index=False)
    assert "leap_day: drop" in refusal(two_series(whole, cut))
    assert "no 29 February" in refusal(small(cut, time={"leap_day": "keep"}))
    assert load_case(two_series(whole, cut, leap_day="drop")).steps == 365
    assert load_case(small(cut, time={"fill_gaps": True})).steps == 365


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/New_York", "+01:00"])
def test_the_leap_day_is_a_local_day(tmp_path, zone):
    load = series(tmp_path / "load.csv", "2020-02-28", A=np.repeat([28, 29, 1], 24))
    cost = series(tmp_path / "cost.csv", "2019-02-28", A=np.repeat([28, 1], 24))
    assert load_of(load_case(two_series(load, cost, zone=zone, leap_day="drop", year=2019))) == [28] * 24 + [1] * 24


@pytest.mark.parametrize(("day", "mwh"), [("2021-03-28", 23), ("2021-10-31", 25)])
def test_clock_changes(tmp_path, day, mwh):
    stamps = pd.date_range(day, f"{day} 23:00", freq="h", tz="Europe/Amsterdam", name="time")
    pd.DataFrame({"A": 1}, stamps).to_csv(tmp_path / "offsets.csv")
    pd.DataFrame({"A": 1}, stamps.tz_localize(None)).to_csv(tmp_path / "local.csv")
    for case in (small(tmp_path / "offsets.csv"), small(tmp_path / "local.csv", time={"zone": "Europe/Amsterdam"})):
        data = load_case(case).data
        assert (data.demand_load * data.step_hours).sum() == mwh
        assert data.time.values[0] == stamps[0].to_datetime64()
    assert "local.csv" in refusal(small(tmp_path / "local.csv"))


def test_stamps_with_and_without_offsets_are_pointed_out(tmp_path):
    load, cost = series(tmp_path / "a.csv", A=[1, 2]), series(tmp_path / "b.csv", "2030-01-01T00:00Z", A=[1, 2])
    assert "a.csv: the stamps have no offset" in "\n".join(load_case(two_series(load, cost)).warnings)


@pytest.mark.parametrize(("cell", "words"), [("", "fill_gaps"), ("NaN", "fill_gaps"), ("35", "0.35"), ("x", "'x'")])
def test_bad_values_in_a_series(tmp_path, cell, words):
    wind = series(tmp_path / "wind.csv", A=[0.1, 0.2, 0.3], B=[0.1, cell, 0.3])
    message = refusal(with_source(availability=wind))
    assert all(each in message for each in ("wind.csv", "line 3", "'B'", words))


def test_noise_is_clipped_and_recorded(tmp_path):
    case = load_case(with_source(availability=series(tmp_path / "wind.csv", A=[-1e-12, 1 + 1e-12], B=[0, 1])))
    assert case.data.source_availability.values[0, 0].tolist() == [0, 1]
    assert "clipped in 2 values" in case.warnings[0]


@pytest.mark.parametrize(
    ("rule", "filled"),
    [("interpolate", [2, 2, 4, 6, 8, 8]), ("previous", [2, 2, 2, 2, 8, 8]), ("zero", [0, 2, 0, 0, 8, 8])],
)
def test_gaps_are_filled_only_on_request(tmp_path, rule, filled):
    rows = "".join(f"2030-01-01 0{hour}:00,{cell}\n" for hour, cell in [(0, ""), (1, 2), (2, ""), (4, 8), (5, 8)])
    load = table(tmp_path / "load.csv", "time,A\n" + rows)
    assert "load.csv" in refusal(small(load))
    case = load_case(small(load, time={"fill_gaps": rule}))
    assert load_of(case) == filled
    assert "3 missing values were filled" in case.warnings[-1]


def test_a_spreadsheet_export_with_rows_in_another_order(tmp_path):
    text = "\ufeffTime;b;A\r\n2030-01-01 01:00;4;2,5\r\n2030-01-01 00:00;3;1,5\r\n"
    case = load_case(small(table(tmp_path / "load.csv", text)))
    assert (load_of(case, "A"), load_of(case, "B")) == ([1.5, 2.5], [3, 4])
    assert all(words in " ".join(case.warnings) for words in ("sorted", "'b' was taken as 'B'"))


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("time,A,C\n2030-01-01,1,1\n", "", "'C' is not a node"),
        ("time,A,A\n2030-01-01,1,1\n", "", "'A'"),
        ("time,A\n2030-01-01,1\n2030-01-01,1\n", "", "line 3"),
        ("time,A [MWh]\n2030-01-01,1\n", "", "'MWh'"),
        ("time,load\n2030-01-01,1\n", ":laod", "Did you mean 'load'"),
        ("time,node,mw\n2030-01-01,A,1\n", ":mw", "both a time and a node"),
        ("region,mw\nA,1\n", ":mw", "neither"),
        ("node,mw\nA,1\nA,2\n", ":mw", "repeated"),
        ("node,mw\nA,1\nC,2\n", ":mw", "line 3"),
        ("node,mw\nA,1\nB,\n", ":mw", "line 3"),
        ("node,mw\nA,1\n", "", "t.csv:mw"),
    ],
)
def test_labels_that_are_repeated_or_unmatched(tmp_path, text, column, words):
    assert words in refusal(small(table(tmp_path / "t.csv", text) + column))


def test_brackets_in_a_header_that_hold_no_unit(tmp_path):
    columns = {"Bergen (NH)": [1, 2], "wind (offshore)": [3, 4], "cf [-]": [0, 1], "load (kW)": [5, 6]}
    path = series(tmp_path / "s.csv", **columns)
    for column, load, warnings in [
        ("Bergen (NH)", 1, 0),
        ("wind (offshore)", 3, 1),
        ("cf", 0, 0),
        ("load (kW)", 0.005, 0),
    ]:
        case = load_case(small(f"{path}:{column}", nodes=["A", "Bergen (NH)"]))
        assert (load_of(case)[0], len(case.warnings)) == (load, warnings)


def test_a_case_without_series_is_one_step():
    data = load_case(small(time={"represents": "1 week"})).data
    assert (data.step_hours.item(), data.step_weight.item()) == (168, 168)


def test_the_step_length_comes_from_the_stamps(tmp_path):
    data = load_case(small(series(tmp_path / "load.csv", freq="15min", A=[1, 2]))).data
    assert (data.step_hours.values.tolist(), data.step_weight.values.tolist()) == ([0.25] * 2, [4380] * 2)


def test_steps_never_span_two_ranges():
    case = small(list(range(12)), time={"represents": 70, "selections": {"some": "6:9,0:4"}})
    selected = load_case(case, hours="some", step=3)
    assert load_of(selected) == [1, 3, 7]
    assert selected.data.step_hours.values.tolist() == [3, 1, 3]
    assert selected.data.step_weight.values.tolist() == [30, 10, 30]
    assert selected.data.step_first_row.values.tolist() == [0, 3, 6]
    assert load_of(load_case(case, hours="0:2,2:5", step=3)) == [0.5, 3]


def test_selecting_again_equals_loading_again():
    case = small(list(range(12)))
    part = load_case(case, hours="2:9")
    assert select_time(part, hours="4:8", step=2).hash == load_case(case, hours="4:8", step=2).hash
    assert select_time(part, step=3).hash == load_case(case, hours="2:9", step=3).hash
    for wrong in (lambda: select_time(part, hours="0:4"), lambda: select_time(select_time(part, step=2), step=2)):
        with pytest.raises(InputError, match="Load it again"):
            wrong()


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        ("0:5", "4 rows"),
        ("2:2", "empty"),
        ("0:3,2:4", "overlap"),
        ("seasns", "'seasons'"),
        ("-1:2", "0:168"),
        ("", "0:168"),
    ],
)
def test_faulty_hours(example, hours, words):
    assert words in refusal(example, hours=hours)
