"""What ageing does to fixed designs: the same weeks, noise and outages, with and without the loss of output."""

import pandas as pd

from mesgrim.report import Block, Section, Table, Text
from mesgrim.report.sections.reliability import by_consumer
from mesgrim.results import reliability
from mesgrim.studies import Findings, Runner, Study
from mesgrim.studies.reliability import sizing
from mesgrim.studies.reliability.front import size_at_penalties
from mesgrim.studies.reliability.operating import Performance, Trial, perform
from mesgrim.studies.reliability.plan import BasePlan, Count, Penalties, Years, read_plan
from mesgrim.studies.reliability.population import Population

KEYS = ("ageing",)
FLAGS = ("samples",)


class AgeingPlan(BasePlan):
    """The penalties that give the designs, the years of service to run through, and the fresh draws of those."""

    penalties: Penalties
    years: Years
    fresh_draws: Count = 12


def conduct(study: Study, runner: Runner) -> Findings:
    """Size a design at each penalty, and operate it new and aged."""
    plan, base = read_plan(study, KEYS, AgeingPlan, samples="fresh_draws"), sizing.loaded(study)
    if not base.sampling.get("ageing"):
        study.refuse(KEYS, "Nothing in the case ages.", "Add sampling.ageing to it.")
    trials = []
    for penalty, (case, record) in size_at_penalties(study, runner, base, plan.penalties, keep=False).items():
        older = Population.read(study, sizing.at_penalty(base, penalty)).varied(years=plan.years, random_years=0)
        design, draws = sizing.design_of(case, record), older.draws(plan.fresh_draws)
        for state, population in (("new", older.varied(ageing={})), ("aged", older)):
            labels = {"penalty_eur_per_mwh": penalty, "state": state}
            trials.append(Trial(f"{record.name}-{state}", design, population, draws, labels))
    found = perform(runner, trials)
    pairs = [(new, aged) for new, aged in zip(found[::2], found[1::2], strict=True) if new.complete and aged.complete]
    if not pairs:
        return Findings()

    table = pd.DataFrame([_compared(*pair) for pair in pairs])
    about = f"Each design runs through the years {', '.join(map(str, plan.years))} of its service, on fresh draws."
    blocks: list[Block] = [Text(about), Table("All consumers together", table)]
    for run, (new, aged) in zip(table["run"], pairs, strict=True):
        both = {"new": new.indicators, "aged": aged.indicators}
        blocks.append(by_consumer(f"eens_{run}", f"The design {run}", both, "eens_percent", "EENS, % of demand"))
    indicators = pd.concat([each.indicators.assign(**each.trial.labels) for pair in pairs for each in pair])
    tables = {
        "ageing.csv": table,
        "indicators.csv": indicators.set_index(["penalty_eur_per_mwh", "state"]).reset_index(),
    }
    worse = (table["eens_rise_mwh_per_year"] > 0).sum()
    lines = [f"Ageing raises the unserved energy of {worse} of {len(table)} designs."]
    return Findings(sections=[Section("Ageing", blocks)], tables=tables, lines=lines)


def _compared(new: Performance, aged: Performance) -> dict[str, object]:
    # The draws are shared, so the rise in each of them has a far smaller error than either figure.
    rise = reliability.indicators(
        aged.tally.assign(unserved_mwh=aged.tally["unserved_mwh"] - new.tally["unserved_mwh"])
    )
    row: dict[str, object] = {"run": new.trial.name.removesuffix("-new")}
    for state, found in (("new", new), ("aged", aged)):
        row |= {f"{state}_{name}": found.whole[name] for name in ("eens_mwh_per_year", "lolp_percent")}
        row[f"{state}_cost_eur"] = found.mean_cost
    return row | {
        "eens_rise_mwh_per_year": rise["eens_mwh_per_year"].iloc[-1],
        "eens_rise_mwh_per_year_error": rise["eens_mwh_per_year_error"].iloc[-1],
    }
