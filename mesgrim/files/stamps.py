from dataclasses import dataclass
import numpy as np
import pandas as pd
from mesgrim.files.table import Table


@dataclass(frozen=True)
class Stamps:
    """A table's time stamps, sorted."""

    index: pd.DatetimeIndex
    order: np.ndarray
    step: pd.Timedelta | None
    zoned: bool


def read_stamps(table: Table, column: str = "time", *, zone: str | None = None, allow_gaps: bool = False) -> Stamps:
    """Read a column of stamps."""
    index = pd.to_datetime(table.text(column), utc=True).tz_localize(None).as_unit("ns")
    order = index.argsort()
    index = index[order]
    return Stamps(index, order, index[1] - index[0] if len(index) > 1 else None, False)
