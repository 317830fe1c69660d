"""Smooth an hourly price, after van Wieringen (2021), section 5.6.2."""

import numpy as np
from scipy.signal import savgol_filter

from mesgrim.errors import Fault, InputError


def smoothed(price: np.ndarray, *, window: int = 25, order: int = 5) -> np.ndarray:
    """Apply a Savitzky-Golay filter of `window` hours. The negative values that it creates are kept."""
    if window % 2 == 0 or not order < window <= len(price):
        problem = f"A window of {window} hours does not suit the order {order} and a series of {len(price):,} hours."
        raise InputError(Fault("", "--window", problem, "Give an odd number above the order, within the series."))
    return savgol_filter(price, window, order)
