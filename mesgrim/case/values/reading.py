"""The state of reading one case: its faults and notes so far, its nodes, its tables and its other axes."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from mesgrim.case.document.draft import CaseDraft
from mesgrim.case.document.keys import Keys, join_key
from mesgrim.case.values.sheet import Sheet, open_sheet
from mesgrim.case.values.timeline import Timeline
from mesgrim.case.values.totals import is_called_total
from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean
from mesgrim.files.arrays import read_frame
from mesgrim.files.suggestions import quote, similar_file
from mesgrim.files.zones import find_zone
from mesgrim.schema.case_file import CaseFile, Time
from mesgrim.schema.families.cohorts import Plant
from mesgrim.schema.variables import TECHNOLOGY_SECTIONS


class Reading:
    """Collects faults instead of stopping at the first, so that all are reported together."""

    def __init__(self, draft: CaseDraft, spec: CaseFile, faults: list[Fault], damaged: set[Keys]) -> None:
        self.draft, self.spec, self.faults, self.damaged = draft, spec, faults, damaged
        self.notes: list[str] = list(draft.document.notes)
        self.nodes: dict[str, int] = {}
        self.node_looks: dict[str, dict[str, str]] = {}
        self.labels: dict[str, tuple[str, ...]] = {"period": (), "draw": ()}
        self.discount_rate: float | None = None
        self.period_spans: tuple[float, ...] = ()
        self.plants: dict[str, list[Plant]] = {}
        self.given_as_annuity: set[str] = set()  # technologies
        self.by_vintage: dict[Keys, None] = {}  # the values met so far that vary by vintage, in order
        self.vintage = 0  # the position of the period for which they are read
        self.sheets: dict[tuple[str, str], Sheet | InputError] = {}
        self.timeline = Timeline(self._time_rules(), self.notes)

    def refusal(self, keys: Keys, problem: str, fix: str) -> InputError:
        """Make the error for a fault at a key."""
        return InputError(self.draft.fault(keys, problem, fix))

    def refuse(self, keys: Keys, problem: str, fix: str) -> None:
        """Record a fault at a key."""
        self.faults.append(self.draft.fault(keys, problem, fix))

    def conflict(self, keys: Keys, problem: str, fix: str) -> None:
        """Record a fault between fields, unless it may only follow from a fault in one of them."""
        if keys[:2] not in self.damaged:
            self.refuse(keys, problem, fix)

    def note(self, keys: Keys, text: str) -> None:
        """Record a warning about a key."""
        self.notes.append(f"{join_key(keys)}: {text}")

    @contextmanager
    def collecting(self, keys: Keys) -> Iterator[None]:
        """Record the faults that a block raises. Those without a file are placed at `keys`."""
        try:
            yield
        except InputError as error:
            self.faults += [
                each if each.file else self.draft.fault(keys, each.problem, each.fix) for each in error.faults
            ]
            self.damaged.add(keys[:2])

    def carrier(self, keys: Keys, name: str) -> str:
        """Check that a carrier is one of the case's."""
        if name not in (known := self.spec.carrier_names):
            fix = f"{_other_name(name, known)} Or add it to carriers."
            self.refuse(keys, f"{quote(name)} is not a carrier of this case.", fix)
        return name

    def check_has_flow(self, keys: Keys, name: str, *, also: Sequence[str] = ()) -> None:
        """Check that a name is that of a technology other than a store, or one of `also`."""
        sections = [section for section in TECHNOLOGY_SECTIONS if section != "stores"]
        known = [*(each for section in sections for each in getattr(self.spec, section)), *also]
        if name not in known and not any((section, name) in self.damaged for section in sections):
            self.refuse(keys, f"{quote(name)} is not a source, sink, converter or network.", did_you_mean(name, known))

    def unknown_node(self, name: str) -> tuple[str, str]:
        """Return the problem with a name that is no node, and the fix."""
        fix = "It looks like a total: remove it." if is_called_total(name) else _other_name(name, self.nodes)
        return f"{quote(name)} is not a node of this case.", fix

    def locate(self, keys: Keys, name: str) -> Path:
        """Find a file that the case names. One that the caller's override names may also be in the working folder."""
        origin = self.draft.origin(keys)
        places = [self.draft.folder / self.spec.data_folder / name]
        if origin and origin.from_caller:
            places.insert(0 if name.startswith(("./", ".\\")) else 1, Path(name))
        found = [path for path in places if os.path.isfile(path)]  # noqa: PTH113 - never raises
        if not found:
            fix = similar_file(places[0]) or "Give its path from the case's folder."
            raise self.refusal(keys, f"There is no file {quote(name)} in {places[0].parent}.", fix)
        if not found[0].samefile(found[-1]):
            self.note(keys, f"{found[0]} was read, not {found[-1].resolve()}.")
        return found[0]

    def sheet(self, keys: Keys, name: str, part: str, *, expect: Sequence[str] = ()) -> Sheet:
        """Open a table that the case names; `part` is its ``#sheet``, if any."""
        frame = self.draft.tables.get(name)
        path = self.locate(keys, name) if frame is None else Path(name)
        if (key := (str(path), part)) not in self.sheets:
            try:
                self.sheets[key] = open_sheet(path, part, expect) if frame is None else Sheet(read_frame(frame, name))
            except InputError as error:
                self.sheets[key] = error
        if isinstance(sheet := self.sheets[key], InputError):
            raise sheet
        return sheet

    def frame(self, keys: Keys, frame: pd.DataFrame, *, index: str = "") -> Sheet:
        """Take a DataFrame as a table, which messages name by its key; `index` is the header of its index."""
        if frame.columns.nlevels > 1:
            raise self.refusal(keys, "The columns have several levels.", "Move all but one to the index, with stack.")
        if index == "node" and any(str(name).strip().casefold() in ("node", "time") for name in frame.columns):
            index = ""
        sheet = self.sheets[join_key(keys), "frame"] = Sheet(read_frame(frame, join_key(keys), index=index))
        return sheet

    def all_notes(self) -> tuple[str, ...]:
        """Return what was assumed so far, by the readers of files too."""
        tables = [note for sheet in self.sheets.values() if isinstance(sheet, Sheet) for note in sheet.table.notes]
        return tuple(dict.fromkeys([*tables, *self.notes]))

    def _time_rules(self) -> Time:
        rules = self.spec.time
        try:
            find_zone(rules.zone or "UTC")
        except InputError as error:
            self.refuse(("time", "zone"), error.faults[0].problem, error.faults[0].fix)
            return rules.model_copy(update={"zone": None})
        return rules


def _other_name(name: str, known: Collection[str]) -> str:
    """Suggest a known name. Without brackets, YAML reads ``a, b`` as one name."""
    if "," in name and all(part.strip() in known for part in name.split(",")):
        return f"Write a list in brackets: [{name}]."
    if len(known) == 1 and name in map(str.strip, (only := next(iter(known))).split(",")):
        return f"Write a list in brackets: [{only}]."
    return did_you_mean(name, known)
