"""Give the bundled Dutch case the weather that KNMI measured in one year."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from mesgrim.bundled import DATA
from mesgrim.files import write_file
from mesgrim.files.suggestions import listed
from mesgrim.prepare.demand.demand import DemandOptions, prepare_demand
from mesgrim.prepare.sources.source import NoDataError
from mesgrim.prepare.sources.store import Store
from mesgrim.prepare.sources.weather import knmi_extract, knmi_station
from mesgrim.prepare.weather.weather import WeatherOptions, prepare_weather
from mesgrim.workflow.assembly import build_case, replace_caveat

TOTALS = ("electricity=236 TWh", "heat=77.8 TWh", "hydrogen=113 TWh")  # of Feijen (2021)
# KNMI's other stations measure only wind, in or beside open water, and the thesis's turbines stand on land.
LAND_STATIONS = (
    *("210", "215", "235", "240", "242", "249", "251", "257", "260", "267", "269", "270", "273", "275", "277", "278"),
    *("279", "280", "283", "286", "290", "310", "319", "323", "330", "340", "344", "348", "350", "356", "370", "375"),
    *("377", "380", "391"),
)


def announcement(year: int, store: Store) -> str:
    """Say what will be fetched."""
    return store.announce(knmi_station(station, year) for station in LAND_STATIONS)


def write_case(folder: Path, year: int, store: Store, say: Callable[[str], None]) -> None:
    """Write the case with that year's wind and sun, scaled to the thesis's means, and demand on its temperatures."""
    files, skipped = _station_files(year, store)
    nodes = DATA / "netherlands/regions.csv"
    with tempfile.TemporaryDirectory() as scratch:
        steps = {name: Path(scratch, name) for name in ("weather", "demand")}
        weather = WeatherOptions(
            knmi=files,
            skip_station=skipped,
            nodes=nodes,
            year=year,
            wind_mean="mean_wind_cf",
            solar_mean="mean_solar_cf",
        )
        notes = prepare_weather(weather, steps["weather"]).notes
        temperature = str(steps["weather"] / "temperature.csv")
        demand = DemandOptions(total=TOTALS, temperature=temperature, zone="Europe/Amsterdam", nodes=nodes)
        notes += prepare_demand(demand, steps["demand"]).notes
        notes += build_case(folder, "netherlands", steps)
    rows = [f"| `{one['file']}` | {one['url'] or 'none'} | `{one['sha256']}` |" for one in store.used.values()]
    account = [
        f"# KNMI's weather of {year}",
        "",
        "Licence: CC BY 4.0.",
        "",
        "| File | Origin | SHA-256 |",
        "|---|---|---|",
    ]
    earlier = (folder / "SOURCES.md").read_text("utf-8")
    with write_file(folder / "SOURCES.md") as file:
        file.write_text("\n".join([*account, *rows, "", *(f"{gap}\n" for gap in store.gaps), earlier]), "utf-8")
    caveat = f"The weather is KNMI's of {year}. The shapes of demand are stand-ins, from German load profiles."
    text = replace_caveat((folder / "case.yaml").read_text("utf-8"), caveat)
    with write_file(folder / "case.yaml") as file:
        file.write_text(text, "utf-8")
    for note in dict.fromkeys([*store.gaps, *notes]):
        say(f"Note: {note}")


def _station_files(year: int, store: Store) -> tuple[list[Path], list[str]]:
    """Give the files, and the stations in them to leave out."""
    if (store.root / knmi_extract(year).path).is_file():
        path, stations = store.first(knmi_extract(year))
        return [path], sorted(stations.difference(LAND_STATIONS))
    files, lacking = [], []
    for station in LAND_STATIONS:
        try:
            files.append(store.get(knmi_station(station, year))[0])
        except NoDataError:
            lacking.append(station)
    if not files:
        store.first(knmi_station(LAND_STATIONS[0], year))  # raises, with the reason
    if lacking:
        store.gaps.append(f"KNMI has no whole {year} for station {listed(lacking, 40)}. The others are used.")
    return files, []
