"""What follows from a solution: its tables, its indicators, its summary and its folder."""

from mesgrim.results.data import ResultData
from mesgrim.results.outputs import FORMAT, OUTPUTS
from mesgrim.results.saved import verify_folder

__all__ = ["FORMAT", "OUTPUTS", "ResultData", "verify_folder"]
