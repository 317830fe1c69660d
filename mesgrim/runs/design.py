"""Fixed capacities, and how they fit a case other than the one that they were sized for."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import NO_ASSET, Case, take_draw
from mesgrim.diagnosis.wording import amount
from mesgrim.errors import Fault, InputError
from mesgrim.model.closing import may_close
from mesgrim.model.fixed import Fixed
from mesgrim.model.terms import spread
from mesgrim.model.vintages import most_built, standing
from mesgrim.result import Result

_IDENTITY = ("asset_technology", "asset_part", "asset_node", "asset_to_node")
_TOLERANCE = 1e-6
_TRACE = 1e-3  # the share of a capacity that a solver may close within its gap
# A cohort's number among those of the same words depends on the order of the plants.
_NUMBER = re.compile(r" \(\d+\)$")


@dataclass(frozen=True, eq=False)
class Design:
    """The ``capacity`` of the assets of `case`, and what was built, closed and kept, in `data`. Light, for workers."""

    case: Case
    data: xr.Dataset

    @classmethod
    def of(cls, result: Result) -> Self:
        """Take the design of a result."""
        if not result.has_solution:
            problem = f"The result is {result.status} and holds no design."
            raise InputError(Fault("", result.case.label, problem, "Use another."))
        return cls.sized_for(result.case, result.data)

    @classmethod
    def sized_for(cls, case: Case, values: xr.Dataset) -> Self:
        """Keep the capacities among `values`, and no more of `case` than tells its assets apart."""
        case = replace(case, data=case.data.isel(time=[0]), outlines="")
        names = ["capacity", "built", *(("closed", "cohort_capacity") if "closed" in values else ())]
        kept = values[[name for name in names if name in values]]
        return cls(take_draw(case, case.draws[0]) if case.draws else case, kept)


def capacities_for(case: Case, design: Design) -> Fixed:
    """Lay the design out on the assets of `case`, or refuse it if it does not fit."""
    if design.case.periods and design.case.periods != case.periods:
        problem = (
            f"The design is a plan for the periods {design.case.periods}, and the case has {case.periods or 'none'}."
        )
        raise InputError(Fault("", case.label, problem, "Use a case with the same periods."))
    assets, data = _assets(case), case.data.variables
    sizes = {"asset": len(assets), "period": max(len(case.periods), 1)}
    existing, most = spread(data["asset_existing"], sizes), spread(most_built(data), sizes)
    closed, misfits = _closed(case, design, existing)
    existing = existing - closed
    room = spread(data["asset_max_capacity"], sizes) - existing

    theirs = design.data["built"].transpose("asset", "period") if design.case.periods else design.data["capacity"]
    given = pd.DataFrame(theirs.values, _assets(design.case))
    offset = np.zeros_like(existing) if design.case.periods else existing * (np.arange(sizes["period"]) == 0)
    asked = given.reindex(index=assets, columns=range(sizes["period"])).to_numpy()
    asked = np.where(np.isnan(asked), offset, asked)
    lower, upper = offset, offset + np.minimum(most, room)
    allowed = asked.clip(lower, upper)

    lost = given[~given.index.isin(assets)].max(axis=1)
    misfits += [(asset, size, "the case has no such capacity") for asset, size in lost[lost > _TOLERANCE].items()]
    misfits += _other_ratings(case, design.case, given.max(axis=1))
    for at, when in np.argwhere(~_close(asked, allowed)):
        why = f"the case allows {amount(lower[at, when])} to {amount(upper[at, when])}"
        misfits.append((assets[at], asked[at, when], why))
    new = allowed - offset
    unit = data["asset_unit_size"].values[:, None]
    for at, when in np.argwhere(data["asset_whole_units"].values[:, None] & ~_close(new / unit, np.round(new / unit))):
        misfits.append((assets[at], asked[at, when], f"the case builds whole units of {amount(unit[at, 0])}"))
    if case.periods:
        stock = spread(standing(data, xr.Variable(tuple(sizes), new)), sizes)
        for at, when in np.argwhere((stock > room) & ~_close(stock, room)):
            why = f"the case has room for {amount(room[at, when])} in {case.periods[when]}"
            misfits.append((assets[at], stock[at, when], why))
    problems = [(asset, f"The design has {amount(size)}, but {why}.") for asset, size, why in misfits]
    problems += [
        (asset, "The design has no figure for this capacity, which the case leaves to be sized.")
        for asset in _never_sized(case, design.case)
    ]
    if problems:
        fix = "Use a case with the same technologies, ratings, existing capacities and potentials."
        raise InputError(Fault("", " ".join(asset[:-1]).strip(), problem, fix) for asset, problem in problems)

    def along(dim: str, values: np.ndarray) -> xr.Variable:
        return xr.Variable((dim, "period"), values) if case.periods else xr.Variable(dim, values[:, 0])

    return Fixed(
        size=along("asset", new if case.periods else allowed),
        closed=along("asset", closed),
        kept=along("cohort", _kept(case, design, closed)),
        myopic=design.case.foresight == "myopic" and bool(design.case.periods),
    )


def lacking(case: Case, design: Design) -> list[str]:
    """Name the technologies of which `case` has a capacity that is not in the design."""
    assets = _assets(case)
    return list(dict.fromkeys(asset[0] for asset in assets[~assets.isin(_assets(design.case))]))


def unknown_closures(case: Case, fixed: Fixed) -> list[str]:
    """Name the technologies of which the design closes some, though it does not tell which of the plants of `case`."""
    return list(
        dict.fromkeys(
            asset[0]
            for asset, (at, cohorts) in _choices(case).items()
            if fixed.closed[at].max() > _TOLERANCE and fixed.kept[list(cohorts.values())].isnull().any()
        )
    )


def _choices(case: Case) -> dict[tuple, tuple[int, dict[tuple, int]]]:
    """Find the assets of which several cohorts may close. Give the number of each, and those of its cohorts by kind."""
    data, assets = case.data.variables, _assets(case)
    found: dict[int, dict[tuple, int]] = defaultdict(dict)
    for at in np.flatnonzero(may_close(data).values).tolist():
        kind = (_NUMBER.sub("", str(data["cohort"].values[at])), *data["cohort_existing"].values[at].round(6).ravel())
        cohorts = found[data["cohort_asset"].values[at]]
        cohorts[(*kind, at) if kind in cohorts else kind] = at
    return {assets[at]: (at, cohorts) for at, cohorts in found.items() if len(cohorts) > 1}


def _kept(case: Case, design: Design, closed: np.ndarray) -> np.ndarray:
    """Give what the design keeps open of each cohort, where there is a choice and `case` has the same plants."""
    sizes = {"cohort": case.data.sizes["cohort"], "period": closed.shape[1]}
    existing, kept = spread(case.data.variables["cohort_existing"], sizes), np.full(tuple(sizes.values()), np.nan)
    if "cohort_capacity" not in design.data or case.periods != design.case.periods:
        return kept
    theirs, given = _choices(design.case), design.data["cohort_capacity"].transpose("cohort", ...).values
    for asset, (at, cohorts) in _choices(case).items():
        if asset in theirs and cohorts.keys() == theirs[asset][1].keys():
            own, same = list(cohorts.values()), [theirs[asset][1][kind] for kind in cohorts]
            kept[own] = _adding_up(given[same].reshape(len(own), -1), existing[own], closed[at])
    return kept


def _adding_up(kept: np.ndarray, existing: np.ndarray, closed: np.ndarray) -> np.ndarray:
    """Take a solver's rounding out of what is `kept`, since the flows of the parts must make up that of the whole."""
    kept = kept.clip(0, existing)
    missing = existing.sum(0) - closed - kept.sum(0)
    room = np.where(missing > 0, existing - kept, kept)
    return (kept + missing * room / np.where(room.any(0), room.sum(0), 1)).clip(0, existing)


