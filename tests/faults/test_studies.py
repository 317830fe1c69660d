"""A study's table never misleads."""

import pytest

from mesgrim.studies import solving
from tests.studies.small_study import read_runs, run_study, write_study


def test_a_study_that_was_cut_short_does_not_look_complete(tmp_path, monkeypatch):
    study, out = write_study(tmp_path, "runs: [half, full]"), tmp_path / "out"
    solve = solving.solve

    def interrupted(case, **options):
        if "full" in case.scenarios:
            raise KeyboardInterrupt
        return solve(case, **options)

    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", interrupted)
        assert run_study(study, out) == 1
    assert list(read_runs(out).index) == ["half"]
    assert (out / "UNFINISHED.txt").exists()
    assert not (out / "report.html").exists()
    assert run_study(study, out) == 0
    assert not (out / "UNFINISHED.txt").exists()


def test_capacities_are_those_of_the_last_period_and_not_a_sum(tmp_path):
    changes = "{periods: [2030, 2040], sources.gas.existing: {by_period: {2030: 5, 2040: 4}}}"
    assert run_study(write_study(tmp_path, f"runs: [{{name: plan, set: {changes}}}]"), tmp_path / "out") == 0
    assert read_runs(tmp_path / "out").loc["plan", "capacity_gas_mw"] == pytest.approx(4)
