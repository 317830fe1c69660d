"""The front of cost against unserved energy, from a rising penalty, and the choice of a design from it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import pandas as pd
from pydantic import Field, StrictInt

from mesgrim.case import Case
from mesgrim.case.sampling import draw_set, save_set
from mesgrim.report import Block, Looks, Notice, Plot, Section, Series, Table, Text, paint_number
from mesgrim.report.numbers import amount, number, unit_for
from mesgrim.report.sections.reliability import episode_blocks, indicator_blocks, with_error_bars
from mesgrim.studies import Findings, Record, Runner, Study
from mesgrim.studies.capacities import unit_in
from mesgrim.studies.page import link_to
from mesgrim.studies.reliability import sizing
from mesgrim.studies.reliability.consumers import consumers_section
from mesgrim.studies.reliability.operating import Performance, Trial, perform
from mesgrim.studies.reliability.plan import BasePlan, Euros, Penalties, Share, read_plan
from mesgrim.studies.reliability.population import Population

KEYS = ("front",)
FLAGS = ("samples",)

_COST = "cost_without_penalty_eur"
_FRESH = ("eens_mwh_per_year", "eens_mwh_per_year_error", "eens_percent", "lole_hours_per_year")


class FrontPlan(BasePlan):
    """Penalties on unserved energy, the fresh draws to try each design on, and the rules to choose one by."""

    penalties: Penalties
    fresh_draws: Annotated[StrictInt, Field(ge=0, le=100_000)] = 0
    budget: Euros | None = None
    max_unserved_share: Share | None = None


def conduct(study: Study, runner: Runner) -> Findings:
    """Size the case at each penalty on one set of draws, then try each design on the same fresh ones."""
    plan, base = read_plan(study, KEYS, FrontPlan, samples="fresh_draws"), sizing.loaded(study)
    population = Population.read(study)
    if plan.fresh_draws and not population.recipe.is_random:
        study.refuse((*KEYS, "fresh_draws"), "The case has nothing to draw.", "Add sampling to it, or remove this.")
    designs = size_at_penalties(study, runner, base, plan.penalties, keep=True)
    if population.recipe.is_random and not population.recipe.saved and len(population.years) == 1:
        save_set(draw_set(population.first, population.recipe), runner.store.folder / "draws.nc")
    if not designs:
        return Findings()
    trials = []
    for penalty, (case, record) in designs.items() if plan.fresh_draws else ():
        own = Population.read(study, sizing.at_penalty(base, penalty))
        draws, labels = own.draws(plan.fresh_draws), {"penalty_eur_per_mwh": penalty}
        trials.append(Trial(record.name, sizing.design_of(case, record), own, draws, labels))
    fresh = {each.trial.name: each for each in perform(runner, trials)}
    records = {record.name: record for _, record in designs.values()}
    table = _table({penalty: record for penalty, (_, record) in designs.items()}, fresh)
    choices = choose(table, budget=plan.budget, max_unserved_share=plan.max_unserved_share)
    lines = [f"{rule}: {_described(table, run)}" for rule, run in choices.items()]

    shown = next((run for run in choices.values() if run), table["run"].iloc[len(table) // 2])
    by_consumer = [sizing.indicators_of(each).assign(run=name, draws="sized") for name, each in records.items()]
    by_consumer += [each.indicators.assign(run=name, draws="fresh") for name, each in fresh.items() if each.solved]
    front: list[Block] = [Notice("In short", [_span(table), *lines]), *_plots(table)]
    front.append(Table("Designs", _readable(table, study.looks), links=list(map(link_to, records.values()))))
    indicators = pd.concat(by_consumer).set_index(["run", "draws"]).reset_index()
    sections = [
        Section("The front", front),
        consumers_section(indicators, table.set_index("run")["penalty_eur_per_mwh"], study.looks),
        Section(f"The design {shown}", _details(base, records[shown], fresh)),
    ]
    return Findings(sections=sections, tables={"front.csv": table, "indicators.csv": indicators}, lines=lines)


def size_at_penalties(
    study: Study, runner: Runner, base: Case, penalties: Sequence[float], *, keep: bool
) -> dict[float, tuple[Case, Record]]:
    """Size the study's case at each penalty, and return those that have a proven optimum."""
    cases = {penalty: sizing.loaded(study, sizing.at_penalty(base, penalty)) for penalty in penalties}
    jobs = [
        sizing.sizing_job(sizing.penalty_name(penalty), case, labels={"penalty_eur_per_mwh": penalty}, keep=keep)
        for penalty, case in cases.items()
    ]
    pairs = zip(cases.items(), runner.run(jobs), strict=True)
    return {penalty: (case, record) for (penalty, case), record in pairs if record.status == "optimal"}


