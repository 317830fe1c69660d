"""A case whose optimum is known by hand: 10 MW all year, from wind or from gas.

Wind gives half its capacity in both steps, so it takes 20 MW. Without interest, over 20 years, at a capex of c EUR/kW
that costs 1000 c EUR a year. Gas costs 87,600 MWh times its price, 20 EUR/MWh: 1,752,000 EUR. They tie at c = 1752.
"""

import textwrap

import pandas as pd

from mesgrim.cli import main

MWH = 87_600
CASE = """\
nodes: [A]
carriers: [e]
discount_rate: 0
demand:
  e: {load: [10, 10]}
sources:
  wind: {carrier: e, availability: 0.5, capex: 2000 EUR/kW, lifetime: 20}
  gas: {carrier: e, variable_cost: 20}
scenarios:
  dear-gas: {sources.gas.variable_cost: 30}
"""
WIND = "uncertainties:\n  wind_factor: {range: [0.5, 1.5], scale: sources.wind.capex}\n"


def cost(capex=2000, gas=20, load=10):
    return min(1000 * capex, MWH * gas) * load / 10


def explore(folder, text, *flags, case=CASE):
    """Run a study, and give its exit status and its runs."""
    (folder / "case.yaml").write_text(case)
    (folder / "study.yaml").write_text("case: case.yaml\n" + textwrap.dedent(text))
    status = command("study", folder / "study.yaml", "--out", folder / "out", "--workers", 1, "--threads", 1, *flags)
    table = folder / "out/runs.csv"
    return status, pd.read_csv(table) if table.exists() else None


def command(*arguments):
    return main(list(map(str, arguments)))
