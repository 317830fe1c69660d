"""Cohorts, restated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.verification.building import new_capacity, vintages
from mesgrim.verification.check import Check
from mesgrim.verification.closing import closed, most_kept, of_asset, summed
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.rated import FLOWS, must_run
from mesgrim.verification.records import Cost, Exchange, Tied

_UNIT = "MW or MWh"


def checks(saved: Evidence) -> Iterator[Check]:
    """Check each cohort's capacity and flow, and that they add up to their technology's."""
    if saved.uses("cohort_asset"):
        yield from _capacities(saved)
    for kind, cohorts, site in sites(saved):
        flow, capacity = saved["cohort_flow"][cohorts], saved["cohort_capacity"][cohorts]
        rated = saved["cohort_flow"] * 0.0
        rated[cohorts] = flow * _rating(saved, kind, site)
        most, least = xr.zeros_like(rated), xr.zeros_like(rated)
        most[cohorts] = capacity * saved[f"{kind}_availability"].isel(site)
        least[cohorts] = capacity * must_run(saved, kind).isel(site)
        yield from saved.within("cohorts", "rated flow", rated, most)
        yield from saved.measure("cohorts", "flow below min_output", least - rated, abs(most) + saved.scale, "MW")
        whole = saved[FLOWS[kind]]
        miss = abs(whole - _by_site(whole, site, flow)) * is_split(saved, kind)
        yield from saved.measure("cohorts", "flow against that of its cohorts", miss, abs(whole) + saved.scale, "MW")


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows cohorts."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Give what the cohorts supply beyond what their input would at the technology's efficiency."""
    if saved.uses("cohort_efficiency"):
        yield Exchange("cohort_flow", 1.0, saved.text("output_converter"), "output_carrier", flow=_extra_output(saved))


def on_true_input(saved: Evidence, found: list[Exchange]) -> list[Exchange]:
    """Let all that follows a converter's input follow what its cohorts take."""
    if not saved.uses("cohort_efficiency"):
        return found
    taken = converter_input(saved)
    return [replace(each, flow=taken) if each.variable == "conversion" else each for each in found]


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book what a vintage costs to run beyond the technology's variable cost."""
    if saved.uses("cohort_extra_cost"):
        names = of_asset(saved, saved["asset_technology"]).values.tolist()
        yield Cost("cohort_flow", _extra_cost(saved), names, "variable")


def converter_input(saved: Evidence) -> xr.Variable:
    """Give the MW that each converter takes, at the efficiencies of its cohorts."""
    taken = saved["conversion"]
    for kind, cohorts, site in sites(saved):
        if kind == "converter":
            taken = taken + _by_site(taken, site, ((_input_per_flow(saved) - 1) * saved["cohort_flow"])[cohorts])
    return taken


def gains_over_technology(saved: Evidence, earnings: xr.Variable, kind: str) -> xr.Variable:
    """Give what a MWh of each cohort's flow earns beyond a MWh of its technology's, which trades for `earnings`."""
    gain = -_extra_cost(saved) * saved.operation_counts
    if kind == "converter" and saved.uses("cohort_efficiency"):
        taken = _input_per_flow(saved)
        for _, cohorts, site in (each for each in sites(saved) if each[0] == kind):
            gain[cohorts] = gain[cohorts] + (taken[cohorts] - 1) * earnings.isel(site)
        owners, at, _ = _own_outputs(saved)
        price = saved["price"].isel(carrier=saved.positions("output_carrier", "carrier")[at["output"]], node=at["node"])
        gain = gain + _by_site(gain, {"cohort": owners}, price * _output_per_flow(saved))
    return gain


def sites(saved: Evidence) -> Iterator[tuple[str, np.ndarray, dict[str, xr.Variable]]]:
    """Yield each kind of technology with the numbers of its cohorts that run, and where each of them stands."""
    running = np.flatnonzero(saved["cohort_runs"].values)
    for kind in ("source", "converter") if running.size else ():
        place = {asset: at for at, asset in np.ndenumerate(saved[f"{kind}_asset"].values)}
        found = {each: place[asset] for each in running if (asset := saved["cohort_asset"].values[each]) in place}
        if found:
            technology, node = (xr.Variable("cohort", each) for each in np.transpose(list(found.values())))
            yield kind, np.array(list(found)), {kind: technology, "node": node}


