import json
import pickle
from dataclasses import replace

import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from mesgrim import Result
from mesgrim.errors import InputError
from mesgrim.results import OUTPUTS, verify_folder
from mesgrim.solvers import Solution
from tests.results.examples import BY_HAND_EUR, alter, awkward_names, one_plant, solved

HEADERS = {
    "capacities": "technology,part,node,to_node,carrier,capacity,new,unit",
    "costs": "technology,kind,eur",
    "balances": "carrier,technology,mwh_per_year",
    "flows": "from_carrier,to_carrier,technology,mwh_in,mwh_out",
}
KEYS = {
    *("format", "status", "total_cost_eur", "cost_basis", "lower_bound_eur", "gap", "average_cost_eur_per_mwh"),
    *("cost_eur_per_mwh_demand", "steps", "solver", "iterations", "seconds", "peak_memory_mb", "checks", "warnings"),
    *("target_prices", "versions", "inputs_hash"),
}


def strict_summary(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


def test_plain_readers_get_the_documented_files(hand_folder):
    summary = strict_summary(hand_folder)
    assert set(summary) >= KEYS
    assert (summary["format"], summary["status"], summary["cost_basis"], summary["steps"]) == (
        1,
        "optimal",
        "per_year",
        2,
    )
    assert list(summary["seconds"]) == ["read", "build", "solve", "write"]
    assert summary["seconds"]["write"] > 0
    assert "mesgrim" in summary["versions"]
    for name, header in HEADERS.items():
        assert (hand_folder / f"{name}.csv").read_text().splitlines()[0] == header
    assert pd.read_csv(hand_folder / "costs.csv")["eur"].sum() == approx(BY_HAND_EUR)
    with xr.open_dataset(hand_folder / "results.nc") as data:
        assert data["price"].dims == ("carrier", "node", "time")
        assert data["price"].sel(carrier="power", node="B").values.tolist() == approx([2 / 0.9, 1000])
        assert data["demand_load"].sel(carrier="power", node="B").values.tolist() == [13, 22]
        assert data["step_weight"].values.tolist() == [10, 10]
        assert all("units" in variable.attrs for variable in data.data_vars.values())


def test_reopening_and_saving_again_lose_nothing(hand, hand_folder, tmp_path):
    opened = Result.open(hand_folder)
    xr.testing.assert_equal(opened.data, hand.data)
    assert opened.summary == hand.summary
    assert opened.case.hash == hand.case.hash
    assert verify_folder(opened.save(tmp_path / "again")).passed
    assert strict_summary(tmp_path / "again") == strict_summary(hand_folder)


def test_a_result_can_be_sent_to_another_process(hand):
    assert pickle.loads(pickle.dumps(hand)).verify().passed


def test_names_stay_text(tmp_path):
    content = awkward_names()
    result = solved(content)
    folder = result.save(tmp_path / "résultat 1")
    opened = Result.open(folder)
    assert opened.data["node"].values.tolist() == content["nodes"]
    assert set(opened.costs["technology"]) == {"=SUM(A1)", "1.0|x", "#N/A", "null"}
    pd.testing.assert_frame_equal(opened.capacities, result.capacities)
    assert verify_folder(folder).passed
    for name in HEADERS:
        cells = pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False).values.ravel()
        assert not [cell for cell in cells if cell.startswith("=")]


@pytest.mark.parametrize("name", [" padded ", "1,5", "-", "'=x", '="x"', "# note", "technology", "a\u00a0b", "nan"])
def test_any_name_verifies(name, tmp_path):
    plant = {"carrier": name, "existing": 20, "variable_cost": 1.234}
    case = {"nodes": [name], "carriers": [name], "demand": {name: {"load": 1}}, "sources": {name: plant}}
    assert verify_folder(solved(case).save(tmp_path / "result")).failures == ()


def test_a_run_without_an_optimum_replaces_every_earlier_number(hand_folder):
    solved(one_plant(sources={"plant": {"carrier": "power", "existing": 1}})).save(hand_folder)
    summary = strict_summary(hand_folder)
    assert set(summary) >= KEYS
    assert (summary["status"], summary["total_cost_eur"], summary["gap"]) == ("infeasible", None, None)
    assert summary["reason"]
    assert all(pd.read_csv(hand_folder / f"{name}.csv").empty for name in HEADERS)
    assert not Result.open(hand_folder).has_solution
    verification = verify_folder(hand_folder)
    assert (verification.passed, verification.status) == (True, "infeasible")


