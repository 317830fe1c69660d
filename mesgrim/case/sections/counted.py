"""What a target counts where there are emissions beyond the sources, or carriers that are not energy."""

from mesgrim.case.document.keys import Keys
from mesgrim.case.values.carrier_units import common_unit, unit_of_carrier, unit_of_technology
from mesgrim.case.values.fields import GatheredArrays, chosen_nodes
from mesgrim.case.values.reading import Reading
from mesgrim.files.suggestions import listed
from mesgrim.schema.carriers import ENERGY
from mesgrim.schema.families.targets import Target


def add_emitters(reading: Reading, arrays: GatheredArrays, keys: Keys, target: Target) -> None:
    """Mark the sinks, converters and nodes whose emissions a target counts, or none if it bounds something else."""
    on_emissions, picks = target.max_emissions is not None, target.tag is not None or target.sources is not None
    for kind in ("sink", "converter"):
        entries = getattr(reading.spec, f"{kind}s")
        counts = [
            on_emissions and entries[name].emissions is not None and (not picks or name in (target.sources or ()))
            for name in arrays.labels[kind]
        ]
        arrays.add(**{f"target_{kind}s": counts})
    chosen = chosen_nodes(reading, keys, target.nodes if on_emissions else None)
    arrays.add_at([node for node in reading.nodes if node not in chosen], target_skips_node=True)


def of_energy(reading: Reading, keys: Keys, members: set[str]) -> set[str]:
    """Keep the suppliers that can have a share of supply, and refuse a share that has none of them."""
    others = sorted(name for name in members if unit_of_technology(reading, name) != ENERGY)
    if others and len(others) == len(members):
        problem = f"A share is one of energy, and {listed(others)} supplies none."
        reading.conflict(keys, problem, "Bound the other sources with max_supply or max_share_of_demand.")
    elif others:
        reading.note(keys, f"{listed(others)} supplies no energy, and is in no share of it.")
    return members - set(others)


def unit_of_bound(reading: Reading, keys: Keys, target: Target, members: set[str]) -> str:
    """Return what stands for MWh in a target's bound, and refuse one that would add up different units."""
    if target.max_emissions is not None:
        return ENERGY
    units = [unit_of_carrier(reading, name) for name in target.carriers or ()]
    units += [unit_of_technology(reading, name) for name in members]
    if target.credit_last_step:
        units += [unit_of_technology(reading, name) for name, store in reading.spec.stores.items() if store.enabled]
    return common_unit(reading, keys, units)
