"""What stands, and how much it is used."""

import pandas as pd

from mesgrim.report.figures import Bars
from mesgrim.report.numbers import LEAST_RATE, listed
from mesgrim.report.page import Block, Section, Table
from mesgrim.report.sections.ranking import ranking
from mesgrim.report.view import View

_COLUMNS = {
    "capacity_mw": "Capacity, MW",
    "capacity_mwh": "Storage, MWh",
    "input_mwh_per_year": "Input, MWh a year",
    "output_mwh_per_year": "Output, MWh a year",
    "full_load_hours": "Full-load hours",
    "levelised_cost_eur_per_mwh": "Own cost, EUR/MWh",
    "levelised_cost_with_input_eur_per_mwh": "With input, EUR/MWh",
    "must_run_mwh_per_year": "Must run, MWh a year",
    "online_hours": "Hours online",
    "starts_per_year": "Starts a year",
}
_YEARLY_MEAN = "The case has one balance a year, so a capacity is the mean flow that it allows, not a rated power."
_SUMMED = "Networks are summed over their edges."
_DWARFS = 3  # times the largest other capacity
_DUMPED = "Made and then thrown away. It counts as output and as supply, and not as curtailment."


def section(view: View) -> Section:
    """Make the section."""
    rows = view.technologies
    power, energy = (rows[key][rows[key] > view.least_mw] for key in ("capacity_mw", "capacity_mwh"))
    # The sum over the many edges of a grid would leave the other bars too short to read.
    grids = power[rows["kind"][power.index] == "network"]
    grids = grids if grids.max() > _DWARFS * power.drop(grids.index).max() else grids.iloc[:0]
    power = power.drop(grids.index)
    sized = dict.fromkeys(view.arrays.names("asset_technology"))
    standing = set(view.capacities["technology"])
    unbuilt = "Not built, or closed" if "retired" in view.capacities else "Not built"
    absent = unbuilt if view.period is None else f"None in {view.period}"
    notes = {
        _YEARLY_MEAN: bool(view.looks.one_step),
        "A converter's capacity is of what goes in or of what comes out, as marked.": "converter"
        in set(rows["kind"][power.index]),
        _SUMMED: "network" in set(rows["kind"][power.index]),
        f"{absent}: {listed(view.looks.technology(name) for name in sized if name not in standing)}.": len(standing)
        < len(sized),
    }
    caption = " ".join(note for note, applies in notes.items() if applies)
    # Against a mean flow, wind would seem to run all year.
    hours = _full_load_hours(view)[(rows["kind"] != "network") & (not view.looks.one_step)]
    spilt = rows[rows["curtailed_share"].notna()]
    shares = listed(f"{view.looks.technology(name)} {share:.1%}" for name, share in spilt["curtailed_share"].items())
    curtailed = spilt["curtailed_mwh_per_year"].where(spilt["curtailed_mwh_per_year"] > view.least_mwh, 0.0)
    curtailed = curtailed if curtailed.sum() > view.least_mwh * view.arrays.source.size else curtailed.iloc[:0]
    dumped = rows["dumped_mwh_per_year"]
    blocks: list[Block] = [
        *ranking(view, "capacities", "Capacity", power, "MW", name=view.looks.capacity_of, caption=caption),
        *ranking(
            view,
            "full_load_hours",
            "Full-load hours",
            hours,
            "h a year",
            caption="A year's flow over the capacity that limits it.",
        ),
        *ranking(view, "network_capacities", "Capacity of networks", grids, "MW", caption=_SUMMED),
        *_retired(view),
        *ranking(view, "storage", "Storage capacity", energy, "MWh"),
        *ranking(
            view, "curtailment", "Curtailment", curtailed, "MWh a year", caption=f"Of what was available: {shares}."
        ),
        *ranking(view, "dumped", "Dumped", dumped[dumped > view.least_mwh], "MWh a year", caption=_DUMPED),
    ]
    return view.section("Capacities", [*blocks, *table(view)])


def _full_load_hours(view: View) -> pd.Series:
    """Give 0 for what only a trace flows through."""
    hours = view.technologies["full_load_hours"]
    return hours.mask(hours * view.technologies["capacity_mw"] <= view.least_mwh, 0.0)


def _retired(view: View) -> list[Bars]:
    """Show the existing capacity that the plan closes, in whichever period."""
    rows = view.result.capacities
    if "retired" not in rows:
        return []
    figures = []
    for part, key, unit in (("power", "retired", "MW"), ("energy", "retired_storage", "MWh")):
        closed = rows[(rows["part"] == part) & (rows["retired"] > view.least_mw)].groupby("technology")["retired"].sum()
        caption = "Existing capacity that is closed to save its fixed cost" + (
            ", in all periods." if view.period else "."
        )
        figures += ranking(view, key, "Closed early", closed, unit, name=view.looks.capacity_of, caption=caption)
    return figures


def table(view: View) -> list[Table]:
    """List every technology."""
    if view.technologies.empty:
        return []
    frame = view.without_traces(view.technologies).assign(full_load_hours=_full_load_hours(view))
    frame = frame.filter(["kind", "carrier", *_COLUMNS]).dropna(axis=1, how="all").reset_index()
    for name in frame.filter(regex="_eur_per_mwh$|^online_|^starts_"):
        frame[name] = frame[name].mask(frame[name].abs() < LEAST_RATE, 0.0)
    names = frame["technology"]
    frame = frame.assign(technology=names.map(view.looks.capacity_of), carrier=frame["carrier"].map(view.looks.carrier))
    if (names != names.map(view.looks.technology)).any():
        frame["Name in the case"] = names
    headers = _COLUMNS | {"capacity_mw": f"Capacity, {view.looks.unit('MW')}"}
    frame = frame.rename(columns={"technology": "Technology", "kind": "Kind", "carrier": "Rated on"} | headers)
    return [Table("Every technology", frame, caption=view.other_units, folded=True)]
