"""The kinds of study. A key in the study file chooses one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

import pandas as pd

from mesgrim.report import Section

if TYPE_CHECKING:
    from mesgrim.studies.runner import Runner
    from mesgrim.studies.study import Study

# The first of these keys that a file holds names the module of its kind.
KINDS = {
    "plans": "mesgrim.studies.pathways.futures",
    "uncertainties": "mesgrim.studies.exploration.experiments",
    "near_optimal": "mesgrim.studies.exploration.near_optimal",
    "scaling": "mesgrim.studies.reliability.scaling",
    "vss": "mesgrim.studies.reliability.stochastic_value",
    "front": "mesgrim.studies.reliability.front",
    "ageing": "mesgrim.studies.reliability.ageing",
    "adequacy": "mesgrim.studies.reliability.adequacy",
    "runs": "mesgrim.studies.sweep",
    "grid": "mesgrim.studies.sweep",
}


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What a kind makes of its runs.

    Attributes
    ----------
    sections
        Its parts of the page, which come before the table of runs.
    tables
        Further tables by file name, such as ``clusters.csv``.
    runs
        Takes the place of `Runner.table` in ``runs.csv``, for a kind that adds columns.
    lines
        Sentences for the terminal.
    compares_runs
        Whether `sections` already sets the runs side by side, so that the page only appends their table.
    """

    sections: Sequence[Section] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    runs: pd.DataFrame | None = None
    lines: Sequence[str] = ()
    compares_runs: bool = False


class Kind(Protocol):
    """A module with the top-level ``KEYS`` of its own, the ``FLAGS`` of `Options` that it takes, and `conduct`."""

    KEYS: Collection[str]
    FLAGS: Collection[str]

    def conduct(self, study: "Study", runner: "Runner") -> Findings:
        """Check the study, run its jobs and analyse them. Nothing is written before the first `Runner.run`."""


def kind_of(keys: Collection[str]) -> Kind | None:
    """Import the kind that a file with these top-level keys asks for."""
    return next((cast(Kind, import_module(module)) for key, module in KINDS.items() if key in keys), None)
