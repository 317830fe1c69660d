"""Kirchhoff's voltage law, restated without cycles: there are angles at the nodes from which the flows follow."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
import xarray as xr
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families.networks import line_availability
from mesgrim.verification.records import Tied

_TRACE = 1e-9


def checks(saved: Evidence) -> Iterator[Check]:
    """Compare each net flow with that of a linear power flow, for the same injections, on the edges in service."""
    if not saved.uses("edge_reactance"):
        return
    net = saved["flow"].isel(direction=0) - saved["flow"].isel(direction=1)
    stands = saved.of_asset(saved["capacity"], "edge_asset", np.inf) > _TRACE * saved.scale
    obeys = stands & (line_availability(saved) > 0).any("direction") & np.isfinite(saved["edge_reactance"])
    flows = net.values.reshape(len(net), -1)
    in_service = obeys.set_dims(dict(net.sizes)).transpose(*net.dims).values.reshape(flows.shape)
    alike = defaultdict(list)
    for step, edges in enumerate(in_service.T):
        alike[edges.tobytes()].append(step)
    incidence, miss = _incidence(saved), np.zeros(flows.shape)
    for steps in map(np.array, alike.values()):
        if len(edges := np.flatnonzero(in_service[:, steps[0]])):
            own = flows[np.ix_(edges, steps)]
            physical = _by_angles(incidence[edges], saved["edge_reactance"].values[edges], own)
            miss[np.ix_(edges, steps)] = np.abs(own - physical)
    size = abs(net).max("edge") + saved.scale
    excess = net.copy(data=miss.reshape(net.shape))
    yield from saved.measure("voltage_law", "net flow against the angles", excess, xr.ones_like(net) * size, "MW")


def tied(saved: Evidence) -> Tied:
    """Tie the flow of each edge that has a reactance."""
    return {"flow": saved["edge_reactance"] < np.inf}


def _incidence(saved: Evidence) -> sp.csr_array:
    """Give a row for each edge, with 1 at its first end and -1 at the other. Each carrier has nodes of its own."""
    offset = saved.positions("edge_carrier", "carrier").values * saved["node"].size
    ends = np.concatenate([offset + saved.positions(end, "node").values for end in ("edge_from", "edge_to")])
    edges = np.tile(np.arange(len(offset)), 2)
    return sp.csr_array((np.repeat([1.0, -1.0], len(offset)), (edges, ends)))


def _by_angles(incidence: sp.csr_array, reactance: np.ndarray, flows: np.ndarray) -> np.ndarray:
    """Give the flows that move what `flows` move, and that are differences of angles over reactances."""
    island = connected_components(abs(incidence.T) @ abs(incidence), directed=False)[1]
    references = np.unique(island, return_index=True)[1]
    incidence = incidence[:, np.setdiff1d(np.arange(len(island)), references)]
    per_angle = sp.diags_array(reactance.max() / reactance) @ incidence
    laplacian = splu(sp.csc_array(incidence.T @ per_angle))
    physical = per_angle @ laplacian.solve(incidence.T @ flows)
    # Once more on what is left, as reactances may differ by many powers of ten.
    return physical + per_angle @ laplacian.solve(incidence.T @ (flows - physical))
