"""Cohorts: the parts of one capacity that differ in efficiency or variable cost, or in when they may close.

The technology keeps its own capacity and flow, which are the sums of its cohorts', so all other keys hold for those.
"""

import math
from typing import NamedTuple

from mesgrim.schema.family import NO_ASSET, Effect, Family, Output, Variable

_EXTENDS = Effect.EXTENDS
# The arrays that say which part of a capacity is which. On their own they change no flow.
STRUCTURE = ("asset_may_retire", "cohort_asset", "cohort_existing", "cohort_new", "cohort_vintage", "cohort_runs")
EFFICIENCIES = ("cohort_output_of", "cohort_output_number", "cohort_efficiency")


class Plant(NamedTuple):
    """A row of the table of plants. What it leaves blank is NaN."""

    node: str
    capacity: float
    built: float
    closes: float
    efficiency: float

    @property
    def has_dates(self) -> bool:
        """Whether it has a year of building or of closing."""
        return not (math.isnan(self.built) and math.isnan(self.closes))


FAMILY = Family(
    dimension="cohort cohort_output",
    arrays={
        "cohort_asset": Variable("cohort", int, "", "capacity that it is part of", default=NO_ASSET, effect=_EXTENDS),
        "cohort_existing": Variable(
            "cohort", float, "MW or MWh", "its part of what exists", periodic=True, default=0, effect=_EXTENDS
        ),
        "cohort_new": Variable("cohort", bool, "", "whether it holds what is built", default=False, effect=_EXTENDS),
        "cohort_vintage": Variable(
            "cohort", float, "", "the one period whose building it holds, or NaN", default=math.nan, effect=_EXTENDS
        ),
        "cohort_runs": Variable("cohort", bool, "", "whether it has a flow of its own", default=False, effect=_EXTENDS),
        "cohort_extra_cost": Variable(
            "cohort",
            float,
            "EUR/MWh",
            "its variable cost, less the technology's",
            series=True,
            default=0,
            effect=Effect.PRICES,
        ),
        "cohort_output_of": Variable(
            "cohort_output", int, "", "number of the cohort that has its own efficiency", default=-1, effect=_EXTENDS
        ),
        "cohort_output_number": Variable(
            "cohort_output", int, "", "number of the converter's output", default=-1, effect=_EXTENDS
        ),
        "cohort_efficiency": Variable(
            "cohort_output", float, "", "MW supplied per MW of input", series=True, default=-1, effect=_EXTENDS
        ),
    },
    outputs={
        "cohort_capacity": Output(("cohort",), "MW or MWh", "what stands of a cohort", only_with="cohort_asset"),
        "cohort_flow": Output(
            ("cohort", "time"), "MW", "a cohort's part of supply or conversion", only_with="cohort_runs"
        ),
    },
    constraints={
        "cohort_built": "A new cohort is what was built in its periods and still stands.",
        "cohort_kept": "The existing cohorts add up to what exists and has not closed.",
        "stays_closed": "An existing cohort grows only by what is added to it.",
        "cohort_flow_limit": "A cohort's rated flow is at most its available capacity.",
        "cohort_flow_floor": "A cohort's rated flow is at least its min_output.",
        "supply_of_cohorts": "A source's supply is that of its cohorts.",
        "conversion_of_cohorts": "A converter's rated flow is that of its cohorts.",
    },
)
