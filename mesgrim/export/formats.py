"""Choose the writer for a format, and refuse what the format cannot hold."""

from pathlib import Path

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.export.iamc import write_iamc
from mesgrim.export.pypsa_network import write_pypsa
from mesgrim.export.workbook import write_workbook
from mesgrim.files import write_file
from mesgrim.model import build_model
from mesgrim.results import ResultData
from mesgrim.results.arrays import Arrays
from mesgrim.results.folder import DATA, SUMMARY, WRITTEN
from mesgrim.solvers import write_mps

# Readers tell a format by its suffix. PyPSA takes a path without one for a folder of CSV files.
_SUFFIXES = {"iamc": (".csv", ".xlsx"), "pypsa": (".nc", ""), "mps": (".mps",), "xlsx": (".xlsx",)}
FORMATS = tuple(_SUFFIXES)
PROBLEM_FORMATS = ("pypsa", "mps")


def check_target(path: Path, *, to: str, year: int | None = None) -> None:
    """Refuse an unknown format, a path that its readers would not recognise, and a file of a result."""
    if to not in _SUFFIXES:
        raise InputError(Fault("", "--to", f"{to!r} is not a format.", f"Use one of {', '.join(FORMATS)}."))
    if year is not None and to != "iamc":
        raise InputError(Fault("", "--year", f"The format {to} has no year.", "Leave it out; it is for iamc."))
    suffixes = _SUFFIXES[to]
    if path.suffix not in suffixes or (path.suffix and path.is_dir()):
        endings = " or ".join(suffix or "nothing, for a folder" for suffix in suffixes)
        raise InputError(
            Fault(str(path), "", f"This is no name for a file in the format {to}.", f"End it in {endings}.")
        )
    if path.name in (DATA, *(f"{name}.csv" for name in WRITTEN)) and (path.parent / SUMMARY).exists():
        raise InputError(Fault(str(path), "", "This file is part of a saved result.", "Choose another name."))


def export_case(case: Case, path: Path, *, to: str) -> tuple[str, ...]:
    """Write the problem that `case` poses as ``pypsa`` or ``mps``, and return notes on what the file holds."""
    check_target(path, to=to)
    if to == "pypsa":
        return write_pypsa(case, path)
    if to != "mps":
        raise InputError(Fault("", "--to", f"The format {to} holds results.", "Solve the case, and export its result."))
    if case.foresight == "myopic":
        problem = "A myopic plan is one problem for each period, each made from the answer to the one before."
        raise InputError(Fault(case.name, "pathway.foresight", problem, "Set it to perfect to export one problem."))
    with write_file(path) as staging:
        write_mps(build_model(case), staging)
        _require_whole(staging)
    return ("The objective is the total cost in EUR. Rows and columns are numbered; the file holds no names or units.",)


def export_result(result: ResultData, path: Path, *, to: str, year: int | None = None) -> tuple[str, ...]:
    """Write `result` in the format `to`, and return notes on what the file holds."""
    check_target(path, to=to, year=year)
    if to in PROBLEM_FORMATS:
        if "fixed design" in result.summary["additions"]:
            problem = "This result operates a fixed design, and the export would leave the capacities free."
            raise InputError(Fault("", "", problem, "Export its case, with those capacities as existing."))
        if additions := result.summary["additions"]:
            problem = (
                f"This result's model was changed from Python ({', '.join(additions)}), which a result does not keep."
            )
            fix = "Export its case for the problem without those changes, or call to_file on the changed linopy model."
            raise InputError(Fault("", "", problem, fix))
        if to == "pypsa" and result.has_solution:
            return write_pypsa(result.case, path, result)
        return export_case(result.case, path, to=to)
    if not result.has_solution:
        problem = f"There is nothing to export as {to}: the run ended '{result.status}', without a solution."
        raise InputError(Fault("", "", problem, "Export the problem itself as pypsa or mps."))
    arrays = Arrays(result.data)
    return write_iamc(result, arrays, path, year=year) if to == "iamc" else write_workbook(result, arrays, path)


def _require_whole(mps: Path) -> None:
    """HiGHS does not notice when the disk fills up, so look for the file's last word."""
    with mps.open("rb") as file:
        file.seek(max(mps.stat().st_size - 16, 0))
        if not file.read().rstrip().endswith(b"ENDATA"):
            raise OSError("the file was cut short, perhaps because the disk is full")
