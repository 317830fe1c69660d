"""Run a command, and turn however it ends into a message and an exit status."""

import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import NoReturn

import typer

from mesgrim.cli import status
from mesgrim.cli.app import app
from mesgrim.errors import InputError, MesgrimError

_INTERRUPTED = 130  # how typer reports a KeyboardInterrupt
_SECONDS_TO_UNWIND = 5


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, by default the process's own, and return its exit status."""
    whole_process = arguments is None
    if whole_process:
        _prepare_process()
    try:
        app(arguments, prog_name="mesgrim")
    except SystemExit as ended:
        if ended.code == _INTERRUPTED:
            return _interrupted(whole_process)
        return int(ended.code or status.SUCCESS)
    except KeyboardInterrupt:
        return _interrupted(whole_process)
    except InputError as error:
        heading = "Input refused" + (f", for {len(error.faults)} reasons" if len(error.faults) > 1 else "")
        return _failed(f"{heading}:\n{error}", status.INPUT_REFUSED)
    except (MesgrimError, OSError) as error:
        return _failed(f"Error: {error}")
    except MemoryError:
        return _failed("Error: out of memory.\n    Fix: use a longer --step or fewer --hours")
    return status.SUCCESS


def _prepare_process() -> None:
    # Being told to stop unwinds like Ctrl-C, which removes whatever was half written.
    signal.signal(signal.SIGTERM, _stop)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job goes on ignoring it
        signal.signal(signal.SIGINT, _stop)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def _stop(*_: object) -> NoReturn:
    """Unwind, but not for long: a thread that compiles is waited for, and a callback may swallow the exception."""
    deadline = threading.Timer(_SECONDS_TO_UNWIND, _interrupted, [True])
    deadline.daemon = True
    deadline.start()
    raise KeyboardInterrupt


def _failed(message: str, code: int = status.OTHER_FAILURE) -> int:
    typer.echo(message, err=True)
    return code


def _interrupted(whole_process: bool) -> int:
    code = _failed("Interrupted. Nothing is left half written.")
    if whole_process:
        # A solver's thread may still be deep in a factorisation; do not wait for it.
        sys.stdout.flush()
        os._exit(code)
    return code
