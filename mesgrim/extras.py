"""Import the libraries of an optional extra, or say how to install them."""

import importlib
from types import ModuleType

from mesgrim.errors import MesgrimError


def require(module: str, *, extra: str) -> ModuleType:
    """Import `module`, which the optional dependency group `extra` provides."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MesgrimError(
            f"This needs the package {error.name}, which is not installed.\n"
            f'    Fix: in the mesgrim checkout, run: pip install ".[{extra}]"'
        ) from error
