"""The inputs in which two cases differ."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.families.targets import counted_in
from mesgrim.results.indicators import TARGET_UNITS
from mesgrim.schema.carriers import ENERGY, restated
from mesgrim.schema.variables import NAMED_DIMENSIONS, STEP_DIMENSIONS, VARIABLES

COLUMNS = ["kind", "name", "input", "a", "b", "unit", "where"]
_SETTINGS = ("objective", "investment", "foresight", "hours", "step", "steps", "periods", "draws")
_TECHNOLOGIES = ("source", "converter", "store", "sink")
# These follow from others, or only number what others name.
_DERIVED = (
    *("converter_rating", "period_weight", "step_first_row", "step_rows", "step_weight", "asset_carrier"),
    *("constraint_name", "constraint_node", "term_position", "cohort_output_of", "cohort_output_number"),
)
# These weigh the means of the others, so a mean of their own would say nothing.
_WEIGHTS = {"period_span": "period", "period_discount": "period", "draw_probability": "draw"}
_PLACED = ("asset", "edge", "term")
_MOST_NAMED = 3


def input_differences(a: Case, b: Case, node: Callable[[str], str] = str) -> pd.DataFrame:
    """Give a row for each input that differs, in the units of `Case`. Of values that vary, give the mean.

    Where the periods differ, values are compared in those that both cases have, or else by their means. `node` names
    the nodes in the column ``where``.
    """
    rows: list[tuple] = [
        ("case", "", name, getattr(a, name), getattr(b, name), "", "")
        for name in _SETTINGS
        if getattr(a, name) != getattr(b, name)
    ]
    if a.hash != b.hash:
        shared = [year for year in a.periods if year in b.periods]
        one, other = _Labelled(a, shared), _Labelled(b, shared)
        rows += [*_presence(one, other), *_ratings(a, b), *_weights(a, b)]
        for name in VARIABLES:
            if name not in (*_DERIVED, *_WEIGHTS, *one.identifying) and not name.endswith("_asset"):
                rows += _values(name, one, other, node)
        if not rows:
            rows.append(("case", "", "hash", a.hash[:12], b.hash[:12], "", "the order of things, or the stamps"))
    table = pd.DataFrame(rows, columns=COLUMNS, dtype=object)
    owner = table.groupby(["kind", "name"], sort=False).ngroup()
    return table.iloc[np.argsort(owner.to_numpy(), kind="stable")].reset_index(drop=True)


class _Labelled:
    """The arrays of a case, with what is numbered, such as assets, labelled by what it is."""

    def __init__(self, case: Case, periods: list[int]) -> None:
        data = case.data.sel(period=periods) if 0 < len(periods) < len(case.periods) else case.data
        self.periods, self.identifying = periods or list(case.periods), list[str]()
        self.parts: dict[str, dict[str, tuple[str, ...]]] = {}
        for dim in (str(dim) for dim in data.dims if dim not in (*NAMED_DIMENSIONS, *STEP_DIMENSIONS)):
            texts = [name for name, each in data.items() if each.dims == (dim,) and each.dtype.kind == "U"]
            names = [str(name) for name in texts if name not in _DERIVED]
            self.identifying += names
            self.parts[dim] = _numbered(
                tuple(str(data.variables[name].values[at]) for name in names) or ("",) for at in range(data.sizes[dim])
            )
        self.parts["term"] = _numbered(_terms(data))
        self.identifying += ["term_constraint", "term_quantity", "term_kind", "term_node"]
        self.data = data.assign_coords({dim: np.array(list(parts), str) for dim, parts in self.parts.items()})

    def owners(self) -> set[tuple[str, str]]:
        """Give the kind and name of all that has a name."""
        named = {self.owner(dim, str(name))[:2] for dim in NAMED_DIMENSIONS for name in self.data[dim].values}
        return named | {("technology", words[0]) for words in self.parts["edge"].values()}

    def owner(self, dim: str, label: str) -> tuple[str, str, str]:
        """Give the kind and name of what a label belongs to, and the part of it, if it has several."""
        if dim == "cohort_output":
            at, data = self.data.get_index(dim).get_loc(label), self.data.variables
            cohort, carrier = data["cohort_output_of"].values[at], data["cohort_output_number"].values[at]
            return "plants", str(data["cohort"].values[cohort]), str(data["output_carrier"].values[carrier])
        if dim not in self.parts:
            return "technology" if dim in _TECHNOLOGIES else "plants" if dim == "cohort" else dim, label, ""
        name, *rest = self.parts[dim][label]
        if dim == "term":
            return "constraint", name, rest[0]
        part = "" if dim == "edge" or not rest or rest[0] == "power" else rest[0]
        known = dim in ("asset", "edge") or any(name in self.data[each].values for each in _TECHNOLOGIES)
        return "technology" if known else dim, name, part

    def place(self, dim: str, label: str, node: Callable[[str], str]) -> str:
        """Name the node or the edge that a label stands for."""
        if dim not in self.parts:
            return node(label) if dim == "node" else label
        words = self.parts[dim][label]
        return " to ".join(map(node, filter(None, words[-2:])) if dim in _PLACED else filter(None, words[1:]))

    def mean(self, array: xr.DataArray, dims: list[str]) -> xr.DataArray:
        """Average over those of `dims` that `array` has, by the weights of steps and draws."""
        for dim, name in (("time", "step_weight"), ("draw", "draw_probability"), ("period", "period_span")):
            if dim in dims and dim in array.dims:
                weight = self.data[name].variable
                array = (array * weight).sum(dim, skipna=False) / weight.sum()
        return array


def _numbered(descriptions: Iterable[tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """Give each description a label of its own; twins are told apart by their order."""
    seen, labelled = Counter[tuple[str, ...]](), {}
    for words in descriptions:
        seen[words] += 1
        labelled[repr((words, seen[words]))] = words
    return labelled


def _terms(data: xr.Dataset) -> Iterator[tuple[str, ...]]:
    """Describe each term by its constraint, by what it counts, such as ``wind.flow``, and by its node or both ends."""
    columns = (data[f"term_{name}"].values.tolist() for name in ("constraint", "quantity", "kind", "position", "node"))
    for constraint, quantity, kind, at, node in zip(*columns, strict=True):
        name, ends = str(data.variables["edge_network" if kind == "edge" else kind].values[at]), [node, ""]
        if kind == "edge":
            ends = [str(data.variables[f"edge_{end}"].values[at]) for end in ("from", "to")]
            ends = ends[::-1] if ends[1] == node else ends
        yield constraint, f"{quantity}.{name}" if kind == "carrier" else f"{name}.{quantity}", *ends


def _presence(a: _Labelled, b: _Labelled) -> Iterator[tuple]:
    """Yield what only one case has: technologies and the like, and then their capacities, edges and outputs."""
    in_a, in_b = a.owners(), b.owners()
    for owner in sorted(unshared := in_a ^ in_b):
        yield (*owner, "present", owner in in_a, owner in in_b, "", "")
    for dim in (dim for dim in a.parts if dim in b.parts):
        labels: dict[tuple[str, str, str], tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
        for side, case in enumerate((a, b)):
            for label in case.parts[dim]:
                kind, name, part = case.owner(dim, label)
                what = {"asset": "limited capacities", "term": f"terms of {part}"}.get(dim, f"{dim}s")
                labels[kind, name, what][side].add(label)
        for (kind, name, what), (one, other) in labels.items():
            if one != other and (kind, name) not in unshared:
                yield kind, name, what, len(one), len(other), "", f"{len(one ^ other)} in one case only"


def _ratings(a: Case, b: Case) -> Iterator[tuple]:
    one, other = (
        dict(
            zip(case.data["asset_technology"].values.tolist(), case.data["asset_carrier"].values.tolist(), strict=True)
        )
        for case in (a, b)
    )
    for name in a.data["converter"].values.tolist():
        if name in one and name in other and one[name] != other[name]:
            yield "technology", name, "rated_on", one[name], other[name], "", ""


def _weights(a: Case, b: Case) -> Iterator[tuple]:
    """Yield the period or the draw whose weight differs most, if both cases have the same ones."""
    for name, dim in _WEIGHTS.items():
        labels = getattr(a, f"{dim}s")
        if not labels or labels != getattr(b, f"{dim}s"):
            continue
        one, other = (np.broadcast_to(case.data[name].values, len(labels)) for case in (a, b))
        if count := (~np.isclose(one, other, rtol=1e-9, atol=0)).sum():
            at = np.abs(other - one).round(12).argmax()
            where = f"{dim} {labels[at]}" + (f", and {count - 1:,} more" if count > 1 else "")
            yield "case", "", name, float(one[at]), float(other[at]), VARIABLES[name].unit, where


def _values(name: str, a: _Labelled, b: _Labelled, node: Callable[[str], str]) -> Iterator[tuple]:
    """Yield a row for each owner whose values in the array `name` differ."""
    if a.data[name].equals(b.data[name]):
        return
    unlike = [dim for dim in ("time", "draw") if a.data.sizes.get(dim) != b.data.sizes.get(dim)]
    unlike += ["period"] * (a.periods != b.periods)
    arrays = []
    for case in (a, b):
        array = case.mean(case.data[name], unlike)
        arrays.append(array.drop_vars([dim for dim in ("time", "draw") if dim in array.coords]))
    one, other = xr.broadcast(*xr.align(*arrays, join="inner"))
    if one.dtype.kind == "f":
        differs = one.copy(data=~np.isclose(one, other, rtol=1e-9, atol=0, equal_nan=True))
    else:
        differs = one != other
    dims = [str(dim) for dim in one.dims if dim not in STEP_DIMENSIONS]
    if dims and (at := f"{dims[0]}_at") in a.data and at != name and "node" in dims:
        differs = differs & a.data[at] & b.data[at]
    steps = [str(dim) for dim in one.dims if dim in STEP_DIMENSIONS]
    averaged = [dim for dim in (*steps, *unlike) if dim in (*a.data[name].dims, *b.data[name].dims)]
    sites, over = differs.any(steps), [f"{dim}s".replace("times", "steps") for dim in averaged]
    means = [case.mean(each, steps).transpose(*dims).values for case, each in ((a, one), (b, other))]
    labels = [one[dim].values.tolist() for dim in dims]
    found, owned = defaultdict(list), bool(dims) and dims[0] != "node"
    for place in map(tuple, np.argwhere(sites.transpose(*dims).values)):
        found[a.owner(dims[0], labels[0][place[0]]) if owned else ("case", "", "")].append(place)
    for (kind, owner, part), places in found.items():
        values = [np.array([each[place] for place in places]) for each in means]
        named = [", ".join(a.place(dims[n], labels[n][place[n]], node) for n in _placing(dims)) for place in places]
        varies = any(len(set(each.tolist())) > 1 and each.dtype.kind == "f" for each in values)
        where = _where(list(filter(None, named)), over + ["places"] * varies)
        key = name.partition("_")[2] if owned else name
        key = f"{part}.{key}" if part == "energy" else f"{key}.{part}" if part else key
        unit = _unit(name, a.data, dims[0], labels[0][places[0][0]]) if owned else VARIABLES[name].unit
        yield kind, owner, key, *map(_one_value, values), unit, where


def _placing(dims: list[str]) -> list[int]:
    """Give the positions of the dimensions that say where, rather than whose."""
    return [at for at, dim in enumerate(dims) if at or dim in (*_PLACED, "node")]


def _where(places: list[str], over: list[str]) -> str:
    at = "; ".join(places) if len(places) <= _MOST_NAMED else f"{len(places):,} places"
    return ", ".join(filter(None, (at, f"mean over {' and '.join(dict.fromkeys(over))}" if over else "")))


def _one_value(values: np.ndarray) -> Any:
    if values.dtype.kind == "f":
        return float(values.mean())
    return values[0].item() if (values == values[0]).all() else "various"


def _unit(name: str, data: xr.Dataset, dim: str, label: str) -> str:
    """Give the unit of the array `name` at a label along `dim`, in what the carrier there is counted in."""
    at, unit = data.get_index(dim).get_loc(label), VARIABLES[name].unit

    def there(array: str) -> Any:
        return data.variables[array].values[at]

    if name == "target_value":
        unit = restated(TARGET_UNITS[there("target_kind")][0], counted_in(data.variables, at))
        return unit.removesuffix("/yr") if there("target_cumulative") else unit
    if name in ("constraint_min", "constraint_max"):
        return str(there("constraint_unit"))
    if dim == "cohort":
        dim, at = "asset", there("cohort_asset")
    elif dim == "converter" and (assets := data.variables["converter_asset"].values[at]).max() >= 0:
        dim, at = "asset", assets.max()
    if dim == "asset":
        unit = unit.split(" or ")[-int(there("asset_part") == "energy")]
    array = {"carrier": "carrier", "converter": "converter_input"}.get(dim, f"{dim}_carrier")
    return restated(unit, data["carrier_unit"].sel(carrier=there(array)).item() if array in data else ENERGY)
