"""Read a table of series as hourly means in UTC."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Stamps, Table, read_stamps, read_table
from mesgrim.files.limits import TABLE_ROWS, check_limit
from mesgrim.files.publishers.entsoe import NOT_YET_PUBLISHED
from mesgrim.files.suggestions import listed
from mesgrim.files.table import split_header
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.stated_units import CELSIUS, in_unit
from mesgrim.prepare.tables import HOUR, Range, fill_short_gaps, hours_of_year, in_year, is_leap_day, span

_ABSENT = -1
_FAULTS_SHOWN = 20


class Steps:
    """The steps of a table that are wanted: those of one `year`, or all. Only these need to be complete.

    `fill_gaps` is the longest gap to interpolate, in hours, or None for a step that has no such option.
    """

    def __init__(self, table: Table, year: int | None, *, fill_gaps: int | None = None) -> None:
        stamps = read_stamps(table, allow_gaps=year is not None or bool(fill_gaps))
        self.table, self.step, self.fill_gaps = table, stamps.step or HOUR, fill_gaps
        if self.step > HOUR or HOUR % self.step:
            fix = "Give hourly values, or steps that divide an hour."
            raise InputError(table.fault(None, None, "The rows are not an hour apart.", fix))
        self.headers = [header for header in table.columns if header not in stamps.columns]
        if not self.headers:
            raise InputError(table.fault(None, None, "The table holds only times.", "Add a column of values."))
        self.year = year
        self.rows = self._with_absent(self._in_year(stamps))

    def hourly(self, columns: Mapping[str, np.ndarray], limits: Range, fix: str) -> pd.DataFrame:
        """Give the hourly means of columns, which come by header and in the order of the file."""
        rows = self._published(list(columns))
        frame = pd.DataFrame({header: values[rows] for header, values in columns.items()}, rows.index)
        frame[(rows == _ABSENT).to_numpy()] = np.nan
        for header in columns:
            if (outside := (frame[header] < limits[0]) | (frame[header] > limits[1])).any():
                problem = f"{frame[header][outside].iloc[0]:g} is outside {limits[0]:g} to {limits[1]:g}."
                raise InputError(self.table.fault(int(rows[outside].iloc[0]), header, problem, fix))
        frame = self._complete(frame, rows)
        return frame if self.step == HOUR else self._means(frame)

    def _in_year(self, stamps: Stamps) -> pd.Series:
        rows = pd.Series(stamps.order, stamps.index.tz_localize("UTC"))
        if self.year is None:
            return rows
        hours = hours_of_year(self.year)
        if stamps.typical:
            self.table.note(f"the rows were laid on the hours of {self.year}.")
            return rows.set_axis(hours[~is_leap_day(hours)])
        start, length = rows.index[0], len(hours) * HOUR
        if stamps.zoned and rows.index[-1] + self.step - start == length and 0 < abs(start - hours[0]) / HOUR <= 14:
            self.table.note(
                f"the file holds {self.year} on a local clock. What lies outside that year in UTC "
                f"({abs(start - hours[0]) / HOUR:g} h) wraps round to its other end."
            )
            return rows.set_axis(hours[0] + (rows.index - hours[0]) % length).sort_index()
        kept = in_year(rows.to_frame(), self.year, self.table.file)[0]
        if kept.index[0] >= hours[0] + HOUR or kept.index[-1] < hours[-1]:
            self.table.note(f"this is only part of {self.year}: it runs {span(kept.index.floor('h').unique())}.")
        return kept

    def _with_absent(self, rows: pd.Series) -> pd.Series:
        """Add the steps that have no row, other than a leap day that is left out whole."""
        index = pd.DatetimeIndex(rows.index)
        if (count := (index[-1] - index[0]) // self.step + 1) == len(index):
            return rows
        check_limit(self.table.file, count, TABLE_ROWS, "steps")
        full = rows.reindex(pd.date_range(index[0], index[-1], freq=self.step, unit="ns"), fill_value=_ABSENT)
        for before in index[:-1][index[1:] - index[:-1] == self.step + 24 * HOUR]:
            if (noon := before + 12 * HOUR).month == 2 and noon.day == 29:
                full = full[(full.index <= before) | (full.index > before + 24 * HOUR)]
        return full

    def _published(self, headers: list[str]) -> pd.Series:
        """Leave off the end of an export of the running year, which ENTSO-E fills with dashes."""
        rows = self.rows
        if self.year is not None or NOT_YET_PUBLISHED not in self.table.dialect.blanks:
            return rows
        dashes = np.any([np.array(self.table.text(each, allow_blank=True)) == NOT_YET_PUBLISHED for each in headers], 0)
        known = np.flatnonzero(~dashes[rows] & (rows != _ABSENT))
        if not len(known) or known[-1] == len(rows) - 1:
            return rows
        first = rows.index[known[-1] + 1]
        self.table.note(f"the rows from {first:%Y-%m-%d %H:%M} UTC were not yet published (-), and are left out.")
        return rows.iloc[: known[-1] + 1]

    def _complete(self, frame: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
        filled = fill_short_gaps(frame, (self.fill_gaps or 0) * (HOUR // self.step))
        if len(lacking := filled.columns[filled.isna().any()]):
            raise InputError(self._gap(header, filled[header].isna(), rows) for header in lacking[:_FAULTS_SHOWN])
        for header in frame.columns[frame.isna().any()]:
            gaps = frame[header].isna()
            self.table.note(
                f"{gaps.sum():,} missing value(s) of column {header!r} were interpolated, "
                f"the first at {gaps.idxmax():%Y-%m-%d %H:%M} UTC."
            )
        return filled

    def _gap(self, header: str, gaps: pd.Series, rows: pd.Series) -> Fault:
        first = gaps.idxmax()
        if (row := int(rows[first])) == _ABSENT:
            what = "The row is missing"
        else:
            cell = self.table.column(header).cells[row].as_py()
            what = f"The number is missing ({cell!r})" if cell else "The cell is empty"
        longest = np.ceil(gaps.groupby((~gaps).cumsum()).sum().max() * self.step / HOUR)
        problem = f"{what} at {first:%Y-%m-%d %H:%M} UTC. The column lacks {gaps.sum():,} of {len(gaps):,} values."
        fix = "Write a number"
        if gaps.all():
            fix = "Choose another column"
        elif self.fill_gaps is not None:
            fix += f", interpolate with --fill-gaps {longest:.0f} (the hours of the longest gap)"
        return self.table.fault(None if row == _ABSENT else row, header, problem, f"{fix}, or pick a complete --year.")

    def _means(self, frame: pd.DataFrame) -> pd.DataFrame:
        index = pd.DatetimeIndex(frame.index)
        groups = frame.groupby(index.floor("h"))
        whole = groups.size() == HOUR // self.step
        if not whole.any() or (index[0] - index[0].floor("h")) % self.step:
            raise InputError(self.table.fault(None, None, "The steps do not make whole hours.", "Give hourly values."))
        self.table.note(f"steps of {self.step / HOUR * 60:g} min were averaged to hours.")
        for hour in whole.index[~whole]:
            self.table.note(f"the hour from {hour:%Y-%m-%d %H:%M} UTC is not whole, and is left out.")
        return groups.mean()[whole]


def read_hourly(
    text: str,
    limits: Range,
    fix: str,
    record: StepRecord,
    *,
    unit: str,
    single: bool = False,
    year: int | None = None,
    fill_gaps: int = 0,
) -> pd.DataFrame:
    """Read ``FILE`` or ``FILE:COLUMN``. Stamps that name no zone are UTC, and mark the start of their step.

    A column that states another unit than `unit` is converted, and its header then says so. With `single`, a table of
    several series needs a column.
    """
    path, column = split_column(text)
    table = read_table(path)
    steps = Steps(table, year, fill_gaps=fill_gaps)
    if single and column is None and len(steps.headers) > 1:
        problem = f"The table has several series: {listed(steps.headers)}."
        example = next((each for each in steps.headers if "actual" in each.casefold()), steps.headers[0])
        raise InputError(Fault(text, "", problem, f'Name one, as in "{text}:{split_header(example)[0]}".'))
    if column is None and unit == CELSIUS and (own := table.find("T2m") or table.find("temperature")):
        column = own if table.origin.zone else None  # the other columns of a download are no temperatures
    values, names = {}, dict[str, str]()
    for header in steps.headers if column is None else table.require(table.find_beside_unit(column) or column):
        values[header], converted = in_unit(unit, table, header, step_hours=steps.step / HOUR)
        name = f"{split_header(header)[0]} [{unit}]" if converted and header not in table.units else header
        if name in names.values():
            raise InputError(table.fault(None, header, f"Two columns are {name!r}.", "Keep one of them."))
        names[header] = name
    frame = steps.hourly(values, limits, fix).rename(columns=names)
    record.read(path, table.notes)
    return frame


def split_column(text: str) -> tuple[Path, str | None]:
    """Split ``FILE[:COLUMN]``."""
    file, colon, column = text.rpartition(":")
    named = colon and not Path(text).exists() and Path(file.partition("#")[0]).is_file()
    return (Path(file), column) if named else (Path(text), None)
