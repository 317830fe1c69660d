"""From the times that a clock showed to UTC, through both changes of the clocks."""

import numpy as np

from mesgrim.files.clock import as_index
from mesgrim.files.dates import parse_offset
from mesgrim.files.numerals import is_number
from mesgrim.files.table import Table
from mesgrim.files.zones import WINTER_TIMES, find_zone

CLOCK_FIX = (
    "If the stamps are local time, declare their zone, as with the header 'time (Europe/Amsterdam)', "
    "or give each its offset."
)


def complete_offsets(table: Table, name: str, clock: np.ndarray, offsets: np.ndarray, zone: str | None) -> np.ndarray:
    """Return each row's seconds ahead of UTC: as stated, or else those of the zone.

    A row without numbers, in the hour that the clocks skip, gets NaN. ENTSO-E's old exports have such rows.
    """
    bare = np.isnan(offsets)
    if np.nan_to_num(offsets).any():
        table.note("stamps with offsets were converted to UTC.")
    if zone is None:
        if bare.any() and not bare.all():
            problem = "This stamp has no offset from UTC, while others have."
            raise table.refusal(np.flatnonzero(bare), name, problem, CLOCK_FIX)
        return np.nan_to_num(offsets)
    before, after = _either_offset(table, clock, zone)
    skipped = np.flatnonzero(bare & np.isnan(before))
    if filled := _with_numbers(table, skipped):
        problem = f"{as_index(clock)[filled[0]]} does not exist in {zone}: the clocks went forward."
        fix = "Remove the row. Only if the stamps ignore summer time all year, declare an offset such as +01:00."
        raise table.refusal(filled, name, problem, fix)
    if len(skipped):
        table.note(f"the empty hour that the clocks skip in spring was left out ({table.place(skipped[0])}).")
    second_time = _second_passes(table, name, clock, bare & (before > after))
    return np.where(bare, np.where(second_time, after, before), offsets)


def meaning_of(label: str, table: Table, name: str, clock: np.ndarray, *, declared: str | None, ranges: bool) -> str:
    """Return the zone that a file names. Whether ``CET`` has a summer time shows where the clocks change.

    Failing that, it has one in stamps that are `ranges`, as ENTSO-E writes them, and else the `declared` zone holds.
    """
    if label.upper() not in WINTER_TIMES:
        return label
    fixed, local = WINTER_TIMES[label.upper()]
    before, after = _either_offset(table, clock, local)
    summer = np.flatnonzero(before > (parse_offset(fixed) or 0))
    doubled = clock[before > after]
    if _with_numbers(table, np.flatnonzero(np.isnan(before))):
        zone = fixed
    elif not len(summer):
        return local
    elif len(doubled):
        zone = local if len(set(doubled)) < len(doubled) else fixed
    elif len(summer) < len(clock) and np.diff(np.unique(clock)).min() <= 3600:
        zone = local  # the rows pass the hour that spring skips, and do not fill it
    elif ranges:
        zone = local
    elif declared is None:
        problem = f"In summer, {label} may mean {fixed} or the local clock, and no change of the clocks settles it."
        raise table.refusal(summer[:1], name, problem, f"Write ({local}) or (UTC{fixed}) in the header.")
    else:
        zone = declared
    table.note(f"{label} was read as {zone}.")
    return zone


def _with_numbers(table: Table, rows: np.ndarray) -> list[int]:
    return [int(row) for row in rows if any(map(is_number, table.row(row)))]


def _either_offset(table: Table, clock: np.ndarray, zone: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the offsets before and after the clocks go back. They differ in that hour, and are NaN in spring's."""
    local, tzinfo = as_index(clock), find_zone(zone, file=table.file)
    both = [
        np.array(
            (local - local.tz_localize(tzinfo, ambiguous=flags, nonexistent="NaT").tz_convert(None)).total_seconds()
        )
        for flags in (np.ones(len(clock), dtype=bool), np.zeros(len(clock), dtype=bool))
    ]
    return np.maximum(*both), np.minimum(*both)


def _second_passes(table: Table, name: str, clock: np.ndarray, doubled: np.ndarray) -> np.ndarray:
    """Mark the rows that come after the clocks went back. Only the order of the rows can tell."""
    steps = np.diff(clock[~doubled])
    rising, falling = (steps >= 0).all(), (steps <= 0).all()
    rows = np.flatnonzero(doubled)
    second_time = np.zeros(len(clock), dtype=bool)
    first_rows: dict[int, int] = {}
    for row in rows[::-1] if falling and not rising else rows:
        first = first_rows.setdefault(clock[row], row)
        second_time[row] = first != row
        if not (rising or falling) and table.row(first) != table.row(row):
            problem = f"The clocks went back, and the rows are unsorted: this or {table.place(first)} may be first."
            raise table.refusal([row], name, problem, "Sort the rows by time, or give each stamp its offset.")
    return second_time
