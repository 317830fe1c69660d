"""What safe writing needs from the operating system: locks, flushing and an exchange of two folders."""

import ctypes
import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.ENOLCK)
_LINUX_AT_CWD, _SWAP_FLAG = -100, 2  # RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS are both 2


def exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step. Return False if this system or file system cannot."""
    if sys.platform == "win32":
        return False
    library = ctypes.CDLL(None, use_errno=True)
    if hasattr(library, "renameat2"):
        failed = library.renameat2(_LINUX_AT_CWD, bytes(one), _LINUX_AT_CWD, bytes(other), _SWAP_FLAG)
    elif hasattr(library, "renamex_np"):
        failed = library.renamex_np(bytes(one), bytes(other), _SWAP_FLAG)
    else:
        return False
    if failed and (code := ctypes.get_errno()) not in _UNSUPPORTED:
        raise OSError(code, os.strerror(code), str(other))
    return not failed


def flush(path: Path) -> None:
    """Wait until a file's content, or a folder's list of entries, is on the disk."""
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)


def try_lock(descriptor: int) -> bool | None:
    """Lock an open file until it is closed or its process dies. None means that the file system has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
    return True


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Let one process at a time through, by a lock file that is removed afterwards."""
    while True:
        with path.open("ab") as lock:
            # The previous holder removes the file, so a lock counts only if the file is still the one at `path`.
            if try_lock(lock.fileno()) is not False and _is_at(lock.fileno(), path):
                try:
                    yield
                finally:
                    with suppress(OSError):
                        path.unlink()
                return
        time.sleep(0.02)


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False
