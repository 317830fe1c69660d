"""Fetch one file over HTTP, at the pace that its service allows, and try again where that can help."""

import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from time import monotonic, sleep
from typing import IO, Any
from urllib.parse import urlsplit

from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, DownloadColumn, Progress

from mesgrim.extras import require
from mesgrim.prepare.sources.source import NoDataError, Source

requests = require("requests", extra="prepare")
urllib3 = require("urllib3", extra="prepare")

_HEADERS = {"User-Agent": "mesgrim (an energy system model)"}  # Zenodo refuses clients without a name
_WAITS = (2.0, 10.0, 30.0)  # seconds before each further try
_TOO_MANY_REQUESTS = 429
_RATE_WINDOW = 61.0  # the services count requests by the minute
_NOTICEABLE_WAIT, _LONGEST_WAIT = 5.0, 600.0
_TIMEOUTS = (20, 180)  # to connect, and between bytes
_CHUNK = 2**16


class DownloadError(Exception):
    """A download failed. `wait` is the least number of seconds before another try, or None if none can help."""

    def __init__(self, problem: str, *, wait: float | None = None) -> None:
        super().__init__(problem)
        self.wait = wait


class Downloader:
    """Fetches sources from their hosts, or all from one mirror, as ``MIRROR/host/path``."""

    def __init__(self, mirror: str | None) -> None:
        self._mirror = mirror
        self._next_request: dict[str, float] = {}
        self._console = Console(stderr=True, soft_wrap=True)

    def address(self, url: str) -> str:
        """Give the address that is asked for `url`."""
        return f"{self._mirror.rstrip('/')}/{url.partition('://')[2]}" if self._mirror else url

    def save(self, source: Source, target: Path) -> None:
        """Write the file of `source` to `target`."""
        for wait in (*_WAITS, None):
            try:
                return self._try(source, target)
            except DownloadError as error:
                if wait is None or error.wait is None or error.wait > _LONGEST_WAIT:
                    raise
                seconds = max(wait, error.wait)
                self._console.print(escape(f"{source}: {error} Trying again in {seconds:.0f} s."), highlight=False)
                sleep(seconds)

    def _try(self, source: Source, target: Path) -> None:
        if not self._mirror and (early := self._next_request.get(source.publisher.key, 0.0) - monotonic()) > 0:
            if early > _NOTICEABLE_WAIT:
                self._console.print(escape(f"Waiting {early:.0f} s, as {source.publisher.name} asks."), highlight=False)
            sleep(early)
        self._next_request[source.publisher.key] = monotonic() + source.publisher.seconds_between_requests
        with tempfile.TemporaryFile(dir=target.parent) as body:
            self._receive(source, body)
            body.seek(0)
            start = body.read(512).lstrip().lower()
            if not start:
                raise DownloadError("The reply is empty.", wait=0)
            if start.startswith((b"<!doctype html", b"<html", b"<head", b"<body")):
                raise DownloadError("The reply is a web page, such as an error or a login, and not the data.")
            body.seek(0)
            with target.open("wb") as file:
                if source.member:
                    _unpack(body, source.member, file)
                else:
                    shutil.copyfileobj(body, file)

    def _receive(self, source: Source, body: IO[bytes]) -> None:
        address = self.address(str(source.url))
        bar = Progress("{task.description}", BarColumn(), DownloadColumn(), console=self._console, transient=True)
        bar.disable = not self._console.is_terminal
        try:
            with requests.get(address, headers=_HEADERS, stream=True, timeout=_TIMEOUTS) as reply, bar:
                _check_status(reply, source)
                length = reply.headers.get("Content-Length", "")
                task = bar.add_task(escape(str(source)), total=int(length) if length.isdecimal() else None)
                for chunk in reply.iter_content(_CHUNK):
                    bar.advance(task, body.write(chunk))
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise DownloadError("The reply was cut short.", wait=0) from None
        except requests.RequestException as error:
            host = urlsplit(address).netloc
            raise DownloadError(f"There is no answer from {host} ({type(error).__name__}).", wait=0) from None
        self._console.print(escape(f"Fetched {source}: {body.tell() / 1e6:.1f} MB"), highlight=False)


def _check_status(reply: Any, source: Source) -> None:
    if reply.status_code == requests.codes.ok:
        return
    answer = f"the server answers {reply.status_code} {reply.reason}"
    if reply.status_code in source.publisher.no_data_statuses:
        raise NoDataError(answer)
    if reply.status_code != _TOO_MANY_REQUESTS and reply.status_code < requests.codes.internal_server_error:
        raise DownloadError(f"{answer.capitalize()}.")
    try:
        wait = urllib3.Retry().parse_retry_after(reply.headers["Retry-After"])
    except (KeyError, urllib3.exceptions.InvalidHeader):
        wait = _RATE_WINDOW if reply.status_code == _TOO_MANY_REQUESTS else 0.0
    raise DownloadError(answer.capitalize() + (f", and asks to wait {wait:.0f} s." if wait else "."), wait=wait)


def _unpack(body: IO[bytes], member: str, file: IO[bytes]) -> None:
    try:
        with zipfile.ZipFile(body) as archive:
            found = [name for name in archive.namelist() if PurePosixPath(name).name == member]
            if not found:
                raise DownloadError(f"The zip no longer holds {member}.")
            with archive.open(found[0]) as packed:
                shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise DownloadError("The reply is not a whole zip file.", wait=0) from None
