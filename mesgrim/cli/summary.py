"""A result in a screenful."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from mesgrim.diagnosis.wording import amount, listing
from mesgrim.report.view import View
from mesgrim.result import Result
from mesgrim.results.costs import BASIS_WORDS
from mesgrim.results.indicators import TRACE
from mesgrim.results.summary import price_notes, warnings_beside_reason
from mesgrim.results.tables import in_one_year

_PREFIXES = ("", "k", "M", "G", "T", "P")
_WARNINGS_SHOWN = 8


def summarise(result: Result) -> str:
    """Give the outcome, the costs, the capacities, the flows between carriers and the warnings."""
    summary, view = result.summary, View(result)
    blocks = [_outcome(result)]
    if result.has_solution:
        blocks += [_costs(view), _periods(view), _capacities(view), _flows(view)]
    blocks += [_bounds(view), _warnings(summary)]
    return "\n\n".join(filter(None, blocks))


def _outcome(result: Result) -> str:
    summary = result.summary
    gap = "" if summary["gap"] is None else f", gap {max(summary['gap'], 0):.1e}"
    lines = [f"{result.case.label}: {result.status} ({summary['solver']}{gap}, {summary['seconds']['solve']:.1f} s)"]
    if summary["reason"]:
        lines.append(summary["reason"])
    if summary["partial"]:
        lines.append("The figures below are a partial solution, not a proven optimum.")
    return "\n".join(lines)


def _costs(view: View) -> str:
    summary = view.summary
    rows = [("Total cost", _money(summary["total_cost_eur"], summary))]
    if summary["partial"] and summary["lower_bound_eur"] is not None:
        rows.append(("No plan costs less than", _money(summary["lower_bound_eur"], summary)))
    if summary["average_cost_eur_per_mwh"] is not None:
        rows.append(("Average cost", f"{summary['average_cost_eur_per_mwh']:,.2f} EUR/MWh of supply"))
    if summary["cost_eur_per_mwh_demand"] is not None:
        rows.append(("", f"{summary['cost_eur_per_mwh_demand']:,.2f} EUR/MWh of demand"))
    if view.beyond_noise(summary["unserved_mwh_per_year"]):
        rows.append(("Unserved", f"{_scaled(summary['unserved_mwh_per_year'], 'Wh')} a year"))
    if (summary.get("dumped_mwh_per_year") or 0) > TRACE * summary["supply_mwh_per_year"]:
        rows.append(("Dumped", f"{_scaled(summary['dumped_mwh_per_year'], 'Wh')} a year"))
    for name, unit in _price_units(view).items():
        if round(price := summary["target_prices"].get(name) or 0, 2):
            rows.append((f"Price of {name}", f"{price:,.2f} {unit}"))
    if price_notes(summary):
        rows.append(("Prices", "with the whole units, and any other integers, fixed"))
    if "draws" in summary:
        rows.append(("Draws", f"{len(summary['draws']):,}; costs and energy are their mean"))
    return _table(rows, "<<")


def _price_units(view: View) -> dict[str, str]:
    targets = view.result.targets
    return dict(zip(targets["target"], targets["price_unit"], strict=True))


def _periods(view: View) -> str:
    summary = view.summary
    if "by_period" not in summary:
        return ""
    periods = summary["by_period"]
    priced = [
        name
        for name in summary["target_prices"]
        if any(round(each["target_prices"][name] or 0, 2) for each in periods.values())
    ]
    units = _price_units(view)
    prices = [f"price of {each}, {units[each]}" for each in priced]
    header = ("Period", "discounted EUR", "demand a year", "t emitted a year", *prices)
    rows = [
        (
            *(f"  {year}", amount(figures["cost_eur"]), _scaled(figures["demand_mwh_per_year"], "Wh")),
            amount(view.beyond_noise(figures["emissions_t_per_year"])),
            *(f"{figures['target_prices'][name]:,.2f}" for name in priced),
        )
        for year, figures in periods.items()
    ]
    return _table([header, *rows], "<" + ">" * (len(header) - 1))


def _capacities(view: View) -> str:
    result = view.result
    table, header = result.capacities, ("Capacity", "total", "new")
    if periods := result.case.periods:
        table["capacity"] *= table["period"] == periods[-1]
        header = ("Capacity", f"in {periods[-1]}", "built in all")
    totals = table.groupby(["technology", "unit"], sort=False)[["capacity", "new"]].sum()
    totals = totals.mask(totals <= view.least_mw, 0.0)
    standing = totals[(totals["capacity"] > 0) | (totals["new"] > 0)]
    rows = [
        (f"  {technology}", _in_unit(capacity, unit), _in_unit(new, unit) if new > 0 else "-", _side(view, technology))
        for (technology, unit), capacity, new in standing.itertuples()
    ]
    lines = [_table([(*header, ""), *rows], "<>><")] if rows else []
    if rows and view.looks.one_step:
        lines.append("The case has one balance a year, so a power is a yearly mean, not a rating.")
    if (
        unbuilt := totals.index.unique("technology")
        .difference(standing.index.unique("technology"), sort=False)
        .tolist()
    ):
        verdict = f"Not built, and none left in {periods[-1]}" if periods else "Not built"
        lines.append(textwrap.fill(f"{verdict}: {listing(unbuilt, most=12)}", 100, subsequent_indent="  "))
    if "retired" in table:
        closed = table.groupby(["technology", "unit"], sort=False)["retired"].sum()
        closed = closed[closed > TRACE * max(closed.max(), totals["capacity"].max())]
        words = listing((f"{name} {_in_unit(size, unit)}" for (name, unit), size in closed.items()), most=12)
        lines.append(textwrap.fill(f"Retired: {words if len(closed) else 'nothing'}", 100, subsequent_indent="  "))
    return "\n".join(lines)


def _side(view: View, technology: str) -> str:
    """Say what a converter's capacity is of, such as ``heat out``."""
    carrier, side = view.looks.ratings[technology]
    return f"{carrier} {side}" if side else ""


