"""Removals that are credited twice: where a tonne is caught, and again where it is put away."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.model.carriers import is_energy
from mesgrim.model.families import ports
from mesgrim.model.families.emissions import emitters
from mesgrim.model.terms import Data, spread

Ends = set[tuple[str, str]]  # pairs of a technology and a carrier


def double_credits(data: Data) -> Iterator[str]:
    """Name each pair with negative emissions of which one takes what the other makes, if that is not energy."""
    credited = {name for kind, _, t_per_mwh in emitters(data) for name in _where(data[kind], t_per_mwh < 0)}
    if len(credited) < 2:
        return
    makes, takes = _ends(data, "supply"), _ends(data, "use")
    for maker, carrier in sorted(each for each in makes if each[0] in credited):
        later = _made_from(carrier, makes, {each for each in takes if each[0] not in credited})
        for taker in sorted({name for name, taken in takes if name in credited - {maker} and taken in later}):
            yield (
                f"A tonne of {carrier} is booked twice: {maker} makes it and {taker} takes it, and both have negative "
                "emissions. Give the credit to one of them, usually to the one that stores it for good."
            )


def _where(names: xr.Variable, holds: xr.Variable) -> list[str]:
    return names.values[holds.any(holds.dims[1:]).values].tolist()


def _ends(data: Data, side: str) -> Ends:
    materials = _where(data["carrier"], ~is_energy(data))
    return {
        (technology, carrier)
        for port in ports(data)
        if port.side == side and not isinstance(port.technology, str)
        for technology, carrier in zip(
            spread(port.technology, port.carrier.sizes).tolist(), port.carrier.values.tolist(), strict=True
        )
        if carrier in materials
    }


def _made_from(carrier: str, makes: Ends, takes: Ends) -> set[str]:
    """Follow a carrier through the converters that turn it into another, as when it is liquefied."""
    reached = {carrier}
    while True:
        takers = {name for name, taken in takes if taken in reached}
        if not (further := {made for name, made in makes if name in takers} - reached):
            return reached
        reached |= further
