"""The compiled factors against plain SciPy, on seeded problems."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import mesgrim
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.staircase import border_system, chunk, dense_factors, normal_equations
from mesgrim.solvers.staircase.accuracy import Accuracy
from mesgrim.solvers.staircase.cutting import cut
from mesgrim.solvers.staircase.kernels import dense
from mesgrim.solvers.staircase.kernels.layout import THETA, S, W
from mesgrim.solvers.staircase.normal_equations import ChainFactors
from mesgrim.solvers.staircase.packing import lane_zeros, pack, to_tiles
from mesgrim.solvers.staircase.presolve import Presolved
from scripts.benchmarks.power_network import power_network
from tests.random_cases import random_content
from tests.solvers.models import arbitrage, backward_link, solve
from tests.solvers.plain_equations import PlainEquations
from tests.solvers.test_networks import commitment
from tests.solvers.test_structures import random_model

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def problem_of(kind, seed):
    if kind == "wide":  # 90 chains, and a last tile that is not full
        return Presolved(hand_over(mesgrim.build(mesgrim.load(hours="0:11")), time_dim="time").program).problem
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


@pytest.mark.parametrize(
    ("kind", "seed", "accuracy"),
    [
        *((kind, seed, Accuracy.FULL) for kind, seed in [("dense", 0), ("dense", 1), ("dense", 2), ("case", 1)]),
        ("case", 3, Accuracy.ROUGH),
        ("dense", 1, Accuracy.STABLE),
        *(("wide", 0, accuracy) for accuracy in Accuracy),
    ],
)
def test_the_factors_agree_with_scipy(monkeypatch, kind, seed, accuracy):
    monkeypatch.setattr(normal_equations, "_TILES_IN_SINGLE", 1)
    rng, problem = np.random.default_rng(seed), problem_of(kind, seed)
    extended, pieces = cut(problem, 1)
    for piece in pieces:
        packed, steps = pack(piece, len(extended.border), np.zeros(len(problem.hourly))), piece.problem.steps
        state, rhs = random_state(piece, rng), to_tiles(rng.normal(size=(len(packed.order), steps)))
        border, found = rng.normal(size=len(packed.places) + 1), []
        for equations in (ChainFactors(packed, steps), PlainEquations(packed, steps)):
            half, solved = equations.factor(state, 1e-3, accuracy), np.zeros_like(rhs)
            equations.solve(rhs, border, solved)
            found.append((half + half.T, equations.condense(rhs, np.zeros_like(rhs)), solved))
        for ours, plain, tolerance in zip(*found, ((1e-4, 1e-6, 1e-9, 1e-9)[accuracy], 1e-9, 1e-9), strict=True):
            assert_close(ours, plain, tolerance)


@pytest.mark.parametrize(
    ("accuracy", "looseness", "tolerance"), [(Accuracy.FULL, 1, 1e-9), (Accuracy.STABLE, 1e6, 1e-4)]
)
def test_rounding_does_not_grow_along_a_chain_whose_variables_each_reach_several_rows(accuracy, looseness, tolerance):
    network = power_network(2, 96)
    model = network.optimize.create_model(include_objective_constant=False, **commitment(network))
    problem = Presolved(hand_over(model, time_dim="snapshot").program).problem
    extended, (piece,) = cut(problem, 1)
    packed, state = (
        pack(piece, len(extended.border), np.zeros(len(problem.hourly))),
        random_state(piece, np.random.default_rng(0)),
    )
    state[:, :, THETA] *= to_tiles(np.where(piece.problem.hourly.floored, 1.0, looseness))
    ours, plain = (kind(packed, 96).factor(state, 1e-3, accuracy) for kind in (ChainFactors, PlainEquations))
    assert_close(ours + ours.T, plain + plain.T, tolerance)


def test_the_iteration_needs_nothing_but_the_protocol(monkeypatch):
    monkeypatch.setattr(chunk, "ChainFactors", PlainEquations)
    assert solve(arbitrage(backward_link), gap=1e-7).objective == pytest.approx(8)


@pytest.mark.parametrize("rows", [0, 3])
def test_cholesky_solves_a_border_with_rows(rows):
    rng = np.random.default_rng(rows)
    root, coupling, rhs = rng.normal(size=(7, 9)), rng.normal(size=(rows, 7)), rng.normal(size=7 + rows)
    matrix = np.block([[root @ root.T, coupling.T], [coupling, np.zeros((rows, rows))]])
    assert_close(dense_factors.definite_first(matrix.copy(), 7)(rhs), np.linalg.solve(matrix, rhs))


def test_cholesky_declines_a_variable_that_only_a_row_holds():
    assert dense_factors.definite_first(np.array([[1, 0, 1], [0, 1e-14, 1], [1, 1, 0]]), 2) is None


def test_independent_blocks_share_the_solves_for_their_inverse():
    rng = np.random.default_rng(0)
    order, chosen = rng.permutation(10), np.array([0, 2, 3, 5, 8, 9])
    matrix = sp.block_diag([rng.normal(size=(size, size)) for size in (3, 1, 4, 2)]).toarray()[np.ix_(order, order)]
    expected = np.zeros((10, 10))
    expected[np.ix_(chosen, chosen)] = np.linalg.inv(matrix)[np.ix_(chosen, chosen)]
    found = border_system._inverse_among(chosen, sp.csr_array(matrix), splu(sp.csc_array(matrix)))
    assert_close(found.toarray(), expected)


@pytest.mark.parametrize("n", [3, 8, 21])
def test_an_inverse_reads_the_lower_half_alone_and_is_exactly_symmetric(n):
    root = np.random.default_rng(n).normal(size=(n, 2 * n))
    matrix, block = root @ root.T, lane_zeros(32, 3)
    entries = block.reshape(32, 24)[:n, :n]
    entries[:] = np.tril(matrix)
    dense.invert(block, n, n, np.zeros(n), lane_zeros(dense.PANEL_ROWS, 3))
    assert_close(entries, np.linalg.inv(matrix))
    assert (entries == entries.T).all()
