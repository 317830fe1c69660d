"""The result of a run: its tables and indicators, its independent verification, its folder and its exports."""

from mesgrim.results.outputs import FORMAT, OUTPUTS
from mesgrim.results.result import Result
from mesgrim.results.verification import Check, Verification, verify_folder

__all__ = ["FORMAT", "OUTPUTS", "Check", "Result", "Verification", "verify_folder"]
