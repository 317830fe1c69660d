"""The one way in for tables. A file's content, not its name, decides how it is read."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from mesgrim.errors import Fault, InputError
from mesgrim.files import content, limits
from mesgrim.files.arrays import read_netcdf, read_parquet
from mesgrim.files.delimited import read_delimited
from mesgrim.files.publishers import as_published, epw, pvgis
from mesgrim.files.table import Table
from mesgrim.files.workbook import read_workbook

# Beside a table in an archive, JSON only describes it.
_PACKED_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xlsm", ".parquet", ".pq", ".nc", ".nc4")
TABLE_SUFFIXES = (*_PACKED_SUFFIXES, ".json", ".epw")

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_NETCDF = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"[^"\n]*"\s*:')
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": ("an old (.xls) or password-protected Excel file", "Save it as .xlsx, without a password."),
    b"version https://git-lfs": ("a Git LFS pointer, not the data", "Fetch the data with: git lfs pull"),
    b"%PDF": ("a PDF document", "Save the table as CSV or .xlsx."),
    b"<!DOCTYPE": ("a web page", "Download the data file itself."),
    b"\xfd7zXZ": ("an xz archive", "Unpack it first."),
    b"7z\xbc\xaf": ("a 7z archive", "Unpack it first."),
    b"BZh9": ("a bzip2 archive", "Unpack it first."),
}


def read_table(
    path: str | Path, *, label: str | None = None, sheet: str | None = None, expect: Sequence[str] = ()
) -> Table:
    """Read a table from text, Excel, Parquet, netCDF, EPW or PVGIS's JSON, packed with gzip or zip or not.

    Parameters
    ----------
    path
        The file. A path that does not exist and ends in ``#name`` stands for ``sheet=name``.
    label
        The file's name in messages; by default, `path`.
    sheet
        The sheet, netCDF variable or archive member to read, where the file holds several.
    expect
        Headers that the table is likely to have. They help to find the header and the sheet, and are not required.

    Raises
    ------
    InputError
        If the file cannot be read, is too large, or holds no table.
    """
    file, path = label or str(path), Path(path)
    if sheet is None and "#" in path.name and not os.path.exists(path):  # noqa: PTH110 (Path.exists can raise)
        name, _, sheet = path.name.rpartition("#")
        path = path.parent / name
    data = content.read_bytes(path, file, limit=limits.TABLE_BYTES)
    if data.startswith(_GZIP):
        data = content.gunzip(data, file)
    if data.startswith(_ZIP) and not _is_workbook((archive := content.open_archive(data, file)).namelist(), file):
        data, sheet = content.unzip(archive, file, sheet, _PACKED_SUFFIXES), None
    return as_published(_read_unpacked(data, file, sheet, expect))


def _is_workbook(members: Sequence[str], file: str) -> bool:
    if "xl/workbook.bin" in members or {"mimetype", "content.xml"} <= set(members):
        raise InputError(Fault(file, "", "Workbooks saved as .ods or .xlsb are not read.", "Save it as .xlsx or CSV."))
    return "[Content_Types].xml" in members


def _read_unpacked(data: bytes, file: str, part: str | None, expect: Sequence[str]) -> Table:
    if data.startswith(_ZIP) and _is_workbook((archive := content.open_archive(data, file)).namelist(), file):
        return read_workbook(data, archive, file, part, expect)
    if data.startswith((_GZIP, *_ZIP)):
        raise InputError(Fault(file, "", "This is an archive inside an archive.", "Unpack it first."))
    if data.startswith(_NETCDF):
        return read_netcdf(data, file, part)
    for start, (what, fix) in _NOT_READ.items():
        if data.startswith(start):
            raise InputError(Fault(file, "", f"This is {what}.", fix))
    if part is not None:
        raise InputError(Fault(file, "", f"The file is one table, with no part {part!r}.", "Give the path alone."))
    if data.startswith(b"PAR1") and b"\0" in data:
        return read_parquet(data, file)
    if _JSON.match(data):
        return pvgis.read_json(data, file)
    if epw.is_epw(data):
        return epw.read_epw(data, file)
    if b"STN,YYYYMMDD," in data[:20_000]:  # KNMI's header is a comment, below text with many commas
        expect = ("STN", "YYYYMMDD")
    table = pvgis.read_csv(data, file)
    return read_delimited(data, file, expect) if table is None else table
