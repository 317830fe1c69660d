"""Give the content of a source, from the cache, the network or a folder of copies, and note what was used."""

import os
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterable
from datetime import date
from pathlib import Path
from urllib.parse import urlsplit

from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.extras import require
from mesgrim.prepare.sources.download import Downloader, DownloadError
from mesgrim.prepare.sources.pins import PINS
from mesgrim.prepare.sources.source import Content, NoDataError, Source

pooch = require("pooch", extra="prepare")

# What readers raise on content that is not as they expect. GDAL's errors are RuntimeErrors or OSErrors.
_DAMAGED = (EOFError, zipfile.BadZipFile, zlib.error)
_UNEXPECTED = (LookupError, ValueError, TypeError, AttributeError, RuntimeError, OSError, *_DAMAGED)


class SourceError(MesgrimError):
    """A source cannot be fetched or read."""


class Store:
    """With a `folder`, nothing is downloaded. Publishers whose key is in `without` count as having no data."""

    def __init__(
        self,
        *,
        folder: Path | None = None,
        mirror: str | None = None,
        cache: Path | None = None,
        without: Collection[str] = (),
    ) -> None:
        mirror = mirror or os.environ.get("MESGRIM_MIRROR")
        if folder is not None and not folder.is_dir():
            raise InputError(Fault(str(folder), "--from-folder", "There is no such folder.", "Check the path."))
        if mirror and not (urlsplit(mirror).scheme in ("http", "https") and urlsplit(mirror).netloc):
            problem = f"{mirror!r} is not a web address."
            raise InputError(Fault("", "MESGRIM_MIRROR", problem, "Write it as in https://host/folder."))
        self.offline = folder is not None
        self.root = folder or cache or Path(os.environ.get("MESGRIM_CACHE") or pooch.os_cache("mesgrim")).expanduser()
        self.used: dict[str, dict[str, str | None]] = {}
        self.gaps: list[str] = []
        self._without = without
        self._downloader = Downloader(mirror)

    def get(self, source: Source[Content]) -> Content:
        """Read a source, or raise `NoDataError`."""
        file = self._file(source)
        try:
            with warnings.catch_warnings(action="ignore"):
                content = source.read(file)
        except NoDataError as error:
            if self.offline or source.path in PINS or (fetched := _day(file)) == date.today():
                raise
            raise NoDataError(f"{error}, as of {fetched}; delete {file} to fetch it anew") from None
        except (*_UNEXPECTED, InputError) as error:
            detail = error.faults[0].problem if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            problem = f"The file is cut short, or its format has changed ({detail[:200]})."
            if not self.offline:  # so that the next run fetches it again
                problem += f" It is kept as {file.replace(f'{file}.refused')}."
            raise self._failure(source, problem) from None
        self.used[source.path] = {
            "what": source.what,
            "publisher": source.publisher.name,
            "licence": source.publisher.licence,
            "file": source.path,
            "url": source.url,
            "taken": "local copy" if self.offline else f"fetched {_day(file)}",
            "sha256": pooch.file_hash(str(file)),
        }
        return content

    def first(self, *sources: Source[Content]) -> Content:
        """Read the first of `sources` that has data, and note the gaps that led to it."""
        content, reasons = self._first(sources)
        if content is None:
            wanted = sources[0].url or "a copy"
            fix = f"Nothing can stand in for it. Save {wanted} as {self.root / sources[0].path}."
            fix += " Leave out --without." if sources[0].publisher.key in self._without else ""
            raise SourceError(str(Fault("", "", f"No source has what is needed. {reasons}", fix)))
        return content

    def optional(self, *sources: Source[Content], instead: str) -> Content | None:
        """Do as `first`; but if none has data, give None, and note what is done `instead`."""
        content, reasons = self._first(sources)
        if content is None:
            self.gaps.append(f"{reasons} {instead}")
        return content

    def announce(self, sources: Iterable[Source]) -> str:
        """Say what will be fetched, how much that is, and under which licences."""
        if self.offline:
            return f"Nothing is downloaded: the files come from {self.root}."
        due = {
            source.path: source
            for source in sources
            if source.url and source.publisher.key not in self._without and not (self.root / source.path).is_file()
        }.values()
        lines = [f"To fetch: about {sum(source.megabytes for source in due):,.0f} MB, into {self.root}"]
        for publisher in dict.fromkeys(source.publisher for source in due):
            own = [source for source in due if source.publisher == publisher]
            what = ", ".join(dict.fromkeys(source.what for source in own))
            size = sum(source.megabytes for source in own)
            lines.append(f"  {publisher.key:<16}{size:6.1f} MB  {what}\n{'':<29}{publisher.name}: {publisher.licence}")
        return "\n".join(lines)

    def _first(self, sources: Iterable[Source[Content]]) -> tuple[Content | None, str]:
        lacking: dict[str, list[str]] = {}  # the sources, by why they have no data

        def reasons() -> list[str]:
            return [f"{'; '.join(names)}: {why}." for why, names in lacking.items()]

        for source in sources:
            try:
                content = self.get(source)
            except NoDataError as error:
                if source.url or (self.root / source.path).is_file():
                    lacking.setdefault(str(error), []).append(str(source))
                continue
            if lacking:
                self.gaps.append(" ".join([*reasons(), f"Used instead: {source}."]))
            return content, ""
        return None, " ".join(reasons())

    def _file(self, source: Source) -> Path:
        file, pin = self.root / source.path, PINS.get(source.path)
        if source.publisher.key in self._without:
            raise NoDataError("left out by --without")
        if self.offline or not source.url:
            if not file.is_file():
                raise NoDataError("there is no local copy")
            self._check_pin(source, file)
            return file

        def download(url: str, target: str, _: object) -> None:
            self._downloader.save(source, Path(target))
            self._check_pin(source, Path(target))

        pooch.get_logger().setLevel("WARNING")
        try:
            return Path(pooch.retrieve(source.url, pin, fname=file.name, path=file.parent, downloader=download))
        except DownloadError as error:
            raise self._failure(source, str(error)) from None

    def _check_pin(self, source: Source, file: Path) -> None:
        if (pin := PINS.get(source.path)) and (found := pooch.file_hash(str(file))) != pin:
            raise self._failure(source, f"This is not the file that was pinned: its SHA-256 is {found}, not {pin}.")

    def _failure(self, source: Source, problem: str) -> SourceError:
        file, leave_out = self.root / source.path, f"--without {source.publisher.key}"
        wanted = f"{source.member} from {source.url}" if source.member else source.url or "a sound copy"
        again = "" if self.offline else "Run the command again later: what is finished is kept. Or set MESGRIM_MIRROR. "
        fix = f"{again}You can also save {wanted} as {file}, or try what can stand in for it with {leave_out}."
        place = str(file) if self.offline or not source.url else self._downloader.address(source.url)
        return SourceError(str(Fault(str(source), place, problem, fix)))


def _day(file: Path) -> date:
    return date.fromtimestamp(file.stat().st_mtime)
