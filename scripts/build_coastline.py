"""Rebuild data/natural_earth/countries.npz, the backdrop of maps.

npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
python scripts/build_coastline.py package/countries-10m.json
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from mesgrim.report.backdrop import COUNTRIES

# West, south, east and north of the part that keeps all its detail: the surroundings of the bundled cases.
DETAILED = shapely.box(1.0, 49.0, 10.0, 55.5)
TOLERANCE_DEGREES = 0.03


def decoded_arcs(topology: dict) -> list[np.ndarray]:
    """Give the arcs on the topology's integer grid. Simplifying arcs, not rings, keeps shared borders shared."""
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    arcs = []
    for steps in topology["arcs"]:
        points = np.cumsum(steps, axis=0)
        degrees = points * scale + origin
        coarse = shapely.LineString(degrees).simplify(TOLERANCE_DEGREES, preserve_topology=False)
        kept = set(coarse.coords)
        keep = np.array([tuple(point) in kept for point in degrees]) | shapely.contains_xy(DETAILED, *degrees.T)
        keep[[0, -1]] = True
        arcs.append(points[keep])
    return arcs


def outer_rings(topology: dict) -> Iterator[np.ndarray]:
    """Yield the outer ring of each piece of each country."""
    arcs = decoded_arcs(topology)
    for country in topology["objects"]["countries"]["geometries"]:
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            ring = np.concatenate([(arcs[arc] if arc >= 0 else arcs[~arc][::-1])[1:] for arc in polygon[0]])
            if len(ring) >= 3:
                yield ring


def main(source: Path) -> None:
    """Write the rings, largest first so that enclaves are drawn last, as steps from point to point."""
    topology = json.loads(source.read_bytes())
    rings = sorted(outer_rings(topology), key=lambda ring: -np.ptp(ring, axis=0).prod())
    steps = np.diff(np.concatenate(rings), axis=0, prepend=0).T.astype(np.int32, order="C")
    np.savez_compressed(COUNTRIES, steps=steps, lengths=[len(ring) for ring in rings], **topology["transform"])
    print(f"{len(rings):,} rings, {steps.shape[1]:,} points, {COUNTRIES.stat().st_size:,} bytes")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
