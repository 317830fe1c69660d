"""How kernels are compiled and cached."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from numba import njit
from numba.core import event

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
# Without numba's runtime a kernel cannot allocate, and does not count references to each array that it passes on.
_BARE: dict[str, Any] = {"_nrt": False}
_INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` on first use, and cache it beside the package or, failing that, in the user's cache."""
    try:
        return njit(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:  # numba found no writable folder at all
        return njit(**_OPTIONS, **options)(function)


def bare_kernel(function: Callable[..., Any]) -> Any:
    """Compile a kernel that makes no arrays, and whose calls to others are then cheap."""
    return kernel(function, **_BARE)


def helper(function: Callable[..., Any]) -> Any:
    """Compile `function` into the kernels that call it."""
    return njit(**_INLINED, **_OPTIONS)(function)


def on_first_compilation(notify: Callable[[], None]) -> AbstractContextManager[Any]:
    """Call `notify` once if, within the context, a kernel is not found in the cache."""
    waiting = [notify]

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if waiting:
                waiting.pop()()

        def on_end(self, _: event.Event) -> None:
            pass

    return event.install_listener("numba:compile", Listener())
