"""Whether the saved prices support the saved solution.

At the prices of an optimum nobody gains by running or building differently. More exactly, by weak duality, all such
gains together are at most the cost less its lower bound. Stores and all that a family ties are left out, and each
asset changes one vintage at most, which can only lower the sum. A myopic plan may well gain by building differently,
and so may whole units: the prices are those of the programme in which their numbers are fixed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.verification.building import capacity_charges, new_capacity, vintages
from mesgrim.verification.check import Check
from mesgrim.verification.closing import closed
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families import costs, exchanges, is_tied
from mesgrim.verification.families.cohorts import gains_over_technology, is_split, sites
from mesgrim.verification.families.constraints import charges_on_assets, charges_on_flow, forgone_by_constraints
from mesgrim.verification.families.demand import may_go_unserved
from mesgrim.verification.families.networks import line_availability
from mesgrim.verification.families.targets import targets
from mesgrim.verification.rated import must_run

# Prices carry the solver's tolerance on the duals as well as that on the flows.
PRICE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class _Trade:
    """The flow of a `kind` of technology, and the most and the least MW of it per MW of capacity."""

    kind: str
    variable: str
    availability: xr.Variable
    least: xr.Variable | float = 0.0


def check_prices(saved: Evidence, gap_eur: float) -> Iterator[Check]:
    """Compare the profit forgone at the saved prices with `gap_eur`. Without prices there is nothing to check."""
    if np.isnan(saved["price"].values).all():
        return
    gains, size = {}, 1.0
    rents = np.full(saved["capacity"].shape, np.nan)
    for trade in _trades(saved):
        if saved[trade.variable].size:
            gains[f"{trade.kind}s"], turnover = _forgone_by_running(saved, trade, rents)
            size += turnover
    if saved.uses("cohort_runs"):
        gains["plants and vintages"] = _forgone_by_cohorts(saved)
    if not saved.myopic and not saved.fixed_design:
        gains["capacities"], charges = _forgone_by_building(saved, rents - charges_on_assets(saved, "capacity").values)
        size += charges
    gains["unserved demand"], turnover = _forgone_by_serving(saved)
    if saved.uses("carrier_may_dump"):
        gains["dumping"], dumpable = _forgone_by_dumping(saved)
        size += dumpable
    gains["constraints"], bounded = forgone_by_constraints(saved)
    size += bounded
    gains["targets"], worth = _forgone_by_targets(saved)
    place = f"{max(gains, key=lambda kind: gains[kind])}, where these prices make another choice pay"
    yield Check(
        "prices", max(sum(gains.values()) - gap_eur, 0.0), size + turnover + worth, "EUR", place, PRICE_TOLERANCE
    )


def _trades(saved: Evidence) -> Iterator[_Trade]:
    def available(kind: str) -> xr.Variable:
        return saved[f"{kind}_availability"] * saved[f"{kind}_at"]

    rating = saved["converter_rating"]
    yield _Trade("source", "supply", available("source"), must_run(saved, "source"))
    yield _Trade("sink", "intake", available("sink"), must_run(saved, "sink"))
    most, least = ((x / rating).where(rating > 0, 0.0) for x in (available("converter"), must_run(saved, "converter")))
    yield _Trade("converter", "conversion", most, least)
    yield _Trade("edge", "flow", line_availability(saved))


def _margin(saved: Evidence, variable: str) -> tuple[xr.Variable, xr.Variable]:
    """Give what a MWh of `variable` earns, and the sum of the magnitudes of that."""
    terms = [each.earnings(saved) for each in exchanges(saved) if each.variable == variable]
    terms += [-each.eur_per_mwh for each in costs(saved) if each.variable == variable and saved.operation_counts]
    terms += [-each for each in (*_penalties(saved, variable), *charges_on_flow(saved, variable))]
    # Where a node has no price for a carrier, nothing can be traded.
    return sum(terms[1:], terms[0]).fillna(0.0), sum(map(abs, terms[1:]), abs(terms[0])).fillna(0.0)


def _penalties(saved: Evidence, on: str) -> list[xr.Variable]:
    """Give what each target on the variable `on` charges for a unit of it."""
    return [
        saved["target_price"][at] * each.coefficients[on]
        for at, each in enumerate(targets(saved))
        if on in each.coefficients
    ]


def _forgone_by_running(saved: Evidence, trade: _Trade, rents: np.ndarray) -> tuple[float, float]:
    """Give the EUR to gain by other flows, and the turnover to judge that by.

    What has no upper limit may grow by the scale of the case. `rents` receives what a MW of each asset can earn.
    """
    assets, weight = saved[f"{trade.kind}_asset"], saved.discounted_probability * saved["step_weight"]
    kept = (*assets.dims, *saved["capacity"].dims[1:])

    def by_site(eur: xr.Variable) -> np.ndarray:
        weighted = (eur * weight).transpose(*kept, ...).values
        return weighted.sum(axis=tuple(range(len(kept), weighted.ndim)))

    flow, (margin, magnitude) = saved[trade.variable], _margin(saved, trade.variable)
    rent = by_site(margin.where(margin > 0, 0.0) * trade.availability)
    if np.any(trade.least):
        rent += by_site(margin.where(margin < 0, 0.0) * trade.least)
    alone = ~is_tied(saved, trade.variable).set_dims(dict(assets.sizes)).values
    alone &= ~is_split(saved, trade.kind).values
    limited, unlimited = alone & (assets.values >= 0), alone & (assets.values < 0)
    numbers = assets.values[limited]
    rents[numbers] = rent[limited]
    gain = (rent[limited] * saved["capacity"].values[numbers] - by_site(margin * flow)[limited]).sum()
    if unlimited.any():
        gain += (rent * saved.scale - by_site(margin.where(margin < 0, 0.0) * flow))[unlimited].sum()
    turnover = by_site(magnitude * (abs(flow) + trade.availability * saved.scale))
    return float(gain), float(turnover.sum())


def _forgone_by_cohorts(saved: Evidence) -> float:
    """Give the EUR to gain if plants and vintages, each at its own efficiency and cost, ran otherwise."""
    gain, trades = 0.0, {trade.kind: trade for trade in _trades(saved)}
    for kind, cohorts, site in sites(saved):
        variable = trades[kind].variable
        terms = [each.earnings(saved) for each in exchanges(saved) if each.variable == variable]
        own = gains_over_technology(saved, sum(terms[1:], terms[0]), kind)[cohorts]
        margin = (own + _margin(saved, variable)[0].isel(site)).fillna(0.0)
        best = margin.clip(min=0) * trades[kind].availability.isel(site)
        if np.any(least := trades[kind].least):
            best = best + margin.clip(max=0) * (xr.ones_like(saved[f"{kind}_at"], float) * least).isel(site)
        alone = ~is_tied(saved, variable).isel(site, missing_dims="ignore")
        gain += saved.in_total(
            (best * saved["cohort_capacity"][cohorts] - margin * saved["cohort_flow"][cohorts]) * alone
        )
    return gain


def _forgone_by_building(saved: Evidence, rents: np.ndarray) -> tuple[float, float]:
    """Give the EUR to gain if each asset that has a rent had more or less of one vintage, and the charges on them."""
    capacity = saved["capacity"]
    counted = ~np.isnan(rents).any(axis=tuple(range(1, rents.ndim)))
    counted &= ~(saved["asset_whole_units"] | is_tied(saved, "capacity")).values

    def table(values: xr.Variable) -> np.ndarray:
        """Give a row for each asset that counts, and a column for each period."""
        return values.set_dims(dict(capacity.sizes)).values.reshape(counted.size, -1)[counted]

    if not counted.any():
        return 0.0, 0.0
    investment, fixed = capacity_charges(saved)
    once = table(sum(_penalties(saved, "new"), investment * (not saved.annuities)) * saved["period_discount"])
    once = once + table(charges_on_assets(saved, "new"))
    annuity, fom, years = table(investment) * saved.annuities, table(fixed), saved["period_weight"].values
    rent, built = table(capacity.copy(data=rents)), table(new_capacity(saved))
    room = np.where(table(saved["asset_sized"]), table(saved["asset_max_capacity"]) - table(capacity), 0.0)
    spare = table(capacity - saved["asset_min_capacity"])
    more = np.minimum(table(saved["asset_max_build"]) - built, saved.scale)
    gain, size = np.zeros(len(rent)), 0.0
    for at, (_, in_periods) in enumerate(vintages(saved)):
        stands = table(in_periods)
        charge = once[:, at] + ((fom + annuity[:, [at]]) * years * stands).sum(axis=1)
        profit = (rent * stands).sum(axis=1) - charge
        free = np.where(stands, room, np.inf).min(axis=1)
        less = np.minimum(built[:, at], np.where(stands, spare, np.inf).min(axis=1))
        gain = np.maximum(gain, profit * np.where(profit > 0, np.minimum(more[:, at], free), -less))
        size += (np.abs(charge) * (table(capacity)[:, at] + saved.scale)).sum()
    if saved.uses("asset_may_retire"):
        # No other period stands in the way of closing less in the first, or more in the last.
        profit, shut = rent - fom * years, table(closed(saved))
        still_open = table((saved["asset_existing"] - closed(saved)) * saved["asset_may_retire"])
        gain = np.maximum(gain, (profit * np.minimum(shut, table(saved["asset_max_capacity"] - capacity)))[:, 0])
        gain = np.maximum(gain, (-profit * np.minimum(still_open, spare))[:, -1])
    return float(gain.sum()), float(size)


def _forgone_by_serving(saved: Evidence) -> tuple[float, float]:
    margin = _margin(saved, "unserved")[0] * ~is_tied(saved, "unserved")
    most = may_go_unserved(saved)
    best = (margin * most.where(np.isfinite(most), saved["unserved"] + saved.scale)).where(margin > 0, 0.0)
    turnover = abs(saved["price"].fillna(0.0) * saved["demand_load"])
    return saved.in_total(best - margin * saved["unserved"]), saved.in_total(turnover)


def _forgone_by_dumping(saved: Evidence) -> tuple[float, float]:
    """Give the worth of what is dumped at a price above 0, and of dumping more at a price below it."""
    price = -_margin(saved, "dumped")[0] * (saved["carrier_may_dump"] & ~is_tied(saved, "dumped"))
    gain = price * saved["dumped"].where(price > 0, -saved.scale)
    return saved.in_total(gain), saved.in_total(abs(price) * saved.scale)


def _forgone_by_targets(saved: Evidence) -> tuple[float, float]:
    """Give the worth of the room left under priced targets; a negative price counts in full."""
    gain = size = 0.0
    for index, target in enumerate(targets(saved)):
        price = saved["target_price"][index] * saved["period_discount" if target.on == "new" else "period_weight"]
        if not price.values.any():
            continue
        if target.cumulative:
            price = (price / target.years).isel(period=0, missing_dims="ignore")
        net, gross = target.amounts(saved)
        gross = gross + abs(target.bound).where(np.isfinite(target.bound), 0.0)
        gain += float((price * (target.bound - net).where(price > 0, -gross)).values.sum())
        size += float((abs(price) * gross).values.sum())
    return gain, size
