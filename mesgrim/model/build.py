"""Put the constraint families together."""

import time

import linopy
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.balance import add_balance
from mesgrim.model.builder import Builder, Leeway
from mesgrim.model.capacities import add_capacities
from mesgrim.model.case_model import CaseModel
from mesgrim.model.converters import add_converters
from mesgrim.model.costs import add_objective
from mesgrim.model.groups import add_groups
from mesgrim.model.networks import add_networks
from mesgrim.model.sinks import add_sinks
from mesgrim.model.sources import add_sources
from mesgrim.model.stores import add_stores
from mesgrim.model.targets import add_targets

CONSTRAINTS = {
    "balance": "What enters a node equals what leaves it, for each carrier and step.",
    "standing_capacity": "A capacity is what exists plus all that was built and has not retired.",
    "supply_limit": "A source supplies at most its available capacity.",
    "intake_limit": "A sink takes at most its available capacity.",
    "conversion_limit": "A converter's rated flow is at most its available capacity.",
    "charge_limit": "A store charges at most at its power.",
    "discharge_limit": "A store discharges at most at its power.",
    "level_limit": "A store holds at most its energy capacity.",
    "level_floor": "A store holds at least a share of its energy capacity.",
    "charge_mode": "A store that keeps its flows apart charges only in a step of charging.",
    "discharge_mode": "Such a store discharges only in the other steps.",
    "flow_limit": "An edge carries at most its capacity, each way.",
    "group_limit": "The flows of a group add up to at most its limit.",
    "store_level": "A level follows from the one before; the first from the last, or from an opening level.",
    "start_level": "A cyclic store starts and ends at a given share of its energy capacity.",
    "carry_over": "A period opens with what the last year of the one before left in store, less what is lost.",
    "opening_limit": "A period opens with no more than its own capacity holds.",
    "loss_limit": "Between periods, a store loses at most what its retiring capacity holds.",
    "last_round": "The last year of a period opens with what all the years before it left in store.",
    "last_level_limit": "In that year too, a store holds at most its energy capacity.",
    "last_level_floor": "In that year too, it holds at least its least level.",
    "min_share": "Some sources give at least a share of all supply.",
    "max_emissions": "Sources emit at most so much a year.",
    "max_supply": "Some sources supply at most so much a year.",
    "max_unserved": "At most so much demand is expected to go unserved in a year.",
    "max_investment": "New capacity costs at most so much.",
}


def build_model(
    case: Case,
    *,
    design: xr.DataArray | None = None,
    leeway: Leeway | None = None,
    inherited: xr.Variable | None = None,
) -> CaseModel:
    """Formulate `case`, with all its periods together.

    Parameters
    ----------
    case
        The inputs.
    design
        The capacity of every asset or, with periods, what is built of it in each. It is paid for as usual, and only
        operation is left to decide.
    leeway
        Equations to relax.
    inherited
        The levels, in MWh, that an earlier period hands to the stores that carry theirs over.
    """
    started = time.perf_counter()
    leeway = leeway or Leeway()
    # The caller may have other linopy models, so the stricter semantics hold only in here.
    with linopy.options as options:
        options["semantics"] = "v1"
        builder = Builder(case)
        capacities = add_capacities(builder, None if design is None else design.variable)
        flows = [
            *add_sources(builder, capacities),
            *add_sinks(builder, capacities),
            *add_converters(builder, capacities),
            *add_stores(builder, capacities, leeway.store_level, inherited),
            *add_networks(builder, capacities),
        ]
        add_balance(builder, flows, leeway.balance)
        add_groups(builder)
        add_targets(builder)
        add_objective(builder)
    builder.model.mark_as_built()
    builder.model.seconds_to_build = time.perf_counter() - started
    return builder.model
