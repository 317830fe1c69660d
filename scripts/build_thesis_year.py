"""Build the Dutch case on the thesis's year, 2015, from raw files, and compare it with the thesis and the bundled case.

    python scripts/build_thesis_year.py DATA OUT [--scenario mes-80]...

DATA is a folder with:

    knmi/knmi_2015_all_stations.csv.gz      or, failing that, KNMI's own files knmi/uurgeg_*.zip
    etm/ii3050_europees/hydrogen.*.csv      exports of the Energy Transition Model's II3050 "European" scenario
    etm/ii3050_europees/household_heat.*.csv
    nl_year/demand.csv                      hourly MW in a column `electricity`

OUT/case has the weather scaled to the thesis's mean capacity factors; OUT/case-unscaled has it as measured.
Each --scenario is solved on OUT/case and on the bundled case, over the thesis's four blocks of five days.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from build_case import build_case

import mesgrim
from mesgrim.bundled import DATA
from mesgrim.errors import MesgrimError
from mesgrim.files import read_table
from mesgrim.prepare.demand.demand import DemandOptions, prepare_demand
from mesgrim.prepare.weather.weather import WeatherOptions, prepare_weather

YEAR = 2015
BUNDLED = DATA / "netherlands"
SEASONS = np.r_[360:480, 2520:2640, 4680:4800, 6840:6960]
TOTALS = ("electricity=236 TWh", "heat=77.8 TWh", "hydrogen=113 TWh")
# They measure only wind, in or beside open water, and the thesis's turbines stand on land.
MASTS = ("209", "225", "248", "258", "285", "308", "311", "312", "313", "315", "316", "324", "331", "343")


def find(data: Path, pattern: str) -> list[Path]:
    """Give the files that match, or stop."""
    return sorted(data.glob(pattern)) or sys.exit(f"There is no {data / pattern}; see --help.")


def build(data: Path, out: Path) -> None:
    """Write the two cases, and the folders of the steps that they are made from."""
    hydrogen, heat = (find(data, f"etm/ii3050_europees/{name}.*.csv")[0] for name in ("hydrogen", "household_heat"))
    demand = DemandOptions(
        etm=(f"hydrogen={hydrogen}", f"heat={heat}"),
        series=(f"electricity={find(data, 'nl_year/demand.csv')[0]}:electricity",),
        total=TOTALS,
        year=YEAR,
    )
    notes = prepare_demand(demand, out / "demand").notes
    knmi = sorted(data.glob("knmi/knmi_2015_all_stations.csv*")) or find(data, "knmi/uurgeg_*.zip")
    present = {station for path in knmi for station in read_table(path, expect=("STN", "YYYYMMDD")).text("STN")}
    for suffix, scaled in (("", True), ("-unscaled", False)):
        weather = WeatherOptions(
            knmi=knmi,
            skip_station=sorted(present.intersection(MASTS)),
            nodes=BUNDLED / "regions.csv",
            year=YEAR,
            wind_mean="mean_wind_cf" if scaled else None,
            solar_mean="mean_solar_cf" if scaled else None,
        )
        notes += prepare_weather(weather, out / f"weather{suffix}").notes
        build_case(
            out / f"case{suffix}", "netherlands", {"weather": out / f"weather{suffix}", "demand": out / "demand"}
        )
    print(*(f"Note: {note}" for note in dict.fromkeys(notes)), sep="\n")


def capacity_factors(folder: Path, technology: str) -> dict[str, float]:
    """Describe the series of a case; every region counts equally."""
    regions = read_table(BUNDLED / "regions.csv")
    series = read_table(folder / f"{technology}.csv").matrix(regions.text("node"))
    means, published = series.mean(axis=0), regions.numbers(f"mean_{technology}_cf")
    return {
        "mean": means.mean(),
        "lowest region": means.min(),
        "highest region": means.max(),
        "mean distance from the thesis": np.abs(means - published).mean(),
        "correlation with the thesis's means": np.corrcoef(means, published)[0, 1],
        "mean in seasons": series[SEASONS].mean(),
        "hourly correlation between regions": np.corrcoef(series.T)[np.triu_indices(len(means), 1)].mean(),
    }


def cost_meur(case: Path | str, scenario: str, threads: int | None) -> float:
    """Solve the four blocks."""
    result = mesgrim.solve(mesgrim.load(case, scenario=scenario, hours="seasons"), threads=threads)
    if result.status != "optimal":
        sys.exit(f"{scenario} on {case} ended as {result.status}.")
    return result.summary["total_cost_eur"] / 1e6


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--scenario", action="append", default=[], help="a scenario to solve; may be repeated")
    parser.add_argument("--threads", type=int, help="for the solver; the default is all cores")
    arguments = parser.parse_args()
    build(arguments.data, out := arguments.out)
    folders = {"2015 as measured": out / "case-unscaled", "2015 scaled": out / "case", "bundled": BUNDLED}
    for technology in ("wind", "solar"):
        table = pd.DataFrame({name: capacity_factors(folder, technology) for name, folder in folders.items()})
        print(f"\n{table.rename_axis(columns=technology).round(3).to_string()}", flush=True)
    for scenario in arguments.scenario:
        rebuilt, bundled = (cost_meur(case, scenario, arguments.threads) for case in (out / "case", "netherlands"))
        print(f"{scenario}: {rebuilt:,.0f} MEUR a year on 2015 scaled, {bundled:,.0f} on the bundled case", flush=True)


if __name__ == "__main__":
    try:
        main()
    except MesgrimError as error:
        sys.exit(str(error))
