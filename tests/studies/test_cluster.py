"""Real schedulers and workers, each in a process of its own on the loopback address."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

import mesgrim
from mesgrim.errors import MesgrimError
from mesgrim.solvers import Settings
from mesgrim.studies import Runner, Study, Work
from mesgrim.studies.conduct import conduct_study
from mesgrim.studies.runner import Listener
from tests.studies.small_study import cost, read_runs, run_study, write_study
from tests.studies.toy_jobs import SQUARE, hang_once, jobs_of, square

distributed = pytest.importorskip("distributed")

QUIET = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, {}

    def start(self, program, *flags):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "TMPDIR": str(self.folder)}
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *QUIET, *flags]
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        self.processes[process.pid] = process
        return process


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        file = cluster.folder / "scheduler.json"
        cluster.scheduler = cluster.start("scheduler", "--port", "0", "--scheduler-file", file)
        for _ in range(2):
            cluster.start("worker", "--scheduler-file", file, "--nthreads", "1", "--no-nanny", "--memory-limit", "0")
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        cluster.address = json.loads(file.read_text())["address"]
        with distributed.Client(cluster.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=240)
        yield cluster
    finally:
        for process in cluster.processes.values():
            process.kill()
            process.wait()


@pytest.mark.slow
def test_study_on_a_scheduler_that_loses_a_worker_and_then_ends(cluster, tmp_path):
    """One cluster serves all three stages, as starting it takes seconds."""

    class TakeTheCaseAway(Listener):
        def news(self, message):
            shutil.rmtree(tmp_path / "case", ignore_errors=True)

    study, out = write_study(tmp_path, "runs: [half, full, {}]"), tmp_path / "solved"
    assert conduct_study(Study.read(study), out, scheduler=cluster.address, listener=TakeTheCaseAway()).all_optimal
    assert not (tmp_path / "case").exists()
    assert list(read_runs(out)["total_cost_eur"]) == pytest.approx([cost(0.5), cost(1), cost()])
    assert mesgrim.open(out / "runs/full").verify().passed
    assert run_study(write_study(tmp_path, "runs: [[full, no-green]]"), out, "--scheduler", cluster.address) == 3

    marker = tmp_path / "pid"

    def kill_the_worker_that_hangs():
        wait_for(marker.exists)
        cluster.processes[int(marker.read_text())].kill()

    killer = threading.Thread(target=kill_the_worker_that_hangs, daemon=True)
    killer.start()
    with Runner(tmp_path / "survived", "toy", Settings(), scheduler=cluster.address) as runner:
        records = runner.run(jobs_of(Work(hang_once, shared=str(marker), batch=2), range(8)))
    killer.join()
    assert [record.rows[0]["square"] for record in records] == [0, 1, 4, 9, 16, 25, 36, 49]
    assert records[3].rows[0]["pid"] in cluster.processes.keys() - {int(marker.read_text())}

    class KillTheScheduler(Listener):
        def finished(self, record, done, total):
            cluster.scheduler.kill()

    lost = Runner(tmp_path / "lost", "toy", Settings(), scheduler=cluster.address, listener=KillTheScheduler())
    with pytest.raises(MesgrimError, match="scheduler was lost"), lost:
        lost.run(jobs_of(SQUARE, range(100)))
    assert set(read_runs(tmp_path / "lost")["status"]) == {"optimal"}


@pytest.mark.slow
def test_local_workers_share_the_cores_and_listen_on_loopback_only(tmp_path):
    environment = dict(os.environ)
    with Runner(tmp_path / "out", "toy", Settings(), workers=2) as runner:
        rows = [record.rows[0] for record in runner.run(jobs_of(SQUARE, range(6)))]
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        listening = {each.laddr.ip for one in family for each in one.net_connections() if each.status == "LISTEN"}
    assert [row["square"] for row in rows] == [0, 1, 4, 9, 16, 25]
    assert os.getpid() not in {row["pid"] for row in rows}
    assert {row["threads"] for row in rows} == {max(1, Settings().thread_count // 2)}
    assert listening == {"127.0.0.1"}
    assert not any(psutil.pid_exists(row["pid"]) for row in rows)
    assert dict(os.environ) == environment


@pytest.mark.slow
def test_run_that_kills_every_worker_fails_alone(tmp_path):
    with Runner(tmp_path / "out", "toy", Settings(), workers=2) as runner:
        records = runner.run(jobs_of(Work(square, batch=2), [1, "die", 3, 4]))
    assert [record.status for record in records] == ["optimal", "failed", "optimal", "optimal"]
    assert "died" in records[1].reason
