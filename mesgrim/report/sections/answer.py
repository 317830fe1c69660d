"""The answer: the headline figures, whether they are proven, and the warnings."""

from collections.abc import Iterator

from mesgrim.case.sections.steps import lengths_in_words
from mesgrim.report.hardest import hardest_stretch
from mesgrim.report.numbers import amount, counted, number, split_amount
from mesgrim.report.page import Block, Notice, Section, Text, Tile, Tiles
from mesgrim.report.view import View
from mesgrim.results import ResultData
from mesgrim.results.costs import BASIS_WORDS
from mesgrim.results.summary import warnings_beside_reason

_WARNINGS_SHOWN = 5
_OUTCOMES = {
    "infeasible": "Infeasible: no design meets every constraint",
    "unbounded": "Unbounded: the cost has no lower limit",
    "time_limit": "Stopped at the time limit, without a proven optimum",
    "failed": "Failed: no proven optimum",
}


def section(view: View) -> Section:
    """Make the section."""
    blocks: list[Block] = [_verdict(view)]
    if view.result.has_solution:
        blocks.insert(view.result.status != "optimal", Tiles(list(_tiles(view))))
        means = [words for words, dim in (("all years", view.period), ("the draws", view.draw)) if dim is not None]
        if means:
            blocks.append(Text(f"Yearly figures are the mean over {' and '.join(means)}."))
        if stretch := hardest_stretch(view):
            shown = [
                f" of {word}{each}" for word, each in (("the draw ", view.draw), ("", view.period)) if each is not None
            ]
            blocks.append(Text(f"The {stretch.name}{''.join(shown)} is {stretch.dates}. {stretch.reasons[0]}"))
    return Section("Answer", [*blocks, *view.looks.notices(), *_bounds(view), *_warnings(view)])


def title(result: ResultData) -> str:
    """Name the case and its scenarios."""
    return " · ".join((result.case.name, *result.case.scenarios))


def scope(result: ResultData) -> str:
    """Say what was modelled."""
    case, sizes = result.case, result.case.data.sizes
    size = ", ".join(counted(sizes[dim], dim) for dim in ("node", "carrier"))
    chosen = "rows" if ":" in case.hours else "the selection"
    hours = "" if case.hours == "all" else f" ({chosen} {case.hours.replace(',', ', ')})"
    length = lengths_in_words(case.data)
    # The description is of the case as written, which a scenario or an override may contradict.
    described = case.description.strip() and not (case.scenarios or case.overrides)
    description = f"{case.description.strip().rstrip('.')}. " if described else ""
    if case.periods:
        size += f", {counted(len(case.periods), 'period')} from {case.periods[0]} to {case.periods[-1]}"
    if case.draws:
        size += f", {counted(len(case.draws), 'draw')}"
    return f"{description}{size}, {counted(case.steps, 'step')} of {length}{hours}."


def _tiles(view: View) -> Iterator[Tile]:
    summary = view.summary
    basis = "" if summary["cost_basis"] == "per_year" else BASIS_WORDS.get(summary["cost_basis"], "").lstrip(", ")
    note = ", ".join(filter(None, (basis, "" if summary["status"] == "optimal" else "of a partial solution")))
    yield Tile("Total cost", *split_amount(summary["total_cost_eur"], view.cost_unit, 4), note)
    if summary["average_cost_eur_per_mwh"] is not None:
        per_demand = summary["cost_eur_per_mwh_demand"]
        note = "" if per_demand is None else f"{number(per_demand)} EUR/MWh of demand"
        yield Tile("Average cost", number(summary["average_cost_eur_per_mwh"]), "EUR/MWh of supply", note)
    shares = {tag: share for tag, share in summary["tag_shares"].items() if share is not None}
    if shares:
        first = "renewable" if "renewable" in shares else next(iter(shares))
        note = ", ".join(f"{tag} {share:.1%}" for tag, share in shares.items() if tag != first)
        supply = f"of {amount(summary['supply_mwh_per_year'], 'MWh')} supplied"
        yield Tile(f"{first[:1].upper()}{first[1:]} share", f"{shares[first]:.1%}", supply, note)
    if demand := summary["demand_mwh_per_year"]:
        unserved = view.beyond_noise(summary["unserved_mwh_per_year"])
        note = f"{number(100 * unserved / demand, 2)}% of {amount(demand, 'MWh')} of demand"
        yield Tile("Unserved energy", *split_amount(unserved, "MWh a year"), note)
    # Each source may leave a trace.
    if (curtailed := summary["curtailed_mwh_per_year"] or 0) > view.least_mwh * view.arrays.source.size:
        yield Tile("Curtailed", *split_amount(curtailed, "MWh a year"))
    if (dumped := summary.get("dumped_mwh_per_year") or 0) > view.least_mwh * view.arrays.carrier.size:
        yield Tile("Dumped", *split_amount(dumped, "MWh a year"))
    if emissions := view.beyond_noise(summary["emissions_t_per_year"]):
        yield Tile("Emissions", *split_amount(emissions, "t a year"))


def _verdict(view: View) -> Notice:
    summary = view.summary
    if summary["status"] != "optimal":
        worth = "The figures on this page are a partial solution." if view.result.has_solution else ""
        if worth and summary["lower_bound_eur"] is not None and summary["gap"] is not None:
            bound = amount(summary["lower_bound_eur"], view.cost_unit, 6)
            worth += f" Its gap to the lower bound of {bound} is {number(100 * summary['gap'], 2)}%."
        return Notice(_OUTCOMES[summary["status"]], list(filter(None, (summary["reason"], worth))), "bad")
    lines = [f"All {len(summary['checks'])} checks hold."]
    if summary["lower_bound_eur"] is not None and summary["gap"] is not None:
        gap = number(100 * summary["gap"], 2) if summary["gap"] >= 1e-6 else "under 0.0001"
        bound = amount(summary["lower_bound_eur"], view.cost_unit, 6)
        lines.insert(0, f"The gap to the lower bound of {bound} is {gap}%.")
    case = view.result.case
    if case.hours != "all" or case.step > 1:
        lines.append("The optimum is that of the steps modelled; over every hour it may differ.")
    if case.foresight == "myopic":
        lines.append("The plan is myopic: each period is optimal given those before it.")
    if summary["additions"]:
        lines.append(f"The user added or changed: {', '.join(summary['additions'])}.")
    return Notice("Proven optimum", [" ".join(lines)], "good")


def _bounds(view: View) -> list[Notice]:
    summary = view.summary
    if "full_year_notes" not in summary:
        return []
    lower, upper = (
        "unknown" if summary[key] is None else amount(summary[key], view.cost_unit, 5)
        for key in ("full_year_lower_eur", "full_year_upper_eur")
    )
    lines = [f"At least: {lower}. At most: {upper}."]
    if (unserved := summary["full_year_unserved_mwh"]) is not None:
        lines.append(f"This design leaves {amount(view.beyond_noise(unserved), 'MWh a year')} unserved.")
    return [Notice("The optimum over every hour", [*lines, *summary["full_year_notes"]])]


def _warnings(view: View) -> list[Notice]:
    warnings = warnings_beside_reason(view.summary)
    lines = list(map(view.looks.remark, warnings[:_WARNINGS_SHOWN]))
    if len(warnings) > len(lines):
        lines.append(f"All {len(warnings)} are under Proof, and in summary.json.")
    return [Notice(counted(len(warnings), "warning"), lines, "warning")] if warnings else []
