"""What is kept of one experiment."""

from typing import Any

import numpy as np

from mesgrim import Result
from mesgrim.case import NO_ASSET, Case
from mesgrim.model.carriers import is_energy
from mesgrim.schema.carriers import ENERGY
from mesgrim.solvers import Settings
from mesgrim.studies.jobs import Outcome
from mesgrim.studies.resolver import Resolver
from mesgrim.studies.solving import headline

_WEEKS_FROM_HOUR = (300, 2100, 4500, 6400)
_WEEK, _YEAR = 168, 8760


def new_resolver(_: None, __: Settings) -> Resolver:
    """Begin a batch of experiments."""
    return Resolver()


def run_experiment(resolver: Resolver, inputs: tuple[Case, bool, bool], settings: Settings) -> Outcome:
    """Solve a case. The flags ask to keep its whole result, and four of its weeks."""
    case, keep, with_weeks = inputs
    result = resolver.solve(case, settings)
    row, details = headline(result), {}
    if result.has_solution and not case.periods and not case.draws:
        row |= _energy(result) | _money(result)
        details = _weeks(result) if with_weeks else {}
    reason = result.summary["reason"] or ""
    return Outcome(status=result.status, reason=reason, rows=[row], details=details, result=result if keep else None)


def _energy(result: Result) -> dict[str, float]:
    """Count what free sinks take as curtailed too: the model is indifferent between the two."""
    data, technologies = result.data, result.technologies.set_index("technology")
    of_energy = technologies["carrier"].map(data["carrier_unit"].to_series()) == ENERGY
    follows_weather = technologies[technologies["curtailed_mwh_per_year"].notna() & of_energy]
    spilt = follows_weather["curtailed_mwh_per_year"].sum()
    generation = follows_weather["output_mwh_per_year"].sum() + spilt
    free = (data["sink_asset"] == NO_ASSET) & (data["sink_price"] == 0) & is_energy(data.variables, "sink_carrier")
    free = free.all("time") if "time" in free.dims else free
    curtailed = spilt + float((data["intake"].where(free, 0) * data["step_weight"]).sum())
    opposed = result.summary["simultaneous_flows"]
    return {
        "generation_mwh_per_year": generation,
        "curtailed_mwh_per_year": curtailed,
        "curtailed_share": curtailed / generation if generation > 0 else np.nan,
        "simultaneous_mwh_per_year": sum(each["mwh_per_year"] for each in opposed if each["kind"] == "store") + 0.0,
    }


def _money(result: Result) -> dict[str, float]:
    data = result.data
    charged = (
        data["capacity"] + data.get("closed", 0) - data["asset_existing"].where(~data["asset_existing_pays_capex"], 0)
    )
    investment = float((data["asset_capex"] * charged).sum())
    if result.summary["cost_basis"] != "per_year":
        return {"investment_eur": investment}
    profit = -result.costs.query("kind != 'investment'")["eur"].sum()
    return {
        "investment_eur": investment,
        "net_profit_eur_per_year": profit,
        "return_on_investment": profit / investment if investment >= 1 else np.nan,
    }


def _weeks(result: Result) -> dict[str, Any]:
    """Give the net MW by technology, for the carrier with the most supply, in a week of each season."""
    supply = result.balances.query("mwh_per_year > 0").groupby("carrier", sort=False)["mwh_per_year"].sum()
    supply = supply[result.case.data["carrier_unit"].to_series()[supply.index] == ENERGY]
    if supply.empty or result.case.steps < 2:
        return {}
    net = result.dispatch(str(supply.idxmax())).T.groupby(level="technology", sort=False).sum().T
    week = max(1, round(_WEEK / float(result.data["step_hours"].max())))
    starts = [hour * len(net) // _YEAR for hour in _WEEKS_FROM_HOUR] if len(net) > 8 * week else [0]
    length = week if len(starts) > 1 else min(len(net), 4 * week)
    chosen = net.iloc[np.concatenate([np.arange(start, start + length) for start in starts])]
    return {
        "carrier": supply.idxmax(),
        "starts": {f"{net.index[start]:%d %b}": place * length for place, start in enumerate(starts)},
        "mw": {name: [float(f"{value:.5g}") for value in values] for name, values in chosen.items()},
    }