def _closed(case: Case, design: Design, existing: np.ndarray) -> tuple[np.ndarray, list[tuple[tuple, float, str]]]:
    """Give what the design closes of the `existing` capacity of `case`, and where that cannot be."""
    assets = _assets(case)

    def laid_out(name: str, otherwise: float) -> np.ndarray:
        values = {**design.case.data.variables, **design.data.variables}
        if name not in values:
            return np.full(existing.shape, otherwise)
        table = pd.DataFrame(values[name].transpose("asset", ...).values, _assets(design.case))
        return table.reindex(assets).fillna(otherwise).to_numpy()

    asked, most = laid_out("closed", 0.0), existing * case.data["asset_may_retire"].values[:, None]
    if not design.case.periods:  # the capacity is what counts, and it is judged as a whole
        short, had = existing - laid_out("capacity", np.inf), laid_out("asset_existing", 0.0)
        asked = asked - (had - existing).clip(min=0)  # what the case lacks need not close again
        closed = np.where(case.data["asset_sized"].values[:, None], np.maximum(asked, short), short).clip(0, most)
        closed *= not case.periods
        # Otherwise old plants would stand in for the new ones that the design has put in their place.
        revived = np.flatnonzero((asked > _TRACE * had + _TOLERANCE).any(1) & ~closed.any(1))
        why = "a design without periods closes nothing in a plan" if case.periods else "the case lets less retire"
        return closed, [(assets[at], asked[at].max(), f"that is closed, and {why}") for at in revived]
    closed = asked.clip(0, most)
    return closed, [
        (assets[at], asked[at, when], f"that is closed in {case.periods[when]}, and the case lets less retire")
        for at, when in np.argwhere(~_close(asked, closed))
    ]


