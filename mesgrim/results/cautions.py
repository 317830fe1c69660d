"""Warnings on a true optimum whose figures promise more than the plan delivers."""

from collections.abc import Iterator

import numpy as np

from mesgrim.case import Case
from mesgrim.model.costs import pays_annuities
from mesgrim.results import simultaneous
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.indicators import trace_mw
from mesgrim.results.supply import counted_by, yearly_supply
from mesgrim.results.waste import share_without_waste

# An interior-point solver wastes a trace of everything. A share that falls short by less changes no conclusion.
_SHARE_MATTERS = 5e-4


def shares_met_by_waste(arrays: Arrays) -> Iterator[str]:
    """Name each target on a share that would be missed without the energy that is thrown away."""
    shares = np.flatnonzero(arrays.target_kind.values == "min_share")
    if not len(shares):
        return
    arrays, losses = arrays.split("period"), simultaneous.losses_by_carrier(arrays)
    supply = yearly_supply(arrays)
    whens = [f" in {year}" for year in arrays.names("period")] if "period" in arrays else [""]
    for target in shares:
        counted = counted_by(arrays, int(target))
        reached = np.atleast_1d(ratio(supply[counted].sum(axis=0), supply.sum(axis=0)))
        left = np.atleast_1d(share_without_waste(arrays, counted, losses))
        asked = np.atleast_1d(arrays.per_period(arrays.target_value)[target])
        if missed := [
            f"{_percent(left[at])}{when}, not {_percent(reached[at])}"
            for at, when in enumerate(whens)
            if left[at] < min(asked[at], reached[at]) - _SHARE_MATTERS and np.isfinite(asked[at])
        ]:
            yield (
                f"The target {arrays.names('target')[target]!r} is met with energy that is dumped or otherwise wasted. "
                f"Without that the share is {'; '.join(missed)}. To rule this out, cap the other sources with "
                "max_share_of_demand."
            )


def outlived_lifetimes(arrays: Arrays, case: Case) -> Iterator[str]:
    """Name what is bought once and serves for longer than it lives. An annuity is paid for every year of service."""
    budgeted = "max_investment" in arrays.names("target_kind")
    if not case.periods or (pays_annuities(case) and not budgeted):
        return
    years, lifetime = arrays.period.values, arrays.per_period(arrays.asset_lifetime)
    age = years - years[:, None]  # by vintage and period
    stands = (age >= 0) & (age < lifetime[..., None])
    served = np.where(stands, age + arrays.period_span.values, 0).max(axis=-1)
    bought = (arrays.built.values > trace_mw(arrays)) & (arrays.per_period(arrays.asset_capex) > 0)
    missing = "the target on investment" if pays_annuities(case) else "the cost"
    fix = "Use periods that divide its lifetime" + (", or pay annuities" if not budgeted else "")
    first: dict[str, tuple[int, int]] = {}
    for asset, vintage in np.argwhere(bought & (served > lifetime * (1 + 1e-9))).tolist():
        first.setdefault(arrays.names("asset_technology")[asset], (asset, vintage))
    for technology, at in first.items():
        yield (
            f"{technology}, built in {years[at[1]]}, has a lifetime of {lifetime[at]:g} years but serves for "
            f"{served[at]:g}, to the end of a period. Its replacement is missing from {missing}. {fix}."
        )


def _percent(share: float) -> str:
    return f"{round(100 * share, 2):g}%"
