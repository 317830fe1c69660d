"""Hourly demand from yearly totals and the standard load profiles of the BDEW, as demandlib gives them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.files.zones import find_zone

# The hour factors of the heat profiles are defined for these daily means, in degrees Celsius.
COLDEST_DAY, WARMEST_DAY = -20.0, 39.0
_HOUSE_TYPES = {"EFH": 0.7, "MFH": 0.3}  # single-family houses and flats, by share of the heat
_MEAN_BUILDING_CLASS = 11


@dataclass(frozen=True, kw_only=True)
class ProfileSettings:
    """Whose clock people live by, and how electricity divides; what is left of it is flat, for industry."""

    zone: str
    holidays: Sequence[date] = ()
    household_share: float = 0.3
    commerce_share: float = 0.4


def electricity_shape(hours: pd.DatetimeIndex, settings: ProfileSettings) -> np.ndarray:
    """Mix the household profile H25, the commercial profile G25 and a flat part; the mean is 1."""
    bdew = require("demandlib.bdew", extra="prepare")
    clock = _clock(hours, settings.zone)
    quarters = _whole_days(clock, "15min")
    shape = np.full(len(hours), 1 - settings.household_share - settings.commerce_share)
    for profile, share in ((bdew.H25, settings.household_share), (bdew.G25, settings.commerce_share)):
        load = pd.Series(profile(quarters, holidays=list(settings.holidays) or None).to_numpy(), quarters)
        hourly = load.rolling(4).mean().shift(-3)[clock].to_numpy()
        shape += share * hourly / hourly.mean()
    return shape


def heat_shape(temperature: pd.Series, settings: ProfileSettings) -> np.ndarray:
    """Give the space and water heating of homes at hourly temperatures (degrees Celsius); the mean is 1."""
    bdew = require("demandlib.bdew", extra="prepare")
    clock = _clock(pd.DatetimeIndex(temperature.index), settings.zone).floor("h")
    hours = _whole_days(clock, "h")
    daily = temperature.groupby(clock.normalize()).mean().clip(COLDEST_DAY, WARMEST_DAY)
    shape = np.zeros(len(clock))
    for house_type, share in _HOUSE_TYPES.items():
        house = bdew.HeatBuilding(
            hours,
            temperature=daily.reindex(hours, method="ffill"),
            shlp_type=house_type,
            building_class=_MEAN_BUILDING_CLASS,
            wind_class=0,
        )
        hourly = house.get_normalized_bdew_profile()[clock].to_numpy()
        shape += share * hourly / hourly.mean()
    return shape


def at_total(shape: np.ndarray, *, twh: float) -> np.ndarray:
    """Scale an hourly shape to MW that add up to `twh`."""
    return shape * (twh * 1e6 / shape.sum())


def standard_shape(carrier: str, temperature: pd.Series, settings: ProfileSettings) -> np.ndarray:
    """Give a shape of mean 1 in the hours of `temperature`. Carriers other than electricity and heat are flat."""
    if carrier == "electricity":
        return electricity_shape(pd.DatetimeIndex(temperature.index), settings)
    return heat_shape(temperature, settings) if carrier == "heat" else np.ones(len(temperature))


def _clock(hours: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    return hours.tz_convert(find_zone(zone)).tz_localize(None)


def _whole_days(clock: pd.DatetimeIndex, step: str) -> pd.DatetimeIndex:
    end = (clock.max() + pd.Timedelta(minutes=59)).normalize() + pd.Timedelta(days=1)
    return pd.date_range(clock.min().normalize(), end, freq=step, inclusive="left")
