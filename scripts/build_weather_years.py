"""Build a folder of tables of the Dutch case for each year of KNMI's hourly station files.

    python scripts/build_weather_years.py OUT uurgeg_*.zip [--regions 3]
    mesgrim study netherlands-adequacy --data OUT

Wind, solar and heat are scaled to the bundled means over all the years together, so that a calm or a cold year stays
one. Electricity and hydrogen demand are the bundled series in every year. A leap year ends on 30 December.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage

from mesgrim.bundled import DATA
from mesgrim.errors import MesgrimError
from mesgrim.files import write_folder
from mesgrim.prepare.demand.profiles import ProfileSettings, heat_shape
from mesgrim.prepare.record import StepRecord, series_table, write_tables
from mesgrim.prepare.weather import sites
from mesgrim.prepare.weather.solar import Panel
from mesgrim.prepare.weather.stations import StationOptions, station_weather
from mesgrim.prepare.weather.turbines import read_turbine
from mesgrim.prepare.weather.wind import DEFAULT_TURBINE

HOURS = 8760
LONGEST_GAP_FILLED = 72
MEANS = ["lon", "lat", "mean_wind_cf", "mean_solar_cf"]


def bundled(name: str) -> pd.DataFrame:
    """Read a table of the bundled case."""
    return pd.read_csv(DATA / "netherlands" / name, comment="#")


def merged(regions: pd.DataFrame, edges: pd.DataFrame, count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Join regions that lie close together. Each group is named after its largest demand."""
    places = regions[["lon", "lat"]] * [np.cos(np.radians(regions["lat"].mean())), 1]
    group = fcluster(linkage(places, "ward"), count, "maxclust")
    name = regions.groupby(group)["demand_share"].transform("idxmax")
    groups = regions.groupby(name.rename("node"))
    joined = groups.agg({column: "mean" if column in MEANS else "sum" for column in regions})
    pairs = sorted({tuple(sorted(ends)) for ends in zip(name[edges["from"]], name[edges["to"]], strict=True)})
    km = sites.distances_km(joined, joined).round(2)
    return joined, pd.DataFrame([(a, b, km.loc[a, b]) for a, b in pairs if a != b], columns=edges.columns)


def build(out: Path, files: list[Path], count: int | None) -> list[str]:
    """Write a folder for each whole year, and return what the user should know."""
    record = StepRecord("scripts/build_weather_years.py", {"regions": count, "fill_gaps": LONGEST_GAP_FILLED})
    regions, edges, usual = bundled("regions.csv").set_index("node"), bundled("edges.csv"), bundled("demand.csv")
    if count:
        regions, edges = merged(regions, edges, count)
    turbine, options = read_turbine(DEFAULT_TURBINE, record), StationOptions(fill_gaps=LONGEST_GAP_FILLED)
    weather, _ = station_weather(
        files, options, record, technologies=("wind", "solar"), hub_height=turbine.hub_height, year=None
    )
    wind = sites.wind_by_node(weather, regions, turbine, regions["mean_wind_cf"], record)
    solar = sites.solar_by_node(weather, regions, Panel(), regions["mean_solar_cf"], record)
    temperature = sites.interpolate(weather.temperature, weather.places, regions, record) @ regions["demand_share"]
    heat = heat_shape(temperature, ProfileSettings(zone="Europe/Amsterdam")) * usual["heat"].mean()
    with write_folder(out, kind="weather years") as folder:
        for year in wind.index.year.unique():
            if len(rows := np.flatnonzero(wind.index.year == year)[:HOURS]) < HOURS:
                record.note(f"{year} is left out: it has only {len(rows):,} hours.")
                continue
            demand = usual.drop(columns="time").assign(heat=heat[rows].round(3)).set_axis(wind.index[rows])
            series = {"wind.csv": wind.iloc[rows], "solar.csv": solar.iloc[rows], "demand.csv": demand}
            tables = {name: series_table(each) for name, each in series.items()}
            (folder / str(year)).mkdir()
            write_tables(
                folder / str(year), {"regions.csv": regions.reset_index(), "edges.csv": edges, **tables}, record
            )
    return record.notes


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--regions", type=int, choices=range(2, 31), metavar="N", help="merge the 30 regions into N")
    arguments = parser.parse_args()
    try:
        notes = build(arguments.out, arguments.files, arguments.regions)
    except MesgrimError as error:
        sys.exit(str(error))
    print(*(f"Note: {note}" for note in notes), f"Wrote {arguments.out}", sep="\n")


if __name__ == "__main__":
    main()
