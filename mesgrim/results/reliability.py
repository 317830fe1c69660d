"""How often and how much demand goes unserved, by consumer and together, after van der Ploeg (2024), section 4.3.

A consumer is the demand for one carrier at one node. A blank node stands for all nodes, and a blank carrier for all.
"""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.indicators import dispatch
from mesgrim.results.operation import shifted_load

Sharing = Literal["dispatch", "pro-rata"]
SHARING: dict[Sharing, str] = {
    "dispatch": "A shortage is counted where the cheapest dispatch leaves it.",
    "pro-rata": "In each step, joined nodes whose price is at least 90% of their penalty share their shortage in "
    "proportion to their demand.",
}

# Below this share of a consumer's peak, a shortage is the solver's rounding.
TRACE = 1e-5
_SCARCE = 0.9
_DIMS = ("carrier", "node", "period", "draw", "time")
# Each indicator is the expected value of one column of a tally over that of another.
_RATIOS = {
    "eens_mwh_per_year": ("unserved_mwh", "years", 1),
    "eens_percent": ("unserved_mwh", "demand_mwh", 100),
    "lolp_percent": ("short_hours", "hours", 100),
    "lole_hours_per_year": ("short_hours", "years", 1),
    "adequacy_mwh_per_short_step": ("unserved_mwh", "short_steps", 1),
    "mean_unserved_mw": ("unserved_mwh", "hours", 1),
}
_MARGIN_HOURS, _MARGIN_STEPS, _MOST_STEPS = 12, 8, 400


