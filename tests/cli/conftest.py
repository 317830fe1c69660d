from types import SimpleNamespace

import pytest

from mesgrim.cli import main

# The load averages 10 MW and peaks at 16. Each hour stands for itself, and capex is paid in one year.
CASE = """\
format: 1
name: town
nodes: [A]
carriers: [gas, power]
discount_rate: 0
time: {represents: 2 h}
demand:
  power: {load: load.csv, unserved_cost: 100}
sources:
  well: {carrier: gas, variable_cost: 0.5}
converters:
  plant: {input: gas, outputs: {power: 0.5}, rated_on: power, capex: 5 EUR/MW, lifetime: 1}
scenarios:
  dear: {sources.well.variable_cost: 1}
"""


@pytest.fixture
def town(tmp_path, monkeypatch):
    """A case folder in the working directory."""
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "town"
    folder.mkdir()
    (folder / "case.yaml").write_text(CASE)
    (folder / "load.csv").write_text("time,A\n2030-01-01 00:00,4\n2030-01-01 01:00,16\n")
    return folder


@pytest.fixture
def command(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run