def _flows(view: View) -> str:
    result = view.result
    flows = in_one_year(result.flows, result.summary, ("mwh_in", "mwh_out"))
    when = f"in {result.case.periods[-1]}" if result.case.periods else "a year"
    totals = flows.groupby(["from_carrier", "to_carrier"], sort=False)[["mwh_in", "mwh_out"]].sum()
    rows = [
        (f"  {source} to {target}", _scaled(taken, "Wh"), _scaled(given, "Wh"))
        for (source, target), taken, given in totals[totals["mwh_in"] > view.least_mwh].itertuples()
    ]
    return _table([(f"Between carriers, {when}", "in", "out"), *rows], "<>>") if rows else ""


def _bounds(view: View) -> str:
    summary = view.summary
    if "full_year_notes" not in summary:
        return ""
    rows = [
        ("  at least", _money(summary["full_year_lower_eur"], summary)),
        ("  at most", _money(summary["full_year_upper_eur"], summary)),
    ]
    if (unserved := summary["full_year_unserved_mwh"]) is not None:
        rows.append(("  this design leaves unserved", f"{_scaled(view.beyond_noise(unserved), 'Wh')} a year"))
    return "\n".join(["The optimum over every hour", _table(rows, "<<"), *summary["full_year_notes"]])


def _warnings(summary: Mapping[str, Any]) -> str:
    warnings = warnings_beside_reason(summary)
    lines = [f"Warning: {warning}" for warning in warnings[:_WARNINGS_SHOWN]]
    if len(warnings) > _WARNINGS_SHOWN:
        lines.append(f"{len(warnings) - _WARNINGS_SHOWN} more warnings are in summary.json.")
    return "\n".join(lines)


def _money(eur: float | None, summary: Mapping[str, Any]) -> str:
    if eur is None:
        return "unknown"
    figure = f"{eur / 1e6:,.1f} million" if abs(eur) >= 1e9 else amount(eur)
    return f"{figure} EUR{BASIS_WORDS.get(summary['cost_basis'], '')}"


def _in_unit(value: float, unit: str) -> str:
    return _scaled(value, unit[1:]) if unit.startswith("MW") else f"{value:,.1f} {unit}"


def _scaled(mega: float, unit: str) -> str:
    """Write so many MW or MWh with the prefix that suits them."""
    value, prefix = mega, _PREFIXES.index("M")
    while abs(value) >= 1000 and prefix < len(_PREFIXES) - 1:
        value, prefix = value / 1000, prefix + 1
    while 0 < abs(value) < 1 and prefix > 0:
        value, prefix = value * 1000, prefix - 1
    return f"{value:,.1f} {_PREFIXES[prefix]}{unit}"


def _table(rows: Sequence[Sequence[str]], alignments: str) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layouts = [f"{alignment}{width}" for alignment, width in zip(alignments, widths, strict=True)]
    return "\n".join("   ".join(map(format, row, layouts)).rstrip() for row in rows)
