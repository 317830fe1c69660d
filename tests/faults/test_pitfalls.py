"""Inputs that could give a plausible wrong answer, through the commands.

Those that concern land are in tests/prepare/test_land.py, and those of the model in tests/model/test_pitfalls.py.
"""

import json
from dataclasses import replace

import pandas as pd
import pytest

import mesgrim
from mesgrim.programme import Programme
from tests.studies.small_study import cost, read_runs, run_study, write_study

CASE = """\
nodes: [A]
carriers: [power]
demand:
  power: {load: load.csv}
sources:
  plant: {carrier: power, variable_cost: 1, existing: 1000, availability: 1}
"""
WIND = "sources.plant.availability=wind.csv"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.yaml").write_text(CASE)
    series("load.csv", [1, 2, 3])
    return tmp_path


@pytest.fixture
def refusal(command, here):
    def run(*changes, flags=()):
        ran = command("run", ".", "--out", "out", *flags, *(f"--set={change}" for change in changes))
        assert ran.code == 2
        assert "Fix:" in ran.err
        assert not (here / "out").exists()
        return ran.err

    return run


def series(file, values, start="2030-01-01", freq="h"):
    pd.DataFrame({"A": values}, pd.date_range(start, periods=len(values), freq=freq, name="time")).to_csv(file)


def load(*changes):
    return mesgrim.load(".", overrides=changes)


def mwh(case):
    return float((case.data.demand_load * case.data.step_hours).sum())


def test_series_of_other_dates_or_lengths(refusal):
    series("wind.csv", [1, 1, 1], "2031-01-01")
    assert all(words in refusal(WIND) for words in ("wind.csv", "load.csv", "2030-01-01", "2031-01-01"))
    moved = load(WIND, "time.year=2031")
    assert mwh(moved) == 6
    assert any("2031" in warning for warning in moved.warnings)
    series("wind.csv", [1, 1])
    assert all(words in refusal(WIND) for words in ("01:00", "02:00"))


def test_a_leap_year_beside_another(refusal):
    series("load.csv", range(1, 367), "2028-01-01", "D")
    assert float(load().data.step_weight.sum()) == pytest.approx(8760)
    series("wind.csv", [1] * 365, "2030-01-01", "D")
    assert "leap_day" in refusal(WIND, "time.year=2030")
    case = load(WIND, "time.year=2030", "time.leap_day=drop")
    days = case.data.demand_load.squeeze().to_series()
    assert len(days) == 365
    assert (days["2030-03-01"] / days.iloc[0], days["2030-12-31"] / days.iloc[0]) == pytest.approx((61, 366))


@pytest.mark.parametrize(("day", "hours"), [("2030-03-31", 23), ("2030-10-27", 25)])
def test_a_clock_change(refusal, day, hours):
    local = pd.date_range(day, periods=hours, freq="h", tz="Europe/Amsterdam", name="time")
    pd.DataFrame({"A": 1}, local).to_csv("load.csv")
    assert mwh(load()) == hours
    pd.DataFrame({"A": 1}, local.tz_localize(None)).to_csv("load.csv")
    assert "zone" in refusal()
    assert mwh(load("time.zone=Europe/Amsterdam")) == hours


@pytest.mark.parametrize("bad", ["", "NaN", "35", "-0.1"])
def test_a_blank_or_a_value_out_of_range(refusal, bad):
    series("wind.csv", ["0.2", bad, "0.4"])
    assert all(words in refusal(WIND) for words in ("wind.csv", "line 3", "A"))


def test_gaps_are_filled_on_request_and_noise_is_clipped():
    series("wind.csv", [-1e-12, 0.2, None, 0.4])
    series("load.csv", [0, 1, 1, 1])
    case = load(WIND, "time.fill_gaps=interpolate")
    assert case.data.source_availability.squeeze().values.tolist() == pytest.approx([0, 0.2, 0.3, 0.4], abs=1e-15)
    assert len(case.warnings) == 2


def test_one_and_a_half_is_never_one_or_fifteen(here, refusal):
    (here / "load.csv").write_text("\ufefftime;A\n2030-01-01 00:00;1,5\n2030-01-01 01:00;2\n", encoding="utf-8")
    assert mwh(load()) == 3.5
    (here / "load.csv").write_text("time,A\n2030-01-01 00:00,1,5\n2030-01-01 01:00,2\n")
    assert "line 2" in refusal()


