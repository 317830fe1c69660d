"""The load of a fast-charging station from traffic counts, after van Wieringen (2021), section 5.5."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from scipy.stats import truncexpon

from mesgrim.errors import InputError
from mesgrim.files import read_table
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.tables import numbers_within

_STATE_OF_CHARGE = truncexpon(1)  # the density is proportional to exp(-x) from 0 to 1
_MOST_VEHICLES = 100_000  # in an hour

Draw = Literal["fresh", "restart", "expected"]


@dataclass(frozen=True, kw_only=True)
class Station:
    """The chargers, and who stops at them.

    Attributes
    ----------
    stop_share
        Of the cars that are low on charge, the share that is electric and stops here.
    low_charge
        The state of charge below which a car is low.
    session_kwh, efficiency
        What one car takes, and the share of the station's load that reaches the car.
    """

    chargers: int = 20
    cars_per_charger: int = 4
    stop_share: float = 0.05
    low_charge: float = 0.4
    session_kwh: float = 25.0
    efficiency: float = 0.85


def read_day(path: Path, record: StepRecord) -> np.ndarray:
    """Give the vehicles in each hour of a day, from a table with ``volume`` and optionally ``time``."""
    table = read_table(path, expect=("volume",))
    (column,) = table.require("volume")
    if len(table) != 24:
        problem = f"A day has 24 rows, and this has {len(table)}."
        raise InputError(table.fault(None, None, problem, "Give the vehicles in each hour, from midnight."))
    if clock := table.find("time"):
        for hour, text in enumerate(table.text(clock)):
            if text.partition(":")[0].lstrip("0") != str(hour).lstrip("0"):
                raise InputError(
                    table.fault(hour, clock, f"{text!r} is not {hour:02}:00.", "Start at 00:00, in order.")
                )
    vehicles = numbers_within(table, column, (0, _MOST_VEHICLES), "Give vehicles per hour.")
    record.read(path, table.notes)
    return vehicles


def traffic(clock: pd.DatetimeIndex, *, weekday: np.ndarray, weekend: np.ndarray) -> np.ndarray:
    """Give the whole vehicles that pass in each hour of the local `clock`. There are no holidays."""
    return np.where(clock.day_of_week >= 5, weekend[clock.hour], weekday[clock.hour]).round().astype(int)


def charging_load(vehicles: np.ndarray, station: Station, *, draw: Draw = "fresh", seed: int = 0) -> np.ndarray:
    """Give the station's MW in each hour.

    Parameters
    ----------
    vehicles
        The cars that pass in each hour.
    station
        The chargers, and who stops.
    draw
        ``fresh`` draws the state of charge of every car. ``restart`` starts the same random numbers again each hour,
        so that equal traffic gives equal load. ``expected`` takes the expected share of cars that are low.
    seed
        The random state.
    """
    low_share = _STATE_OF_CHARGE.cdf(station.low_charge)
    if draw == "restart":
        is_low = _STATE_OF_CHARGE.rvs(size=vehicles.max(), random_state=seed) < station.low_charge
        low = np.concatenate([[0], is_low.cumsum()])[vehicles]
    else:
        low = vehicles * low_share if draw == "expected" else np.random.default_rng(seed).binomial(vehicles, low_share)
    cars = np.minimum(np.round(low * station.stop_share), station.chargers * station.cars_per_charger)
    return cars * station.session_kwh / station.efficiency / 1000
