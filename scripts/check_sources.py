"""Try the address of every open data set, and read what comes with the reader that mesgrim uses.

    python scripts/check_sources.py [--year 2023] [--only PUBLISHER]...

It needs the internet, or a mirror in MESGRIM_MIRROR, and fetches about 250 MB into a folder that it removes again.
Energy-Charts allows two requests a minute, so it takes some minutes. The exit status is 1 if any source failed.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from mesgrim.errors import MesgrimError
from mesgrim.prepare.country.build import planned_sources
from mesgrim.prepare.country.settings import CountrySettings
from mesgrim.prepare.sources import cbs, dispa_set, grids, markets, plants, weather
from mesgrim.prepare.sources.countries import COUNTRIES
from mesgrim.prepare.sources.source import PUBLISHERS, NoDataError, Source
from mesgrim.prepare.sources.store import Store


def samples(year: int) -> list[Source]:
    """Give what the Netherlands and Belgium try first, and one of each file that stands in or is fetched later."""
    belgium = COUNTRIES["BE"]
    first = [one for code in ("NL", "BE") for one in planned_sources(CountrySettings(country=code, year=year))]
    sources = [
        *(source for source in first if source.publisher.key != "open-meteo"),
        weather.open_meteo(year, lon=4.5, lat=50.75, at_sea=False),
        weather.open_meteo(year, lon=2.75, lat=51.5, at_sea=True),
        weather.knmi_station("260", 2015),
        *markets.load(belgium, year),
        *markets.load(COUNTRIES["GB"], year),
        markets.capacities(COUNTRIES["CH"], year),
        *markets.rivers(belgium, year),
        *markets.prices(belgium, year),
        *dispa_set.load(belgium, 2016),
        *dispa_set.availability(belgium, 2016),
        plants.hydro_output(belgium, 2023),
        plants.nuclear_availability(belgium),
        grids.GRIDKIT_BUSES,
        grids.GRIDKIT_LINES,
        cbs.balance(year),
    ]
    return list({(source.path, source.what): source for source in sources if source.url}.values())


def main(arguments: list[str] | None = None) -> int:
    """Print a line for each source, and give the exit status."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--year", type=int, default=2023)
    parser.add_argument("--only", action="append", choices=sorted(PUBLISHERS), help="a publisher; may be repeated")
    given = parser.parse_args(arguments)
    sources = [source for source in samples(given.year) if source.publisher.key in (given.only or PUBLISHERS)]
    failures = 0
    with tempfile.TemporaryDirectory() as cache:
        store = Store(cache=Path(cache))
        print(store.announce(sources))
        for source in sources:
            try:
                store.get(source)
                print(f"ok      {source}  {store.used[source.path]['sha256']}", flush=True)
            except (NoDataError, MesgrimError) as error:
                failures += 1
                print(f"FAILED  {source}  {source.url}\n        {str(error).splitlines()[0]}", flush=True)
    print(f"{len(sources) - failures} of {len(sources)} sources work.")
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except MesgrimError as error:
        sys.exit(str(error))
