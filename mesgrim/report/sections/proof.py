"""The checks, and the record of the run."""

import pandas as pd

from mesgrim.report.numbers import number
from mesgrim.report.page import Block, Section, Table
from mesgrim.report.view import View


def section(view: View) -> Section:
    """Make the section."""
    summary = view.summary
    blocks: list[Block] = []
    if summary["checks"]:
        checks = pd.Series(summary["checks"], dtype=float)
        frame = pd.DataFrame({"Check": checks.index.str.replace("_", " "), "Largest violation": checks.to_numpy()})
        caption = "Each violation is a share of its row's size. 'mesgrim verify' repeats the checks on the saved files."
        blocks.append(Table("Checks", frame, caption=caption, digits=2, folded=summary["status"] == "optimal"))
    blocks.append(Table("The run", pd.DataFrame(_record(view), columns=["Item", "Value"]), folded=True))
    remarks = [("warning", text) for text in summary["warnings"]] + [("note", text) for text in summary["notes"]]
    if remarks:
        blocks.append(Table("Warnings and notes", pd.DataFrame(remarks, columns=["Kind", "Text"]), folded=True))
    return Section("Proof", blocks)


def _record(view: View) -> list[tuple[str, str]]:
    summary, case = view.summary, view.result.case
    seconds = {stage: took for stage, took in summary["seconds"].items() if took is not None and stage != "write"}
    return [
        ("Status", summary["status"]),
        (f"Total cost, {view.cost_unit}", number(summary["total_cost_eur"], 8)),
        (f"Lower bound, {view.cost_unit}", number(summary["lower_bound_eur"], 8)),
        ("Gap", number(summary["gap"], 2)),
        ("Solver", summary["solver"]),
        *([("Fell back on HiGHS, because", summary["fallback"])] if summary.get("fallback") else []),
        ("Iterations", number(summary["iterations"], 1)),
        ("Seconds", ", ".join(f"{stage} {took:.1f}" for stage, took in seconds.items())),
        ("Case, before scenarios", f"{case.name}. {case.description}"),
        ("Scenarios", ", ".join(case.scenarios) or "none"),
        *((f"Override {key}", str(value)[:300]) for key, value in summary["overrides"].items()),
        ("Rows", f"{case.hours}, {case.step} to a step"),
        ("Versions", ", ".join(f"{package} {version}" for package, version in summary["versions"].items())),
        ("Hash of the inputs", summary["inputs_hash"]),
    ]