def choose(table: pd.DataFrame, *, budget: float | None, max_unserved_share: float | None) -> dict[str, str | None]:
    """Give the run that each rule picks, or None. Designs are judged on fresh draws if there are any."""
    column, _ = _judged_by(table)
    judged = table.dropna(subset=column)
    choices: dict[str, str | None] = {}
    if budget is not None:
        within = judged[judged["investment_eur"] <= budget].sort_values([column, _COST])
        choices[f"The most reliable design for at most {amount(budget, 'EUR')}"] = next(iter(within["run"]), None)
    if max_unserved_share is not None:
        within = judged[judged[column] <= 100 * max_unserved_share].sort_values(_COST)
        rule = f"The cheapest design that leaves at most {100 * max_unserved_share:g}% unserved"
        choices[rule] = next(iter(within["run"]), None)
    return choices


def _table(records: Mapping[float, Record], fresh: Mapping[str, Performance]) -> pd.DataFrame:
    rows = []
    for penalty, record in records.items():
        rows.append({"run": record.name, "penalty_eur_per_mwh": penalty, **record.rows[0]})
        if found := fresh.get(record.name):
            rows[-1] |= {f"fresh_{name}": found.whole[name] if found.complete else float("nan") for name in _FRESH}
    return pd.DataFrame(rows).drop(columns=["solver", "fallback", "iterations", "solve_seconds"], errors="ignore")


def _described(table: pd.DataFrame, run: str | None) -> str:
    if run is None:
        return "there is none on this front."
    row, (column, draws) = table.set_index("run").loc[run], _judged_by(table)
    share = number(row[column])
    return f"{run}, which invests {amount(row['investment_eur'], 'EUR')} and leaves {share}% unserved on {draws}."


def _priced(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out a penalty of 0. It sheds all demand, which would squeeze the rest of the front into a corner."""
    return table[(table["penalty_eur_per_mwh"] > 0) | (len(table) == 1)]


def _span(table: pd.DataFrame) -> str:
    """Say what is invested and what goes unserved at the two ends of the front."""
    ends = _priced(table).sort_values("penalty_eur_per_mwh").iloc[[0, -1]].drop_duplicates("run")
    column, draws = _judged_by(table)
    words = " ".join(
        f"If a kWh unserved costs {row['penalty_eur_per_mwh'] / 1000:g} EUR, the best design invests "
        f"{amount(row['investment_eur'], 'EUR')} and leaves {number(row[column])}% of demand unserved."
        for _, row in ends.iterrows()
    )
    return f"{words} That is on {draws}."


def _judged_by(table: pd.DataFrame) -> tuple[str, str]:
    """Give the column by which designs are judged, and the words for its draws."""
    if "fresh_eens_percent" in table:
        return "fresh_eens_percent", "fresh draws"
    return "eens_percent", "the draws that it was sized for"


def _plots(table: pd.DataFrame) -> list[Block]:
    table = _priced(table)
    tips = [f"{penalty / 1000:g} EUR/kWh" for penalty in table["penalty_eur_per_mwh"]]
    scale, unit = unit_for(table["eens_mwh_per_year"], "MWh a year")
    plots: list[Block] = []
    for key, title, label in (
        (_COST, "cost", "Cost without the penalty"),
        ("investment_eur", "investment", "Investment"),
    ):
        divisor, money = unit_for(table[key], "EUR")
        x, own = table[key] / divisor, table["eens_mwh_per_year"] / scale
        series = [Series("the draws it was sized for", own, paint_number(0), x=x, style="line+points", tips=tips)]
        if "fresh_eens_percent" in table:
            values, errors = table["fresh_eens_mwh_per_year"] / scale, table["fresh_eens_mwh_per_year_error"] / scale
            series += with_error_bars("fresh draws, ± one standard error", x, values, errors, paint=1, tips=tips)
        axes: dict[str, Any] = {"x_label": f"{label}, {money}", "y_label": f"Unserved, {unit}"}
        plots.append(Plot(f"front_{title}", f"Unserved energy against {title}", series=series, **axes))
    return plots


def _readable(table: pd.DataFrame, looks: Looks) -> pd.DataFrame:
    titles = {
        "run": "Run",
        "total_cost_eur": "Total, EUR",
        "investment_eur": "Investment, EUR",
        "penalty_eur": "Penalty, EUR",
        "eens_percent": "EENS, %",
        "fresh_eens_percent": "EENS on fresh draws, %",
    }
    shown = table.filter(list(titles)).rename(columns=titles)
    for column in table.filter(like="capacity_"):
        technology = column.removeprefix("capacity_").rpartition("_")[0]
        divisor, unit = unit_for(table[column], unit_in(column))
        shown[f"{looks.capacity_of(technology)}, {unit}"] = table[column] / divisor
    return shown


def _details(case: Case, record: Record, fresh: Mapping[str, Performance]) -> list[Block]:
    if record.name in fresh:
        return fresh[record.name].blocks()
    episode = episode_blocks(record.details["episode"], Looks.of(case))
    return [Text("On the draws that it was sized for."), *indicator_blocks(sizing.indicators_of(record)), *episode]
