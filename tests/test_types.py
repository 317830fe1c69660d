"""What a type checker makes of the public names."""

from pathlib import Path

import pytest

import mesgrim
from mesgrim.results.summary_keys import Summary
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from tests.random_cases import random_content

PROGRAM = """\
import mesgrim
result = mesgrim.solve(mesgrim.load(), solver="highs")
billions = result.summary["total_cost_eur"] / 1e9
mesgrim.laod()
mesgrim.solve(mesgrim.load(), solver="hihgs")
result.summary["total_cost"]
result.status == "optimum"
"""


@pytest.mark.slow
def test_mypy_refuses_slips_and_nothing_else(monkeypatch, tmp_path):
    api = pytest.importorskip("mypy.api")
    monkeypatch.chdir(Path(__file__).resolve().parents[1])
    (program := tmp_path / "program.py").write_text(PROGRAM)
    report, _, _ = api.run(["--strict-equality", "--follow-imports=silent", str(program)])
    assert [int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line] == [4, 5, 6, 7]


def test_the_declared_keys_are_those_of_a_summary(tmp_path):
    case = mesgrim.load(random_content(0, steps=2, nodes=1, periods=2, draws=2))
    result = with_bounds(mesgrim.solve(case), case, Settings())
    saved = mesgrim.open(result.save(tmp_path / "result"))
    assert {*saved.summary, "additions_on_design"} == set(Summary.__annotations__)
