"""Operate a design that was sized on one case under the conditions of another."""

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.api.memory import refuse_if_too_large
from mesgrim.api.solving import Listener, Result, solve_built
from mesgrim.api.wording import amount
from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.model import build_model
from mesgrim.solvers import Settings

FIXED_DESIGN = "fixed design"  # stands among the additions of the result

_IDENTITY = ("asset_technology", "asset_part", "asset_node", "asset_to_node")
_TOLERANCE = 1e-6


def operate(
    design: Result, case: Case, settings: Settings, progress: Listener | None = None, *, explain: bool = True
) -> Result:
    """Fix the capacities of `design`, and find their cheapest operation in `case`, under its targets.

    The result's cost includes the investment, at the costs of `case`. Assets are matched by name and place.
    """
    refuse_if_too_large(case)
    model = build_model(case, design=_capacities_for(case, design))
    return solve_built(model, settings, progress, changes=(FIXED_DESIGN,), consume=True, explain=explain)


def _capacities_for(case: Case, design: Result) -> xr.DataArray:
    if not design.has_solution:
        raise InputError(
            Fault("", design.case.label, f"the result is {design.status} and holds no design", "use another")
        )
    assets = _assets(case)
    built = pd.Series(design.data["capacity"].values, _assets(design.case))
    lower = case.data["asset_existing"].values
    upper = np.where(case.data["asset_sized"].values, case.data["asset_max_capacity"].values, lower)
    capacity = np.where(assets.isin(built.index), built.reindex(assets).to_numpy(), lower)
    allowed = capacity.clip(lower, upper)

    lost = built[~built.index.isin(assets) & (built.to_numpy() > _TOLERANCE)]
    misfits = [(asset, size, "the case has no such capacity") for asset, size in lost.items()]
    for at in np.flatnonzero(~np.isclose(capacity, allowed, rtol=_TOLERANCE, atol=_TOLERANCE)):
        misfits.append((assets[at], capacity[at], f"the case allows {amount(lower[at])} to {amount(upper[at])}"))
    if misfits:
        fix = "use a case with the same technologies, existing capacities and potentials"
        raise InputError(
            Fault("", " ".join(asset[:-1]).strip(), f"the design has {amount(size)}, but {why}", fix)
            for asset, size, why in misfits
        )
    return xr.DataArray(allowed, dims="asset")


def _assets(case: Case) -> pd.MultiIndex:
    """Identify each asset. An edge is the same whichever end comes first; parallel ones are told apart by order."""
    technology, part, node, to_node = (case.data[name].values.tolist() for name in _IDENTITY)
    ends = [sorted(pair) if pair[1] else pair for pair in zip(node, to_node, strict=True)]
    table = pd.DataFrame(
        [(*what, *where) for *what, where in zip(technology, part, ends, strict=True)], columns=_IDENTITY
    )
    return pd.MultiIndex.from_frame(table.assign(twin=table.groupby(list(_IDENTITY)).cumcount()))
