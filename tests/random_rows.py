"""Seeded rows of the user's own for a random case without targets. Building nothing and using the backup meets all."""

import numpy as np


def with_random_rows(content, seed):
    rng = np.random.default_rng(seed)
    built = [name for kind in ("sources", "converters") for name, each in content[kind].items() if "capex" in each]
    store, network = next(iter(content["stores"])), next(iter(content["networks"]))

    def some(quantity, unit=""):
        return {f"{name}.{quantity}": f"{rng.uniform(0.5, 2):.3f} {unit}" for name in rng.permutation(built)[:3]}

    rows = {
        "space": {"terms": some("new"), "max": rng.uniform(5, 20), "nodes": content["nodes"][:2]},
        "volume": {"terms": {f"{network}.new": "length_km"}, "min": 0, "max": rng.uniform(50, 500)},
        "share": {"terms": some("flow") | {"demand.electricity": -0.3}, "max": 0, "per": ["node", "draw"]},
        "hourly": {"terms": some("flow") | {f"{store}.level": "-0.1 1/h"}, "max": 9, "per": ["node", "time"]},
        "sent": {"terms": {f"{network}.flow": 1, f"{built[0]}.capacity": -0.05}, "max": 1, "per": "time"},
        "paired": {"terms": {f"{built[0]}.new": 1, f"{store}.new_energy": "-0.5 1/h"}, "equals": 0},
    }
    if "periods" in content:
        rows["in_all"] = {"terms": some("flow") | some("new", "GWh/MW"), "max": "300 GWh", "cumulative": True}
    return content | {"constraints": rows}
