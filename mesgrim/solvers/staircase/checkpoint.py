"""Save the state of a long solve now and then, and take it up again.

A file is a NumPy archive of plain arrays and one JSON text, which holds the format, the key, and the state with a
number in the place of each array. The archive's checksums reveal damage. Nothing in it is ever run, and what comes of
it must pass the certificate like any other iterate.
"""

import hashlib
import json
import time
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from mesgrim.errors import MesgrimError
from mesgrim.files import write_file
from mesgrim.solvers.saved_iterates import iterate_file, iterate_files
from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase.edition import edition
from mesgrim.solvers.staircase.problem import Point, Problem, Values

FORMAT = 1
_SECONDS_BETWEEN = 120.0
_SHARE_OF_TIME = 0.02  # the most that goes into saving

State = dict[str, Any]


class Checkpoint:
    """The saved state of one problem under some `settings`, in `folder`. Without a folder, nothing is saved."""

    def __init__(self, folder: Path | None, problem: Problem, settings: tuple[Any, ...], monitor: Monitor) -> None:
        self._folder, self._problem, self._settings, self._monitor = folder, problem, settings, monitor
        self._next, self._warned = time.monotonic() + _SECONDS_BETWEEN, False
        self.saved_at: int | None = None  # the iteration

    @property
    def is_due(self) -> bool:
        """Whether it is time to save."""
        return self._folder is not None and time.monotonic() >= self._next

    def nowhere(self) -> "Checkpoint":
        """Give one that neither saves nor loads."""
        return Checkpoint(None, self._problem, self._settings, self._monitor)

    def save(self, state: State, iterations: int) -> None:
        """Replace the file, whole or not at all. A failure is reported once, and the solve goes on."""
        if self._folder is None:
            return
        started, arrays = time.monotonic(), list[np.ndarray]()
        header = {"format": FORMAT, "key": self._key, "iterations": iterations, "state": _encoded(state, arrays)}
        try:
            with write_file(iterate_file(self._folder, self._key)) as path:
                np.savez(path, *arrays, header=np.frombuffer(json.dumps(header).encode(), np.uint8))
            self.saved_at = iterations
        except (MesgrimError, OSError) as error:
            if not self._warned:
                self._monitor.report("solving", message=f"The iterate cannot be saved. {error}", warning=True)
            self._warned = True
        self._next = time.monotonic() + max(_SECONDS_BETWEEN, (time.monotonic() - started) / _SHARE_OF_TIME)

    def load(self, kinds: Iterable[type]) -> tuple[State, int]:
        """Give the saved state, which may hold records of these `kinds`, and its iterations; or nothing and 0."""
        if self._folder is None or not (found := iterate_files(self._folder)):
            return {}, 0
        path = iterate_file(self._folder, self._key)
        if path not in found:
            return self._unused(f"What is saved in {self._folder} is of another problem, gap or version of mesgrim")
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(archive["header"].tobytes())
                if header["format"] != FORMAT or header["key"] != self._key:
                    return self._unused(f"{path} has another format, or belongs to another problem")
                state = _decoded(header["state"], archive, {kind.__name__: kind for kind in (Point, Values, *kinds)})
                iterations = int(header["iterations"])
        except MemoryError:
            raise
        except Exception as error:  # damage shows in the errors of zipfile, NumPy's header parser or json
            return self._unused(f"{path} is damaged ({error})")
        self.saved_at = iterations
        self._monitor.report("solving", message=f"Taking up the solve at iteration {iterations}, from {path}.")
        return state, iterations

    def whereabouts(self) -> str:
        """Say what the same solve would go on from, if anything."""
        if self.saved_at is None:
            return ""
        return f"The same command goes on from iteration {self.saved_at}, which is saved in {self._folder}."

    def _unused(self, why: str) -> tuple[State, int]:
        self._monitor.report("solving", message=f"{why}, so this solve starts from the beginning.", warning=True)
        return {}, 0

    @cached_property
    def _key(self) -> str:
        arrays: list[np.ndarray] = []
        outline = json.dumps([edition(), _encoded((self._problem, self._settings), arrays)])
        digest = hashlib.sha256(outline.encode())
        for array in arrays:
            digest.update(f"{array.dtype}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()


def _encoded(value: Any, arrays: list[np.ndarray]) -> Any:
    """Turn `value` into what JSON can hold, and move its arrays to `arrays`."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if sp.issparse(value):  # only ever hashed
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        return _encoded([*entries.shape, entries.row, entries.col, entries.data], arrays)
    if is_dataclass(value):
        content = {field.name: _encoded(getattr(value, field.name), arrays) for field in fields(value)}
        return {"kind": type(value).__name__, "fields": content}
    if isinstance(value, dict):
        return {"fields": {name: _encoded(item, arrays) for name, item in value.items()}}
    if isinstance(value, list | tuple):
        return [_encoded(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decoded(value: Any, archive: Mapping[str, np.ndarray], kinds: dict[str, type]) -> Any:
    if isinstance(value, list):
        return [_decoded(item, archive, kinds) for item in value]
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return archive[f"arr_{value['array']}"]
    content = {name: _decoded(item, archive, kinds) for name, item in value["fields"].items()}
    return kinds[value["kind"]](**content) if "kind" in value else content
