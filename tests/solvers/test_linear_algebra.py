"""The compiled factors against plain SciPy, on seeded problems."""

import numpy as np
import pytest

import mesgrim
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.staircase import chunk
from mesgrim.solvers.staircase.cutting import cut
from mesgrim.solvers.staircase.kernels.layout import THETA, S, W
from mesgrim.solvers.staircase.normal_equations import ChainFactors
from mesgrim.solvers.staircase.packing import lane_zeros, pack, to_tiles
from mesgrim.solvers.staircase.presolve import Presolved
from tests.random_cases import random_content
from tests.solvers.models import arbitrage, backward_link, solve
from tests.solvers.plain_equations import PlainEquations
from tests.solvers.test_structures import random_model

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def problem_of(kind, seed):
    model = random_model(seed) if kind == "dense" else mesgrim.build(mesgrim.load(random_content(seed, steps=19)))
    return Presolved(hand_over(model, time_dim="time").program).problem


def random_state(piece, rng):
    live = piece.problem.hourly.live
    state = lane_zeros(-(-piece.problem.steps // 8), len(live), 6)
    for field in (THETA, S, W):
        state[:, :, field] = to_tiles(10 ** rng.uniform(-1, 1, live.shape) * live)
    return state


def assert_close(found, expected, tolerance=1e-9):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max(initial=0))


@pytest.mark.parametrize(("kind", "seed"), [("dense", 0), ("dense", 1), ("dense", 2), ("case", 1), ("case", 3)])
def test_the_factors_agree_with_scipy(kind, seed):
    rng, problem = np.random.default_rng(seed), problem_of(kind, seed)
    extended, pieces = cut(problem, 1)
    for piece in pieces:
        packed, steps = pack(piece, len(extended.border), np.zeros(len(problem.hourly))), piece.problem.steps
        state, rhs = random_state(piece, rng), to_tiles(rng.normal(size=(len(packed.order), steps)))
        border, found = rng.normal(size=len(packed.places) + 1), []
        for equations in (ChainFactors(packed, steps), PlainEquations(packed, steps)):
            half, solved = equations.factor(state, 1e-3), np.zeros_like(rhs)
            equations.solve(rhs, border, solved)
            found.append((half + half.T, equations.condense(rhs, np.zeros_like(rhs)), solved))
        for ours, plain in zip(*found, strict=True):
            assert_close(ours, plain)


def test_the_iteration_needs_nothing_but_the_protocol(monkeypatch):
    monkeypatch.setattr(chunk, "ChainFactors", PlainEquations)
    assert solve(arbitrage(backward_link), gap=1e-7).objective == pytest.approx(8)
