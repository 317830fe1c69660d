"""Connect to someone's dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.extras import require

_SECONDS_TO_CLOSE = 2


@contextmanager
def connected(address: str, *, direct: bool = False) -> Iterator[Any]:
    """Give a client, and leave the scheduler running afterwards. A `direct` one calls the workers itself."""
    distributed = require("distributed", extra="studies")
    try:
        client = distributed.Client(address, set_as_default=False, direct_to_workers=direct or None)
    except (ValueError, TypeError) as error:
        problem = f"{address!r} is not the address of a scheduler ({error})."
        raise InputError(Fault("", "--scheduler", problem, "Write it as tcp://HOST:PORT.")) from None
    except OSError as error:
        fix = "Start one with 'dask scheduler', and give the address that it prints."
        raise MesgrimError(str(Fault("", address, f"No scheduler answers ({error}).", fix))) from None
    try:
        yield client
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Close quickly. If the scheduler is gone, dask would wait for it, and log a traceback beside our message."""
    log = logging.getLogger("distributed.client")
    disabled, log.disabled = log.disabled, True
    try:
        with suppress(OSError):
            client.close(timeout=_SECONDS_TO_CLOSE)
    finally:
        log.disabled = disabled


def check_scheduler(address: str) -> None:
    """Raise, before any long work, the error that `connected` would."""
    with connected(address):
        pass
