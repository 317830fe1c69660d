"""The cheapest way to supply a country with electricity, heat and hydrogen.

The public interface is what ``__all__`` lists. It is imported on first use, as the libraries behind it take seconds.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mesgrim.errors import InputError, MesgrimError

if TYPE_CHECKING:
    from mesgrim.api.cases import build, load
    from mesgrim.api.pypsa_networks import optimize
    from mesgrim.api.solving import Result, open, solve
    from mesgrim.case import Case
    from mesgrim.solvers import solve_linopy

__version__ = "0.1.0"
__all__ = [
    "Case",
    "InputError",
    "MesgrimError",
    "Result",
    "__version__",
    "build",
    "load",
    "open",
    "optimize",
    "solve",
    "solve_linopy",
]

_HOMES = {
    "Case": "mesgrim.case",
    "Result": "mesgrim.api.solving",
    "build": "mesgrim.api.cases",
    "load": "mesgrim.api.cases",
    "open": "mesgrim.api.solving",
    "optimize": "mesgrim.api.pypsa_networks",
    "solve": "mesgrim.api.solving",
    "solve_linopy": "mesgrim.solvers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mesgrim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
