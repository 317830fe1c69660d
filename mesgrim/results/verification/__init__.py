"""Recheck a result from its saved inputs and flows, with neither the model's code nor the code that made its tables."""

from mesgrim.results.verification.audit import verify, verify_folder
from mesgrim.results.verification.check import Check, Verification

__all__ = ["Check", "Verification", "verify", "verify_folder"]
