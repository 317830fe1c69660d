"""Group designs into families by agglomerative clustering."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

METRICS = ("cosine", "euclidean", "cityblock")
LINKAGES = ("complete", "average", "single", "ward")
MOST_DESIGNS = 20_000  # their distances take 1.6 GB
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Grouping:
    """How to form families. The defaults are those of van Wieringen (2021), appendix D.

    Attributes
    ----------
    count, distance
        Cut the tree into `count` families, or else at `distance`. Equal designs are never split.
    standardise
        Whether to give each feature a mean of 0 and a standard deviation of 1.
    negligible
        A feature counts as constant if it varies by less than this share of the largest value of any feature.
    """

    count: int | None = None
    distance: float = 1.0
    metric: str = "cosine"
    linkage: str = "complete"
    standardise: bool = True
    negligible: float = 0.0


@dataclass(frozen=True)
class Families:
    """The family of each design, from 1 by falling size; the features that vary; and SciPy's tree, if any do."""

    number: pd.Series
    features: tuple[str, ...]
    tree: np.ndarray | None


def find_families(designs: pd.DataFrame, grouping: Grouping) -> Families:
    """Cluster the rows of `designs`."""
    spans, sizes = designs.max() - designs.min(), designs.abs().max()
    varies = (spans > _ROUNDING * sizes) & (spans > grouping.negligible * sizes.max())
    if not varies.any():
        return Families(pd.Series(1, designs.index), (), None)
    kept = designs.loc[:, varies]
    # Raw vectors keep what is constant: it counts in the angle between them.
    points = (kept - kept.mean()) / kept.std(ddof=0) if grouping.standardise else designs
    tree = hierarchy.linkage(_distances(points.to_numpy(float), grouping.metric), grouping.linkage)
    cut = (grouping.count, "maxclust") if grouping.count else (grouping.distance, "distance")
    labels = pd.Series(hierarchy.fcluster(tree, *cut), designs.index)
    rank = {label: (-len(rows), *rows.mean()) for label, rows in kept.groupby(labels)}
    numbers = {label: number for number, label in enumerate(sorted(rank, key=rank.__getitem__), start=1)}
    return Families(labels.map(numbers), tuple(kept.columns), tree)


def _distances(points: np.ndarray, metric: str) -> np.ndarray:
    if metric != "cosine":
        return pdist(points, metric)
    # A point at the origin has no direction. A further axis puts it at right angles to all the others.
    distances = pdist(np.column_stack([points, ~points.any(axis=1)]), metric)
    return np.where(distances < 1e-14, 0.0, distances)
