"""Exports of ENTSO-E's Transparency Platform, from its old site and its new one."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import InputError
from mesgrim.files import limits
from mesgrim.files.column import Column, Dialect
from mesgrim.files.origin import Origin
from mesgrim.files.suggestions import quote
from mesgrim.files.table import Table, fold, split_header

NOT_YET_PUBLISHED = "-"
_INTERVAL = re.compile(r"\d\d[./]\d\d[./]\d{4} \d\d:\d\d.{0,12} - \d\d[./]\d\d[./]\d{4} \d\d:\d\d")
_MARK = re.compile(r"(?i)mtu\b|day-ahead price|.*total load|.* - actual (aggregated|consumption)|generation \(mw\)")
_LABELS = ("area", "sequence", "production type")
_CURRENCY = re.compile(r"([A-Z]{3}) ?/ ?MWh")
_IN_EUROS = "Convert the prices to EUR, in a table of your own."


def is_export(table: Table) -> bool:
    """Tell an export by its headers, and by the intervals that it has for stamps."""
    return len(table) > 0 and any(map(_MARK.match, table.columns)) and _stamp_header(table) is not None


def _stamp_header(table: Table) -> str | None:
    named = (each for each in table.columns if fold(split_header(each)[0]) in ("mtu", "time"))
    return next((each for each in named if _INTERVAL.match(table.column(each).cells[0].as_py())), None)


def as_series(table: Table) -> Table:
    """Return the stamps and a column for each series, without the columns that only describe them."""
    stamp = table.column(_stamp_header(table) or "")
    _check_currency(table)
    intraday = table.find_beside_unit("Intraday Period")
    described = [stamp.name, intraday, *map(table.find, (*_LABELS, "currency"))]
    values = [table.column(each) for each in table.columns if each not in described]
    values = [column for column in values if pc.any(pc.not_equal(column.cells, "")).as_py()] or values
    if labels := _labels_in_use(table, stamp):
        series: Table = _Widened(table, stamp, labels, values)
    else:
        series = Table(table.file, [stamp, *values], table.lines, _dialect(table))
    series.header_line, series.preamble = table.header_line, table.preamble
    series.notes = [note for note in table.notes if "too few cells" not in note]  # the old prices end in a bare header
    series.origin = Origin(zone=split_header(intraday)[1] if intraday else None)
    return series


def _dialect(table: Table) -> Dialect:
    day_first = table.dialect.day_first is not False
    return replace(table.dialect, day_first=day_first, blanks=(NOT_YET_PUBLISHED,))


def _check_currency(table: Table) -> None:
    if header := table.find("currency"):
        cells = table.text(header, allow_blank=True)
        if rows := [row for row, cell in enumerate(cells) if cell.isalpha() and cell.upper() != "EUR"]:
            raise table.refusal(rows, header, f"The price is in {quote(cells[rows[0]])}, not in euros.", _IN_EUROS)
    for header in table.columns:
        if (money := _CURRENCY.fullmatch(split_header(header)[1] or "")) and money[1] != "EUR":
            raise InputError(table.fault(None, header, f"The prices are in {money[1]}, not in euros.", _IN_EUROS))


def _labels_in_use(table: Table, stamp: Column) -> list[str]:
    """Return the columns that tell several series apart, where the export has them below one another."""
    stamps, used = stamp.cells.to_pylist(), []
    for name, header in table.match(_LABELS).items():
        cells = table.column(header).cells.to_pylist()
        if name == "sequence":  # an auction may get another name in the course of a year
            several = len(set(zip(stamps, cells, strict=True))) > len(set(stamps))
        else:
            several = len(set(cells) - {""}) > 1
        if several or name == "production type":
            used.append(header)
    return used


class _Widened(Table):
    """A column for each label, such as ``Solar (MW)``. A cell's place is still its own line in the file."""

    def __init__(self, long: Table, stamp: Column, labels: Sequence[str], values: Sequence[Column]) -> None:
        names = [" - ".join(parts) for parts in zip(*map(long.text, labels), strict=True)]
        cells = pd.DataFrame({"stamp": stamp.cells.to_pylist(), "name": names})
        cells["pass"] = cells.groupby(["stamp", "name"]).cumcount()  # an hour comes twice when the clocks go back
        step, (series, distinct) = cells.groupby(["stamp", "pass"], sort=False).ngroup(), pd.factorize(cells["name"])
        first = np.unique(step, return_index=True)[1]
        limits.check_shape(long.file, rows=len(first), columns=len(distinct) * len(values))
        rows = np.full((len(distinct), len(first)), -1)
        rows[series, step] = np.arange(len(long))
        by_type = len(values) == 1 and long.find("production type") is not None
        columns, self._lines_of = [stamp.take(first)], {}
        for column in values:
            quantity, unit = split_header(column.name)
            for name, at in zip(distinct, rows, strict=True):
                header = (name if by_type else f"{quantity} - {name}") + (f" ({unit})" if unit else "")
                taken = column.take(at.clip(0))
                columns.append(replace(taken, name=header, cells=pc.if_else(pa.array(at < 0), "", taken.cells)))
                self._lines_of[header] = long.lines[np.where(at < 0, first, at)]
        super().__init__(long.file, columns, long.lines[first], _dialect(long))

    def place(self, row: int | None = None, column: str | None = None) -> str:
        if row is None or column not in self._lines_of:
            return super().place(row, column)
        return f"{self.dialect.row_word} {self._lines_of[column][row]}, {super().place(None, column)}"
