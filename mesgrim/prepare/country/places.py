"""Move points and amounts onto regions."""

from typing import Any

import numpy as np
import pandas as pd

from mesgrim.prepare.country.step import EQUAL_AREA
from mesgrim.prepare.geo.layers import geopandas
from mesgrim.prepare.geo.projection import WGS84, shapely


def nearest(places: pd.DataFrame, regions: Any) -> tuple[np.ndarray, np.ndarray]:
    """Give the position of the region nearest to each `lon` and `lat`, and the km to it; 0 is inside."""
    points = geopandas.points_from_xy(places["lon"], places["lat"], crs=WGS84).to_crs(EQUAL_AREA)
    tree = shapely.STRtree(regions.to_crs(EQUAL_AREA).geometry.to_numpy())
    (_, positions), metres = tree.query_nearest(np.asarray(points), return_distance=True, all_matches=False)
    return positions, metres / 1e3


def inner_points(regions: Any) -> pd.DataFrame:
    """Give `lon` and `lat` of a point inside each region."""
    points = regions.representative_point().to_crs(WGS84)
    return pd.DataFrame({"lon": points.x, "lat": points.y})


def spread(amounts: pd.DataFrame, origins: Any, targets: Any) -> pd.DataFrame:
    """Share the amounts of each of `origins` among `targets` by the area that they have in common. Totals are kept."""
    one, other = (shapely.make_valid(each.to_crs(EQUAL_AREA).geometry.to_numpy()) for each in (origins, targets))
    overlap = np.zeros((len(one), len(other)))
    rows, columns = shapely.STRtree(other).query(one, predicate="intersects")
    overlap[rows, columns] = shapely.area(shapely.intersection(one[rows], other[columns]))
    outside = np.flatnonzero(overlap.sum(axis=1) == 0)
    overlap[outside, nearest(inner_points(origins.iloc[outside]), targets)[0]] = 1
    shares = overlap / overlap.sum(axis=1, keepdims=True)
    return pd.DataFrame(shares.T @ amounts.to_numpy(), targets.index, amounts.columns)
