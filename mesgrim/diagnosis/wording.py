"""Numbers, times and lists, as messages write them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mesgrim.case import Case


def amount(value: float) -> str:
    """Write a number in full from 1,000 upwards, and to four digits below that."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def listing(items: Iterable[str], most: int = 4) -> str:
    """Join `items` as in a sentence, and count those beyond the first `most`."""
    names = list(items)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def stamp(moment: np.datetime64 | pd.Timestamp) -> str:
    """Write a time to the minute."""
    return f"{pd.Timestamp(moment):%Y-%m-%d %H:%M}"


def spells(case: Case, during: np.ndarray) -> str:
    """Name the stretches of time in which `during`, which has a value for each step, is true."""
    starts = pd.DatetimeIndex(case.data["time"].values[during])
    ends = starts + pd.to_timedelta(case.data["step_hours"].values[during], unit="h").round("s")
    opens, closes = starts[~starts.isin(ends)], ends[~ends.isin(starts)]
    return listing((f"{stamp(start)} to {stamp(end)}" for start, end in zip(opens, closes, strict=True)), most=3)
