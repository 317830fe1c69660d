"""``--data DIR``: run a study on other tables than those of its case."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.prepare.record import StepRecord, write_tables
from mesgrim.prepare.site.leso import read_leso
from mesgrim.studies.study import Study

_LAYOUTS = {"leso": read_leso}


@contextmanager
def tables_in_use(study: Study) -> Iterator[str]:
    """Point the case at ``--data``, converted if the study has a ``data_layout``, and say what is used."""
    folder, layout, stand_in = study.options.data, study.text(("data_layout",)), study.text(("stand_in",))
    if layout and layout not in _LAYOUTS:
        study.refuse(("data_layout",), f"There is no layout {quote(layout)}.", did_you_mean(layout, _LAYOUTS))
    if folder is None:
        study.warnings += [stand_in] if stand_in else []
        yield ""
        return
    if not (folder := folder.expanduser()).is_dir():
        raise InputError([*study.faults, Fault(str(folder), "--data", "There is no such folder.", "Check the path.")])
    study.overrides = {"description": study.description} | study.overrides
    if stand_in:  # what the case says of its tables does not hold for these
        study.overrides = {"caveat": ""} | study.overrides
    if layout not in _LAYOUTS:
        study.overrides["data_folder"] = str(folder.absolute())
        yield f"The tables are those in {folder}."
        return
    record = StepRecord("study")
    tables = _LAYOUTS[layout](folder, record)
    with tempfile.TemporaryDirectory(prefix="mesgrim-") as scratch:
        write_tables(Path(scratch), tables, record)
        study.overrides["data_folder"] = scratch
        try:
            yield f"The series are those in {folder}, paired by row number."
        except InputError as error:
            raise InputError(_without_scratch(error, scratch, folder, record)) from None


def _without_scratch(error: InputError, scratch: str, folder: Path, record: StepRecord) -> Iterator[Fault]:
    """Point faults in the converted tables at the folder that they came from."""
    for fault in error.faults:
        if fault.file.startswith(scratch):
            absent = fault.problem.startswith("There is no column")
            fix = " ".join(record.notes) if absent else fault.fix
            fault = Fault(str(folder), fault.place.partition(", ")[2], fault.problem, fix)
        yield fault
