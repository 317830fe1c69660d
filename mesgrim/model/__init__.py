"""The one formulation: a Case in, a linopy model out, and its solution read back in the Case's terms."""

from mesgrim.model.build import build_model
from mesgrim.model.builder import Leeway
from mesgrim.model.case_model import CaseModel
from mesgrim.model.costs import objective_terms
from mesgrim.model.readout import read_out
from mesgrim.model.size import Size, estimate_size, is_small
from mesgrim.model.terms import Term, total

__all__ = [
    "CaseModel",
    "Leeway",
    "Size",
    "Term",
    "build_model",
    "estimate_size",
    "is_small",
    "objective_terms",
    "read_out",
    "total",
]
