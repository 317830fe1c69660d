"""Restate a case in PyPSA's components, with no constraint that needs code of its own.

Each component also gets its share of the solution, which is 0 for a case that has none.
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
from mesgrim.export.pypsa_translation.stores import add_stores
from mesgrim.export.pypsa_translation.sums import weigh_by_carriers
from mesgrim.export.pypsa_translation.targets import add_groups, add_targets
from mesgrim.results.arrays import Arrays


def translate(case: Case, data: xr.Dataset) -> Parts:
    """Give the components of `case`. `data` is its own, or that of a result."""
    arrays = Arrays(data)
    draft = Draft(case, arrays, carrier_of_lines(arrays))
    for add in (add_demand, add_plants, add_stores, add_edges, add_dumping, add_groups, add_targets, add_constraints):
        add(draft)
    weigh_by_carriers(draft.parts)
    add_constants(draft)
    return draft.parts