def _other_ratings(case: Case, own: Case, sizes: pd.Series) -> list[tuple[tuple, float, str]]:
    """Find the capacities whose MW mean something else in `case` than in the design's `own`: output for input, say."""
    rated_on = dict(zip(_assets(case), case.data["asset_carrier"].values.tolist(), strict=True))
    carriers = own.data["asset_carrier"].values.tolist()
    return [
        (asset, size, f"that is of {carrier}, and the case rates it on {rated_on[asset]}")
        for asset, size, carrier in zip(sizes.index, sizes, carriers, strict=True)
        if size > _TOLERANCE and rated_on.get(asset, carrier) != carrier
    ]


def _never_sized(case: Case, own: Case) -> list[tuple]:
    """Find what `case` sizes, and the design had without a limit of its own. To take that for 0 would misread it."""
    data, present = own.data, set()
    for kind in ("source", "sink", "converter", "store"):
        places = np.argwhere(data[f"{kind}_at"].values)
        present |= {(data[kind].values[at], frozenset([data["node"].values[node]])) for at, node in places}
    ends = zip(data["edge_network"].values, data["edge_from"].values, data["edge_to"].values, strict=True)
    unlimited = data["edge_asset"].values == NO_ASSET
    present |= {(network, frozenset(nodes)) for (network, *nodes), free in zip(ends, unlimited, strict=True) if free}
    assets = _assets(case)
    new = assets[~assets.isin(_assets(own)) & case.data["asset_sized"].values]
    return [asset for asset in new if (asset[0], frozenset(filter(None, asset[2:4]))) in present]


def _close(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.isclose(one, other, rtol=_TOLERANCE, atol=_TOLERANCE)


def _assets(case: Case) -> pd.MultiIndex:
    """Identify each asset. A two-way edge is the same whichever end comes first; twins are told apart by order."""
    technology, part, node, to_node = (case.data[name].values.tolist() for name in _IDENTITY)
    directed = set(case.data["edge_asset"].values[case.data["edge_one_way"].values].tolist())
    pairs = enumerate(zip(node, to_node, strict=True))
    ends = [sorted(pair) if pair[1] and at not in directed else pair for at, pair in pairs]
    table = pd.DataFrame(
        [(*what, *where) for *what, where in zip(technology, part, ends, strict=True)], columns=_IDENTITY
    )
    return pd.MultiIndex.from_frame(table.assign(twin=table.groupby(list(_IDENTITY)).cumcount()))
