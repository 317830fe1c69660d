"""Targets that lie beyond a bound on what the sources can do."""

from collections.abc import Iterator

import numpy as np

from mesgrim.diagnosis.shortage import shortages
from mesgrim.diagnosis.system import System, times

_TOLERANCE = 1e-6


def unreachable_targets(system: System) -> list[str]:
    """Describe each target that cannot be met, with a bound on the best value that can."""
    most = system.yearly(system.most_supply).sum(1)
    needs = list(_needs(system))
    messages = []
    for name, kind, value, members in zip(*(system[each] for each in _TARGET), strict=True):
        if kind == "min_share":
            best = min((_best_share(most, members, *need) for need in needs), default=1.0)
            why = f"at most {best:.2%} of supply can come from its sources" if best < value - _TOLERANCE else ""
            asked, barred = f"a share of {value:.2%}", ~members * (value >= 1)
        else:
            unit, rate = ("t", _least_emissions(system)) if kind == "max_emissions" else ("MWh", np.ones(len(most)))
            rate = rate * members
            least = max(_least_total(most, rate, *need) for need in [*needs, (np.zeros(len(most)), 0.0)])
            why = f"it comes to at least {least:,.6g} {unit}" if least > value + _TOLERANCE * (1 + abs(value)) else ""
            asked, barred = f"at most {value:,.6g} {unit} a year", (rate > 0) * (value <= 0 and (rate >= 0).all())
        if why:
            fix = "Loosen it, or allow more of the sources that help."
            messages.append(f"The target {name} asks for {asked}, but {why}. {fix}")
        elif barred.any() and (short := shortages(system, np.where(barred[:, None, None], 0, system.most_supply))):
            sources = ", ".join(system["source"][barred])
            messages.append(f"The target {name} asks for {asked}, which bars {sources}. {short[0]}")
    return messages


_TARGET = ("target", "target_kind", "target_value", "target_sources")


def _needs(system: System) -> Iterator[tuple[np.ndarray, float]]:
    """Yield conditions ``yields @ supply >= demand`` on the yearly supply: for each carrier, and for all together."""
    demand = system.yearly(system.firm_load).sum(1)
    for chosen in (*np.eye(len(demand))[demand > 0], demand > 0):
        if demand @ chosen > 0 and (worth := system.worth(chosen)) is not None:
            yield worth[system.carrier_of("source")], float(demand @ chosen)


def _best_share(most: np.ndarray, members: np.ndarray, yields: np.ndarray, demand: float) -> float:
    counted, left = most[members].sum(), demand - times(yields, most)[members].sum()
    best_other = yields[~members & (most > 0)].max(initial=0)
    if np.isinf(counted) or left <= 0 or best_other == 0:
        return 1.0
    return float(counted / (counted + left / best_other))


def _least_emissions(system: System) -> np.ndarray:
    emissions = np.where(system["source_at"][..., None], system.series("source_emissions"), np.inf)
    return np.nan_to_num(emissions.min((1, 2)), posinf=0.0)


def _least_total(most: np.ndarray, rate: np.ndarray, yields: np.ndarray, demand: float) -> float:
    """Minimise ``rate @ supply`` under one condition, by taking the sources in order of merit."""
    free = rate <= 0
    total, left = times(rate, most)[free].sum(), demand - times(yields, most)[free].sum()
    for source in sorted(np.flatnonzero(~free & (yields > 0)), key=lambda each: rate[each] / yields[each]):
        supply = min(most[source], max(left, 0) / yields[source])
        total, left = total + supply * rate[source], left - supply * yields[source]
    return float(total)
