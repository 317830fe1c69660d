"""Restate a case in PyPSA's components, with no constraint that needs code of its own.

Each component also gets its share of the solution, which is 0 for a case that has none. Each period has
components of its own, which PyPSA keeps active in it alone.
"""

import xarray as xr

from mesgrim.case import Case
from mesgrim.export.pypsa_translation.capacities import add_constants
from mesgrim.export.pypsa_translation.demand import add_demand, add_dumping
from mesgrim.export.pypsa_translation.draft import Draft
from mesgrim.export.pypsa_translation.edges import add_edges, carrier_of_lines
from mesgrim.export.pypsa_translation.own_rows import add_constraints
from mesgrim.export.pypsa_translation.parts import Parts
from mesgrim.export.pypsa_translation.plants import add_plants
from mesgrim.export.pypsa_translation.stores import add_stores, join_periods
from mesgrim.export.pypsa_translation.sums import weigh_by_carriers
from mesgrim.export.pypsa_translation.targets import add_groups, add_targets
from mesgrim.results.arrays import Arrays

_STEPS = (add_demand, add_plants, add_stores, add_edges, add_dumping, add_groups, add_targets, add_constraints)


def translate(case: Case, data: xr.Dataset) -> Parts:
    """Give the components of `case`. `data` is its own, or that of a result."""
    whole, drafts = Arrays(data), list[Draft]()
    looks = {**case.looks.get("carrier", {}), **case.looks.get("technology", {})}
    parts, lines = Parts({name: look.get("colour", "") for name, look in looks.items()}), carrier_of_lines(whole)
    for period in case.periods or [None]:
        parts.period = period
        own = whole if period is None else Arrays(data.sel(period=period, drop=True))
        drafts.append(draft := Draft(case, whole, own, parts, lines, tuple(drafts)))
        for add in _STEPS:
            add(draft)
    join_periods(drafts)
    weigh_by_carriers(parts)
    for draft in drafts:
        parts.period = draft.period
        add_constants(draft)
    return parts
