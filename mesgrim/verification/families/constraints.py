"""The user's own rows, restated one term at a time, and what their prices charge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.verification.building import new_capacity
from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Tied

_FLOW = {"source": "supply", "sink": "intake", "converter": "conversion", "edge": "flow"}
_OF_ASSETS = {"capacity": "capacity", "energy_capacity": "capacity", "new": "new", "new_energy": "new"}


@dataclass(frozen=True)
class _Term:
    """`factor`, by period, draw and step, times the variable `on` at the index `at`."""

    on: str
    at: tuple[int, ...]
    factor: np.ndarray
    quantity: str


@dataclass(frozen=True)
class _Row:
    """A constraint. Its arrays are by period, draw and step, with the length 1 where it holds for all together."""

    index: int
    terms: list[_Term]
    per_time: bool
    per_draw: bool
    cumulative: bool

    def amounts(self, saved: Evidence) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give the sum, that of its terms' magnitudes, and what it would be with each at the scale of the case."""
        shape = self.reduced(_cube(saved, saved["step_weight"])).shape
        net, gross, floor = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        new = new_capacity(saved)
        for term in self.terms:
            values = _cube(saved, (new if term.on == "new" else saved[term.on])[term.at])
            weight = term.factor * self.weight(saved, term)
            net += self.reduced(weight * values)
            gross += self.reduced(abs(weight * values))
            floor = np.maximum(floor, self.reduced(abs(weight)) * saved.scale)
        return net, gross, floor

    def reduced(self, amounts: np.ndarray) -> np.ndarray:
        summed = (self.cumulative, not self.per_draw, not self.per_time)
        return amounts.sum(axis=tuple(np.flatnonzero(summed)), keepdims=True)

    def own(self, values: np.ndarray) -> np.ndarray:
        """Keep one value for each row, of an array that repeats it."""
        return values[tuple(slice(None if each else 1) for each in (not self.cumulative, self.per_draw, self.per_time))]

    def bounds(self, saved: Evidence) -> list[np.ndarray]:
        return [self.own(_cube(saved, saved[f"constraint_{side}"][self.index])) for side in ("min", "max")]

    def worth(self, saved: Evidence) -> np.ndarray:
        """Give the discounted EUR that the saved price charges for a unit of the sum."""
        years = saved["period_weight"]
        if self.per_time:
            years = years * saved["step_weight"]
        elif all(term.on == "new" for term in self.terms):
            years = saved["period_discount"]
        elif self.cumulative:
            years = years / saved["period_span"]
        chance = saved["draw_probability"] if self.per_draw else 1.0
        return self.own(_cube(saved, saved["constraint_price"][self.index] * years * chance))

    def weight(self, saved: Evidence, term: _Term) -> np.ndarray:
        hours = saved["step_weight"].values
        if self.per_time:
            return np.ones_like(_cube(saved, saved["step_weight"]))
        weight = _cube(saved, xr.Variable((), 1.0) if self.per_draw else saved["draw_probability"])
        years = _cube(saved, saved["period_span"]) if self.cumulative else 1.0
        if term.quantity == "final_level":
            return weight * years * (np.arange(len(hours)) == len(hours) - 1)
        if term.on in ("capacity", "new", "level"):
            return weight * hours / hours.sum()
        return weight * hours * years


def checks(saved: Evidence) -> Iterator[Check]:
    """Check each sum against its bounds."""
    for row in _rows(saved):
        (net, gross, floor), (least, most) = row.amounts(saved), row.bounds(saved)
        name, unit = saved.text("constraint")[row.index], saved.text("constraint_unit")[row.index]
        dims, held = ("period", "draw", "time"), (not row.cumulative, row.per_draw, row.per_time)
        gone = {dim: 0 for dim, each in zip(dims, held, strict=True) if not each or dim not in saved}
        size = xr.Variable(dims, np.maximum(gross + floor, 1e-3)).isel(gone)
        for side, excess in (("below its min", least - net), ("above its max", net - most)):
            for check in saved.measure("constraints", side, xr.Variable(dims, excess).isel(gone), size, unit):
                place = f"{name}, {check.place}" if size.dims else name + check.place
                yield Check(check.name, check.violation, check.size, unit, place)


def tied(_: Evidence) -> Tied:
    """Tie nothing: the prices of constraints are saved."""
    return {}


def charges_on_flow(saved: Evidence, variable: str) -> list[xr.Variable]:
    """Give the EUR that the constraints charge for a MWh of `variable`, if they count it."""
    terms = [(row, term) for row in _rows(saved) for term in row.terms if term.on == variable]
    if not terms:
        return []
    eur = np.zeros(saved[variable].shape)
    for row, term in terms:
        price = _cube(saved, saved["constraint_price"][row.index])
        eur[term.at] += (price * term.factor).reshape(eur[term.at].shape)
    return [saved[variable].copy(data=eur)]


