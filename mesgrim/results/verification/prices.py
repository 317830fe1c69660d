"""Whether the saved prices support the saved solution.

At the prices of an optimum nobody gains by running or building differently. More exactly, by weak duality, all such
gains together are at most the cost less its lower bound. Stores are left out, which can only lower the sum.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.results.verification.books import capacity_charges
from mesgrim.results.verification.check import Check
from mesgrim.results.verification.evidence import Evidence
from mesgrim.results.verification.physics import target_terms

# Prices carry the solver's tolerance on the duals as well as that on the flows.
PRICE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class _Trade:
    """A flow, what each MWh of it earns (in terms that add up), and its MW per MW of capacity."""

    kind: str
    flow: xr.Variable
    earnings: list[xr.Variable]
    availability: xr.Variable


def check_prices(saved: Evidence, gap_eur: float) -> Iterator[Check]:
    """Compare the profit forgone at the saved prices with `gap_eur`. Without prices there is nothing to check."""
    if np.isnan(saved["price"].values).all():
        return
    gains, size = {}, 1.0
    for trade in _trades(saved):
        if trade.flow.size:
            gains[f"{trade.kind}s"], turnover = _forgone(saved, trade)
            size += turnover
    gains["unserved demand"], turnover = _forgone_by_serving(saved)
    gains["targets"], worth = _forgone_by_targets(saved)
    place = f"{max(gains, key=lambda kind: gains[kind])}, where these prices make another choice pay"
    yield Check(
        "prices", max(sum(gains.values()) - gap_eur, 0.0), size + turnover + worth, "EUR", place, PRICE_TOLERANCE
    )


def _trades(saved: Evidence) -> Iterator[_Trade]:
    counts = float(saved.operation_counts)

    def price(carrier: str) -> xr.Variable:
        return saved["price"].isel(carrier=saved.positions(carrier, "carrier"))

    def available(kind: str) -> xr.Variable:
        return saved[f"{kind}_availability"] * saved[f"{kind}_at"]

    penalties = [-value * target_terms(saved, index)[0] for index, value in enumerate(saved["target_price"].values)]
    earnings = [price("source_carrier"), -counts * saved["source_variable_cost"], *penalties]
    yield _Trade("source", saved["supply"], earnings, available("source"))
    yield _Trade("sink", saved["intake"], [-price("sink_carrier"), counts * saved["sink_price"]], available("sink"))

    sales = np.zeros(saved["conversion"].shape)
    worth = (price("output_carrier") * saved["output_efficiency"]).values
    for converter, eur in zip(saved.positions("output_converter", "converter").values, worth, strict=True):
        sales[converter] += eur
    rating = saved["converter_rating"]
    earnings = [saved["conversion"].copy(deep=False, data=sales), -price("converter_input")]
    earnings.append(-counts * rating * saved["converter_variable_cost"])
    yield _Trade("converter", saved["conversion"], earnings, (available("converter") / rating).where(rating > 0, 0.0))

    ends = xr.Variable.concat([saved.positions(end, "node") for end in ("edge_from", "edge_to")], "direction")
    here = saved["price"].isel(carrier=saved.positions("edge_carrier", "carrier"), node=ends)
    earnings = [here.isel(direction=[1, 0]) * saved["edge_efficiency"], -here]
    yield _Trade("edge", saved["flow"], earnings, xr.Variable((), 1.0))


def _forgone(saved: Evidence, trade: _Trade) -> tuple[float, float]:
    """Give the EUR to gain by other flows and capacities, and the turnover to judge that by.

    What has no upper limit may grow by the scale of the case.
    """
    index, weight = f"{trade.kind}_asset", saved["step_weight"]
    sites = saved[index].dims

    def by_site(eur: xr.Variable) -> xr.Variable:
        eur = eur * weight
        return eur.sum([dim for dim in eur.dims if dim not in sites], skipna=False)

    # Where a node has no price for a carrier, nothing can be traded.
    margin = sum(trade.earnings[1:], trade.earnings[0]).fillna(0.0)
    magnitude = sum(map(abs, trade.earnings[1:]), abs(trade.earnings[0])).fillna(0.0)
    rent = by_site(margin.where(margin > 0, 0.0) * trade.availability)
    earned = by_site(margin * trade.flow)

    investment, fixed = capacity_charges(saved)
    charge = saved.of_asset(investment + fixed, index, 0.0)
    capacity = saved.of_asset(saved["capacity"], index, np.nan)
    least = saved.of_asset(saved["asset_existing"], index, 0.0)
    most = saved.of_asset(
        saved["asset_max_capacity"].where(saved["asset_sized"], saved["asset_existing"]), index, np.inf
    )
    reach = capacity + saved.scale
    most = most.where(most < reach, reach)
    limited = (rent - charge) * most.where(rent > charge, least) - (earned - charge * capacity)
    unlimited = rent * saved.scale + by_site(-margin.where(margin < 0, 0.0) * trade.flow)
    gain = limited.where(saved[index] >= 0, unlimited)
    turnover = by_site(magnitude * (abs(trade.flow) + trade.availability * saved.scale)) + abs(charge) * reach.fillna(
        0.0
    )
    return float(gain.values.sum()), float(turnover.values.sum())


def _forgone_by_serving(saved: Evidence) -> tuple[float, float]:
    cost = float(saved.operation_counts) * (saved["demand_unserved_cost"] + saved["demand_revenue"])
    margin = (saved["price"] - cost).fillna(0.0)
    load = saved["demand_load"]
    best = (margin * load).where((margin > 0) & (load > 0) & saved["demand_may_go_unserved"], 0.0)
    gain = saved.per_year(best - margin * saved["unserved"], "carrier").sum()
    return float(gain), float(saved.per_year(abs(saved["price"].fillna(0.0) * load), "carrier").sum())


def _forgone_by_targets(saved: Evidence) -> tuple[float, float]:
    """Give the worth of the room left under priced targets; a negative price counts in full."""
    gain = size = 0.0
    for index, price in enumerate(saved["target_price"].values):
        if price == 0:
            continue
        coefficient, bound = target_terms(saved, index)
        terms = saved.per_year(saved["supply"] * coefficient, "source")
        gross = np.abs(terms).sum() + abs(bound)
        gain += price * (bound - terms.sum()) if price > 0 else -price * gross
        size += abs(price) * gross
    return float(gain), float(size)
