"""EnergyPlus weather files (EPW), from PVGIS or elsewhere, as a table under the headers of PVGIS's CSV."""

import re

import numpy as np
import pyarrow as pa

from mesgrim.errors import Fault, InputError
from mesgrim.files import content, limits
from mesgrim.files.column import Column, Dialect
from mesgrim.files.origin import Origin
from mesgrim.files.table import Table

_HEADER_LINES = 8
# The position of each field in a row, and the value that marks it as missing.
_FIELDS = {
    "T2m": (6, "99.9"),
    "RH": (8, "999"),
    "SP": (9, "999999"),
    "IR(h)": (12, "9999"),
    "G(h)": (13, "9999"),
    "Gb(n)": (14, "9999"),
    "Gd(h)": (15, "9999"),
    "WD10m": (20, "999"),
    "WS10m": (21, "999"),
}
_WIDTH = 22
_DATE = re.compile(r" *(\d{4}), *(\d\d?), *(\d\d?), *(0?[1-9]|1\d|2[0-4]),", re.ASCII)
_PVGIS_OFFSET = re.compile(r"Irradiance Time Offset \(h\): *(-?[01](?:\.\d+)?)\b")
_FIX = "Give the EPW file as it was downloaded."


def is_epw(data: bytes) -> bool:
    """Tell an EPW file by its first lines."""
    return data[:12].removeprefix(b"\xef\xbb\xbf").startswith(b"LOCATION,") and b"DESIGN CONDITIONS" in data[:2000]


def read_epw(data: bytes, file: str) -> Table:
    """Read the hours. The file numbers each by its end; the table stamps it by its start."""
    limits.check_limit(file, max(data.count(b"\n"), data.count(b"\r")), limits.TABLE_ROWS, "rows")
    limits.check_limit(file, data.count(b","), limits.TABLE_CELLS, "cells")
    text, notes = content.decode(data, file)
    lines = text.split("\n")
    numbers = [number for number, line in enumerate(lines, 1) if number > _HEADER_LINES and line.strip()]
    stamps, rows = [], []
    for number in numbers:
        line = lines[number - 1]
        if not (date := _DATE.match(line)) or len(row := line.split(",", _WIDTH)) < _WIDTH:
            raise InputError(Fault(file, f"line {number}", "This is not an hour of weather.", _FIX))
        year, month, day, hour = map(int, date.groups())
        stamps.append(f"{year:04}-{month:02}-{day:02} {hour - 1:02}:00")
        rows.append(row)
    columns = [Column("time", pa.array(stamps, pa.string()))]
    for name, (position, missing) in _FIELDS.items():
        mark = re.compile(re.escape(missing) + ("0*" if "." in missing else r"(\.0*)?"))
        cells = ("" if mark.fullmatch(cell) else cell for cell in (row[position].strip() for row in rows))
        columns.append(Column(name, pa.array(cells, pa.string())))
    table = Table(file, columns, np.array(numbers, dtype=int), Dialect(",", decimal="point"), notes)
    table.origin = _origin(lines[:_HEADER_LINES], table)
    return table


def _origin(head: list[str], table: Table) -> Origin:
    try:
        lat, lon, hours = map(float, head[0].rstrip(", ").split(",")[-4:-1])
    except ValueError:
        lat = lon = hours = np.nan
    if not (abs(lat) <= 90 and abs(lon) <= 180 and abs(hours) <= 14):
        raise InputError(Fault(table.file, "line 1", "This does not give a latitude, longitude and zone.", _FIX))
    offset = _PVGIS_OFFSET.search("\n".join(head))
    if offset or head[0].startswith("LOCATION,unknown,-,unknown,ECMWF/ERA"):
        # PVGIS names a zone, yet writes the rows of its CSV, which are in UTC. Its offset counts from the hour's end.
        if hours:
            table.note(f"PVGIS writes its hours in UTC, so the zone in line 1 ({hours:+g}) was not applied.")
        return Origin(zone="UTC", moment=1 + float(offset[1]) if offset else 0.0, lon=lon, lat=lat)
    minutes = round(abs(hours) * 60)
    zone = f"{'-' if hours < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"
    return Origin(zone=zone, moment=0.5, lon=lon, lat=lat)
