"""Where and when a balance cannot be closed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.diagnosis.trials import TrialOutcome, Trials
from mesgrim.diagnosis.wording import amount, listing, spells, stamp
from mesgrim.model import Term
from mesgrim.model.rated import FLOWS
from mesgrim.model.weights import expected_hours
from mesgrim.schema.carriers import restated

_TOLERANCE = 1e-6
_PLACES_NAMED = 6


@dataclass(frozen=True)
class Imbalance:
    """What is missing or left over in a year, how that was added up, and a line for each of the worst places."""

    total: str
    over: str
    lines: list[str]
    carriers: list[str]


def imbalance(case: Case, mw: xr.DataArray) -> Imbalance | None:
    """Describe the `mw` by carrier, node and step, unless they are only rounding."""
    mw = mw.where(mw > _TOLERANCE * np.maximum(case.data["demand_load"], 1), 0)
    yearly = (mw * case.data["step_weight"]).sum("time").to_series().sort_values(ascending=False, kind="stable")
    yearly = yearly[yearly > 0]
    if yearly.empty:
        return None
    units = case.data["carrier_unit"].to_series()
    expected = (mw.variable * expected_hours(case.data.variables)).sum([dim for dim in mw.dims if dim != "carrier"])
    totals = pd.Series(expected.values, units.index).groupby(units).sum()
    over = " on average over the draws" * bool(case.draws) + ", added up over the periods" * bool(case.periods)
    lines = []
    for place, mwh in yearly.head(_PLACES_NAMED).items():
        at = dict(zip(yearly.index.names, place, strict=True))
        own, (carrier, node) = mw.sel(at).values, place[:2]
        unit = units[carrier]
        when = "".join(f", {dim} {at[dim]}" for dim in ("period", "draw") if dim in at)
        worst = f"most at {stamp(case.data['time'].values[own.argmax()])}, {amount(own.max())} {restated('MW', unit)}"
        lines.append(
            f"  {carrier} at {node}{when}: {amount(mwh)} {unit} a year, "
            f"in {np.count_nonzero(own):,} of {len(own):,} steps ({spells(case, own > 0)}); {worst}."
        )
    if len(yearly) > _PLACES_NAMED:
        lines.append(f"  And in {len(yearly) - _PLACES_NAMED} more places.")
    total = listing(f"{amount(each)} {unit}" for unit, each in totals[totals > 0].items())
    return Imbalance(total, over, lines, list(yearly.index.unique("carrier")))


def forced_imbalance(case: Case, trials: Trials) -> str:
    """Say what the flows that must run leave over or lack, in a `case` whose demand may all go unserved."""
    if not case.uses(*(f"{kind}_min_output" for kind in FLOWS)):
        return ""
    # Unserved demand is free here, so a surplus that is dumped has no use. A flow that still cannot run lacks supply.
    counted = ~case.data["carrier_may_dump"]
    dumping = case.with_data(carrier_may_dump=xr.ones_like(counted))
    if (values := minimise(dumping, trials, "dumped", counted.variable * 1.0).values) is not None:
        found = imbalance(case, values["dumped"] * counted)
        problem, fix = "use", "give the surplus an outlet, such as a sink, a store or a place in dump"
    else:
        no_load = xr.zeros_like(case.data["demand_may_go_unserved"])
        supplied = dumping.with_data(demand_load=no_load.astype(float), demand_unserved_unbounded=~no_load)
        values = minimise(supplied, trials, "unserved", 1.0).values
        found = None if values is None else imbalance(case, values["unserved"])
        problem, fix = "supply", "allow more supply, transport or storage"
    if found is None:
        return ""
    first = f"What must run cannot: at best, {found.total} a year has no {problem}{found.over}."
    return "\n".join([first, *found.lines, f"Fix: lower min_output, or {fix}."])


def minimise(case: Case, trials: Trials, variable: str, weight: xr.Variable | float) -> TrialOutcome:
    """Minimise the yearly sum of `weight` times `variable`, whatever it costs."""
    programme = trials.programme(case)
    terms = [Term(weight * expected_hours(case.data.variables), programme.labels[variable])]
    return trials.run(programme.with_objective(terms))
