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