def test_a_partial_solution_is_labelled_everywhere(hand, tmp_path):
    stopped = Solution(status="time_limit", solver="highs", reason="out of time", objective=float(BY_HAND_EUR))
    folder = Result.from_solution(hand.case, stopped, {name: hand.data[name] for name in OUTPUTS}).save(tmp_path / "r")
    summary = strict_summary(folder)
    assert (summary["status"], summary["partial"], summary["reason"]) == ("time_limit", True, "out of time")
    assert "partial solution" in summary["warnings"][0]
    assert "partial solution" in (folder / "NOT_OPTIMAL.txt").read_text()
    assert xr.load_dataset(folder / "results.nc").attrs["status"] == "time_limit"
    assert verify_folder(folder).passed
    hand.save(folder)
    assert not (folder / "NOT_OPTIMAL.txt").exists()


def test_further_keys_of_the_summary_are_saved(hand, tmp_path):
    folder = Result(hand.case, hand.data, hand.summary | {"more": (1, float("nan"))}).save(tmp_path / "result")
    assert Result.open(folder).summary["more"] == [1, None]


def test_a_failure_in_saving_keeps_the_earlier_result(hand, hand_folder):
    class Failing(Result):
        def _page(self):
            raise KeyboardInterrupt

    before = {path.name: path.read_bytes() for path in hand_folder.iterdir()}
    for target in (hand_folder, hand_folder.with_name("new")):
        with pytest.raises(KeyboardInterrupt):
            Failing(hand.case, hand.data, dict(hand.summary)).save(target)
    assert {path.name: path.read_bytes() for path in hand_folder.iterdir()} == before
    assert not hand_folder.with_name("new").exists()


def test_another_folder_is_never_overwritten(hand, tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work")
    with pytest.raises(InputError):
        replace(hand).save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


DAMAGE = {
    "newer format": (lambda folder: alter(folder, summary={"format": 2}), "format 2.*\n.*Upgrade mesgrim"),
    "no summary": (lambda folder: (folder / "summary.json").unlink(), "summary.json.*missing"),
    "no data": (lambda folder: (folder / "results.nc").unlink(), "results.nc.*missing"),
    "cut summary": (lambda folder: cut(folder / "summary.json"), "summary.json.*damaged"),
    "cut data": (lambda folder: cut(folder / "results.nc"), "results.nc.*damaged"),
    "deep summary": (lambda folder: (folder / "summary.json").write_text("[" * 100000), "damaged"),
    "list for a summary": (lambda folder: (folder / "summary.json").write_text("[]"), "damaged"),
    "text for a cost": (lambda folder: alter(folder, summary={"total_cost_eur": "low"}), "total_cost_eur"),
    "pickle for data": (lambda folder: (folder / "results.nc").write_bytes(pickle.dumps({})), "damaged"),
    "other netCDF": (lambda folder: xr.Dataset({"a": 1}).to_netcdf(folder / "results.nc"), "damaged"),
    "lost output": (lambda folder: alter(folder, data=lambda data: data.__delitem__("level")), "damaged.*level"),
    "lost input": (lambda folder: alter(folder, data=lambda data: data.__delitem__("demand_load")), "damaged"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_folder_that_cannot_be_used_gets_a_clear_message(kind, hand_folder):
    damage, message = DAMAGE[kind]
    damage(hand_folder)
    for read in (Result.open, verify_folder):
        with pytest.raises(InputError, match=message):
            read(hand_folder)


def test_what_is_no_result_is_named(tmp_path):
    with pytest.raises(InputError, match="not a result"):
        Result.open(tmp_path)
    with pytest.raises(InputError, match="no such folder"):
        Result.open(tmp_path / "absent")


def test_an_altered_result_does_not_open(hand_folder):
    alter(hand_folder, summary={"total_cost_eur": 1.0})
    with pytest.raises(InputError, match=r"changed after it was saved.*total_cost_eur"):
        Result.open(hand_folder)
