"""Staircase against each method of HiGHS, on one thread, on a set of models.

All get the same matrices, and the clock starts there. Times are CPU seconds, which other work disturbs least.
A peer is stopped once it has taken --factor times as long as staircase, or longer than another peer that finished.
"""

import argparse
import logging
import multiprocessing
import pickle
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable
from fnmatch import fnmatchcase
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pandas as pd
import psutil

import mesgrim
from mesgrim.solvers import Progress, Settings, dispatch, highs
from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.settings import Monitor
from scripts.benchmarks import presentation, problems
from scripts.benchmarks.contestants import GAP, HIGHS_METHODS
from scripts.benchmarks.presentation import VERDICTS

SOLVERS = ("staircase", "hipo", "ipx", "simplex")  # the peer that is usually quickest comes first
COLUMNS = [
    *("model", "solver", "variables", "status", "iterations", "fallback", "cpu", "wall", "finishing", "ratio"),
    *("objective", "peak_mb", "messages"),
]
_FINISHED = (*VERDICTS, "unproven")
_FINISHING_STAGES = ("cleaning", "checking")
_SAME_COST = 10 * GAP
Record = dict[str, Any]


def run(options: argparse.Namespace) -> None:
    """Do the runs that the CSV file lacks, and print the table of the chosen rows."""
    if absent := [str(folder) for folder in options.networks if not folder.is_dir()]:
        raise SystemExit(f"No such folder: {', '.join(absent)}")
    everything = problems.model_set(options.networks)
    chosen = [name for name in everything if _matches(name, options.only) and not _matches(name, options.skip)]
    if not chosen:
        raise SystemExit(f"No row is chosen. There are: {', '.join(everything)}")
    saved = pd.read_csv(options.out, dtype={"model": str}).to_dict("records") if options.out.exists() else []
    runs: dict[str, dict[str, Record]] = {name: {} for name in everything}
    for record in saved:
        runs.setdefault(record["model"], {})[record["solver"]] = record
    for name in chosen:
        with tempfile.TemporaryDirectory() as folder:
            file, row = Path(folder, "program.pickle"), runs[name]
            for solver in (each for each in SOLVERS if each in options.solvers):
                limit = _limit(solver, row, options)
                earlier = None if solver in options.again else row.get(solver)
                if earlier and not (earlier["status"] == "stopped" and earlier["cpu"] < 0.9 * limit):
                    continue
                if not file.exists() and (built := _apart(_build, everything[name], file))["status"] != "built":
                    print(f"{name} could not be built: {built['messages']}", flush=True)
                    break
                record = {"model": name, "solver": solver} | _apart(_solve, solver, file, limit=limit)
                row[solver] = record if solver == "staircase" else _held_against(record, row.get("staircase", {}))
                _set_ratio(row)
                print(", ".join(f"{key} {value}" for key, value in row[solver].items() if value), flush=True)
                _frame(runs, list(runs)).to_csv(options.out, index=False, float_format="%.9g")
    print(presentation.set_table(_frame(runs, chosen)))


def _matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _frame(runs: dict[str, dict[str, Record]], names: list[str]) -> pd.DataFrame:
    return pd.DataFrame([record for name in names for record in runs[name].values()], columns=COLUMNS)


def _limit(solver: str, row: dict[str, Record], options: argparse.Namespace) -> float:
    limits = [options.limit]
    for other, record in row.items():
        if solver not in ("staircase", other) and record["status"] in _FINISHED:
            limits.append(record["cpu"] * (options.factor if other == "staircase" else 1))
    return min(limits)


def _held_against(peer: Record, ours: Record) -> Record:
    """Without crossover HiGHS may not call its answer optimal. It counts all the same if the cost is the proven one."""
    if ours.get("status") != "optimal" or peer["status"] == "stopped":
        return peer
    same = abs(peer.get("objective", float("inf")) - ours["objective"]) <= _SAME_COST * max(abs(ours["objective"]), 1)
    if peer["status"] == "failed":
        return peer | {"status": "unproven"} if same else peer
    return peer if same else peer | {"status": "wrong"}


