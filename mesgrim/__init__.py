"""The cheapest way to supply a country with electricity, heat and hydrogen.

The public interface is what ``__all__`` lists. It is imported on first use, as the libraries behind it take seconds.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mesgrim.errors import Fault, InputError, MesgrimError

if TYPE_CHECKING:
    from mesgrim.api import build, compare, load, open, solve
    from mesgrim.case import Case
    from mesgrim.pypsa_solving.networks import optimize
    from mesgrim.result import Result
    from mesgrim.results.changes import Comparison
    from mesgrim.solvers import Progress, Solution, solve_linopy
    from mesgrim.studies.api import StudyResult, study
    from mesgrim.verification import Verification

__version__ = "0.2.0"
__all__ = [
    "Case",
    "Comparison",
    "Fault",
    "InputError",
    "MesgrimError",
    "Progress",
    "Result",
    "Solution",
    "StudyResult",
    "Verification",
    "__version__",
    "build",
    "compare",
    "load",
    "open",
    "optimize",
    "solve",
    "solve_linopy",
    "study",
]

_HOMES = {
    "Case": "mesgrim.case",
    "Comparison": "mesgrim.results.changes",
    "Progress": "mesgrim.solvers",
    "Result": "mesgrim.result",
    "Solution": "mesgrim.solvers",
    "StudyResult": "mesgrim.studies.api",
    "Verification": "mesgrim.verification",
    "build": "mesgrim.api",
    "compare": "mesgrim.api",
    "load": "mesgrim.api",
    "open": "mesgrim.api",
    "optimize": "mesgrim.pypsa_solving.networks",
    "solve": "mesgrim.api",
    "solve_linopy": "mesgrim.solvers",
    "study": "mesgrim.studies.api",
}


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'mesgrim' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
