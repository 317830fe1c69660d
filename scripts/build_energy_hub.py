"""Rebuild the stand-in profiles of the bundled case `energy-hub`.

    python scripts/build_energy_hub.py [--out data/energy-hub]

data/SOURCES.md describes the sources and the method.
"""

import argparse
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.signal import lfilter

from mesgrim.bundled import DATA
from mesgrim.files import read_table
from mesgrim.prepare.record import Record, series_table, write_tables

SEED = 2024
QUARTERS = pd.date_range("2012-01-02", "2012-12-31", freq="15min", inclusive="left")  # 52 weeks from a Monday
REGION = "Achterhoek"
# The BDEW profile, the mean in kW that follows from the thesis's Appendix G, and the contract in kW of its Table 6.
CONSUMERS = {
    "consumer-1": ("g1", 57.08, 116),
    "consumer-2": ("g1", 9.52, 28),
    "consumer-3": ("g4", 6.38, 16),
    "consumer-4": ("g0", 11.87, 24),
    "consumer-5": ("g4", 23.23, 40),
}
TOTAL_KWH = 925_000
CONTRACT_OVER_PEAK = 0.85
SPREAD = {"week": 0.04, "day": 0.03, "quarter": 0.03}  # standard deviations of the logarithm
MEMORY = 0.9  # correlation of the noise from one quarter of an hour to the next


def standard_profiles() -> pd.DataFrame:
    """Lay out the BDEW's standard days by season and weekday. demandlib's own class for this fails on pandas 3.1."""
    with resources.as_file(resources.files("demandlib.bdew") / "bdew_data" / "selp_series.csv") as path:
        days = pd.read_csv(path, index_col=0, parse_dates=True)
    days = days.set_index(["period", "weekday", days.index.time])
    date = QUARTERS.month * 100 + QUARTERS.day
    season = np.select(
        [(date <= 320) | (date >= 1101), (date >= 515) & (date <= 914)], ["winter", "summer"], "transition"
    )
    return days.loc[list(zip(season, QUARTERS.day_of_week + 1, QUARTERS.time, strict=True))]


def irregular(shape: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give a standard profile busy and quiet weeks and days, and noise that lasts a few hours."""
    weeks, days = (rng.normal(0, SPREAD[span], len(shape) // n).repeat(n) for span, n in (("week", 672), ("day", 96)))
    noise = lfilter([np.sqrt(1 - MEMORY**2)], [1, -MEMORY], rng.normal(0, SPREAD["quarter"], len(shape)))
    return shape * np.exp(weeks + days + noise)


def fitted(shape: np.ndarray, *, mean: float, peak: float) -> np.ndarray:
    """Raise a shape to the power that gives it this mean and this peak."""

    def raised(power: float) -> np.ndarray:
        return mean * shape**power / np.mean(shape**power)

    return raised(brentq(lambda power: raised(power).max() - peak, 0.05, 10))


def loads() -> pd.DataFrame:
    """Give each consumer's kW."""
    standard = standard_profiles()
    scale = TOTAL_KWH / 8760 / sum(mean for _, mean, _ in CONSUMERS.values())
    columns = {}
    for number, (name, (profile, mean, contract)) in enumerate(CONSUMERS.items()):
        shape = irregular(standard[profile].to_numpy(), np.random.default_rng([SEED, number]))
        columns[name] = fitted(shape / shape.mean(), mean=scale * mean, peak=contract / CONTRACT_OVER_PEAK)
    return pd.DataFrame(columns, QUARTERS).round(2)


def capacity_factors() -> pd.DataFrame:
    """Interpolate one region of the Dutch case from the middles of its hours to those of the quarters."""
    middles = (QUARTERS - pd.Timestamp("2012-01-01")) / pd.Timedelta(hours=1) + 0.125
    columns = {}
    for name, file in (("wind", "wind.csv"), ("pv", "solar.csv")):
        hourly = read_table(DATA / "netherlands" / file).numbers(REGION)
        columns[name] = np.interp(middles, np.arange(len(hourly)) + 0.5, hourly)
    return pd.DataFrame(columns, QUARTERS).round(3)


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=DATA / "energy-hub")
    out = parser.parse_args().out
    settings = {"seed": SEED, "region": REGION, "consumers": CONSUMERS, "spread": SPREAD, "memory": MEMORY}
    tables = {"load.csv.gz": series_table(loads()), "weather.csv.gz": series_table(capacity_factors())}
    out.mkdir(parents=True, exist_ok=True)
    write_tables(out, tables, Record("scripts/build_energy_hub.py", settings))
    print(f"Wrote the tables to {out}")


if __name__ == "__main__":
    main()
