"""A case in one line."""

from mesgrim.case import Case


def describe_case(case: Case) -> str:
    """Count the nodes, carriers, technologies, periods, draws and steps of `case`."""
    sizes, hours = case.data.sizes, float(case.data["step_hours"].max())
    technologies = sum(sizes[kind] for kind in ("source", "sink", "converter", "store"))
    counts = [
        _count(sizes["node"], "node", "nodes"),
        _count(sizes["carrier"], "carrier", "carriers"),
        _count(technologies, "technology", "technologies"),
        _count(sizes["edge"], "edge", "edges"),
        *[_count(len(case.periods), "period", "periods")] * bool(case.periods),
        *[_count(len(case.draws), "draw", "draws")] * bool(case.draws),
        _count(case.steps, "step", "steps") + f" of {hours:g} h",
    ]
    return f"{case.label}: {', '.join(counts)}"


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
