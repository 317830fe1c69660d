"""Numbers that look a thousand times too large or too small. The bounds are wide of any real technology."""

import itertools
from collections.abc import Container, Iterator

import numpy as np

from mesgrim.diagnosis.system import System
from mesgrim.model.rated import FLOWS
from mesgrim.schema.family import NO_ASSET

# The least and the most that is likely, and the unit to show, which is a thousand times the case's own.
_CAPEX = {
    "power": (5.0, 50_000.0, "EUR/kW"),
    "energy": (0.2, 10_000.0, "EUR/kWh"),
    "edge": (0.02, 200.0, "EUR/kW/km"),
}
_LEAST_FOR_RESERVE = 0.005  # EUR/kWh of a store that lasts for years; a cavern for natural gas costs a few cents
_YEARS_IN_A_PRICE = 20
_FOM_OVER_CAPEX = (1e-4, 0.5)
_FUEL_EUR_PER_MWH = (0.5, 10_000.0)
_MOST_T_PER_MWH = 20.0
_RAMP_IN_PER_CENT = (20.0, 100.0)  # as shares an hour, these take a plant from rest to full load within three minutes
_MOST_OF_A_BURNER = 0.9
_LEAST_HEAT_RATE = 1.5


def unlikely_numbers(system: System, given_as_annuity: Container[str]) -> list[str]:
    """Describe costs, factors and ramps whose unit is probably wrong, and sizes of units that do not fit."""
    costs = [*_capacity_costs(system, given_as_annuity), *_running_costs(system)]
    return [*costs, *_emission_factors(system), *_ramps(system), *_heat_rates(system), *_beyond_whole_units(system)]


def _capacity_costs(system: System, given_as_annuity: Container[str]) -> Iterator[str]:
    # A standard unit is mostly priced as a whole, which leaves no kW or MW to mix up.
    capex, fom = np.where(np.isnan(system["asset_unit_size"]), system["asset_capex"], 0), system["asset_fom"]
    capex = capex * system.is_energy("asset_carrier")
    km = np.full(len(capex) + 1, np.nan)
    km[system["edge_asset"]] = system["edge_length"]
    kinds = np.where(system["asset_to_node"] != "", "edge", system["asset_part"])
    for technology, kind in dict.fromkeys(zip(system["asset_technology"], kinds, strict=True)):
        chosen = np.flatnonzero((system["asset_technology"] == technology) & (kinds == kind) & (capex > 0))
        chosen = chosen[km[chosen] > 0] if kind == "edge" else chosen
        low, high, unit = _CAPEX[kind]
        if kind == "energy" and np.isin(chosen, system["store_energy_asset"][system["store_carries_over"]]).any():
            low = _LEAST_FOR_RESERVE
        costs, shares = capex[chosen] / 1e3 / (km[chosen] if kind == "edge" else 1), fom[chosen] / capex[chosen]
        least_share = 0 if technology in system["store"] else _FOM_OVER_CAPEX[0]  # Stores may need almost no upkeep.
        odd_shares = shares[(shares > 0) & ((shares < least_share) | (shares > _FOM_OVER_CAPEX[1]))]
        # An annuity is read as the capex of as few years as it runs, and then stands for a far higher price.
        years = system["asset_lifetime"][chosen] if technology in given_as_annuity else np.inf
        least = low * np.minimum(years / _YEARS_IN_A_PRICE, 1)
        if len(odd := costs[(costs < least) | (costs > high)]):
            size = "low" if odd[0] < low else "high"
            yield f"{technology} has a capex of {odd[0]:,.4g} {unit}, which is very {size}. Check its unit: kW or MW?"
        elif len(odd_shares):
            yield f"{technology} has a yearly fom of {odd_shares[0]:.3g} times its capex. Check both units: kW or MW?"


def _emission_factors(system: System) -> Iterator[str]:
    for kind, carriers in (("source", "source_carrier"), ("sink", "sink_carrier"), ("converter", "converter_input")):
        largest = np.abs(system.series(f"{kind}_emissions")).max((1, 2)) * system.is_energy(carriers)
        for i in np.flatnonzero(largest > _MOST_T_PER_MWH):
            yield f"{system[kind][i]} emits {largest[i]:,.4g} t/MWh. Check its unit: a bare number is in tonnes."


