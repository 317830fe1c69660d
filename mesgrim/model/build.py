"""Put the constraint families together."""

import time

import linopy
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.balance import add_balance
from mesgrim.model.builder import Builder, Leeway
from mesgrim.model.capacities import add_capacities
from mesgrim.model.case_model import CaseModel
from mesgrim.model.costs import add_objective
from mesgrim.model.families import FAMILIES
from mesgrim.model.fixed import Fixed


def build_model(
    case: Case,
    *,
    design: Fixed | None = None,
    leeway: Leeway | None = None,
    inherited: xr.Variable | None = None,
) -> CaseModel:
    """Formulate `case`, with all its periods together.

    Parameters
    ----------
    case
        The inputs.
    design
        The capacities. They are paid for as usual, and only operation is left to decide.
    leeway
        Equations to relax.
    inherited
        The levels, in MWh, that an earlier period hands to the stores that carry theirs over.
    """
    started = time.perf_counter()
    # The caller may have other linopy models, so the stricter semantics hold only in here.
    with linopy.options as options:
        options["semantics"] = "v1"
        builder = Builder(case, leeway or Leeway(), inherited, design)
        capacities = add_capacities(builder)
        # The balance needs the variables of all that take part in it.
        for family in (each for each in FAMILIES.values() if hasattr(each, "ports")):
            family.add_rows(builder, capacities)
        add_balance(builder)
        for family in (each for each in FAMILIES.values() if not hasattr(each, "ports")):
            family.add_rows(builder, capacities)
        add_objective(builder)
    builder.model.mark_as_built()
    builder.model.seconds_to_build = time.perf_counter() - started
    return builder.model
