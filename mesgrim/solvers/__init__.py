"""Solvers for linear programmes, behind one function. They know nothing of energy."""

from mesgrim.solvers.highs import write_mps
from mesgrim.solvers.linopy_models import Solution, solve_linopy, solve_model
from mesgrim.solvers.memory import estimate_memory_mb
from mesgrim.solvers.saved_iterates import remove_iterates
from mesgrim.solvers.scheduler import check_scheduler
from mesgrim.solvers.settings import SOLVERS, Progress, Settings, SolverName, log_news

__all__ = [
    "SOLVERS",
    "Progress",
    "Settings",
    "Solution",
    "SolverName",
    "check_scheduler",
    "estimate_memory_mb",
    "log_news",
    "remove_iterates",
    "solve_linopy",
    "solve_model",
    "write_mps",
]
