"""Size for one year, try the design on all, and add the worst draws to the sizing until a standard is met."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator

from mesgrim.files import as_text, did_you_mean
from mesgrim.report import Block, Notice, Section, Table
from mesgrim.results.reliability import Sharing
from mesgrim.studies import Findings, Record, Runner, Study
from mesgrim.studies.page import link_to
from mesgrim.studies.reliability import sizing
from mesgrim.studies.reliability.operating import Performance, Trial, perform
from mesgrim.studies.reliability.plan import BasePlan, Count, Hours, Share, read_plan
from mesgrim.studies.reliability.population import Draw, Population
from mesgrim.studies.reliability.years import by_year, yearly_table

KEYS = ("adequacy",)
FLAGS = ("samples", "data")

_SHOWN = ("eens_mwh_per_year", "eens_mwh_per_year_error", "lole_hours_per_year", "lole_hours_per_year_error")


class AdequacyPlan(BasePlan):
    """The draws, the standard that each carrier must meet, and how the sizing grows."""

    first_year: Annotated[str, BeforeValidator(as_text)] | None = None
    draws_per_year: Count = 1
    max_lole: Hours | None = None
    max_unserved_share: Share | None = None
    add: Count = 1
    rounds: Count = 5
    sharing: Sharing = "pro-rata"


def conduct(study: Study, runner: Runner) -> Findings:
    """Go round until the standard holds, and then try the last design on outages that played no part."""
    plan = read_plan(study, KEYS, AdequacyPlan, samples="draws_per_year")
    population = Population.read(study)
    draws = population.draws(plan.draws_per_year, after=0)
    chosen = _first_draws(study, plan, population, draws)
    rows: list[dict[str, Any]] = []
    rounds: dict[str, Performance] = {}
    sized: list[Record] = []
    for number in range(1, plan.rounds + 1):
        name, case, labels = f"round-{number}", population.together(chosen), {"round": number}
        (record,) = runner.run([sizing.sizing_job(name, case, labels=labels, keep=True)])
        if record.status != "optimal":
            break
        design = sizing.design_of(case, record)
        (found,) = perform(runner, [Trial(name, design, population, draws, labels, plan.sharing)])
        if not found.solved:
            break
        rounds[name] = found
        sized.append(record)
        rows.append(_row(plan, record, chosen, found))
        if rows[-1]["meets_standard"] or not (worst := worst_draws(found, chosen)[: plan.add]):
            break
        chosen = [*chosen, *worst]
    if not rounds:
        return Findings()
    last, fresh = list(rounds.values())[-1], None
    if population.recipe.is_random:
        unseen = population.draws(plan.draws_per_year)
        (fresh,) = perform(runner, [Trial("fresh", last.trial.design, population, unseen, {}, plan.sharing)])
    return _findings(plan, pd.DataFrame(rows), sized, rounds, fresh)


def meets_standard(plan: AdequacyPlan, found: Performance) -> bool:
    """Tell whether each carrier, over all its nodes, is within the plan's limits."""
    if not found.complete:
        return False
    carriers = found.indicators.query("node == '' and carrier != ''")
    lole, share = carriers["lole_hours_per_year"].max(), carriers["eens_percent"].max() / 100
    return all(
        most is None or reached <= most for reached, most in ((lole, plan.max_lole), (share, plan.max_unserved_share))
    )


def worst_draws(found: Performance, chosen: Sequence[Draw]) -> list[Draw]:
    """Rank the other draws that fall short: first those that cannot be operated at all, then by unserved energy."""
    shortage = {
        draw: record.rows[0]["eens_mwh_per_year"] if record.status == "optimal" else float("inf")
        for draw, record in zip(found.trial.draws, found.records, strict=True)
        if draw not in chosen and record.status in ("optimal", "infeasible")
    }
    return sorted((draw for draw in shortage if shortage[draw] > 0), key=shortage.__getitem__, reverse=True)


def _first_draws(study: Study, plan: AdequacyPlan, population: Population, draws: Sequence[Draw]) -> list[Draw]:
    if plan.max_lole is None and plan.max_unserved_share is None:
        study.refuse(KEYS, "There is no standard to meet.", "Give max_lole, max_unserved_share or both.")
    if plan.first_year is not None and plan.first_year not in population.years:
        fix = did_you_mean(plan.first_year, population.years) if len(population.years) > 1 else "Give years in --data."
        study.refuse((*KEYS, "first_year"), f"There is no weather year {plan.first_year!r}.", fix)
    if len(population.years) == 1:
        study.warnings.append("All draws have the same weather, which understates shortages. Give years in --data.")
    sizing.check_fit_for_sizing(study, population.first)
    return [next(draw for draw in draws if plan.first_year in (None, draw.year))]


def _row(plan: AdequacyPlan, record: Record, chosen: Sequence[Draw], found: Performance) -> dict[str, Any]:
    own = record.rows[0]
    return {
        "run": record.name,
        "sized_for": " ".join(draw.name for draw in chosen),
        "meets_standard": meets_standard(plan, found),
        "mean_cost_eur": found.mean_cost,
        **{name: found.whole[name] for name in _SHOWN},
        **{name: value for name, value in own.items() if name.startswith(("capacity_", "investment_"))},
    }


def _findings(
    plan: AdequacyPlan,
    table: pd.DataFrame,
    sized: Sequence[Record],
    rounds: Mapping[str, Performance],
    fresh: Performance | None,
) -> Findings:
    met = bool(table["meets_standard"].iloc[-1])
    confirmed = fresh is None or meets_standard(plan, fresh)
    verdict = f"The standard {'holds' if met else 'does not hold'} for every carrier after round {len(table)}"
    verdict += ", but not on fresh draws." if met and not confirmed else "."
    lines = [f"{name}: {found.sentence()}" for name, found in rounds.items()]
    if not met:
        lines.append("Allow more rounds, or raise the unserved_cost: no design is built beyond what that pays for.")
    trials = dict(rounds)
    if fresh is not None:
        lines.append(f"Fresh draws, on which it {'holds' if confirmed else 'fails'}: {fresh.sentence()}")
        trials |= {"fresh": fresh} if fresh.solved else {}
    blocks: list[Block] = [
        Notice(verdict, lines, "good" if met and confirmed else "warning"),
        Table("Rounds", table.loc[:, :"investment_eur"], links=list(map(link_to, sized))),
        *by_year(rounds),
    ]
    sections = [Section("Adequacy", blocks), Section("The last design", (fresh or list(rounds.values())[-1]).blocks())]
    indicators = pd.concat([found.indicators.assign(run=name) for name, found in trials.items()])
    tables = {"rounds.csv": table, "indicators.csv": indicators.set_index("run").reset_index()}
    return Findings(sections=sections, tables=tables | {"years.csv": yearly_table(trials)}, lines=[verdict, *lines])
