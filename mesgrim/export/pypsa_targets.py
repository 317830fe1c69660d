"""Targets as PyPSA's ``primary_energy`` constraints, which weigh each generator by an attribute of its carrier."""

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.export.pypsa_parts import Parts
from mesgrim.results.arrays import Arrays


def add_targets(parts: Parts, data: Arrays, generators: dict[tuple[int, int], str]) -> bool:
    """Add the targets on `generators`, which are keyed by (source, node). Tell whether any needed a meter."""
    meters: dict[int, str] = {}
    for (source, node), generator in generators.items():
        emissions = data.source_emissions.values[source, node]
        steady = _constant(emissions)
        uniform = _constant(data.source_emissions.values[source][data.source_at.values[source]])
        carrier = data.names("source")[source] if uniform else parts.own_carrier("Generator", generator)
        parts.rows["Carrier"][carrier] |= _coefficients(data, source, emissions.flat[0] if steady else 0.0)
        if not steady:
            if source not in meters:
                meters[source] = _add_meter(parts, data, source)
            _route_past(parts, generator, meters[source], emissions)
    counted = {key for row in parts.rows["Carrier"].values() for key, value in row.items() if value}
    for index, (target, kind) in enumerate(zip(data.names("target"), data.names("target_kind"), strict=True)):
        sense, bound = (">=", 0.0) if kind == "min_share" else ("<=", data.target_value.values[index])
        if _column(index) in counted:
            limit = {"carrier_attribute": _column(index), "sense": sense, "constant": bound}
            parts.add("GlobalConstraint", target, type="primary_energy", **limit)
        elif bound < 0:
            problem = "No source counts towards this target, so it cannot be met, and PyPSA would ignore it."
            raise InputError(Fault("", f"targets.{target}", problem, "Raise the target to 0, or remove it."))
    return bool(meters)


def _coefficients(data: Arrays, source: int, emissions: float) -> dict[str, float]:
    coefficients = {"co2_emissions": emissions}
    for index, kind in enumerate(data.names("target_kind")):
        counts = float(data.target_sources.values[index, source])
        coefficients[_column(index)] = {
            "min_share": counts - data.target_value.values[index],
            "max_emissions": counts * emissions,
            "max_supply": counts,
        }[kind]
    return coefficients


def _add_meter(parts: Parts, data: Arrays, source: int) -> str:
    """Add a bus for a source's emissions, and a generator that takes them, so that its output is negative."""
    name = f"{data.names('source')[source]} meter"
    caps = np.flatnonzero((data.target_kind.values == "max_emissions") & data.target_sources.values[:, source])
    carrier = parts.add("Carrier", name, **dict.fromkeys(["co2_emissions", *map(_column, caps.tolist())], -1.0))
    bus = parts.add("Bus", name, carrier=carrier, unit="t")
    parts.add("Generator", name, bus=bus, carrier=carrier, p_nom=np.inf, p_min_pu=-1.0)
    return bus


def _route_past(parts: Parts, generator: str, meter: str, emissions: np.ndarray) -> None:
    """Pass a generator's output through a link that also sends its emissions to `meter`."""
    row, name = parts.rows["Generator"][generator], f"{generator} output"
    inner = parts.add("Bus", name, **parts.rows["Bus"][row["bus"]])
    ends = {"bus0": inner, "bus1": row["bus"], "bus2": meter}
    parts.add("Link", name, carrier=row["carrier"], efficiency2=emissions, p_nom=np.inf, **ends)
    row["bus"] = inner


def _constant(values: np.ndarray) -> bool:
    return bool((values == values.flat[0]).all())


def _column(target: int) -> str:
    return f"target_{target + 1}"