def test_names_stay_text_and_are_matched_by_label(here, command, refusal):
    names = ["NA", "NO", "01", "1", "R.1_2", "Fryslân"]
    changes = [f"nodes=[{', '.join(names)}]", "sources.plant.variable_cost=cost.csv:eur", "time.represents=2 h"]
    rows = [f"time,{','.join(names[::-1])}", "2030-01-01 01:00,6,5,4,3,2,1", "2030-01-01 00:00,0,0,0,0,0,0"]
    (here / "load.csv").write_text("\n".join(rows), encoding="utf-8")
    costs = "node,eur\n1,1000\n01,100\nNA,1\nFryslân,100000\nNO,10\nR.1_2,10000\n"
    (here / "cost.csv").write_text(costs, encoding="utf-8")
    assert command("run", ".", "--out", "saved", *(f"--set={change}" for change in changes)).code == 0
    result = mesgrim.open("saved")
    assert result.summary["total_cost_eur"] == pytest.approx(654_321)
    assert result.data.demand_load.squeeze().values.tolist() == [[0, mw] for mw in range(1, 7)]
    assert result.data.node.values.tolist() == names
    assert sorted(pd.read_csv("saved/capacities.csv", dtype=str, keep_default_na=False).node) == sorted(names)
    for wrong, name in ((costs + "NO,5\n", "'NO'"), (costs.replace("R.1_2", "R.1_3"), "'R.1_")):
        (here / "cost.csv").write_text(wrong, encoding="utf-8")
        assert name in refusal(*changes)


@pytest.mark.parametrize(
    ("addition", "flags", "words"),
    [
        ("  wind: {carrier: power, capx: 1 EUR/kW}", [], "'capex'"),
        ("  wind: {carrier: power}\ncapex: 1 EUR/kW", [], "sources"),
        ("  plant: {carrier: power}", [], "line 6"),
        ("scenarios: {dear: {sources.plnt.variable_cost: 2}}", ["--scenario", "dear"], "'plant'"),
        ("scenarios: {dear: {sources.plant.variable_cost: 2}}", ["--scenario", "daer"], "'dear'"),
    ],
)
def test_a_misspelt_misplaced_or_repeated_key(here, refusal, addition, flags, words):
    (here / "case.yaml").write_text(CASE + addition)
    assert words in refusal(flags=flags)


def test_existing_capacity_above_the_potential_of_a_later_period(refusal):
    sized = ["periods=[2030, 2040]", "sources.plant.capex=100 EUR/kW", "sources.plant.lifetime=30"]
    said = refusal(*sized, "sources.plant.max_capacity={by_period: {2030: 2000, 2040: 900}}").replace(",", "")
    assert all(words in said for words in ("plant", "'A'", "1000", "900"))


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_several_build_years_share_one_potential(foresight):
    """Demand grows from 2 to 5 MW. What was built first still stands, so only 1 of the 3 MW is left to build."""
    wind = {"carrier": "power", "capex": "1 EUR/MW", "lifetime": 30, "max_capacity": 3}
    case = {
        "nodes": ["A"],
        "carriers": ["power"],
        "periods": [2030, 2040],
        "pathway": {"foresight": foresight},
        "demand": {"power": {"load": {"by_period": {2030: 2, 2040: 5}}}},
        "sources": {"wind": wind, "gas": {"carrier": "power", "variable_cost": 50}},
    }
    built = mesgrim.solve(mesgrim.load(case)).capacities.query("technology == 'wind'")
    assert (list(built.new), list(built.capacity)) == (pytest.approx([2, 1]), pytest.approx([2, 3]))


def stop_on_the_limit(monkeypatch):
    """Let the solver end with the optimal point in hand, but without its proof."""
    solve = Programme.solve
    stopped = {"status": "time_limit", "reason": "the time limit passed"}
    monkeypatch.setattr(Programme, "solve", lambda *given, **named: replace(solve(*given, **named), **stopped))


def test_a_run_stopped_by_a_limit_is_labelled_and_is_no_success(here, command, monkeypatch):
    stop_on_the_limit(monkeypatch)
    ran = command("run", ".", "--out", "out")
    assert (ran.code, command("verify", "out").code) == (3, 3)
    assert "not a proven optimum" in ran.out
    summary = json.loads((here / "out/summary.json").read_bytes())
    assert (summary["status"], summary["partial"]) == ("time_limit", True)


def test_a_run_stopped_by_a_limit_is_not_done_for_resuming(here, monkeypatch):
    study, out = write_study(here, "runs: [half]"), here / "out"
    with monkeypatch.context() as patch:
        stop_on_the_limit(patch)
        assert run_study(study, out) == 3
    assert list(read_runs(out)["status"]) == ["time_limit"]
    assert run_study(study, out) == 0
    assert read_runs(out).loc["half", "total_cost_eur"] == pytest.approx(cost(0.5))
    assert not (out / "runs/half/NOT_OPTIMAL.txt").exists()


def test_a_period_stopped_by_a_limit_is_not_fed_to_the_next(command, monkeypatch):
    stop_on_the_limit(monkeypatch)
    plan = ["periods=[2030, 2040]", "pathway.foresight=myopic", "sources.plant.capex=100 EUR/kW"]
    changes = [f"--set={change}" for change in (*plan, "sources.plant.lifetime=30", "sources.plant.existing=0")]
    ran = command("run", ".", "--out", "out", *changes)
    assert ran.code == 3
    assert "stops at the period 2030" in ran.out
    assert "2040:" not in ran.err
    assert mesgrim.open("out").summary["total_cost_eur"] is None
