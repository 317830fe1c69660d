"""Put the components, and their solution, into a PyPSA network."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.export.pypsa_translation.parts import NOMINAL, Part, Parts

_Series = dict[str, dict[str, Any]]  # by attribute, and then by component


def add_components(network: Any, parts: Parts) -> None:
    """Add everything to `network`, whose snapshots are set."""
    for kind in sorted(parts.of_kind, key=lambda kind: (kind != "Carrier", kind != "Bus")):
        if not (members := parts.of_kind[kind]):
            continue
        series: _Series = defaultdict(dict)
        static = [_constants(network, part, series) for part in members.values()]
        defaults, values = network.components[kind].defaults["default"], {}
        for key in dict.fromkeys(key for part in members.values() for key in part.row):
            default = defaults.get(key.rstrip("0123456789"), defaults.get(key, 0.0))
            values[key] = [row.get(key, "" if key.startswith("bus") else default) for row in static]
        network.add(kind, list(members), **values)
        _set_series(network, kind, series)


def add_solution(network: Any, parts: Parts, total_cost: float) -> None:
    """Set the outputs that PyPSA's own ``optimize()`` would."""
    injected: dict[str, Any] = defaultdict(float)
    for kind in ("Generator", "Store", "Load", "Link", "Line"):
        if not (members := parts.of_kind[kind]):
            continue
        series: _Series = defaultdict(dict)
        for part in members.values():
            for key, bus, values, sign in _terminals(part):
                series[key][part.name] = _in_all_steps(network, part, values)
                injected[bus] = injected[bus] + sign * series[key][part.name]
            if kind == "Link":
                series["p"][part.name] = series["p0"][part.name]
            if kind == "Store":
                series["e"][part.name] = _in_all_steps(network, part, part.solved["e"])
        # PyPSA's statistics expect every link in the table of every port.
        _set_series(network, kind, {key: dict.fromkeys(members, 0.0) | each for key, each in series.items()})
        if kind in NOMINAL:
            network.components[kind].static[f"{NOMINAL[kind]}_opt"] = [float(part.size) for part in members.values()]
    buses = parts.of_kind["Bus"]
    prices = {name: bus.solved.get("marginal_price", 0.0) for name, bus in buses.items()}
    _set_series(network, "Bus", {"marginal_price": prices, "p": {name: injected[name] for name in buses}})
    if limits := parts.of_kind["GlobalConstraint"].values():
        network.components["GlobalConstraint"].static["mu"] = [float(each.solved.get("mu", np.nan)) for each in limits]
    # PyPSA saves these two, and has no public way to set them.
    network._objective, network._objective_constant = total_cost, 0.0


def _terminals(part: Part) -> list[tuple[str, str, Any, float]]:
    """List a component's power at each of its buses, with the sign by which that counts in the bus's own ``p``."""
    if part.kind == "Line":
        return [("p0", part.row["bus0"], part.flow, 0.0), ("p1", part.row["bus1"], -part.flow, 0.0)]
    if part.kind == "Link":
        others = [(f"p{port}", bus, -efficiency * part.flow, -1.0) for port, bus, efficiency in part.ports()]
        return [("p0", part.row["bus0"], part.flow, -1.0), *others]
    return [("p", part.row["bus"], part.flow, part.row.get("sign", -1.0 if part.kind == "Load" else 1.0))]


def _constants(network: Any, part: Part, series: _Series) -> dict[str, Any]:
    """Give the inputs that are the same in all steps, and put the others into `series`."""
    constants = {}
    for key, value in part.row.items():
        if key == "p_set" and part.period is not None:  # a load has no lifetime
            series[key][part.name] = _in_all_steps(network, part, value)
        elif not isinstance(value, np.ndarray | np.generic):
            constants[key] = value
        elif (value == value.flat[0]).all():
            constants[key] = value.flat[0].item()
        else:
            series[key][part.name] = _in_all_steps(network, part, value)
    return constants


def _in_all_steps(network: Any, part: Part, values: Any) -> Any:
    """Give the values of one period as 0 in the others."""
    if part.period is None or np.size(values) == len(network.snapshots):
        return values
    spread, count = np.zeros(len(network.snapshots)), len(network.snapshots) // len(network.periods)
    spread.reshape(-1, count)[network.periods.get_loc(part.period)] = values
    return spread


def _set_series(network: Any, kind: str, series: _Series) -> None:
    steps = network.snapshots
    for key, by_name in series.items():
        values = np.column_stack([np.broadcast_to(each, len(steps)) for each in by_name.values()]) + 0.0
        network.components[kind].dynamic[key] = pd.DataFrame(values, steps, pd.Index(list(by_name), name="name"))
