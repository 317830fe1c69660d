"""Periods: their years, what they weigh, and what learning leaves of a capex."""

import itertools
from numbers import Integral

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.values.forms import read_without_nodes
from mesgrim.case.values.reading import Reading
from mesgrim.schema.limits import MAX_PERIODS

_LAST_YEAR = 9999


def read_periods(reading: Reading) -> xr.Dataset:
    """Return the variables ``period_*``; nothing if the case lists no periods."""
    spec, years = reading.spec, reading.spec.periods
    if years is None:
        for key in sorted(spec.pathway.model_fields_set):
            reading.refuse(("pathway", key), f"{key} has no effect without periods.", "Add periods, or remove it.")
        return xr.Dataset()
    years = years.tolist() if isinstance(years, pd.Series | np.ndarray) else years
    if not isinstance(years, list) or not 0 < len(years) <= MAX_PERIODS or not all(map(_is_year, years)):
        problem = f"This is not a list of 1 to {MAX_PERIODS} years."
        raise reading.refusal(("periods",), problem, "Write whole years, such as [2030, 2040, 2050].")
    for one, other in itertools.pairwise(years):
        if other <= one:
            raise reading.refusal(("periods",), f"{other} comes after {one}.", "List each year once, in rising order.")
    reading.labels["period"] = tuple(str(int(year)) for year in years)
    rate, span = reading.discount_rate or 0.0, _spans(reading, np.diff(years))
    reading.period_spans = tuple(span)
    discount = (1 + rate) ** -_ages(reading)
    # A year's costs fall at its start: 1 + 1 / (1 + rate) + ..., with a term for each year of the span.
    years_worth = np.expm1(-span * np.log1p(rate)) / np.expm1(-np.log1p(rate)) if rate else span
    given = read_without_nodes(
        reading, ("pathway", "weight"), spec.pathway.weight, spec.pathway.measure("weight"), np.nan
    )
    weight = np.where(np.isnan(given.ravel()), discount * years_worth, given.ravel())
    values = {"period_span": span, "period_discount": discount, "period_weight": weight}
    return xr.Dataset({name: ("period", each) for name, each in values.items()}, {"period": list(map(int, years))})


def left_by_learning(reading: Reading, learning_rate: np.ndarray) -> np.ndarray:
    """Return the share of a capex that is left, by place and period. Discounting is not in it."""
    if not reading.labels["period"] or not learning_rate.any():
        return np.ones((len(learning_rate), 1))
    rate = reading.discount_rate or 0.0
    a_year = {
        "compound": 1 / (1 + learning_rate),
        "decline": 1 - learning_rate,
        "additive": (1 + rate) / (1 + rate + learning_rate),
    }
    return a_year[reading.spec.pathway.learning][:, None] ** _ages(reading)


def _is_year(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= _LAST_YEAR


def _ages(reading: Reading) -> np.ndarray:
    years = np.array(reading.labels["period"], dtype=float)
    return years - years[0]


def _spans(reading: Reading, gaps: np.ndarray) -> np.ndarray:
    pathway, keys = reading.spec.pathway, ("pathway", "span")
    given = read_without_nodes(reading, keys, pathway.span, pathway.measure("span"), np.nan).ravel()
    span = np.where(np.isnan(given), np.append(gaps, gaps[-1] if len(gaps) else 1), given)
    for at in np.flatnonzero(span[:-1] > gaps)[:1]:
        problem = f"With {span[at]:g} years, the period {reading.labels['period'][at]} runs into the next."
        reading.refuse(keys, problem, f"Give it at most {gaps[at]} years, with {{by_period: ...}} if spans differ.")
    return span
