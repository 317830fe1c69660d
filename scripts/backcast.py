"""Operate the Dutch power system of a past year, hour by hour, and compare it with what happened.

    python scripts/backcast.py DATA OUT --year 2024

DATA is a folder of local copies, as `mesgrim init --from-folder` takes. The case is that of `mesgrim init --country NL`
in one region, as the market is, and for electricity alone. It is built from weather, capacities, load, trade and the
prices of fuels and CO2; no output and no electricity price of the year goes in.

OUT gets `case`, `result`, `validation.csv`, and `prices.csv` with the hourly prices of both.
"""

import argparse
import sys
from pathlib import Path

import pandas as pd

import mesgrim
from mesgrim.errors import MesgrimError
from mesgrim.files import write_csv
from mesgrim.prepare.country.build import create, open_store
from mesgrim.prepare.country.settings import CountrySettings
from mesgrim.prepare.record import series_table
from mesgrim.prepare.sources import cbs, markets
from mesgrim.prepare.sources.countries import COUNTRIES

TECHNOLOGIES = {
    "gas": ["ccgt", "ocgt", "gas_chp"],
    **{name: [name] for name in ("coal", "nuclear", "wind_onshore", "wind_offshore", "solar")},
}
ELECTRICITY_ALONE = {"demand.heat.enabled": False, "converters.boiler.enabled": False}
LOW_PRICE = 10  # EUR/MWh


def compare(result: mesgrim.Result, output: pd.Series, prices: pd.DataFrame) -> pd.DataFrame:
    """Give TWh by source, and figures of the hourly `model` and `observed` prices, in EUR/MWh or hours."""
    twh = result.balances.query("carrier == 'electricity'").groupby("technology")["mwh_per_year"].sum() / 1e6
    rows = {name: (twh.reindex(members).sum(), output[name]) for name, members in TECHNOLOGIES.items()}
    both = prices.dropna()
    rows |= {
        "mean_price": prices.mean(),
        "price_standard_deviation": both.std(),
        "price_5th_percentile": both.quantile(0.05),
        "price_median": both.median(),
        "price_95th_percentile": both.quantile(0.95),
        f"hours_under_{LOW_PRICE}_eur": (both < LOW_PRICE).sum(),
        "hourly_price_correlation": (both["model"].corr(both["observed"]), 1.0),
        "hourly_price_mean_absolute_error": ((both["model"] - both["observed"]).abs().mean(), 0.0),
    }
    table = [(name, *pair) for name, pair in rows.items()]
    return pd.DataFrame(table, columns=["quantity", "model", "observed"]).round(3)


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--year", type=int, default=2024)
    parser.add_argument("--threads", type=int, help="for the solver; the default is all cores")
    arguments = parser.parse_args()
    data, out, year = arguments.data.resolve(), arguments.out, arguments.year
    create(
        out / "case", CountrySettings(country="NL", year=year, regions=1, observed=False, from_folder=str(data)), print
    )
    result = mesgrim.solve(mesgrim.load(out / "case", overrides=ELECTRICITY_ALONE), threads=arguments.threads)
    result.save(out / "result")
    if result.status != "optimal":
        sys.exit(f"The run ended as {result.status}: {result.summary['reason']}")

    store = open_store(data)
    prices = store.first(*markets.prices(COUNTRIES["NL"], year)).rename(columns={"price": "observed"})
    prices.insert(0, "model", result.data["price"].sel(carrier="electricity").to_numpy().ravel())
    table = compare(result, store.first(cbs.balance(year)), prices)
    write_csv(table, out / "validation.csv")
    write_csv(series_table(prices.round(2)), out / "prices.csv")
    print(table.to_string(index=False))


if __name__ == "__main__":
    try:
        main()
    except MesgrimError as error:
        sys.exit(str(error))
