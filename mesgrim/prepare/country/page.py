"""The maps, curves and totals on which a user checks the inputs of a country's case."""

import base64
import io
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.prepare.country.plants import WEATHER_DRIVEN
from mesgrim.prepare.country.step import Step

Figure = require("matplotlib.figure", extra="prepare").Figure

_HEADERS = {
    "listed_mw": "In the list, MW",
    "national_mw": "National total, MW",
    "used_mw": "In the case, MW",
    "modelled_twh": "From the weather, TWh",
    "reported_twh": "Reported, TWh",
    "factor": "Scaled by",
    "import_mw": "Import, MW",
    "export_mw": "Export, MW",
    "lines_mw": "Lines on the map, MW",
    "measured_net_import_twh": "Measured net import, TWh",
    "trade": "Terms in today",
}
_OUTLINE = {"edgecolor": "#8a949e", "linewidth": 0.3}


def shown(cell: object) -> str:
    """Give a cell of a table as text."""
    if not isinstance(cell, float):
        return str(cell)
    return "–" if np.isnan(cell) else f"{cell:,.0f}" if abs(cell) >= 100 or cell.is_integer() else f"{cell:.3g}"


def content(step: Step) -> dict[str, Any]:
    """Give the figures and the tables, each with a heading and a remark."""
    demand, regions = step.table("demand/demand.csv"), step.by_node("regions/nodes.csv")
    factors = {name: step.table(f"weather/{name}.csv") for name in WEATHER_DRIVEN}
    plants = step.table("plants/plants.csv")
    megawatts = plants.groupby(["node", "technology"])["capacity"].sum().unstack().reindex(regions.index)
    megawatts = megawatts.join(step.by_node("plants/hydro.csv")[["run_of_river", "reservoir", "pumped_hydro"]])
    standing = megawatts.reindex(columns=list(WEATHER_DRIVEN)).fillna(0.0)
    potentials = step.by_node("land/potentials.csv")
    by_node = pd.DataFrame(
        {
            "Load, TWh": regions["demand_share"] * demand["electricity"].sum() / 1e6,
            "Other plants, MW": megawatts.drop(columns=list(WEATHER_DRIVEN), errors="ignore").sum(axis=1),
            **{f"{_label(name)}, MW": standing[name] for name in WEATHER_DRIVEN},
            **{
                f"{_label(name)}, capacity factor": factors[name].mean().where(potentials[name] > 0) for name in factors
            },
            **{f"{_label(name)}, potential MW": potentials[name] for name in WEATHER_DRIVEN},
        }
    )
    output = pd.DataFrame({name: step.table(f"weather/{name}_today.csv") @ standing[name] for name in WEATHER_DRIVEN})
    yearly = pd.DataFrame({"TWh": demand.sum() / 1e6, "Lowest, MW": demand.min(), "Peak, MW": demand.max()})
    prices = step.table("costs/prices.csv")[["gas", "coal", "oil", "co2"]].agg(["mean", "min", "max"]).T
    tables = [
        ("Plants", "At the end of the year. A dash is a figure that no source gave.", step.table("plants/totals.csv")),
        (
            "Wind and solar",
            "The factor is on the wind speed, or on the output of panels.",
            step.table("weather/totals.csv"),
        ),
        ("Demand", "Before any growth in 2030 and 2050.", yearly.rename_axis("carrier").reset_index()),
        (
            "Neighbours",
            "Trade follows hourly prices, measured flows or a stated price.",
            step.table("grid/neighbours.csv"),
        ),
        ("Prices", "Of the months, in EUR per MWh of fuel or per tonne.", prices.rename_axis("price").reset_index()),
        ("Regions", "The figures of the maps.", by_node.rename_axis("node").reset_index()),
    ]
    return {
        "figures": [
            ("Maps", "Lines are as wide as their capacity; grey ones are assumed.", _png(_maps(by_node, step))),
            ("The year", "Demand by day; wind and solar by week, before curtailment.", _png(_curves(demand, output))),
        ],
        "tables": [(heading, remark, _headed(table)) for heading, remark, table in tables],
    }


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    table = table.drop(columns="national_mw_a_year_before", errors="ignore")
    return table.rename(columns=lambda name: _HEADERS.get(name, name[:1].upper() + name[1:]))


def _maps(by_node: pd.DataFrame, step: Step) -> Any:
    land = step.shapes("outlines").set_index("node")
    seas = step.shapes("seas")
    seas = seas if seas.empty else seas.dissolve("node").simplify(500).to_frame("geometry")
    columns = [name for name in by_node if by_node[name].any()]
    figure = Figure(figsize=(12, 3.1 * (len(columns) // 4 + 1)), layout="constrained")
    grid, *others = figure.subplots(len(columns) // 4 + 1, 4, squeeze=False).flat
    _draw_grid(grid, land, step)
    for axes in (grid, *others):
        axes.set_axis_off()
    for axes, name in zip(others, columns, strict=False):
        if "offshore" in name:
            land.plot(ax=axes, color="#eef0f2", aspect="equal")
        _draw_values(axes, seas if "offshore" in name and not seas.empty else land, by_node[name])
    return figure


def _draw_values(axes: Any, shapes: Any, by_node: pd.Series) -> None:
    name, values = str(by_node.name), by_node.reindex(shapes.index).dropna()
    shapes, is_factor = shapes.loc[values.index], "factor" in name
    if values.nunique() > 1:
        scale = {"shrink": 0.7, "format": "{x:.3g}" if is_factor else "{x:,.6g}"}
        lowest = values.min() if is_factor else 0
        shapes.plot(values, ax=axes, cmap="YlGnBu", vmin=lowest, legend=True, legend_kwds=scale, **_OUTLINE)
    elif len(values):  # a scale would show a spread that is not there
        shapes.plot(ax=axes, color="#a5d9c0", **_OUTLINE)
        name += f"\n{shown(float(values.iloc[0]))}{' everywhere' if len(values) > 1 else ''}"
    axes.set_title(name, fontsize=10)


def _draw_grid(axes: Any, land: Any, step: Step) -> None:
    land.plot(ax=axes, color="#f4f5f7", **_OUTLINE)
    centres, edges = land.centroid, step.table("grid/edges.csv")
    edges = edges.merge(step.table("grid/mapped.csv"), how="left").fillna({"mapped_mw": 0})
    for start, end, existing, mapped in edges[["from", "to", "existing", "mapped_mw"]].to_numpy():
        width, colour = 0.3 + 3 * existing / edges["existing"].max(), "#b3401f" if mapped else "#8a949e"
        axes.plot(centres.x[[start, end]], centres.y[[start, end]], linewidth=width, color=colour)
    axes.set_title(f"Grid, up to {edges['existing'].max():,.0f} MW" if len(edges) else "One region", fontsize=10)


def _curves(demand: pd.DataFrame, output: pd.DataFrame) -> Any:
    figure = Figure(figsize=(12, 3), layout="constrained")
    for axes, series, days in zip(figure.subplots(1, 2), (demand, output), (1, 7), strict=True):
        for name, means in (series.resample(f"{days}D").mean() / 1e3).items():
            axes.plot(means.index, means, linewidth=1, label=_label(str(name)))
        axes.set(ylabel="GW", ylim=0)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def _png(figure: Any) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()
