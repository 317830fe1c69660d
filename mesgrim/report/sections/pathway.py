"""A case with periods: what is built when, what stands, which limits hold it back, and the energy of each period."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from mesgrim.report.figures import Heatmap, Plot, Scale, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Block, Notice, Section, Table
from mesgrim.report.palette import INK, Paint
from mesgrim.report.plan import by_period, plan_of
from mesgrim.report.sections.pathway_map import film
from mesgrim.report.stacks import leading, stacked_bars, unit_suffix
from mesgrim.report.view import View

_KINDS = {"power": "capacity", "energy": "storage", "network": "networks"}
_LIMITS = {"max_build": "on building in a period", "max_capacity": "on all that stands"}


def section(view: View) -> Section:
    """Make the section. A case without periods has none."""
    if not view.result.case.periods:
        return Section("Pathway", [])
    plan = plan_of(view.result)
    bases = plan["part"].map({"power": "MW", "energy": "MWh"})
    plan["unit"] = list(map(cache(view.looks.unit), bases, plan["carrier"]))
    blocks = [*_building(view, plan), *_standing(view, plan), *_emissions(view), *_balances(view)]
    return Section("Pathway", [*blocks, *film(view, plan), *_limits(view, plan), *_tables(view, plan)])


def _building(view: View, plan: pd.DataFrame) -> list[Block]:
    periods, looks = view.result.case.periods, view.looks
    invested, caption = by_period(plan, "investment_eur", periods), "Capex in full, not discounted."
    blocks: list[Block] = [
        *stacked_bars(looks, "investment", "Investment in each period", invested, "EUR", caption=caption)
    ]
    counted, caption = by_period(plan, "units", periods), "Units built, of the technologies that have a unit size."
    blocks += stacked_bars(looks, "units", "Number of investments in each period", counted, "units", caption=caption)
    for unit, rows in plan[plan["kind"] == "power"].groupby("unit"):
        about = f"built{unit_suffix(str(unit))}", "Capacity built in each period", by_period(rows, "new", periods)
        blocks += stacked_bars(
            looks, *about, str(unit), name=view.looks.capacity_of, caption="Without networks and storage."
        )
    return blocks


def _standing(view: View, plan: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = []
    for kind, word in _KINDS.items():
        caption = "Summed over the edges." if kind == "network" else "What exists or was built, less what has retired."
        for unit, rows in plan[plan["kind"] == kind].groupby("unit"):
            table = leading(by_period(rows, "capacity", view.result.case.periods))
            key = f"standing_{word}{unit_suffix(str(unit))}"
            blocks += _areas(view, key, f"Standing {word}", table, str(unit), caption, name=view.looks.capacity_of)
    return blocks


def _balances(view: View) -> list[Block]:
    rows = view.result.balances
    fuels = view.fuels_in(rows[rows["mwh_per_year"].abs() > view.least_mwh])
    if "draw" in rows:
        rows = rows.assign(mwh_per_year=rows["mwh_per_year"] * rows["draw"].map(view.summary["draws"]))
    blocks: list[Block] = []
    for carrier, own in rows.groupby("carrier", sort=False):
        table = leading(by_period(own, "mwh_per_year", view.result.case.periods))
        if carrier not in fuels:
            # A store fills in one period and empties in another, so it stands on both sides.
            sides = pd.concat([table.clip(lower=0), table.clip(upper=0)], axis="columns")
            sides = sides.loc[:, (sides.abs() > view.least_mwh).any().to_numpy()]
            caption = "Supply is above 0, and use below."
            title = f"Balance of {view.looks.carrier_within(str(carrier))} by period"
            blocks += _areas(view, f"periods_{carrier}", title, sides, view.looks.unit("MWh a year", carrier), caption)
    return blocks


def _emissions(view: View) -> list[Block]:
    periods, data = view.result.case.periods, view.result.data
    table = by_period(view.result.technologies, "emissions_t_per_year", periods)
    yearly = data["target"].values[~data["target_cumulative"].values]
    targets = view.result.targets
    caps = targets[(targets["kind"] == "max_emissions") & targets["target"].isin(yearly)]
    lines = {f"target {name}": rows["bound"].replace(np.inf, np.nan) for name, rows in caps.groupby("target")}
    return [*_areas(view, "emissions", "Emissions by period", leading(table), "t a year", "", lines)]


def _areas(
    view: View,
    key: str,
    title: str,
    table: pd.DataFrame,
    unit: str,
    caption: str,
    lines: dict[str, pd.Series] | None = None,
    name: Callable[[str], str] | None = None,
) -> list[Plot]:
    """Stack the columns of `table`, with each period as wide as the years that it stands for."""
    if table.empty:
        return []
    years = np.append(table.index, table.index[-1] + view.result.data["period_span"].values[-1])
    divisor, label = unit_for(table.clip(lower=0).sum(axis=1), unit)

    def held(values: pd.Series) -> np.ndarray:
        return np.append(values, values.iloc[-1]) / divisor

    name = name or view.looks.technology
    series = [Series(name(str(each)), held(mw), view.palette[str(each)], style="area") for each, mw in table.items()]
    series += [Series(line, held(values), Paint(INK), style="steps") for line, values in (lines or {}).items()]
    return [Plot(key, title, series=series, x=years, x_label="Year", y_label=label, caption=caption)]


def _limits(view: View, plan: pd.DataFrame) -> list[Block]:
    limited = plan[plan["has_limit"]]
    limited = limited.assign(technology=limited["technology"].map(view.looks.technology))
    if limited.empty:
        return []
    reached = limited[limited["limit"] != ""]
    if reached.empty:
        return [Notice("No limit on building is reached")]
    sites = limited.groupby(["technology", "period"], sort=False).size()
    counts = reached.groupby(["technology", "period", "limit"], sort=False).size().rename("at").reset_index()
    counts = counts.join(sites.rename("sites"), on=["technology", "period"]).sort_values("period", kind="stable")
    shares = 100 * by_period(counts.assign(share=counts["at"] / counts["sites"]), "share", view.result.case.periods).T
    names = {"technology": "Technology", "period": "Period", "limit": "Limit", "at": "Sites at it", "sites": "Of"}
    table = counts.assign(limit=counts["limit"].map(_LIMITS)).rename(columns=names)
    return [
        Heatmap(
            "limits",
            "Limits on building that are reached",
            rows=list(shares.index),
            columns=list(map(str, shares.columns)),
            values=shares.to_numpy(),
            scale=Scale("% of sites", 0, 100),
            caption="Where every site is at its limit, the limit shapes the plan, and a wider one may lower the cost.",
        ),
        Table("Every limit that is reached", table, folded=True),
    ]


def _tables(view: View, plan: pd.DataFrame) -> list[Table]:
    built = plan[plan["new"] > 0]
    if built.empty:
        return []
    built = built.assign(
        technology=built["technology"].map(view.looks.capacity_of), **built[["node", "to_node"]].map(view.looks.node)
    )
    counted = built.assign(
        Technology=built["technology"],
        In=built["unit"].where(built["units"].isna(), "units"),
        amount=built["units"].fillna(built["new"]),
    )
    overview = counted.groupby(["Technology", "In", "period"], sort=False)["amount"].sum().unstack().sort_index(axis=1)
    overview = overview.assign(All=overview.sum(axis=1)).rename(columns=str)
    if (overview.fillna(0) % 1 == 0).all(axis=None):
        overview = overview.astype("Int64")
    names = {"period": "Period", "technology": "Technology", "node": "Node", "to_node": "To", "units": "Units"}
    names |= {"new": "Capacity", "unit": "Unit", "investment_eur": "Investment, EUR"}
    sites = built.sort_values("period", kind="stable")[list(names)].dropna(axis=1, how="all")
    return [
        Table("Build plan", overview.reset_index(), caption="Periods in which nothing is built are left out."),
        Table("Build plan by site", sites.rename(columns=names), folded=True),
    ]
