"""Typical years and hourly series from PVGIS, as CSV or JSON."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from mesgrim.errors import Fault, InputError
from mesgrim.files import content, limits
from mesgrim.files.column import Column, Dialect
from mesgrim.files.delimited import read_delimited
from mesgrim.files.origin import Origin, Output, Plane
from mesgrim.files.table import Table

POWER = "P"
_LARGEST_JSON = 64_000_000  # bytes; twenty years of hours take a third of that
_STAMP = re.compile(r"\d{8}:\d{4}")
_ROW = re.compile(r'^"?\d{8}:\d{4}"?[,;\t].*\n?', re.MULTILINE)
_HEADER = re.compile(r'^"?(time(?:\(UTC\))?)"?[,;\t]', re.MULTILINE)
_OWN_COLUMNS = ("time(UTC)", "T2m", "WS10m", "H_sun", "G(h)", "G(i)", "Gb(i)")
_LABELS = {
    "latitude": "Latitude",
    "longitude": "Longitude",
    "irradiance_time_offset": "Irradiance Time Offset",
    "slope": "Slope",
    "azimuth": "Azimuth",
    "peak_power": "Nominal power",
}


def read_csv(data: bytes, file: str) -> Table | None:
    """Read a CSV file without the legend that PVGIS puts below its rows. Return None for any other text."""
    start = data[:10_000].replace(b"\0", b"").decode("latin-1")
    if not _STAMP.search(start) or not any(name in start for name in _OWN_COLUMNS):
        return None
    text, notes = content.decode(data, file)
    end = max((row.end() for row in _ROW.finditer(text)), default=0)
    if not end or not (header := _HEADER.search(text)):
        return None
    if re.search(r"(?m)^\W?\d", text[end:]):  # a damaged row is no legend, and the reader will point at it
        end = len(text)
    table = read_delimited(text[:end].encode(), file, (header[1],))
    table.notes += notes
    return table


def origin_of(table: Table) -> Origin | None:
    """Return what the lines above the table say, if the table is from PVGIS."""
    header = table.find("time(UTC)") or table.find("time")
    if not (header and len(table) and any(map(table.find, _OWN_COLUMNS))):
        return None
    if not _STAMP.fullmatch(table.column(header).cells[0].as_py()):
        return None
    text = "\n".join(table.preamble)
    found = {
        name: re.search(rf'^"?{label}[^:\n]*:[ \t",;]*(-?\d+(?:\.\d+)?)', text, re.M) for name, label in _LABELS.items()
    }
    return _origin(table, {name: float(match[1]) for name, match in found.items() if match})


def _origin(table: Table, facts: Mapping[str, float]) -> Origin:
    plane = None
    if table.find("G(i)") or table.find("Gb(i)"):
        fixed = "slope" in facts and "azimuth" in facts
        # PVGIS counts the azimuth from the south, towards the west.
        plane = Plane(tilt=facts["slope"] if fixed else None, azimuth=(facts["azimuth"] + 180) % 360 if fixed else None)
    watts = 1000 * facts.get("peak_power", 0)
    if not abs(moment := facts.get("irradiance_time_offset", 0.0)) <= 1:
        raise InputError(table.fault(None, None, "The time offset is over an hour.", "Download the file again."))
    return Origin(
        zone="UTC",
        moment=moment,
        lon=facts.get("longitude"),
        lat=facts.get("latitude"),
        plane=plane,
        outputs={POWER: Output("W", watts if watts > 0 else None)} if POWER in table.columns else {},
    )


def read_json(data: bytes, file: str) -> Table:
    """Read the hours of a JSON file."""
    limits.check_limit(file, len(data), _LARGEST_JSON, "bytes of JSON")
    with content.refusing_damage(file, "JSON"):
        document = json.loads(content.decode(data, file)[0])
    rows = _at(document, "outputs", "tmy_hourly") or _at(document, "outputs", "hourly")
    if not isinstance(rows, list) or not all(isinstance(row, dict) and row for row in rows):
        problem = "Of JSON files, only PVGIS's typical years and hourly series are read, and this is neither."
        raise InputError(Fault(file, "", problem, "Save the table as CSV."))
    headers = list(dict.fromkeys(name for row in rows for name in row))
    limits.check_shape(file, rows=len(rows), columns=len(headers))
    columns = [Column(name, pa.array([str(row.get(name, "")) for row in rows], pa.string())) for name in headers]
    table = Table(file, columns, np.arange(len(rows)) + 1, Dialect(decimal="point", row_word="hour"))
    inputs = _at(document, "inputs")
    facts = {name: _at(inputs, "location", name) for name in ("latitude", "longitude", "irradiance_time_offset")}
    facts |= {name: _at(inputs, "mounting_system", "fixed", name, "value") for name in ("slope", "azimuth")}
    facts["peak_power"] = _at(inputs, "pv_module", "peak_power")
    numbers = {name: value for name, value in facts.items() if isinstance(value, int | float) and abs(value) < 1e12}
    table.origin = _origin(table, numbers)
    return table


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value
