"""The key ``annuity``: the cost of new capacity as a sum a year, which is read as the capex that it pays off."""

import numpy as np

from mesgrim.case.document.keys import Keys
from mesgrim.case.values.fields import enabled
from mesgrim.case.values.reading import Reading


def paid_off(
    reading: Reading, keys: Keys, annuity: np.ndarray, *, lifetime: np.ndarray, rate: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give the capex and the lifetime, by place and period. Without a lifetime, what is built stands to the end."""
    spec, years = reading.spec, reading.labels["period"]
    reading.given_as_annuity.add(str(keys[1]))
    in_full = spec.objective == "capital" or spec.investment == "upfront"
    if (np.isnan(lifetime) & (annuity > 0)).any() and (
        in_full or any(target.max_investment is not None for _, target in enabled(spec.targets))
    ):
        problem = "This case counts capex in full, which an annuity gives only with a lifetime."
        reading.conflict((*keys, "annuity"), problem, "Add lifetime, in years.")
    horizon = int(years[-1]) - int(years[0]) + reading.period_spans[-1] if years else 1.0
    lifetime = np.where(np.isnan(lifetime) & ~np.isnan(annuity), horizon, lifetime)
    rate = np.where(np.isnan(rate), reading.discount_rate or 0.0, rate)[:, None]
    worth = -np.expm1(-lifetime * np.log1p(rate)) / np.where(rate > 0, rate, 1)
    return annuity * np.where(rate > 0, worth, lifetime), lifetime
