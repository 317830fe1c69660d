from dataclasses import replace

import numpy as np
import pytest

from mesgrim.solvers.certificate import certify
from mesgrim.solvers.handover import hand_over
from tests.solvers.models import two_plants

PRIMAL = np.array([2.0, 2, 1, 2, 2, 1, 0, 0, 2, 0])
DUAL = np.array([0.0, -1, -4, 0, 0, 0, -1, 0, 1, 2, 5, 1])


@pytest.fixture(scope="module")
def program():
    return hand_over(two_plants(), time_dim="time", constant=4.0).program


def changed(vector, index, value):
    vector = vector.copy()
    vector[index] = value
    return vector


def test_the_optimum_worked_by_hand_is_proven(program):
    proof = certify(program, PRIMAL, DUAL)
    assert (proof.objective, proof.lower_bound, proof.gap, proof.objection(0)) == (30, 30, 0, None)


@pytest.mark.parametrize(("index", "value"), [(0, 1.999), (2, 0.999), (6, -0.001), (3, np.nan), (1, np.inf)])
def test_a_broken_limit_balance_or_bound_is_found(program, index, value):
    with np.errstate(invalid="ignore"):
        assert "breaks a constraint" in certify(program, changed(PRIMAL, index, value), DUAL).objection(1e-2)


@pytest.mark.parametrize(("index", "value"), [(10, 5.01), (2, -4.01), (8, np.nan)])
def test_infeasible_duals_prove_nothing(program, index, value):
    proof = certify(program, PRIMAL, changed(DUAL, index, value))
    assert proof.lower_bound is None
    assert "no lower bound" in proof.objection(1e-2)


def test_weaker_duals_give_a_wider_gap(program):
    proof = certify(program, PRIMAL, changed(DUAL, 10, 4.0))  # the peak of 4 MW is priced 1 too low
    assert (proof.lower_bound, proof.gap) == (26, pytest.approx(4 / 30))
    assert proof.objection(0.14) is None
    assert "proven gap" in proof.objection(0.13)


def test_tiny_costs_do_not_hide_infeasible_duals(program):
    tiny = replace(program, cost=program.cost * 1e-9)
    assert certify(tiny, PRIMAL, changed(DUAL, 10, 6.0) * 1e-9).lower_bound is None


def test_a_fractional_count_is_found(program):
    whole = replace(program, integer=np.arange(10) == 0)
    assert certify(whole, PRIMAL, None, 30.0).objection(0) is None
    assert not certify(whole, changed(PRIMAL, 0, 2.5), None, 30.0).feasible
