"""A case whose cost is known by hand, and ways to run studies of it.

The load is 1, 2 and 3 MW, so 17,520 MWh a year. Gas costs 50 EUR/MWh and green supply 80.
"""

import textwrap

import pandas as pd
import pytest

import mesgrim
from mesgrim.cli import main

MWH = 2 * 8760
CASE = """\
nodes: [A]
carriers: [e]
demand:
  e: {load: load.csv}
sources:
  gas: {carrier: e, variable_cost: 50}
  green: {carrier: e, variable_cost: 80, tags: [renewable]}
targets:
  renewable: {tag: renewable, min_share: 0}
scenarios:
  half: {targets.renewable.min_share: 0.5}
  full: {targets.renewable.min_share: 1}
  no-green: {sources.green.availability: 0}
"""


@pytest.fixture
def without_pages(monkeypatch):
    """Save results without their own pages, which take longer to draw than these cases take to solve."""
    monkeypatch.setattr(mesgrim.Result, "_page", lambda _: "")


def cost(share=0.0, *, gas=50, green=80, mwh=MWH):
    return mwh * ((1 - share) * gas + share * green)


def write_load(path, values):
    path.write_text("time,A\n" + "".join(f"2030-01-01 {hour:02}:00,{mw}\n" for hour, mw in enumerate(values)))


def write_study(folder, text, name="study"):
    """Write a study, and the case beside it unless it is there. `text` begins on line 2."""
    if not (folder / "case").exists():
        (folder / "case").mkdir(parents=True)
        (folder / "case/case.yaml").write_text(CASE)
        write_load(folder / "case/load.csv", [1, 2, 3])
    path = folder / f"{name}.yaml"
    path.write_text("case: case\n" + textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def run_study(study, out, *flags):
    return main(["study", str(study), "--out", str(out), "--threads", "1", *map(str, flags)])


def read_runs(out):
    return pd.read_csv(out / "runs.csv", dtype={"run": str}).set_index("run")


def saved_at(out):
    """Tell, by run, when its result was written."""
    return {path.parent.name: path.stat().st_mtime_ns for path in out.glob("runs/*/summary.json")}
