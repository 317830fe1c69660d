"""Verify a result folder."""

from pathlib import Path

from mesgrim.errors import InputError
from mesgrim.results import folder as files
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
    # That check and markets.csv came together, so an earlier result is whole without the table.
    for name in files.TABLES if "payments" in contents.summary["checks"] else COLUMNS:
        try:
            tables[name] = files.read_csv(folder, name)
        except InputError as error:
            fault = error.faults[0]
            checks.append(broken(f"{name}_table", ": ".join(filter(None, (f"{name}.csv", fault.place, fault.problem)))))
    alterations = contents.alterations()
    skipped: tuple[str, ...] = ()
    try:
        found = verify(contents.case, contents.data, contents.summary, tables)
        checks, skipped = [*found.checks, *checks], found.skipped
    except (KeyError, IndexError, ValueError, ZeroDivisionError) as error:
        if not alterations:
            raise
        checks.append(broken("inputs", f"they do not fit together ({type(error).__name__}: {error})"))
    changes = "; ".join(f"{file} changed after it was saved: {problem}" for file, problem in alterations.items())
    checks.append(broken("unchanged", changes) if changes else Check("unchanged"))
    return Verification(
        contents.summary["status"], worst_of_each(checks), earlier_rule_warnings(contents.case, contents.data), skipped
    )