def tally(data: xr.Dataset, *, sharing: Sharing = "dispatch") -> pd.DataFrame:
    """Give the yearly demand, shortage and time short of each consumer and of their sums, in each draw of a result."""
    arrays = Arrays(data)
    load, short = _spread(arrays, arrays.demand_load), _shortage(arrays)
    if sharing == "pro-rata":
        short = _shared_pro_rata(arrays, _spread(arrays, shifted_load(arrays)), short)
    span = np.atleast_1d(arrays.period_span.values)
    weight = np.outer(span / span.sum(), arrays.step_weight.values)

    def yearly(values: np.ndarray) -> np.ndarray:
        return np.einsum("pdt,pt->d", values, weight)

    frames = []
    for carrier, node, where in _consumers(arrays, load):
        lacking = short[where].sum(axis=(0, 1))
        columns = {
            "draw": arrays.names("draw") if "draw" in arrays else [""],
            "probability": arrays.draw_probability.values,
            "carrier": carrier,
            "node": node,
            "demand_mwh": yearly(load[where].sum(axis=(0, 1))),
            "unserved_mwh": yearly(lacking),
            "short_hours": yearly(lacking > 0),
            "short_steps": yearly((lacking > 0) / arrays.step_hours.values),
            "hours": weight.sum(),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def indicators(tallies: pd.DataFrame, *, independent: str = "draw") -> pd.DataFrame:
    """Give EENS, LOLP, LOLE, adequacy of supply and the mean unserved power, each with its standard error.

    Rows that agree in the column `independent` are one observation, such as all the draws of one weather year. With a
    single observation there is no error. That of a ratio is found by linearising it.
    """
    rows = []
    for (carrier, node), own in tallies.assign(years=1.0).groupby(["carrier", "node"], sort=False):
        chance = own["probability"] / own["probability"].sum()
        columns = list({column for *pair, _ in _RATIOS.values() for column in pair})
        parts = own[columns].mul(chance, axis=0).groupby(own[independent]).sum()
        freedom = 1 - (parts["years"] ** 2).sum() if len(parts) > 1 else np.nan
        row = {"carrier": carrier, "node": node, "demand_mwh_per_year": parts["demand_mwh"].sum()}
        for name, (above, below, scale) in _RATIOS.items():
            whole = parts[below].sum() or np.inf  # never short, or no demand: the indicator is 0
            mean = parts[above].sum() / whole
            error = np.sqrt(((parts[above] - mean * parts[below]) ** 2).sum() / freedom) / whole
            row |= {name: scale * mean, f"{name}_error": scale * error}
        rows.append(row)
    return pd.DataFrame(rows)


def worst_episode(data: xr.Dataset) -> dict[str, Any] | None:
    """Find the unbroken shortage of one carrier with the most energy, and the dispatch around it at the nodes it hits.

    The answer is fit for JSON. Its ``edges`` are those of the steps, in hours from the start of the shortage.
    """
    arrays = Arrays(data)
    short, hours = _shortage(arrays), arrays.step_hours.values
    energy = short.sum(axis=1) * hours
    if not energy.any():
        return None
    lacking = energy > 0
    begins = lacking & ~np.pad(lacking, [(0, 0)] * 3 + [(1, 0)])[..., :-1]
    episode = begins.cumsum().reshape(energy.shape) * lacking
    worst = episode == np.bincount(episode.ravel(), energy.ravel()).argmax()
    carrier, period, draw, first = (int(each) for each in np.argwhere(worst)[0])
    end = first + int(worst.sum())
    margin = max(_MARGIN_STEPS, round(_MARGIN_HOURS / hours[first]))
    start = max(first - margin, 0)
    stop = min(end + margin, len(hours), start + _MOST_STEPS)

    nodes = np.flatnonzero(short[carrier, :, period, draw, first:end].any(axis=1)).tolist()
    chosen = {dim: at for dim, at in (("period", period), ("draw", draw)) if dim in arrays}
    name = arrays.names("carrier")[carrier]
    flows = dispatch(arrays, name, nodes, chosen).iloc[start:stop]
    edges = np.append(0, hours.cumsum())
    return {
        "carrier": name,
        "nodes": [arrays.names("node")[node] for node in nodes],
        **{dim: str(arrays.names(dim)[at]) for dim, at in chosen.items()},
        "starts_after_hours": float(edges[first]),
        "hours": float(edges[end] - edges[first]),
        "unserved_mwh": float(energy[worst].sum()),
        "edges": (edges[start : stop + 1] - edges[first]).tolist(),
        "flows": [[technology, mw.tolist()] for (_, technology), mw in flows.items() if _shows(mw, flows)],
    }


def _shows(mw: pd.Series, flows: pd.DataFrame) -> bool:
    return bool(mw.abs().max() > TRACE * np.abs(flows.to_numpy()).max())


def _spread(arrays: Arrays, variable: xr.Variable) -> np.ndarray:
    sizes = {dim: getattr(arrays, dim).size if dim in arrays else 1 for dim in _DIMS}
    return variable.set_dims(sizes).transpose(*_DIMS).values


def _shortage(arrays: Arrays) -> np.ndarray:
    unserved = _spread(arrays, arrays.unserved)
    peak = _spread(arrays, arrays.demand_load).max(axis=(2, 3, 4), keepdims=True)
    return np.where(unserved > TRACE * peak, unserved, 0.0)


def _consumers(arrays: Arrays, load: np.ndarray) -> Iterator[tuple[str, str, tuple[slice | np.ndarray, slice]]]:
    every, present = slice(None), np.count_nonzero(load, axis=(2, 3, 4)) > 0
    for at, carrier in enumerate(arrays.names("carrier")):
        own = slice(at, at + 1)
        for node in np.flatnonzero(present[at]):
            yield carrier, arrays.names("node")[node], (own, slice(node, node + 1))
        if present[at].any():
            yield carrier, "", (own, every)
    yield "", "", (arrays.is_energy().values, every)


def _shared_pro_rata(arrays: Arrays, load: np.ndarray, short: np.ndarray) -> np.ndarray:
    """Share a shortage among the nodes that could bear it at about the same cost; a low price shows congestion."""
    scarce = np.asarray(short > 0)
    if "price" in arrays:
        dear = arrays.price >= _SCARCE * arrays.demand_unserved_cost
        scarce = scarce | _spread(arrays, dear & arrays.demand_may_go_unserved)
    shared = np.zeros_like(short)
    for at, carrier in enumerate(arrays.names("carrier")):
        island = _islands(arrays, carrier)
        for members in (island == each for each in np.unique(island)):
            claims = load[at, members] * scarce[at, members]
            share = np.nan_to_num(ratio(claims, claims.sum(axis=0)))
            # Where unserved energy may exceed the load, there can be a shortage without any demand to share it by.
            shared[at, members] = np.where(
                share.any(axis=0), share * short[at, members].sum(axis=0), short[at, members]
            )
    return shared


def _islands(arrays: Arrays, carrier: str) -> np.ndarray:
    """Give the nodes that a pool, or edges with some capacity, join the same number."""
    nodes, capacity = pd.Index(arrays.names("node")), arrays.capacity_at(arrays.edge_asset)
    if arrays.carrier_pooled.values[arrays.names("carrier").index(carrier)]:
        return np.zeros(len(nodes), int)
    closed = (capacity <= TRACE * arrays.demand_load.values.max()).all([d for d in capacity.dims if d != "edge"]).values
    used = (arrays.edge_carrier.values == carrier) & ~closed
    ends = tuple(nodes.get_indexer(end.values[used]) for end in (arrays.edge_from, arrays.edge_to))
    return connected_components(coo_array((np.ones(used.sum()), ends), (len(nodes),) * 2), directed=False)[1]
