"""Smooth an hourly price, after van Wieringen (2021), section 5.6.2."""

import numpy as np
from scipy.signal import savgol_filter

from mesgrim.errors import Fault, InputError


def smoothed(price: np.ndarray, *, window: int = 25, order: int = 5) -> np.ndarray:
    """Apply a Savitzky-Golay filter of `window` hours. The negative values that it creates are kept.

    A window of one hour leaves the price as it is.
    """
    if window == 1:
        return price
    if window % 2 == 0 or not order < window <= len(price):
        problem = f"A window of {window} hours does not suit the order {order} and a series of {len(price):,} hours."
        fix = "Give an odd number above the order and within the series, or 1 to smooth nothing."
        raise InputError(Fault("", "--window", problem, fix))
    return savgol_filter(price, window, order)
