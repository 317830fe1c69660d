"""Large arrays are kept compressed, and large programmes are checked in batches, with no effect on an answer."""

import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest
import scipy.sparse as sp

import mesgrim
from mesgrim.solvers import stowing
from mesgrim.solvers.stowing import Stowable
from tests.random_cases import random_content


@dataclass(frozen=True)
class Record(Stowable):
    array: object
    inner: object = None


@pytest.fixture
def everything_is_large(monkeypatch):
    monkeypatch.setattr(stowing, "_WORTH_STOWING", 1)
    monkeypatch.setattr(stowing, "_BLOCK", 7)
    monkeypatch.setattr(stowing, "_BATCH", 50)


@pytest.mark.parametrize("dtype", [bool, np.int32, np.int64, float])
def test_an_array_comes_back_bit_for_bit(dtype, everything_is_large):
    size = np.dtype(dtype).itemsize
    array = np.random.default_rng(0).integers(0, 2 if dtype is bool else 256, (5, 6 * size), np.uint8).view(dtype).T
    record = pickle.loads(pickle.dumps(Record(0, Record(array)).stowed()))
    assert not isinstance(vars(record.inner)["array"], np.ndarray)
    assert record.inner.array.dtype == dtype and record.inner.array.shape == (6, 5)
    assert record.inner.array.tobytes() == array.tobytes()


def test_batches_are_the_rows_of_the_whole(everything_is_large):
    matrix = sp.random_array((130, 9), density=0.2, format="csr", rng=0)
    record = Record(matrix, np.arange(260).reshape(130, 2)).stowed()
    batches = list(record.in_batches("array", "inner"))
    assert len(batches) == 3
    for rows, sparse, dense in batches:
        assert (sparse != matrix[rows]).nnz == 0 and np.array_equal(dense, record.inner[rows])


def test_readers_share_one_copy_and_a_change_leaves_the_rest_stowed(everything_is_large):
    matrix = sp.random_array((9, 4), density=0.5, format="csr", rng=0)
    record = Record(matrix).stowed()
    assert record.array is record.array and (record.array != matrix).nnz == 0
    assert vars(record.changed(inner=1))["array"] is vars(record)["array"]
    assert (replace(record, inner=1).array != matrix).nnz == 0 and record.inner is None


@pytest.mark.parametrize("seed", range(3))
def test_a_stowed_programme_has_the_optimum_that_highs_finds_in_a_plain_one(seed, request):
    case = mesgrim.load(random_content(seed, steps=24))
    expected = mesgrim.solve(case, solver="highs").summary["total_cost_eur"]
    request.getfixturevalue("everything_is_large")
    result = mesgrim.solve(case, solver="staircase")
    assert result.status == "optimal" and result.summary["solver"] == "staircase"
    assert result.summary["total_cost_eur"] == pytest.approx(expected, rel=1e-4)
