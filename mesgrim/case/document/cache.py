"""Remember what was read from a file, so that many runs of one case parse it once."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

_MOST_BYTES = 64 * 2**20
_MOST_FILES = 64
_kept: OrderedDict[Hashable, tuple[int, Any]] = OrderedDict()
_lock = threading.Lock()


def cached(path: Path, how: Hashable, read: Callable[[], T]) -> T:
    """Return ``read()``, or what it gave earlier for the same path, content and `how`."""
    try:
        if (size := path.stat().st_size) > _MOST_BYTES:
            return read()
        # By content: a time stamp can miss a file that is rewritten at once.
        key = (str(path), how, hashlib.sha256(path.read_bytes()).digest())
    except OSError:
        return read()
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key][1]
    value = read()
    with _lock:
        _kept[key] = size, value
        while len(_kept) > _MOST_FILES or sum(size for size, _ in _kept.values()) > _MOST_BYTES:
            _kept.popitem(last=False)
    return value
