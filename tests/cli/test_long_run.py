"""``mesgrim run`` at a time limit, again afterwards, and on a scheduler."""

import math
from pathlib import Path

import pytest

import mesgrim
from mesgrim.cli.progress import ProgressDisplay
from mesgrim.solvers import Progress
from mesgrim.solvers.settings import Monitor

RUN = ("run", "town", "--solver", "staircase", "--out", "out")
SAVED = Path("out.checkpoint")
LEAST_COST = 16 * 5 + 20 * 1  # the plant, and 20 MWh from gas at 0.5 / 0.5


@pytest.fixture
def stop_after(monkeypatch):
    """Let the time limit pass during a given iteration."""
    clock, report = {"last": math.inf, "over": False}, Monitor.report

    def watched(self, stage, *, iteration=None, **rest):
        clock["over"] |= iteration is not None and iteration + 1 >= clock["last"]
        report(self, stage, iteration=iteration, **rest)

    monkeypatch.setattr(Monitor, "report", watched)
    monkeypatch.setattr(Monitor, "seconds_left", property(lambda _: 0.0 if clock["over"] else math.inf))
    return lambda last: clock.update(last=last, over=False)


def test_the_same_command_goes_on_and_a_finished_run_leaves_nothing_to_go_on_from(town, command, stop_after):
    stop_after(2)
    stopped = command(*RUN)
    assert stopped.code == 3
    assert "After 2 iterations" in stopped.out
    half_written = SAVED / ".mesgrim-killed" / "unfinished" / next(SAVED.iterdir()).name
    half_written.parent.mkdir(parents=True)
    half_written.touch()

    stop_after(math.inf)
    resumed = command(*RUN)
    assert (resumed.code, SAVED.exists()) == (0, False)
    assert "Taking up the solve at iteration 2" in resumed.err
    assert mesgrim.open("out").summary["total_cost_eur"] == pytest.approx(LEAST_COST, rel=1e-4)
    assert "Taking up" not in command(*RUN).err


@pytest.mark.slow
def test_a_changed_case_starts_anew_and_other_files_stay(town, command, stop_after):
    stop_after(2)
    command(*RUN)
    (SAVED / "notes.txt").write_text("mine")
    stop_after(math.inf)
    changed = command(*RUN, "--scenario", "dear")
    assert "starts from the beginning" in changed.err
    assert mesgrim.open("out").summary["total_cost_eur"] == pytest.approx(LEAST_COST + 20, rel=1e-4)
    assert [path.name for path in SAVED.iterdir()] == ["notes.txt"]


@pytest.mark.slow
@pytest.mark.parametrize("last", [1, 3, 5])
def test_a_stopped_run_is_saved_with_bounds_that_hold(town, command, stop_after, last):
    stop_after(last)
    assert command(*RUN, "--gap", "1e-9").code == 3
    summary = mesgrim.open("out").summary
    assert summary["status"] == "time_limit"
    assert (summary["lower_bound_eur"] or 0) <= LEAST_COST <= (summary["total_cost_eur"] or math.inf)
    assert summary["partial"] == (summary["total_cost_eur"] is not None)
    assert not summary["partial"] or "The result is intact" in command("verify", "out").out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(("--scheduler", " "), "is no address"), (("--scheduler", "tcp://127.0.0.1:1", "--solver", "highs"), "staircase")],
)
def test_a_scheduler_that_cannot_serve_is_refused(town, command, arguments, said):
    refused = command("run", "town", *arguments)
    assert refused.code == 2
    assert said in refused.err


@pytest.mark.parametrize(("seconds", "shown"), [(1, "5 s"), (44, "45 s"), (600, "10 min"), (9000, "2.5 h")])
def test_the_line_of_progress_shows_what_to_expect(capsys, seconds, shown):
    from rich.console import Console

    ProgressDisplay(Console())(Progress("solving", 7, 0.1, 1.0, seconds_to_go=seconds, memory_mb=2540))
    assert f"iteration 7, gap 1.0e-01, about {shown} to go, 2.5 GB expected" in capsys.readouterr().out
