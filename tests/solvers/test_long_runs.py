"""Stop a staircase solve, and take it up again."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import mesgrim
from mesgrim.solvers import Settings
from mesgrim.solvers.dispatch import solve_program
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase import checkpoint, search
from mesgrim.solvers.staircase.forecast import Forecast
from mesgrim.solvers.staircase.tuning import TUNING
from tests.random_cases import random_content
from tests.solvers.models import two_plants


class Stopping(Monitor):
    """A clock that runs out, or is interrupted, once iteration `last` is under way."""

    def __init__(self, last=np.inf, *, interrupt=False):
        self.heard, self._last, self._interrupt, self._over = [], last, interrupt, False
        super().__init__(None, self._hear)

    def _hear(self, now):
        self.heard.append(now)
        if now.iteration is not None and now.iteration >= self._last:
            self._over = True
            if self._interrupt:
                raise KeyboardInterrupt

    @property
    def seconds_left(self):
        return 0.0 if self._over else np.inf

    @property
    def news(self):
        return " ".join(now.message for now in self.heard)

    @property
    def first_iteration(self):
        return next(now.iteration for now in self.heard if now.iteration is not None)


@pytest.fixture(scope="module")
def program():
    return hand_over(mesgrim.build(mesgrim.load(random_content(1, steps=12))), time_dim="time").program


@pytest.fixture(scope="module")
def least_cost(program):
    return solve_program(program, Settings(solver="highs"), Monitor()).objective


@pytest.fixture
def settings(tmp_path):
    return Settings(solver="staircase", threads=1, checkpoint=tmp_path / "saved")


def saved_file(program, settings):
    assert solve_program(program, settings, Stopping(4)).status == "time_limit"
    (path,) = settings.checkpoint.iterdir()
    return path


def test_a_solve_goes_on_where_the_time_limit_left_it(program, settings, least_cost):
    stopped = solve_program(program, settings, Stopping(4))
    assert "After 5 iterations" in stopped.reason
    assert "goes on from iteration 5" in stopped.reason
    answer = solve_program(program, replace(settings, threads=3, time_limit=1e6), monitor := Stopping())
    assert monitor.first_iteration == 5
    assert (answer.status, answer.objective) == ("optimal", pytest.approx(least_cost, rel=1e-4))


def test_a_screened_solve_that_is_stopped_again_and_again_ends_and_claims_only_true_bounds(settings, monkeypatch):
    monkeypatch.setattr(search, "TUNING", replace(TUNING, worth_screening=0))
    program = hand_over(mesgrim.build(mesgrim.load(hours="4680:4704", step=6)), time_dim="time").program
    least = solve_program(program, Settings(solver="highs"), Monitor()).objective
    done, dropped = 0, False
    while (answer := solve_program(program, settings, Stopping(done + 8))).status == "time_limit":
        assert done < answer.iterations < 200
        assert answer.lower_bound is None or answer.lower_bound <= least * (1 + 1e-8)
        with np.load(next(settings.checkpoint.iterdir())) as saved:
            dropped |= saved["arr_0"].any()
        done = answer.iterations
    assert dropped
    assert (answer.status, answer.objective) == ("optimal", pytest.approx(least, rel=1e-4))


def test_a_solve_that_is_stopped_while_it_prices_keeps_its_iterate(settings, monkeypatch):
    class StoppingAtPricing(Stopping):
        def _hear(self, now):
            self._over |= now.stage == "pricing"

    monkeypatch.setattr(search, "TUNING", replace(TUNING, worth_screening=0))
    program = hand_over(mesgrim.build(mesgrim.load(hours="4680:4704", step=6)), time_dim="time").program
    assert solve_program(program, settings, StoppingAtPricing()).status == "time_limit"
    solve_program(program, settings, monitor := Stopping(0))
    assert next(now.gap for now in monitor.heard if now.gap is not None) < 0.01


def test_a_bound_is_called_proven_only_if_it_holds():
    program, claims = hand_over(two_plants(), time_dim="time").program, set()
    for last in range(12):
        answer = solve_program(program, Settings(solver="staircase"), Stopping(last))
        if answer.status != "time_limit":
            break
        for side, figure in re.findall(r"at (least|most) (-?[\d,]+(?:\.\d+)?)", answer.reason):
            claims.add(side)
            assert (float(figure.replace(",", "")) - 26) * (1 if side == "most" else -1) >= -1e-5
        assert ("at least" in answer.reason) == (answer.lower_bound is not None)
        assert ("at most" in answer.reason) == (answer.primal is not None)
    assert claims == {"least", "most"}


def test_an_interrupt_says_how_far_it_came_and_the_last_save_is_taken_up(program, settings, monkeypatch):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN", 0.0)
    monkeypatch.setattr(checkpoint, "_SHARE_OF_TIME", np.inf)
    with pytest.raises(KeyboardInterrupt):
        solve_program(program, settings, monitor := Stopping(3, interrupt=True))
    assert re.search("After 3 iterations .* neither is a proven bound.* from iteration 3", monitor.news)
    assert solve_program(program, settings, monitor := Stopping()).status == "optimal"
    assert monitor.first_iteration == 3


def test_more_nonzeros_than_can_be_counted_are_refused(program, settings, monkeypatch):
    monkeypatch.setattr("mesgrim.solvers.staircase.solve._MOST_NONZEROS", program.matrix.nnz - 1)
    with pytest.raises(mesgrim.InputError, match="nonzeros"):
        solve_program(program, settings, Monitor())


def test_a_short_solve_saves_nothing(program, settings):
    assert solve_program(program, settings, Monitor()).status == "optimal"
    assert not settings.checkpoint.exists()


@pytest.mark.parametrize("change", ["cost", "right-hand side", "gap", "edition"])
def test_the_iterate_of_something_else_is_reported_and_not_used(program, settings, change, monkeypatch):
    saved_file(program, settings)
    if change == "cost":
        program = replace(program, cost=program.cost * 1.001)
    elif change == "right-hand side":
        program = replace(program, row_lower=program.row_lower * 1.001, row_upper=program.row_upper * 1.001)
    elif change == "gap":
        settings = replace(settings, gap=1e-5)
    else:
        monkeypatch.setattr(checkpoint, "edition", lambda: "later")
    solve_program(program, settings, monitor := Stopping(0))
    assert "another problem, gap or version" in monitor.news
    assert monitor.first_iteration == 0


def with_header(path, **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes()) | changes
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})


def flip_a_value(path):
    with np.load(path) as archive:
        largest = max(archive.values(), key=lambda array: array.nbytes).tobytes()
    content = bytearray(path.read_bytes())
    content[content.index(largest) + len(largest) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda path: path.write_bytes(b""), "is damaged"),
        (lambda path: path.write_text("an iterate"), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "is damaged"),
        (flip_a_value, "is damaged"),
        (lambda path: np.savez(path, header=np.array([{}], object)), "is damaged"),
        (lambda path: with_header(path, format=2), "another format"),
        (lambda path: with_header(path, key="0"), "another problem"),
    ],
)
def test_a_spoilt_file_is_reported_and_not_used(program, settings, spoil, said):
    spoil(saved_file(program, settings))
    solve_program(program, settings, monitor := Stopping(0))
    assert said in monitor.news
    assert monitor.first_iteration == 0


def test_a_folder_that_cannot_be_written_costs_only_a_warning(program, settings, monkeypatch):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN", 0.0)
    settings.checkpoint.write_text("notes")
    assert solve_program(program, settings, monitor := Stopping()).status == "optimal"
    assert monitor.news.count("cannot be saved") == 1
    assert settings.checkpoint.read_text() == "notes"


def test_progress_tells_the_time_and_memory_to_expect(program, settings):
    solve_program(program, settings, monitor := Stopping())
    third = next(now for now in monitor.heard if now.iteration == 3)
    assert third.seconds_to_go > 0
    assert third.memory_mb > 0


def test_the_forecast_follows_a_steady_pace_and_ignores_compiling():
    # Tenfold in five iterations of 2 s: from 1e-2 that leaves ten to 1e-4, and eight to finish.
    forecast = Forecast(1e-4)
    left = [forecast.seconds_left(2.0 * done + 30 * (done > 0), 10 ** (-done / 5)) for done in range(11)]
    assert left[:2] == [None, None]
    assert left[2:] == pytest.approx([2.0 * (28 - done) for done in range(2, 11)])
