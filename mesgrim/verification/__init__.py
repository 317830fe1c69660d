"""Recheck a result from its saved inputs and flows, with neither the model's code nor the code that made its tables."""

from mesgrim.verification.audit import verify
from mesgrim.verification.check import Check, Verification

__all__ = ["Check", "Verification", "verify"]
