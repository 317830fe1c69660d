"""What is known of a file of open data before it is fetched."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

Content = TypeVar("Content", covariant=True)
PUBLISHERS: set[str] = set()  # the key of each that has been declared


class NoDataError(Exception):
    """A source is sound, but has nothing for this country or year. Another may stand in."""


@dataclass(frozen=True)
class Publisher:
    """Whose data these are. `key` is the name that ``--without`` takes."""

    key: str
    name: str
    licence: str
    seconds_between_requests: float = 0.0
    no_data_statuses: tuple[int, ...] = (404,)

    def __post_init__(self) -> None:
        PUBLISHERS.add(self.key)


@dataclass(frozen=True, kw_only=True)
class Source(Generic[Content]):
    """One file, and the function that reads it.

    `path` is its place in the cache and in a folder of local copies. A source without a `url` is only ever a local
    copy. `member` names the file to take from a zip. `megabytes` is an estimate of the download.
    """

    publisher: Publisher
    what: str
    path: str
    url: str | None
    megabytes: float = 0.1
    member: str | None = None
    read: Callable[[Path], Content]

    def __str__(self) -> str:
        return f"{self.what} ({self.publisher.name})"


def on_github(repository: str, commit: str, path: str) -> str:
    """Give the address of a file at a commit, where it cannot change."""
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{path}"
