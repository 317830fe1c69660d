"""The value of the stochastic solution: what it costs to size for the mean of the draws instead of for each."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mesgrim.case import VARIABLES, Case, take_draw
from mesgrim.report import Block, Plot, Section, Series, Table, Text
from mesgrim.report.numbers import unit_for
from mesgrim.report.sections.reliability import with_error_bars
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from mesgrim.studies import Findings, Job, Outcome, Runner, Study, Work, fingerprint, memory_mb
from mesgrim.studies.reliability import sizing
from mesgrim.studies.reliability.plan import BasePlan, Count, Penalties, read_plan
from mesgrim.studies.reliability.population import Draw, Population
from mesgrim.studies.solving import settings_of, solved

KEYS = ("vss",)
FLAGS = ("samples",)

_ABOUT = (
    "RP is the cost of the design sized for all draws. EEV is the cost, on the same draws, of the design sized for "
    "their mean without outages. The value of the stochastic solution (VSS) is EEV − RP."
)


class StochasticValuePlan(BasePlan):
    """Penalties on unserved energy, and how many sets of draws to average over."""

    penalties: Penalties
    repeats: Count = 1


def conduct(study: Study, runner: Runner) -> Findings:
    """Compare the two designs at each penalty. Every penalty sees the same sets of draws."""
    plan, case = read_plan(study, KEYS, StochasticValuePlan, samples="repeats"), sizing.loaded(study)
    jobs, memory = [], memory_mb(case)
    for penalty in plan.penalties:
        population = Population.read(study, sizing.at_penalty(case, penalty))
        if not population.recipe.is_random or population.recipe.saved or len(population.years) > 1:
            study.refuse(KEYS, "This study draws sets of its own.", "Use a case with sampling, and without saved.")
            study.check()
        work, count, common = Work(_compare, shared=population), population.recipe.draws, population.fingerprint
        jobs += [
            Job(
                name=f"{sizing.penalty_name(penalty)}-set-{repeat + 1}",
                work=work,
                inputs=population.draws(count, after=repeat * count),
                fingerprint=fingerprint("vss", common, repeat),
                labels={"penalty_eur_per_mwh": penalty, "set": repeat + 1},
                memory_mb=memory,
                seconds=2 * sizing.seconds_for(case),
            )
            for repeat in range(plan.repeats)
        ]
    runner.run(jobs)
    if (runs := runner.table().query("status == 'optimal'")).empty:
        return Findings()
    table = summarised(runs)
    saved = " to ".join(dict.fromkeys(f"{percent:z.1f}%" for percent in table["vss_percent"].agg(["min", "max"])))
    lines = [f"Sizing for all draws costs {saved} less than sizing for their mean. That saving is the VSS."]
    return Findings(sections=[_section(table)], tables={"vss.csv": table}, lines=lines)


def summarised(runs: pd.DataFrame) -> pd.DataFrame:
    """Average the sets at each penalty, and give the VSS in EUR, with its standard error, and as a share of EEV."""
    groups = runs.assign(vss_eur=runs["eev_eur"] - runs["rp_eur"]).groupby("penalty_eur_per_mwh")
    table = groups[[*runs.filter(regex="^(eev|rp)_"), "vss_eur"]].mean()
    table = table.assign(vss_eur_error=groups["vss_eur"].sem(), vss_percent=100 * table["vss_eur"] / table["eev_eur"])
    return table.assign(sets=groups.size()).reset_index()


def mean_of_draws(case: Case) -> Case:
    """Average every series over the draws, step by step."""
    data, chance = case.data, case.data["draw_probability"]
    varying = [name for name, layout in VARIABLES.items() if layout.series and "draw" in data[name].dims]
    means = data.assign({name: (data[name] * chance).sum("draw", skipna=False) for name in varying})
    return take_draw(replace(case, data=means), case.draws[0])


def _compare(population: Population, draws: list[Draw], settings: Settings) -> Outcome:
    case = population.together(draws)
    results = {"mean": solved(mean_of_draws(population.varied(outages={}).together(draws)), settings)}
    if results["mean"].status == "optimal":
        results |= {
            "eev": operate(Design.of(results["mean"]), case, settings_of(case, settings)),
            "rp": solved(case, settings),
        }
    row = {}
    for name, result in results.items():
        if result.status != "optimal":
            return Outcome(status=result.status, reason=f"{name}: {result.summary['reason']}")
        figures = sizing.figures_of(result)
        row[f"{name}_eur"] = figures["total_cost_eur"]
        row |= {f"{name}_{key}": figures[key] for key in ("investment_eur", "penalty_eur", "eens_mwh_per_year")}
    return Outcome(status="optimal", rows=[{"total_cost_eur": row["rp_eur"], **row}])


def _section(table: pd.DataFrame) -> Section:
    x, (divisor, unit) = table["penalty_eur_per_mwh"] / 1000, unit_for(table["eev_eur"], "EUR")
    designs = {"eev_eur": "Sized for the mean (EEV)", "rp_eur": "Sized for all draws (RP)"}
    costs = [Series(name, table[column] / divisor, style="line+points") for column, name in designs.items()]
    errors = 100 * table["vss_eur_error"] / table["eev_eur"]
    tips = [f"{count} sets" for count in table["sets"]]
    value = with_error_bars("", x, table["vss_percent"], errors, paint=0, tips=tips)
    caption = "Bars reach one standard error either way." if np.any(errors > 0) else ""
    axis = "Penalty, EUR/kWh"
    blocks: list[Block] = [
        Text(_ABOUT),
        Plot("costs", "Cost of the two designs", series=costs, x=x, x_label=axis, y_label=unit),
        Plot(
            "vss", "Value of the stochastic solution", caption=caption, series=value, x_label=axis, y_label="% of EEV"
        ),
        Table("By penalty", table),
    ]
    return Section("The stochastic solution", blocks)
