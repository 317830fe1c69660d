"""Rebuild the stand-in profiles of the bundled case `energy-hub`.

    python scripts/build_energy_hub.py [--out data/energy-hub] [--contract-over-peak 0.85]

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
from mesgrim.prepare.record import StepRecord, series_table, write_tables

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
PUBLISHED_RANGE = (0.80, 0.90)  # of a contract over its consumer's peak
# At 25 EUR/kWh the thesis builds 1.46 units of wind and next to nothing else (Table 10), and Appendix G gives the mean
# unserved power of each consumer. Only their sum is fitted: who goes short differs between optima of equal cost.
WIND_KW = 1.46 * 25
UNSERVED_KW = 0.1037 + 0 + 0.0010 + 0.0015 + 0.0105
NOISE = {"demand": (-0.01, 0.025), "wind": (-0.05, 0.025)}  # that the thesis adds to each draw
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


def loads(standard: pd.DataFrame, contract_over_peak: float) -> pd.DataFrame:
    """Give each consumer's kW."""
    scale = TOTAL_KWH / 8760 / sum(mean for _, mean, _ in CONSUMERS.values())
    columns = {}
    for number, (name, (profile, mean, contract)) in enumerate(CONSUMERS.items()):
        shape = irregular(standard[profile].to_numpy(), np.random.default_rng([SEED, number]))
        columns[name] = fitted(shape / shape.mean(), mean=scale * mean, peak=contract / contract_over_peak)
    return pd.DataFrame(columns, QUARTERS).round(2)


def capacity_factors() -> pd.DataFrame:
    """Interpolate one region of the Dutch case from the middles of its hours to those of the quarters."""
    middles = (QUARTERS - pd.Timestamp("2012-01-01")) / pd.Timedelta(hours=1) + 0.125
    columns = {}
    for name, file in (("wind", "wind.csv"), ("pv", "solar.csv")):
        hourly = read_table(DATA / "netherlands" / file).numbers(REGION)
        columns[name] = np.interp(middles, np.arange(len(hourly)) + 0.5, hourly)
    return pd.DataFrame(columns, QUARTERS).round(3)


def unserved_kw(load: pd.DataFrame, wind: pd.Series) -> float:
    """Give the mean power that the contracts and the thesis's design for 25 EUR/kWh leave unserved."""
    rng = np.random.default_rng(SEED)
    demand = load * (1 + rng.uniform(*NOISE["demand"], load.shape))
    supply = WIND_KW * wind * (1 + rng.uniform(*NOISE["wind"], len(wind)))
    above_contracts = (demand - [contract for *_, contract in CONSUMERS.values()]).clip(lower=0).sum(axis=1)
    return float((above_contracts - supply).clip(lower=0).mean())


def fit_contract_over_peak(standard: pd.DataFrame, wind: pd.Series) -> float:
    """Find the one ratio for all consumers at which the shortage is that of Appendix G."""
    ratio = brentq(lambda ratio: unserved_kw(loads(standard, ratio), wind) - UNSERVED_KW, *PUBLISHED_RANGE, xtol=1e-5)
    return round(ratio, 3)


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=DATA / "energy-hub")
    parser.add_argument("--contract-over-peak", type=float, help="in place of the ratio that fits Appendix G")
    given = parser.parse_args()
    out, standard, weather = given.out, standard_profiles(), capacity_factors()
    ratio = given.contract_over_peak or fit_contract_over_peak(standard, weather["wind"])
    load = loads(standard, ratio)
    settings = {"seed": SEED, "region": REGION, "consumers": CONSUMERS, "spread": SPREAD, "memory": MEMORY}
    settings["contract_over_peak"] = ratio
    tables = {"load.csv.gz": series_table(load.assign(hub=0.0)), "weather.csv.gz": series_table(weather)}
    out.mkdir(parents=True, exist_ok=True)
    write_tables(out, tables, StepRecord("scripts/build_energy_hub.py", settings))
    print(f"Contract over peak: {ratio}. Joint peak: {load.sum(axis=1).max():.0f} kW.")
    print(f"Unserved with the design for 25 EUR/kWh: {8760 * unserved_kw(load, weather['wind']):,.0f} kWh a year.")
    print(f"Wrote the tables to {out}")


if __name__ == "__main__":
    main()
