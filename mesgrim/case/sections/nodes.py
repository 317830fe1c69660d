"""The names in a case, and where its nodes are."""

import json
from collections import Counter

import numpy as np
import pandas as pd

from mesgrim.case.document.cache import cached
from mesgrim.case.document.keys import Keys
from mesgrim.case.sections.looks import looks_in_table
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.sheet import parse_reference
from mesgrim.case.values.table_values import node_names
from mesgrim.case.values.totals import check_for_totals
from mesgrim.errors import InputError
from mesgrim.files import Table
from mesgrim.files.suggestions import quote
from mesgrim.schema.limits import MAX_NAMES, MAX_NODES
from mesgrim.schema.measure import Measure
from mesgrim.schema.variables import NAMED_SECTIONS, TECHNOLOGY_SECTIONS

RESERVED = ("demand", "unserved", "dumped")
_COORDINATES = {"lon": Measure(low=-180, high=360), "lat": Measure(low=-90, high=90)}
_MOST_OUTLINE_BYTES = 50 * 2**20


def read_nodes(reading: Reading) -> tuple[list[str], dict[str, np.ndarray]]:
    """Return the names of the nodes, and their ``lon`` and ``lat`` in degrees, NaN where unknown."""
    names = reading.spec.nodes
    if isinstance(names, pd.DataFrame):
        # An index of plain row numbers names no nodes.
        numbered = names.index.name is None and pd.api.types.is_integer_dtype(names.index)
        table = reading.frame(("nodes",), names, index="" if numbered else "node").table
        names, coordinates = _from_table(reading, table)
    elif len(names) == 1 and (reference := parse_reference(names[0])):
        if reference.column:
            raise reading.refusal(("nodes",), "The nodes are a whole table.", f"Write {reference.file}.")
        names, coordinates = _from_table(reading, reading.sheet(("nodes",), reference.file, reference.part).table)
    else:
        _refuse_repeats(reading, ("nodes",), names)
        names, coordinates = list(dict.fromkeys(names)), {}
    if not 0 < len(names) <= MAX_NODES:
        problem = f"There are {len(names):,} nodes; a case may have 1 to {MAX_NODES:,}."
        raise reading.refusal(("nodes",), problem, "Give a number of nodes within that range.")
    return names, {axis: coordinates.get(axis, np.full(len(names), np.nan)) for axis in _COORDINATES}


def _from_table(reading: Reading, table: Table) -> tuple[list[str], dict[str, np.ndarray]]:
    names, coordinates = node_names(table), {}
    for (axis, measure), long in zip(_COORDINATES.items(), ("longitude", "latitude"), strict=True):
        with reading.collecting(("nodes",)):
            if header := table.find(axis) or table.find(long):
                values = coordinates[axis] = table.numbers(header, allow_blank=True)
                for row in np.flatnonzero(measure.outside(np.nan_to_num(values)))[:1]:
                    problem = f"{values[row]:g} is not a {long}."
                    raise InputError(table.fault(int(row), header, problem, "Give it in degrees (WGS 84)."))
    with reading.collecting(("nodes",)):
        reading.node_looks = looks_in_table(table, names)
    if len(names) <= MAX_NODES:
        placed = ~np.isnan(coordinates.get("lat", np.full(len(names), np.nan)))
        reading.notes += check_for_totals(table, names, placed)
    return names, coordinates


def check_names(reading: Reading) -> None:
    """Refuse names that are repeated or reserved, and raise at once if there are too many."""
    spec, sections = reading.spec, dict[str, str]()
    for section in ("carriers", *NAMED_SECTIONS):
        if len(getattr(spec, section)) > MAX_NAMES:
            raise reading.refusal((section,), f"There are over {MAX_NAMES:,} {section}.", "Use fewer.")
    _refuse_repeats(reading, ("carriers",), spec.carrier_names)
    for section in TECHNOLOGY_SECTIONS:
        for name in getattr(spec, section):
            if name in RESERVED:
                reading.refuse((section, name), f"The name {quote(name)} is reserved for results.", "Rename it.")
            elif sections.setdefault(name, section) != section:
                problem = f"The name {quote(name)} is also in {sections[name]}."
                reading.refuse((section, name), problem, "Give each technology its own name.")


def _refuse_repeats(reading: Reading, keys: Keys, names: list[str]) -> None:
    for name in [name for name, count in Counter(names).items() if count > 1][:5]:
        reading.refuse(keys, f"{quote(name)} is repeated.", "List each name once.")


def read_outlines(reading: Reading) -> str:
    """Return the GeoJSON text of the nodes' outlines, or nothing."""
    keys = ("outlines",)
    with reading.collecting(keys):
        if reading.spec.outlines is not None:
            path = reading.locate(keys, reading.spec.outlines)
            if path.stat().st_size > _MOST_OUTLINE_BYTES:
                raise reading.refusal(keys, "The outlines take over 50 MB.", "Simplify them.")
            try:
                return cached(path, "outlines", lambda: _feature_collection(path.read_bytes()))
            except (OSError, ValueError, RecursionError) as error:
                fix = "Give a GeoJSON FeatureCollection in degrees, with the property node on each feature."
                raise reading.refusal(keys, f"The outlines cannot be read: {error}.", fix) from None
    return ""


def _feature_collection(content: bytes) -> str:
    outlines = json.loads(content)
    if not isinstance(outlines, dict) or not isinstance(outlines.get("features"), list):
        raise ValueError("they hold no features")
    return json.dumps(outlines, separators=(",", ":"))
