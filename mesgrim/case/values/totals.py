"""Recognise a row of totals in a table of nodes, which would become a node and count everything twice."""

import re
from contextlib import suppress

import numpy as np

from mesgrim.errors import InputError
from mesgrim.files import Table
from mesgrim.files.suggestions import quote
from mesgrim.files.table import split_header

_TOTAL = re.compile(
    r"\b((grand|sub|eind)[ -]?)?(totals?|totaal|totale|totalt|sum|som|summe|gesamt|insgesamt)\b", re.IGNORECASE
)
_COORDINATES = ("lon", "lat", "longitude", "latitude")
_ROUNDING = 0.005


def is_called_total(name: str) -> bool:
    """Tell whether a name is nothing but a word for a total."""
    return bool(_TOTAL.fullmatch(name.strip(" :*.=")))


def check_for_totals(table: Table, names: list[str], placed: np.ndarray) -> list[str]:
    """Refuse a row that is called a total, and return a warning for one that only adds up like one.

    A node may really have such a name. It passes if it is `placed` on the map and is not the sum of other rows.
    """
    columns, called = _amounts(table), np.array([bool(_TOTAL.search(name)) for name in names], bool)
    for row in np.flatnonzero(called).tolist():
        since_last = slice(max(np.flatnonzero(called[:row]), default=-1) + 1, row)
        adds_up = any(_is_sum(each[row], each[rows], 1) for each in columns for rows in (~called, since_last))
        if adds_up or (is_called_total(names[row]) and not placed[row]):
            problem = f"{quote(names[row])} looks like a row of totals, and would become a node."
            fix = "Remove the row. If it is a node, list the nodes in the case itself: nodes: [A, B]."
            raise InputError(table.fault(row, table.find("node"), problem, fix))
    return [
        f"{table.file}, {table.place(row)}: {quote(names[row])} is the sum of the other rows. Is it a node?"
        for row in ({0, len(names) - 1} if names else ())
        if (filled := [each for each in columns if each[row]])
        and all(_is_sum(each[row], np.delete(each, row), 3) for each in filled)
    ]


def _amounts(table: Table) -> list[np.ndarray]:
    columns, notes = [], list(table.notes)
    for header in table.columns:
        if header != table.find("node") and split_header(header)[0].casefold() not in _COORDINATES:
            with suppress(InputError):
                columns.append(np.nan_to_num(table.numbers(header, allow_blank=True)))
    table.notes[:] = notes  # The case may never use these columns.
    return columns


def _is_sum(value: float, parts: np.ndarray, least_parts: int) -> bool:
    return bool(value and np.count_nonzero(parts) >= least_parts and abs(parts.sum() - value) <= _ROUNDING * abs(value))
