"""A run that will not fit is refused beforehand."""

import gc
import re

import pytest

import mesgrim
from mesgrim.case import select_time
from mesgrim.model import CaseModel, estimate_size
from mesgrim.programme import Programme
from mesgrim.runs import memory, solving
from mesgrim.solvers import Settings
from tests.random_cases import random_content


@pytest.fixture(scope="module")
def large():
    return mesgrim.load(random_content(0, steps=8760))


def test_refusal_names_the_estimate_and_a_step_that_fits(large, monkeypatch):
    size = estimate_size(large)
    limit = memory.needed_mb(size, 0.3)
    monkeypatch.setenv(memory.OVERRIDE, str(limit))
    with pytest.raises(mesgrim.InputError, match=f"about {memory.needed_mb(size) / 1000:.1f} GB") as refusal:
        mesgrim.solve(large)
    step = int(re.search(r"--step (\d+)", str(refusal.value))[1])
    assert step == 4
    memory.refuse_if_too_large(select_time(large, step=step))


def test_no_step_is_offered_if_none_fits(large, monkeypatch):
    monkeypatch.setenv(memory.OVERRIDE, "1")
    with pytest.raises(mesgrim.InputError, match="more memory"):
        mesgrim.solve(large)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/jobs/one\n", {"jobs/one/memory.max": "max\n", "jobs/memory.max": "5000000\n"}),
        ("0::/hidden/by/the/container\n", {"memory.max": "5000000\n"}),
        ("3:cpu:/\n4:memory:/job\n", {"memory/job/memory.limit_in_bytes": "5000000\n"}),
    ],
)
def test_limit_of_a_control_group_counts(membership, files, tmp_path, monkeypatch):
    for name, text in {"own": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.delenv(memory.OVERRIDE, raising=False)
    monkeypatch.setattr("mesgrim.solvers.memory._OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("mesgrim.solvers.memory._CGROUP_ROOT", tmp_path)
    assert memory.available_mb() == 5


def test_limit_on_address_space_counts(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.delenv(memory.OVERRIDE, raising=False)
    monkeypatch.setattr(resource, "getrlimit", lambda _: (5_000_000, 5_000_000))
    assert memory.available_mb() <= 5


def test_a_large_model_is_let_go_and_its_solution_still_read(monkeypatch):
    def models():  # isinstance would follow a dead weak proxy, and raise
        return sum(issubclass(type(each), CaseModel) and each.case is case for each in gc.get_objects())

    monkeypatch.setattr("mesgrim.programme.is_small", lambda _: False)
    case = mesgrim.load(random_content(0, steps=4))
    programme = Programme.of(case)
    assert models() == 0
    assert solving.solve_programme(programme, Settings()).status == "optimal"


@pytest.mark.parametrize("steps", [4, 300])
def test_each_store_is_a_chain_in_every_period_and_draw(steps):
    case = mesgrim.load(random_content(0, steps=steps, periods=2, draws=5, limits=True))
    # A battery at each of three nodes, and a tank and a cavern at two each.
    assert estimate_size(case).chains == 7 * 2 * 5