def _ramps(system: System) -> Iterator[str]:
    """Name ramps that look like per cents. One that can bind between two rows of the series may well be meant."""
    low, high = _RAMP_IN_PER_CENT
    shortest = (system["step_hours"] / system["step_rows"]).min()
    for kind, key in itertools.product(FLOWS, ("ramp_up", "ramp_down")):
        slowest = system.series(f"{kind}_{key}").min(-1, initial=np.inf)
        slowest = np.where(system[f"{kind}_at"], slowest, np.inf).min(-1, initial=np.inf)
        for i in np.flatnonzero((slowest >= low) & (slowest <= high) & (slowest * shortest >= 1)):
            yield (
                f"{system[kind][i]} has a {key} of {slowest[i]:.4g} times its capacity an hour, which limits nothing. "
                "Check its unit: a bare number is a share, not a per cent."
            )


def _heat_rates(system: System) -> Iterator[str]:
    """Name plants that gain energy where their technology loses it. A heat pump's gains in both."""
    outputs, own = system["cohort_output_number"], system.series("cohort_efficiency").max(-1, initial=0)
    converters = system.positions("output_converter", "converter")
    at = system["converter_at"][converters]
    usual = (system.series("output_efficiency").max(-1) * at).max(-1, initial=0)
    of_energy = system.is_energy("output_carrier") & system.is_energy("converter_input")[converters]
    loses = of_energy & (usual > 0) & (usual < _MOST_OF_A_BURNER)
    for output in np.unique(outputs[loses[outputs] & (own > _LEAST_HEAT_RATE)]):
        yield (
            f"A plant or vintage of {system['output_converter'][output]} gives {own[outputs == output].max():.4g} "
            "times its input, though the technology gives less than it takes. Check its efficiency: is it a heat rate?"
        )


def _running_costs(system: System) -> Iterator[str]:
    low, high = _FUEL_EUR_PER_MWH
    cheapest = np.inf
    for i, name in enumerate(system["source"]):
        if not (at := system["source_at"][i]).any() or not system.is_energy("source_carrier")[i]:
            continue
        costs = system.series("source_variable_cost")[i, at]
        availability, typical = system.series("source_availability")[i, at], np.abs(costs).mean()
        unlimited, cheapest = (system["source_asset"][i, at] == NO_ASSET).all(), min(cheapest, costs.min())
        if typical > high or (unlimited and 0 < typical < low):
            yield f"{name} costs about {typical:,.4g} EUR/MWh. Check its unit: a bare number is per MWh."
        if unlimited and ((availability > 0) & (availability < 1)).any():
            yield (
                f"{name} has no capex or existing, so it is unlimited whenever its availability is above 0. "
                "Add capex and lifetime to have it sized."
            )
    for i in np.flatnonzero(system["demand_may_go_unserved"].any(1) & system.is_energy("carrier")).tolist():
        if (cost := system.series("demand_unserved_cost")[i].max()) < cheapest < np.inf:
            yield (
                f"Unserved {system.carriers[i]} costs {cost:,.4g} EUR/MWh, less than any source. "
                "Check its unit: a bare number is per MWh."
            )


def _beyond_whole_units(system: System) -> Iterator[str]:
    """Name fixed capacity of which a part can never be online."""
    for kind in (kind for kind in FLOWS if system[f"{kind}_online_unit"].any()):
        sizes, most = system[f"{kind}_online_unit"], system.most_flow(kind).max(-1)
        sized = np.append(system["asset_sized"], True)[system[f"{kind}_asset"]]
        with np.errstate(all="ignore"):
            used = np.floor(most / sizes + 1e-6) * sizes
        wasteful = (sizes > 0) & ~sized & (used < most * (1 - 1e-6))
        for i in np.flatnonzero(wasteful.any(1)):
            at = i, wasteful[i].argmax()
            yield (
                f"{system[kind][i]} at {system.nodes[at[1]]} has at most {most[at]:,.6g} MW available, of which whole "
                f"units of {sizes[at]:,.6g} MW use {used[at]:,.6g}. Choose a unit_size that fits, or leave it out."
            )