def _set_ratio(row: dict[str, Record]) -> None:
    peers = [
        each["cpu"] for name, each in row.items() if name != "staircase" and each["status"] in (*_FINISHED, "stopped")
    ]
    if "staircase" in row:
        ours = row["staircase"]
        ours["ratio"] = min(peers) / ours["cpu"] if peers and ours["status"] in VERDICTS else None


def _apart(work: Callable[..., Record], *arguments: Any, limit: float = float("inf")) -> Record:
    """Do `work` in a fresh process, and stop it `limit` CPU seconds after it says that it begins."""
    context = multiprocessing.get_context("spawn")
    inbox, outbox = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(outbox, work, arguments))
    child.start()
    outbox.close()
    watched, peak = psutil.Process(child.pid), 0
    record: Record = {}
    began: tuple[float, float] | None = None
    try:
        while "status" not in record:
            peak = max(peak, watched.memory_info().rss)
            if began:
                record |= {"cpu": sum(watched.cpu_times()[:2]) - began[0], "wall": time.perf_counter() - began[1]}
            if inbox.poll(0.05):
                record |= inbox.recv()
                began = began or (record.pop("cpu_before", 0.0), time.perf_counter())
            elif record.get("cpu", 0.0) > limit:
                record["status"] = "stopped"
    except (EOFError, psutil.Error):
        record = {"cpu": 0.0} | record | {"status": "failed", "messages": "its process died"}
    finally:
        child.kill()
        child.join()
    return (
        record | {key: round(record[key], 3) for key in ("cpu", "wall") if key in record} | {"peak_mb": peak // 10**6}
    )


def _serve(outbox: Connection, work: Callable[..., Record], arguments: tuple[Any, ...]) -> None:
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    with patch.object(highs, "_THREAD_NONZEROS", float("inf")):  # so that its time and memory are counted
        outbox.send(work(*arguments, outbox.send))


def _build(make: Callable[[], LinearProgram], file: Path, _: Callable[[Record], None]) -> Record:
    file.write_bytes(pickle.dumps(make(), pickle.HIGHEST_PROTOCOL))
    return {"status": "built"}


def _solve(solver: str, file: Path, announce: Callable[[Record], None]) -> Record:
    if solver == "staircase":  # compiling, or loading the compiled code, is left out
        mesgrim.solve(mesgrim.load(hours="0:2"), solver="staircase", threads=1)
    with file.open("rb") as stream:
        program = pickle.load(stream)
    cpu, wall = time.process_time(), time.perf_counter()
    announce({"variables": len(program.cost), "cpu_before": cpu})
    record = _with_staircase(program) if solver == "staircase" else _with_highs(program, solver)
    return record | {"cpu": time.process_time() - cpu, "wall": time.perf_counter() - wall}


def _with_staircase(program: LinearProgram) -> Record:
    seconds: Counter[str] = Counter()
    stage, since, messages = "starting", time.process_time(), []

    def listen(now: Progress) -> None:
        nonlocal stage, since
        clock = time.process_time()
        seconds[stage] += clock - since
        stage, since = now.stage, clock
        messages.append(now.message)

    answer = dispatch.solve_program(program, Settings(solver="staircase", gap=GAP, threads=1), Monitor(None, listen))
    listen(Progress("done", None, None, 0.0))
    return {
        **{key: getattr(answer, key) for key in ("status", "iterations", "objective")},
        "fallback": answer.fallback or None,
        "finishing": round(sum(seconds[name] for name in _FINISHING_STAGES) / (seconds.total() or 1), 3),
        "messages": " ".join(filter(None, [*messages, answer.reason])),
    }


def _with_highs(program: LinearProgram, method: str) -> Record:
    attempt = highs.solve(program, Settings(gap=GAP, threads=1), Monitor(), HIGHS_METHODS[method])
    record: Record = {"status": attempt.status, "iterations": attempt.iterations, "messages": attempt.reason}
    if attempt.primal is not None:
        record["objective"] = float(program.cost @ attempt.primal + program.constant)
    return record
