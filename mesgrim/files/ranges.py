"""Stamps that are written as ranges, such as ``01.01.2019 00:00 - 01.01.2019 00:15 (CET/CEST)``."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.files.zones import is_zone

_MINUTES = r"^[^:]+:(?P<start>\d\d).* - [^:]+:(?P<end>\d\d)"
_LABEL = re.compile(r"[^()]+ - [^()]+( \(([^()]+)\))")


def are_ranges(cells: pa.Array) -> bool:
    """Tell whether the stamps are ranges."""
    return " - " in cells[0].as_py()


def without_label(cells: pa.Array) -> tuple[pa.Array, str | None]:
    """Take off the zone that all ranges end in, if there is one, and return it too."""
    found = _LABEL.fullmatch(cells[0].as_py()[:100])
    if not found or not is_zone(found[2]) or not pc.all(pc.ends_with(cells, found[1])).as_py():
        return cells, None
    return pc.utf8_slice_codeunits(cells, 0, -len(found[1])), found[2]


def starts(cells: pa.Array) -> pa.Array:
    """Take off the end of each range. Where the clocks change, its zone is not that of the start."""
    return pc.replace_substring_regex(cells, " - .*", "")


def in_equal_steps(cells: pa.Array, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where hours give way to quarter-hours, repeat each long row. Return the rows, and the seconds into each."""
    parts, unchanged = pc.extract_regex(cells.take(rows), _MINUTES), (rows, np.zeros(len(rows), dtype=np.int64))
    if parts.null_count or not len(rows):
        return unchanged
    start, end = (np.array(parts.field(name).cast(pa.int64())) for name in ("start", "end"))
    minutes = (end - start - 1) % 60 + 1  # the minutes alone, which a change of the clocks leaves as they are
    if (shortest := minutes.min()) < 5 or (minutes % shortest).any():
        return unchanged
    counts = minutes // shortest
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(rows, counts), 60 * shortest * within
