"""One of the runs that a page sets side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.case import Case
from mesgrim.report.looks import Looks
from mesgrim.results import ResultData
from mesgrim.results import folder as files
from mesgrim.results.changes import TABLES, Tables


@dataclass(frozen=True)
class Run:
    """What a comparison needs of a result. A run without a solution has no `tables`, and one that is read no `case`."""

    name: str
    summary: Mapping[str, Any]
    tables: Tables | None = None
    link: str | None = None
    case: Case | None = None

    @classmethod
    def of(cls, result: ResultData, name: str | None = None, *, link: str | None = None) -> "Run":
        """Take it from a result. `link` is the path from the comparison to the run's own page."""
        tables = _if_solved(result.summary, [getattr(result, each) for each in TABLES])
        return cls(name or result.case.label, result.summary, tables, link, result.case)

    @classmethod
    def read(cls, folder: Path, name: str | None = None, *, link: str | None = None) -> "Run":
        """Take it from the summary and the tables of a saved result, without reading the hours."""
        summary = files.read_summary(folder)
        tables = _if_solved(summary, [files.read_csv(folder, each) for each in TABLES])
        return cls(name or folder.name, summary, tables, link)


def cost_unit(runs: Sequence[Run]) -> str:
    """Give the unit that the costs of all `runs` have."""
    return "EUR a year" if all(run.summary.get("cost_basis", "per_year") == "per_year" for run in runs) else "EUR"


def rated_names(capacities: pd.DataFrame, looks: Looks) -> tuple[pd.DataFrame, Looks]:
    """Rename each converter in rows of `on_one_side` after its rating, so that no sum mixes two; and paint those."""
    ratings = list(zip(capacities["technology"], capacities["carrier"], capacities["side"], strict=True))
    names = {rating: looks.rated(*rating) if rating[2] else rating[0] for rating in set(ratings)}
    known = {name: {"colour": looks.palette[rating[0]].colour} for rating, name in names.items() if rating[2]}
    painted = replace(looks, known={**looks.known, "technology": {**looks.known["technology"], **known}})
    return capacities.assign(technology=[names[each] for each in ratings]), painted


def _if_solved(summary: Mapping[str, Any], tables: Sequence[pd.DataFrame]) -> Tables | None:
    return None if summary.get("total_cost_eur") is None else Tables.of(summary, tables)