def is_split(saved: Evidence, kind: str) -> xr.Variable:
    """Mark the sites whose flow is that of cohorts."""
    assets = saved[f"{kind}_asset"]
    return assets.copy(data=np.isin(assets.values, saved["cohort_asset"].values[saved["cohort_runs"].values]))


def _capacities(saved: Evidence) -> Iterator[Check]:
    part, existing, new = saved["cohort_capacity"], saved["cohort_existing"], saved["cohort_new"]
    built, due = of_asset(saved, new_capacity(saved)), xr.zeros_like(part) + existing
    for vintage, stands in vintages(saved):
        year = saved["period"].isel(vintage) if vintage else np.nan
        takes = new & (saved["cohort_vintage"].isnull() | (saved["cohort_vintage"] == year))
        due = due + built.isel(vintage) * takes * of_asset(saved, stands & saved["asset_sized"])
    closes, size = of_asset(saved, saved["asset_may_retire"]) & ~new, abs(part) + existing + saved.scale
    yield from saved.measure("cohorts", "capacity against what stands", abs(part - due) * ~closes, size, _UNIT)
    if saved.uses("asset_may_retire"):
        most = most_kept(saved).where(closes, np.inf)
        yield from saved.within("retirement", "capacity kept open", part, most, _UNIT)
        miss = abs(closed(saved) - summed(saved, (existing - part) * closes))
        size = abs(saved["capacity"]) + saved["asset_existing"] + saved.scale
        yield from saved.measure("retirement", "closed against what is kept", miss, size, _UNIT)


def _rating(saved: Evidence, kind: str, site: dict[str, xr.Variable]) -> xr.Variable | float:
    return saved["converter_rating"].isel(site) if kind == "converter" else 1.0


def _by_site(like: xr.Variable, site: dict[str, xr.Variable], amounts: xr.Variable) -> xr.Variable:
    """Add up `amounts` at their places along the first dimensions of an array `like` this."""
    total, places = xr.zeros_like(like), tuple(each.values for each in site.values())
    np.add.at(total.values, places, amounts.transpose(..., *like.dims[len(site) :]).values)
    return total


def _own_outputs(saved: Evidence) -> tuple[xr.Variable, dict[str, xr.Variable], xr.Variable]:
    """Give for each efficiency of a cohort that cohort, its output and node, and the technology's efficiency there."""
    cohorts = saved["cohort_output_of"]
    nodes = of_asset(saved, saved.positions("asset_node", "node"))
    site = {"output": saved["cohort_output_number"], "node": nodes[cohorts]}
    return cohorts, site, saved["output_efficiency"].isel(site)


def _input_per_flow(saved: Evidence) -> xr.Variable:
    cohorts, site, usual = _own_outputs(saved)
    rated = (saved["output_carrier"][site["output"]] == of_asset(saved, saved["asset_carrier"])[cohorts]).values
    ratio = xr.ones_like(saved["cohort_flow"])
    if rated.any():
        ratio[cohorts[rated]] = usual[rated] / saved["cohort_efficiency"][rated]
    return ratio


def _output_per_flow(saved: Evidence) -> xr.Variable:
    """Give what each efficiency of a cohort supplies beyond the technology's, per MW of the cohort's flow."""
    cohorts, _, usual = _own_outputs(saved)
    return _input_per_flow(saved)[cohorts] * (saved["cohort_efficiency"] - usual)


def _extra_output(saved: Evidence) -> xr.Variable:
    cohorts, site, _ = _own_outputs(saved)
    like = saved["conversion"][saved.positions("output_converter", "converter")]
    return _by_site(like, site, saved["cohort_flow"][cohorts] * _output_per_flow(saved))


def _extra_cost(saved: Evidence) -> xr.Variable:
    eur = xr.zeros_like(saved["cohort_flow"])
    for kind, cohorts, site in sites(saved):
        eur[cohorts] = saved["cohort_extra_cost"][cohorts] * _rating(saved, kind, site)
    return eur
