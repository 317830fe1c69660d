"""A case in one line."""

from mesgrim.case import Case
from mesgrim.case.sections.steps import lengths_in_words
from mesgrim.report.numbers import counted


def describe_case(case: Case) -> str:
    """Count the nodes, carriers, technologies, periods, draws and steps of `case`."""
    sizes = case.data.sizes
    technologies = sum(sizes[kind] for kind in ("source", "sink", "converter", "store"))
    counts = [
        counted(sizes["node"], "node"),
        counted(sizes["carrier"], "carrier"),
        counted(technologies, "technology", "technologies"),
        counted(sizes["edge"], "edge"),
        *([counted(len(case.periods), "period")] if case.periods else []),
        *([counted(len(case.draws), "draw")] if case.draws else []),
        counted(case.steps, "step") + f" of {lengths_in_words(case.data)}",
    ]
    return f"{case.label}: {', '.join(counts)}"
