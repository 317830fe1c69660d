"""Get the bytes of a file, packed or not, and turn bytes into text."""

import codecs
import gzip
import io
import re
import stat
import unicodedata
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from mesgrim.errors import Fault, InputError
from mesgrim.files import limits
from mesgrim.files.suggestions import did_you_mean, quote, similar_file

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPACKED = "bytes once unpacked"


def read_bytes(path: Path, file: str, *, limit: int) -> bytes:
    """Return the content of an ordinary file of at most `limit` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(Fault(file, "", "This is a folder or a device, not a file.", "Give the path of a file."))
        limits.check_limit(file, status.st_size, limit, "bytes")
        return path.read_bytes()
    except FileNotFoundError:
        raise missing_file(path, file) from None
    except (OSError, ValueError) as error:
        problem = f"The file cannot be read: {getattr(error, 'strerror', None) or error}."
        raise InputError(Fault(file, "", problem, "Check the path and the file's permissions.")) from None


def missing_file(path: Path, file: str) -> InputError:
    """Make the error for a file that is not there."""
    fix = similar_file(path) or f"Check the path; it was looked for in {path.absolute().parent}."
    return InputError(Fault(file, "", "There is no such file.", fix))


@contextmanager
def refusing_damage(file: str, form: str) -> Iterator[None]:
    """Refuse the file if the library that reads `form` fails: on damaged input, each raises errors of any type."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        problem = f"This {form} file is damaged, cut short or protected ({quote(error)})."
        raise InputError(Fault(file, "", problem, "Save or download it again, without a password.")) from None


def gunzip(data: bytes, file: str) -> bytes:
    """Unpack gzip data, stopping at the limit."""
    with refusing_damage(file, "gzip"), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        return _read_limited(stream, file)


def _read_limited(stream: io.BufferedIOBase | zipfile.ZipExtFile, file: str) -> bytes:
    unpacked = io.BytesIO()
    while chunk := stream.read(1 << 20):
        unpacked.write(chunk)
        limits.check_limit(file, unpacked.tell(), limits.TABLE_BYTES, _UNPACKED)
    return unpacked.getvalue()


def open_archive(data: bytes, file: str) -> zipfile.ZipFile:
    """Open a zip archive (a workbook is one too) whose content is within the limits."""
    with refusing_damage(file, "zip or Excel"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    limits.check_limit(file, len(members), limits.ARCHIVE_MEMBERS, "files in an archive")
    limits.check_limit(file, sum(member.file_size for member in members), limits.TABLE_BYTES, _UNPACKED)
    # Python unpacks the other methods in one piece, however large it proves to be.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(Fault(file, "", "The archive uses an unusual compression method.", "Unpack it first."))
    return archive


def unzip(archive: zipfile.ZipFile, file: str, member: str | None, suffixes: Sequence[str]) -> bytes:
    """Unpack the named member, or else the only table in the archive."""
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not PurePosixPath(name).name.startswith(".") and "__MACOSX" not in name
    ]
    if member is None:
        tables = [name for name in names if name.lower().endswith(tuple(suffixes))] or names
        names = [name for name in tables if not name.lower().endswith(".txt")] or tables
    chosen = choose_part(names, member, file, "file")
    with refusing_damage(file, "zip"), archive.open(chosen) as stream:
        assert isinstance(stream, zipfile.ZipExtFile)
        return _read_limited(stream, file)


def choose_part(names: Sequence[str], wanted: str | None, file: str, what: str) -> str:
    """Pick the sheet, variable or archive member that was asked for, or else the only one."""
    if wanted is not None:
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if len(found) != 1:
            raise InputError(Fault(file, "", f"It holds no {what} {quote(wanted)}.", did_you_mean(wanted, names)))
        return found[0]
    if not names:
        raise InputError(Fault(file, "", f"It holds no {what} with a table.", "Check that it is the right file."))
    if len(names) > 1:
        problem = f"It holds more than one {what}: {', '.join(map(quote, names[:12]))}."
        raise InputError(Fault(file, "", problem, f"Name one after the path, as in {file}#{names[0]}."))
    return names[0]


def decode(data: bytes, file: str) -> tuple[str, list[str]]:
    """Return the text, normalised and with Unix line ends, and notes on what was assumed."""
    encoding, notes = _encoding(data), []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = _decode_legacy(data, file, error)
        notes.append(f"{file}: not UTF-8, so read as Windows-1252; check names with accents.")
    if encoding != "utf-8":
        notes.append(f"{file}: read as {encoding.upper()}.")
    if "\0" in text:
        raise InputError(Fault(file, "", "This is not a text file, or it is damaged.", "Save it again as UTF-8 text."))
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # copied from a web page with its Markdown fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    return normalise(text), notes


def normalise(text: str) -> str:
    """Make names that look the same equal: compose accents, and turn no-break spaces into spaces."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _decode_legacy(data: bytes, file: str, error: UnicodeDecodeError) -> str:
    """Read as Windows-1252, unless part of the file is plainly in another encoding."""
    utf8_accent = re.search(rb"\xc3[\x80-\xbf]|\xe2\x82\xac", data)
    if error.encoding == "utf-8" and not utf8_accent:
        with suppress(UnicodeDecodeError):
            return data.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    line = data.count(b"\n", 0, error.start) + 1
    problem = "The file is not text in one known encoding (UTF-8, UTF-16 or Windows-1252)."
    raise InputError(Fault(file, f"line {line}", problem, "Save it again as UTF-8 text."))
