"""Hand a result or a problem to other tools: pyam, PyPSA, any LP solver, or a spreadsheet."""

from mesgrim.export.formats import FORMATS, PROBLEM_FORMATS, check_target, export_case, export_result

__all__ = ["FORMATS", "PROBLEM_FORMATS", "check_target", "export_case", "export_result"]
