"""Verify a result folder."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from mesgrim.errors import InputError
from mesgrim.results import by_node
from mesgrim.results import folder as files
from mesgrim.results.copies import check_copy
from mesgrim.results.data import ResultData
from mesgrim.results.tables import COLUMNS
from mesgrim.verification import verify
from mesgrim.verification.carry_over import earlier_rule_warnings
from mesgrim.verification.check import Check, Verification, broken, worst_of_each


def verify_folder(folder: str | Path) -> Verification:
    """Check a saved result, and that none of its files changed since it was saved.

    Raises
    ------
    InputError
        If the folder is no result, is of a newer format, or its summary or data cannot be read.
    """
    folder = Path(folder).expanduser()
    contents = files.read(folder)
    tables, checks = {}, []
    for name in _table_names(folder, contents):
        try:
            tables[name] = files.read_csv(folder, name)
        except InputError as error:
            fault = error.faults[0]
            checks.append(broken(f"{name}_table", ": ".join(filter(None, (f"{name}.csv", fault.place, fault.problem)))))
    copies = {name: tables.pop(name) for name in by_node.COLUMNS if name in tables}
    alterations = contents.alterations()
    skipped: tuple[str, ...] = ()
    try:
        found = verify(contents.case, contents.data, contents.summary, tables)
        checks, skipped = [*found.checks, *checks], found.skipped
        if found.passed and not alterations:  # or they would only repeat the failure
            checks += _check_copies(contents, copies)
    except (KeyError, IndexError, ValueError, ZeroDivisionError) as error:
        if not alterations:
            raise
        checks.append(broken("inputs", f"they do not fit together ({type(error).__name__}: {error})"))
    changes = "; ".join(f"{file} changed after it was saved: {problem}" for file, problem in alterations.items())
    checks.append(broken("unchanged", changes) if changes else Check("unchanged"))
    return Verification(
        contents.summary["status"], worst_of_each(checks), earlier_rule_warnings(contents.case, contents.data), skipped
    )


def _table_names(folder: Path, contents: files.Contents) -> list[str]:
    """Name the tables to read. A result of version 0.1.0 has only four, so any other file in it is the user's."""
    names = list(files.TABLES if "payments" in contents.summary["checks"] else COLUMNS)
    if (folder / "markets.csv").exists():
        names += [name for name in by_node.COLUMNS if (folder / f"{name}.csv").exists()]
    return names


def _check_copies(contents: files.Contents, copies: dict[str, pd.DataFrame]) -> Iterator[Check]:
    result = ResultData(contents.case, contents.data, contents.summary)
    for name, saved in copies.items():
        yield from check_copy(f"{name}_table", saved, getattr(result, name))
