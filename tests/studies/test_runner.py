import math
import os
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.errors import MesgrimError
from mesgrim.solvers import Settings
from mesgrim.studies import Later, Outcome, Runner, Work
from mesgrim.studies.cluster import local_workers
from mesgrim.studies.jobs import Job
from mesgrim.studies.store import folder_name
from tests.studies.small_study import read_runs
from tests.studies.toy_jobs import SQUARE, jobs_of, square


def runner_in(folder):
    return Runner(folder / "out", "toy", Settings(threads=1), workers=1)


def test_batch_is_prepared_once_and_again_after_an_error(tmp_path):
    prepared = []
    work = Work(square, shared="model", prepare=lambda shared, _: prepared.append(shared), batch=4)
    with runner_in(tmp_path) as runner:
        records = runner.run(jobs_of(work, [1, "raise", 3, 4, 5, 6]))
    assert prepared == ["model"] * 3
    assert [record.status for record in records] == ["optimal", "failed", *["optimal"] * 4]
    runs = read_runs(tmp_path / "out")
    assert list(runs["at"]) == list(range(6))
    assert list(runs["square"].dropna()) == [1, 9, 16, 25, 36]
    assert runs.loc["job-1", "reason"].startswith("ZeroDivisionError: on purpose (toy_jobs.py")


def test_rows_and_details_come_back_alike_from_a_restart(tmp_path):
    calls = []

    def two_rows(_, value, __):
        calls.append(value)
        return Outcome(status="optimal", rows=[{"x": value}, {"x": math.nan}], details={"hours": (0.1, 0.2)})

    def conduct():
        job = Job(name="a", work=Work(two_rows), inputs=Later(lambda: calls.append("made") or 7), fingerprint="same")
        with runner_in(tmp_path) as runner:
            return runner.run([job]) + runner.run(jobs_of(SQUARE, [2])), list(runner.table()["run"])

    first = conduct()
    assert conduct() == first
    assert calls == ["made", 7]
    assert first[0][0].rows == [{"x": 7}, {"x": None}]
    assert first[0][0].details == {"hours": [0.1, 0.2]}
    assert first[1] == ["a", "a", "job-0"]


def test_interruption_keeps_the_finished_runs(tmp_path):
    def stop_at_three(_, value, settings):
        if value == 3:
            raise KeyboardInterrupt
        return square(None, value, settings)

    with pytest.raises(KeyboardInterrupt), runner_in(tmp_path) as runner:
        runner.run(jobs_of(Work(stop_at_three, batch=10), [1, 2, 3, 4]))
    assert list(read_runs(tmp_path / "out")["square"]) == [1, 4]


@pytest.mark.parametrize(
    ("cores", "threads", "free_mb", "batches", "expected"),
    [
        (8, None, 64_000, 15, 8),
        (8, None, 16_000, 15, 2),
        (8, None, 1_000, 15, 1),
        (8, 3, 64_000, 15, 2),
        (8, None, math.inf, 3, 3),
        (2, 4, 64_000, 15, 1),
    ],
)
def test_local_cluster_fits_cores_and_memory(cores, threads, free_mb, batches, expected):
    assert local_workers(cores=cores, threads=threads, free_mb=free_mb, job_mb=6_000, batches=batches) == expected


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.text(min_size=1), st.sampled_from(["/", ".", " ", "\n", "_", "x" * 300]))
def test_any_name_gives_its_own_plain_folder(name, tail):
    folder = folder_name(name)
    assert folder != folder_name(name + tail)
    assert not set(folder) & set('/\\:*?"<>|\0\n')
    assert folder == folder.strip(". ")
    assert 0 < len(folder.encode()) < 255


def test_without_dask_the_runs_stay_in_this_process(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with Runner(tmp_path / "out", "toy", Settings()) as runner:
        records = runner.run(jobs_of(SQUARE, [1, 2], seconds=1000))
    assert {record.rows[0]["pid"] for record in records} == {os.getpid()}
    with pytest.raises(MesgrimError, match="studies"), Runner(tmp_path / "b", "toy", Settings(), workers=2) as runner:
        runner.run(jobs_of(SQUARE, [1, 2]))
