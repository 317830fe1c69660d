"""Operate a fixed design on many draws, one linear programme each, and sum up what it leaves unserved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.case.own_rows import with_constraints
from mesgrim.report import Block, Looks, Notice, Text
from mesgrim.report.sections.reliability import episode_blocks, indicator_blocks, plus_minus
from mesgrim.results import reliability
from mesgrim.results.reliability import Sharing
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from mesgrim.studies import Job, Outcome, Record, Runner, Work, fingerprint, memory_mb
from mesgrim.studies.reliability import targets
from mesgrim.studies.reliability.population import Draw, Population
from mesgrim.studies.reliability.sizing import seconds_for
from mesgrim.studies.solving import settings_of

_BATCH = 10


@dataclass(frozen=True)
class Trial:
    """A design, and the draws to try it on. `name` begins the names of its runs, and `labels` stand in their rows."""

    name: str
    design: Design
    population: Population
    draws: Sequence[Draw]
    labels: Mapping[str, Any]
    sharing: Sharing = "dispatch"

    def jobs(self) -> list[Job]:
        """Make a job for each draw."""
        work, example = (
            Work(_operate, shared=replace(self, draws=()), batch=_BATCH),
            self.population.certain(self.draws[0]),
        )
        assets = [
            self.design.case.data[f"asset_{name}"].values for name in ("technology", "node", "to_node", "carrier")
        ]
        sizes = [each.values for each in self.design.data.data_vars.values()]
        common = fingerprint("operating", assets, sizes, self.population.fingerprint, self.sharing)
        memory = memory_mb(example)
        return [
            Job(
                name="-".join(filter(None, (self.name, "draw", draw.name))),
                work=work,
                inputs=draw,
                fingerprint=fingerprint(common, draw.year, draw.number),
                labels={**self.labels, **({"year": draw.year} if draw.year else {}), "draw": draw.name},
                memory_mb=memory,
                seconds=seconds_for(example),
            )
            for draw in self.draws
        ]


@dataclass(frozen=True)
class Performance:
    """How a design did in a trial. The figures leave out the draws that have no proven optimum."""

    trial: Trial
    records: Sequence[Record]

    @cached_property
    def solved(self) -> list[tuple[Draw, Record]]:
        """The draws that have a proven optimum."""
        pairs = zip(self.trial.draws, self.records, strict=True)
        return [(draw, record) for draw, record in pairs if record.status == "optimal"]

    @property
    def complete(self) -> bool:
        """Whether every draw has a proven optimum."""
        return len(self.solved) == len(self.records)

    @cached_property
    def tally(self) -> pd.DataFrame:
        """Demand and shortage by draw and consumer."""
        frames = [
            pd.DataFrame(record.details["tally"]).assign(draw=draw.name, probability=draw.probability, year=draw.year)
            for draw, record in self.solved
        ]
        return pd.concat(frames, ignore_index=True)

    @cached_property
    def indicators(self) -> pd.DataFrame:
        """By consumer and together. Draws of one weather year are alike, so the errors count years if there are any."""
        return reliability.indicators(self.tally, independent="year" if self.tally["year"].nunique() > 1 else "draw")

    @property
    def whole(self) -> pd.Series:
        """The indicators of all consumers together."""
        return self.indicators.iloc[-1]

    @property
    def mean_cost(self) -> float:
        """The expected total cost, in EUR."""
        return self.mean("total_cost_eur")

    def mean(self, column: str) -> float:
        """Give the expected value of a column of the runs."""
        chance = sum(draw.probability for draw, _ in self.solved)
        return sum(draw.probability * record.rows[0][column] for draw, record in self.solved) / chance

    @cached_property
    def targets(self) -> pd.DataFrame:
        """Each target's bound, what the mean over the draws reaches without it, and whether that meets it."""
        return targets.mean_of([(draw.probability, record.details["targets"]) for draw, record in self.solved])

    def sentence(self) -> str:
        """Put the collective indicators in words."""
        if not self.solved:
            return "No draw has a proven optimum."
        eens, share, lole = (
            plus_minus(self.whole[name], self.whole[f"{name}_error"])
            for name in ("eens_mwh_per_year", "eens_percent", "lole_hours_per_year")
        )
        count = f"{len(self.solved):,}" + (f" of {len(self.records):,}" if not self.complete else "")
        draws = f"{count} draw{'s' * (len(self.records) > 1)}"
        return f"Over {draws}, {eens} MWh a year goes unserved ({share} % of demand), in {lole} h a year."

    def blocks(self) -> list[Block]:
        """Show the indicators and the worst episode."""
        blocks: list[Block] = []
        if not self.complete:
            line = "They are left out below. They may be the worst, so the figures may be too kind."
            blocks.append(Notice(f"{len(self.records) - len(self.solved):,} draws have no optimum", [line], "bad"))
        if not self.solved:
            return blocks
        episodes = [{**each, "draw": draw.name} for draw, record in self.solved if (each := record.details["episode"])]
        worst = max(episodes, key=lambda episode: episode["unserved_mwh"], default=None)
        return [
            *blocks,
            Text(f"{self.sentence()} {reliability.SHARING[self.trial.sharing]}"),
            *indicator_blocks(self.indicators),
            *targets.blocks(self.targets),
            *episode_blocks(worst, Looks.of(self.trial.population.first)),
        ]


def perform(runner: Runner, trials: Sequence[Trial]) -> list[Performance]:
    """Run all trials in one round."""
    records = iter(runner.run([job for trial in trials for job in trial.jobs()]))
    return [Performance(trial, [next(records) for _ in trial.draws]) for trial in trials]


def operated(design: Design, case: Case, settings: Settings) -> Result:
    """Operate `design` without the case's targets.

    A target holds for the mean over the draws, not in each. Nor would an operator shed demand to meet a yearly share.
    Capital alone does not depend on operation, which would then be arbitrary, so running costs decide that.
    """
    free = replace(case, data=case.data.isel(target=slice(0, 0)), foresight="perfect")
    if case.objective == "capital":
        free = replace(free, objective="total_cost", investment="upfront")
    return operate(design, free, settings_of(case, settings))


def _operate(trial: Trial, draw: Draw, settings: Settings) -> Outcome:
    case = trial.population.certain(draw)
    imposed = with_constraints(case, ~targets.on_means(case)) if trial.population.is_of_draws else case
    result = operated(trial.design, imposed, settings)
    if result.status != "optimal":
        return Outcome(status=result.status, reason=result.summary["reason"] or "")
    tally = reliability.tally(result.data, sharing=trial.sharing)
    row = {
        "total_cost_eur": _capital(result) if case.objective == "capital" else result.summary["total_cost_eur"],
        "eens_mwh_per_year": tally["unserved_mwh"].iloc[-1],
        "lole_hours_per_year": tally["short_hours"].iloc[-1],
        **{key: result.summary[key] for key in ("emissions_t_per_year", "solver", "fallback", "iterations")},
    }
    details = {"tally": tally.to_dict("list"), "episode": reliability.worst_episode(result.data)}
    return Outcome(status="optimal", rows=[row], details=details | {"targets": targets.reached(case, result)})


def _capital(result: Result) -> float:
    return float(result.costs.query("kind == 'investment'")["eur"].sum())
