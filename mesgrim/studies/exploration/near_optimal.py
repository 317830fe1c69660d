"""The kind of study that finds the least and the most of each technology within a budget above the optimal cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.files import Document, convert
from mesgrim.model import Term
from mesgrim.programme import Programme
from mesgrim.runs.memory import refuse_if_too_large
from mesgrim.solvers import Settings
from mesgrim.studies.capacities import Capacity, column_of
from mesgrim.studies.exploration.plots.ranges import ranges_in_words, ranges_section
from mesgrim.studies.exploration.questions import read_totals, sized_capacities
from mesgrim.studies.jobs import Job, Outcome, Record, Work, fingerprint
from mesgrim.studies.kinds import Findings
from mesgrim.studies.resolver import result_of
from mesgrim.studies.runner import Runner
from mesgrim.studies.solving import case_job, headline, settings_of
from mesgrim.studies.study import Options, Study

KEYS = ("near_optimal",)
FLAGS = ()

_DEFAULT_SLACK = 0.05
_SIGNS = {"least": 1.0, "most": -1.0}
_YARDSTICK = 0.01  # of the largest capacity


@dataclass(frozen=True)
class Search:
    """Push the sum of `capacities` down (`sign` 1) or up (-1), at a total cost of at most `budget`.

    The gap is proven against that sum plus `yardstick`, as a sum of 0 has no relative gap.
    """

    capacities: Sequence[tuple[str, ...]]  # technology, part
    sign: float
    budget: float
    yardstick: float


def study_of(case: str, slacks: Sequence[str], technologies: Sequence[str], options: Options) -> Study:
    """Make the study that the command's flags ask for; a technology may be ``NAME=PATTERN``."""
    asked: dict[str, Any] = {"slack": list(slacks), "technologies": list(technologies)}
    if any("=" in text for text in technologies):
        asked["technologies"] = {}
        for name, _, pattern in (text.partition("=") for text in technologies):
            asked["technologies"].setdefault(name, []).append(pattern or name)
    path = Path(case).resolve()
    name = "-".join(
        (path.parent.name if path.stem == "case" and path.suffix else path.stem, *options.scenario, "near-optimal")
    )
    return Study(Document("near-optimal", {"name": name, "case": case, "near_optimal": asked}), options)


def conduct(study: Study, runner: Runner) -> Findings:
    """Solve the case, and then twice for each technology and slack."""
    study.mapping(("near_optimal",), ("slack", "technologies"))
    slacks, case = _slacks(study), study.load_case()
    totals = read_totals(study, ("near_optimal", "technologies"), sized_capacities([case])) if case else {}
    if case and case.periods and case.foresight == "myopic":
        study.refuse(("case",), "A myopic plan is not an optimum to stay near.", "Set pathway.foresight: perfect.")
    if case and not totals and not study.faults:
        study.refuse(("case",), "The case sizes nothing.", "Give a technology a capex.")
    study.check()
    assert case is not None
    first = case_job("optimum", case)
    (optimum,) = runner.run([first])
    if optimum.status != "optimal":
        return Findings(lines=["Without an optimum there is no cost to stay near."])
    cost, best = optimum.rows[0]["total_cost_eur"], {name: _total(optimum, parts) for name, parts in totals.items()}
    yardstick = max(1.0, _YARDSTICK * max(best.values()))
    work = Work(_search, shared=case, prepare=_programme, batch=4)
    searches = {
        (name, end, slack): Search([each[:2] for each in parts], sign, cost + slack * abs(cost), yardstick)
        for slack in slacks
        for name, parts in totals.items()
        for end, sign in _SIGNS.items()
    }
    jobs = [
        Job(
            name=f"{end} {name} within {100 * slack:.10g}%",
            work=work,
            inputs=search,
            fingerprint=fingerprint(first.fingerprint, vars(search)),
            labels={"technology": name, "extreme": end, "slack": slack},
            memory_mb=first.memory_mb,
            seconds=first.seconds,
        )
        for (name, end, slack), search in searches.items()
    ]
    records = dict(zip(searches, runner.run(jobs), strict=True))
    ranges = _ranges(totals, slacks, best, records)
    return Findings(
        sections=[ranges_section(ranges, cost)], tables={"ranges.csv": ranges}, lines=ranges_in_words(ranges)
    )


def _slacks(study: Study) -> list[float]:
    keys = ("near_optimal", "slack")
    given, slacks = study.get(keys), set()
    for value in given if isinstance(given, list) else [] if given is None else [given]:
        try:
            if not 0 < (slack := convert(value, "")) < 1:
                raise InputError(Fault("", "", f"A slack of {value} is not above 0 and below 1.", "Write 5% or 0.05."))
            slacks.add(round(slack, 10))
        except InputError as error:
            study.refuse(keys, error.faults[0].problem, error.faults[0].fix)
    return sorted(slacks) or [_DEFAULT_SLACK]


def _total(record: Record, capacities: Sequence[Capacity]) -> float:
    """Give what a run proved: the capacity, infinity if nothing bounds it, and otherwise NaN."""
    if record.status != "optimal":
        return np.inf if record.status == "unbounded" else np.nan
    return sum(record.rows[0][column_of(each)] for each in capacities)


def _ranges(
    totals: Mapping[str, Sequence[Capacity]],
    slacks: Sequence[float],
    best: Mapping[str, float],
    records: Mapping[tuple[str, str, float], Record],
) -> pd.DataFrame:
    rows = []
    for name, parts in totals.items():
        for slack in slacks:
            least, most = (_total(records[name, end, slack], parts) for end in _SIGNS)
            # The optimum is within every budget, which a search that stops at its gap may just miss.
            ends = np.minimum(least, best[name]), best[name], np.maximum(most, best[name])
            rows.append((name.rpartition("_")[0], parts[0].unit, slack, *ends))
    return pd.DataFrame(rows, columns=["technology", "unit", "slack", "least", "optimum", "most"])


def _programme(case: Case, _: Settings) -> Programme:
    refuse_if_too_large(case)
    return Programme.of(case)


def _search(programme: Programme, search: Search, settings: Settings) -> Outcome:
    case, settings = programme.case, settings_of(programme.case, settings)
    assets = zip(*(case.data[name].values for name in ("asset_technology", "asset_part")), strict=True)
    counted = xr.Variable("asset", [search.sign * (asset in search.capacities) for asset in assets])
    standing = programme.labels["asset_capacity"].isel(period=-1, missing_dims="ignore")
    affordable = programme.within_budget(search.budget)
    answer = affordable.with_objective([Term(counted, standing)], search.sign * search.yardstick).solve(settings)
    if answer.status == "unbounded":
        return Outcome(status="unbounded", reason="More of it costs nothing, so it has no most.")
    if answer.primal is None:
        return Outcome(status=answer.status, reason=answer.reason)
    result = result_of(programme, replace(answer, dual=None), additions=("cost budget", "objective"))
    # The result's own cost figures are those of the search's objective.
    row = {column: value for column, value in headline(result).items() if "_eur" not in column}
    row["total_cost_eur"] = programme.objective_at(answer.primal)
    return Outcome(status=result.status, reason=result.summary["reason"] or "", rows=[row])
