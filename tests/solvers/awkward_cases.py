"""Seeded random cases whose optimum exists, but is far from unique or badly scaled.

Each is a `random_content` with some of its technologies made free, lossless, idle or double. The backups keep it
feasible, and whatever earns money keeps its limit.
"""

from copy import deepcopy

import numpy as np

from tests.random_cases import random_content

_SECTIONS = ("sources", "sinks", "converters", "stores", "networks")
_FIXED_COSTS = ("capex", "fom")
_COSTS = (*_FIXED_COSTS, "variable_cost", "price", "unserved_cost", "revenue", "charge", "discharge")


def awkward_case(seed):
    """Make a case of 1 to 4 nodes and 24 to 200 steps, as a dict for `mesgrim.load`."""
    rng = np.random.default_rng([seed, 1])
    nodes, repeats = int(rng.integers(1, 5)), rng.choice(["once", "periods", "draws"], p=[0.8, 0.1, 0.1])
    content = random_content(
        seed,
        steps=round(24 * (200 / 24) ** rng.random()),
        nodes=nodes,
        step_hours=int(rng.choice([1, 1, 3])),
        zero_demand=bool(rng.random() < 0.15),
        islands=nodes > 2 and rng.random() < 0.2,
        targets=rng.random() < 0.6,
        hourly_costs=rng.random() < 0.5,
        limits=rng.random() < 0.2,
        periods=2 * (repeats == "periods"),
        draws=2 * (repeats == "draws"),
    )
    for twist in (_spread_costs, _free_capacities, _lossless_stores, _lossless_lines, _idle_stores, _twins):
        if rng.random() < 0.55:
            twist(content, rng)
    return content


def _some(technologies, rng, share):
    """Choose about a `share` of the names, and at least one if there are any."""
    names = list(technologies)
    return [names[i] for i in rng.permutation(len(names))[: max(1, rng.binomial(len(names), share))]]


def _scale(technology, keys, factor):
    for key, value in technology.items():
        if key in keys and isinstance(value, str):
            amount, unit = value.split(" ", 1)
            technology[key] = f"{float(amount) * factor!r} {unit}"
        elif key in keys and isinstance(value, dict):
            _scale(value["by_draw"], value["by_draw"], factor)
        elif key in keys:
            technology[key] = value * factor
        elif key in ("energy", "power", "wear_cost"):
            _scale(value, keys, factor)


def _spread_costs(content, rng):
    """Give each technology's costs a factor of their own, over eight orders of magnitude."""
    for section in ("demand", *_SECTIONS):
        for technology in content[section].values():
            _scale(technology, _COSTS, 10 ** float(rng.uniform(-4, 4)))


def _free_capacities(content, rng):
    parts = [technology for section in _SECTIONS for technology in content[section].values()]
    parts += [store[part] for store in content["stores"].values() for part in ("energy", "power") if part in store]
    priced = dict(enumerate(part for part in parts if "capex" in part))
    for number in _some(priced, rng, 0.25):
        _scale(priced[number], _FIXED_COSTS, 0.0)


def _lossless_stores(content, rng):
    for name in _some(content["stores"], rng, 0.6):
        store = content["stores"][name]
        for key in ("charge_efficiency", "discharge_efficiency", "standing_loss", "wear_cost"):
            store.pop(key, None)
        if rng.random() < 0.5:  # nothing then limits charging while discharging
            for key in ("power", "duration", "max_discharge"):
                store.pop(key, None)


def _lossless_lines(content, rng):
    for name in _some(content["networks"], rng, 0.7):
        network = content["networks"][name]
        del network["loss_per_km"]
        if "existing" in network and rng.random() < 0.5:
            network["existing"] = 1e4


def _idle_stores(content, rng):
    """Add stores that have nothing to do: for a fuel at a flat price, too dear, without power, or without a supply."""
    content["carriers"].append("ammonia")
    dear = {"capex": "1e5 EUR/kWh", "lifetime": 10}
    idle = {
        "gas_field": {"carrier": "gas", "energy": {"existing": 10 ** float(rng.uniform(1, 6))}},
        "gas_holder": {"carrier": "gas", "energy": {"capex": "0 EUR/kWh", "lifetime": 30}},
        "flywheel": {"carrier": "electricity", "energy": dear, "duration": 1, "charge_efficiency": 0.9},
        "sealed": {"carrier": "heat", "energy": {"existing": 100}, "power": {"existing": 0}},
        "ammonia_tank": {"carrier": "ammonia", "energy": {"existing": 500}},
    }
    content["stores"] |= {name: idle[name] for name in _some(idle, rng, 0.4)}
    if "ammonia_tank" not in content["stores"]:
        content["carriers"].remove("ammonia")


def _twins(content, rng):
    for section in ("sources", "converters", "stores", "networks"):
        for name in _some(content[section], rng, 0.25):
            content[section][f"{name}_twin"] = deepcopy(content[section][name])