def charges_on_assets(saved: Evidence, on: str) -> xr.Variable:
    """Give the discounted EUR that they charge for a unit of ``capacity`` or ``new``, by asset and period."""
    eur = np.zeros((saved["capacity"].shape[0], saved["period_weight"].size))
    for row in _rows(saved):
        for term in (term for term in row.terms if term.on == on):
            factor = term.factor[:, : None if row.per_draw else 1, : None if row.per_time else 1]
            eur[term.at] += (row.worth(saved) * factor).sum(axis=(1, 2))
    return saved["capacity"].copy(data=eur.reshape(saved["capacity"].shape))


def payments_by_term(saved: Evidence) -> Iterator[tuple[int, np.ndarray]]:
    """Yield the number of each term, and the discounted EUR that its constraint pays for it, by period and draw."""
    for row in _rows(saved):
        worth, new = np.nan_to_num(row.worth(saved)), new_capacity(saved)
        numbers = np.flatnonzero(saved["term_constraint"].values == saved.text("constraint")[row.index])
        for number, term in zip(numbers.tolist(), row.terms, strict=True):
            values = _cube(saved, (new if term.on == "new" else saved[term.on])[term.at])
            yield number, -(worth * term.factor * row.weight(saved, term) * values).sum(axis=2)


def forgone_by_constraints(saved: Evidence) -> tuple[float, float]:
    """Give the worth of the room left at priced bounds, and of the sums. A price without a bound counts in full."""
    gain = size = 0.0
    for row in _rows(saved):
        (net, gross, floor), (least, most), worth = row.amounts(saved), row.bounds(saved), row.worth(saved)
        room = np.where(worth > 0, most - net, net - least)
        gain += float((abs(worth) * np.where(np.isfinite(room), room, gross + floor)).sum())
        size += float((abs(worth) * (gross + floor)).sum())
    return gain, size


def single_prices(saved: Evidence) -> dict[str, np.ndarray]:
    """Give the price that the summary must state, by period, for each constraint without ``per``."""
    prices = {}
    for row in _rows(saved):
        if not row.per_draw and not saved.text("constraint_node")[row.index]:
            (least, most), charged = row.bounds(saved), _cube(saved, saved["constraint_price"][row.index])[:, 0, 0]
            is_equation = ((least == most) | (np.isinf(least) & np.isinf(most))).all()
            prices[saved.text("constraint_name")[row.index]] = -charged if is_equation else abs(charged)
    return prices


def _cube(saved: Evidence, values: xr.Variable) -> np.ndarray:
    sizes = {dim: saved[dim].size if dim in saved else 1 for dim in ("period", "draw", "time")}
    return values.set_dims(sizes).values


def _rows(saved: Evidence) -> Iterator[_Row]:
    for index, label in enumerate(saved.text("constraint")):
        terms = [_term(saved, int(at)) for at in np.flatnonzero(saved["term_constraint"].values == label)]
        scope = (bool(saved[f"constraint_{name}"].values[index]) for name in ("per_time", "per_draw", "cumulative"))
        yield _Row(index, terms, *scope)


def _term(saved: Evidence, index: int) -> _Term:
    kind, quantity, node = (str(saved[f"term_{name}"].values[index]) for name in ("kind", "quantity", "node"))
    which, factor = int(saved["term_position"].values[index]), _cube(saved, saved["term_coefficient"][index])
    at = (which,) if kind == "edge" else (which, saved.text("node").index(node))
    if quantity in _OF_ASSETS:
        asset = f"{kind}_asset"
        if kind == "store":
            duration, of_power = saved["store_duration"].values[at], "energy" not in quantity
            asset = "store_power_asset" if of_power and np.isnan(duration) else "store_energy_asset"
            factor = factor / duration if of_power and not np.isnan(duration) else factor
        return _Term(_OF_ASSETS[quantity], (int(saved[asset].values[at]),), factor, quantity)
    if kind == "edge":
        at = (which, 0 if saved["edge_from"].values[which] == node else 1)
    if kind == "converter":
        factor = factor * _cube(saved, saved["converter_rating"][at])
    if quantity == "emissions":
        factor = factor * (_cube(saved, saved[f"{kind}_emissions"][at]) if f"{kind}_emissions" in saved else 0.0)
    on = _FLOW.get(kind) or {"demand": "demand_load", "final_level": "level"}.get(quantity, quantity)
    return _Term(on, at, factor, quantity)
