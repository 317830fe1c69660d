"""The hardest stretch of a run, and why it is so.

It is that with the most unserved energy, or else that in which demand pays most. That prices single out the weeks which
size a system is shown by Grochowicz, van Greevenbroek and Bloomfield (2024), doi:10.1088/1748-9326/ad374a.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.report.clock import Clock
from mesgrim.report.numbers import amount, listed
from mesgrim.report.view import View

_NAMES = {168: "week", 24: "day"}
_STANDS_OUT = 0.01
_TIED = 1e-3
_WORTH_SAYING = 0.05
_MOST_NAMED = 3


@dataclass(frozen=True)
class Stretch:
    """Some steps on end, what to call them, their days, and the sentences that explain the choice."""

    steps: slice
    name: str
    dates: str
    reasons: list[str]


def hardest_stretch(view: View) -> Stretch | None:
    """Find the hardest week, or in a run of under two weeks the hardest day. A short or even run has none."""
    clock = view.clock
    length = next((hours for hours in _NAMES if clock.elapsed[-1] > 2 * hours - 1e-6), None)
    if length is None:
        return None
    starts, stops = _windows(clock, length)
    weight = view.arrays.step_weight.values

    def over_windows(rate: np.ndarray) -> np.ndarray:
        running = np.append(0, (rate * clock.hours).cumsum())
        return (running[stops] - running[starts]) / (clock.elapsed[stops] - clock.elapsed[starts])

    demand = over_windows(_load(view)[view.arrays.is_energy().values].sum(axis=(0, 1)))
    for word, rate, reason in _measures(view):
        means, usual = over_windows(rate), np.average(rate, weights=clock.hours)
        # Many windows hold the same shortage. Demand decides among them, so that the solver's noise does not.
        tied = np.flatnonzero(_near_most(means, _TIED))
        best = int(tied[_near_most(demand[tied], 1e-9).argmax()])
        if means[best] - usual > _STANDS_OUT * abs(usual) and means[best] > 0:
            steps = slice(int(starts[best]), int(stops[best]))
            share = (rate * weight)[steps].sum() / (rate.clip(min=0) * weight).sum()
            why = f"{reason}: {share:.1%} of the total, in {weight[steps].sum() / weight.sum():.1%} of the time."
            name = _NAMES.get(round(clock.hours[steps].sum()), "stretch")
            return Stretch(steps, f"{word} {name}", clock.dates(steps), [why, *_causes(view, steps)])
    return None


def _near_most(values: np.ndarray, share: float) -> np.ndarray:
    return values >= values.max() - share * abs(values.max())


def _load(view: View) -> np.ndarray:
    unserved = view.arrays.unserved
    return view.arrays.demand_load.set_dims(unserved.sizes).transpose(*unserved.dims).values


def _windows(clock: Clock, length: float) -> tuple[np.ndarray, np.ndarray]:
    """Give the first step and the stop of each window. None runs from one range of rows into the next."""
    starts = np.arange(clock.hours.size)
    stops = np.searchsorted(clock.elapsed, clock.elapsed[:-1] + length - 1e-6)
    range_ends = np.append(clock.breaks[1:], starts.size)[np.searchsorted(clock.breaks, starts, "right") - 1]
    whole = (stops <= range_ends) | np.isin(starts, clock.breaks)
    return starts[whole], np.minimum(stops, range_ends)[whole]


def _measures(view: View) -> Iterator[tuple[str, np.ndarray, str]]:
    """Yield what may single out a stretch, in the order in which it is tried."""
    arrays = view.arrays
    energy = np.array([view.looks.is_energy(name) for name in arrays.names("carrier")])
    load = _load(view)
    unserved = arrays.unserved.values[energy].sum(axis=(0, 1))
    if unserved.max() > view.least_mw * arrays.node.size * energy.size:
        yield "hardest", unserved, "It has the most unserved energy"
    yield (
        "hardest",
        np.einsum("cnt,cnt->t", np.nan_to_num(arrays.price.values), load),
        "It has the largest part of what demand pays",
    )
    yield "hardest", load[energy].sum(axis=(0, 1)), "It has the most demand"
    yield "busiest", arrays.supply.values.sum(axis=(0, 1)), "It has the most supply"


def _causes(view: View, steps: slice) -> Iterator[str]:
    """Set demand, the weather and the other suppliers in these steps against their means over the run."""
    looks, hours = view.looks, view.clock.hours

    def means(mw: np.ndarray) -> tuple[float, float]:
        return np.average(mw[steps], weights=hours[steps]), np.average(mw, weights=hours)

    weather = dict(_available(view))
    demands, others = {}, {}
    for carrier in filter(looks.is_energy, view.own_carriers):
        for name, mw in view.hourly.totals[carrier].T.groupby(level="technology", sort=False).sum().iterrows():
            if name == "demand":
                demands[looks.carrier_within(carrier)] = means(-mw.to_numpy())
            elif name not in weather and name in view.technologies.index:
                others[name, carrier] = means(mw.to_numpy())
    if changes := _changes(demands):
        yield f"Demand takes {changes} than on average."
    if changes := _changes({looks.technology(name): means(mw) for name, mw in weather.items()}):
        yield f"The weather offers {changes} than on average."
    table = pd.DataFrame(others, ["then", "usual"]).T
    rise = (table["then"] - table["usual"].clip(lower=0)).nlargest(_MOST_NAMED)
    rise = rise[rise > _WORTH_SAYING * max(table["then"].max(), 1e3 * view.least_mw)]
    if len(rise):
        parts = [
            f"{looks.technology(name)}, with {amount(others[name, carrier][0], 'MW')} of "
            f"{looks.carrier_within(carrier)} ({amount(more, 'MW', 2)} more than usual)"
            for (name, carrier), more in zip(rise.index, rise, strict=True)
        ]
        yield f"What steps in most is {'; '.join(parts)}."


def _available(view: View) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the MW that each source which runs on the weather could give."""
    arrays = view.arrays
    capacity = arrays.capacity_at(arrays.source_asset).fillna(0)
    for index, name in enumerate(arrays.names("source")):
        row = view.technologies.loc[name]
        if pd.notna(row["curtailed_share"]) and view.looks.is_energy(row["carrier"]):
            mw = (arrays.source_availability[index] * capacity[index]).sum("node").values
            yield name, np.broadcast_to(mw, view.clock.hours.shape)


def _changes(pairs: dict[str, tuple[float, float]]) -> str:
    """Word the largest departures from the mean, leaving out what is small beside the rest."""
    least = 1e-3 * max((usual for _, usual in pairs.values()), default=0)
    marked = {name: pair for name, pair in pairs.items() if pair[1] > least}
    largest = sorted(marked, key=lambda name: -abs(marked[name][0] - marked[name][1]))[:_MOST_NAMED]
    shares = {name: marked[name][0] / marked[name][1] - 1 for name in largest}
    return listed(
        f"{abs(share):.0%} {'more' if share > 0 else 'less'} {name}"
        for name, share in shares.items()
        if abs(share) > _WORTH_SAYING
    )
