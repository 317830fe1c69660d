"""Small pathways, with energy in MW that is held for a year."""

import mesgrim

YEAR = 8760


def by_period(*values):
    return {"by_period": {2018 + 2 * at: value for at, value in enumerate(values)}}


def pathway(periods, **sections):
    """One node and one carrier unless told otherwise. Investment is paid in full, and discounted at 4%."""
    return {
        "nodes": ["A"],
        "carriers": ["power"],
        "periods": [2018 + 2 * at for at in range(periods)],
        "discount_rate": 0.04,
        "investment": "upfront",
        "pathway": {"learning": "additive"},
        **sections,
    }


def units(size, cost, **fields):
    return {"unit_size": size, "unit_cost": f"{cost} EUR", "max_units": 5, **fields}


def solve(content, overrides=()):
    return mesgrim.solve(mesgrim.load(content, overrides=overrides), gap=1e-8, threads=1)


def optimum(content, overrides=()):
    result = solve(content, overrides)
    assert result.status == "optimal", result.summary["reason"]
    return result


def cost(result):
    return result.summary["total_cost_eur"]


def built(result, technology, *, in_units=True):
    """Add up what is built in each period."""
    data = result.data.isel(asset=result.data["asset_technology"].values == technology)
    return (data["built"] / (data["asset_unit_size"] if in_units else 1)).sum("asset").values.tolist()


def values(result, variable, **labels):
    return result.data[variable].sel(labels).values.ravel().tolist()
