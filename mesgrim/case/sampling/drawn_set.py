"""A drawn set: the rows that each draw takes from the series, and the factors on them.

It is a dataset with ``row`` and ``year`` by (draw, time), and ``factor`` by (site, draw, time). A site is a demand or
the availability of a technology at one place. The set holds no series, so it also fits a case with other figures.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.case import Case
from mesgrim.case.sampling import processes
from mesgrim.case.sampling.recipe import DEMAND, Recipe
from mesgrim.case.sections.steps import relative_lengths
from mesgrim.case.sections.targets import with_shares_of_demand
from mesgrim.errors import Fault, InputError
from mesgrim.files import write_file
from mesgrim.files.limits import check_limit
from mesgrim.schema.limits import MAX_DRAWN_VALUES, MAX_DRAWS, MAX_STEPS, require_room
from mesgrim.schema.variables import HOURS_A_YEAR, VARIABLES

FORMAT = 1
_HOURS_A_WEEK = 168
_WAY_BACK = "edge_back_availability"


@dataclass(frozen=True)
class _Site:
    """One series that can be disturbed: where it stands in `variable`, and a `place` that names it in any case."""

    technology: str
    place: str
    variable: str
    position: tuple[int, ...]

    @property
    def label(self) -> str:
        return f"{self.technology} | {self.place}"


def sample(case: Case, recipe: Recipe, numbers: Iterable[int] | None = None) -> Case:
    """Return `case`, which has all its rows and no draws, with the draws of these `numbers`; by default from 1."""
    return replace(apply_set(case, draw_set(case, recipe, numbers)), sampling=recipe.as_json())


def draw_set(case: Case, recipe: Recipe, numbers: Iterable[int] | None = None) -> xr.Dataset:
    """Draw a set. A draw depends on the seed and its number alone, so a larger set begins with the smaller one."""
    numbers = list(range(1, recipe.draws + 1) if numbers is None else numbers)
    if np.ptp(case.data["step_hours"].values):
        for key in (key for key in ("weeks_per_season", "outages") if getattr(recipe, key)):
            raise _refusal_of_lengths(key, "This is drawn on steps of one length, and time.lengths gives several.")
    seasons = _seasons(case, recipe)
    sites = [site for site in _sites(case) if site.technology in {*recipe.noise, *recipe.outages, *recipe.ageing}]
    a_year = len(seasons) * recipe.weeks_per_season * _rows_a_week(case) if recipe.weeks_per_season else case.steps
    steps = a_year * (len(recipe.years) + recipe.random_years)
    require_room(rows=len(numbers) * max(len(sites), 1), steps=steps, what="The drawn set")

    rows, years = np.empty((2, len(numbers), steps), int)
    factors = np.empty((len(sites), len(numbers), steps))
    for at, number in enumerate(numbers):
        ages = processes.years_of_service(
            recipe.stream(number, "years"), recipe.years, more=recipe.random_years, horizon=recipe.horizon
        )
        years[at] = np.repeat(ages, a_year)
        rows[at] = np.concatenate([_rows(case, recipe, seasons, number, year) for year in range(len(ages))])
        for which, site in enumerate(sites):
            factors[which, at] = _factor(case, recipe, site, number, years[at], a_year)
    variables = {"row": (("draw", "time"), rows), "year": (("draw", "time"), years)}
    coords = {"draw": list(map(str, numbers)), "site": np.array([site.label for site in sites], str)}
    about = {"format": FORMAT, "rows_of_case": case.steps}
    return xr.Dataset({**variables, "factor": (("site", "draw", "time"), factors)}, coords, about)


def apply_set(case: Case, drawn: xr.Dataset) -> Case:
    """Return `case` on the rows of a drawn set, times its factors. The steps of a draw stand for one mean year."""
    data, rows = case.data, drawn.variables["row"].to_base_variable()
    (count, steps), hours = rows.shape, data["step_hours"].values[rows.values[0]]
    if any((data["step_hours"].values[each] != hours).any() for each in rows.values):
        raise _refusal_of_lengths("saved", "The draws of this set would get steps of different lengths.")
    whole = rows.shape[1] == case.steps and bool((rows.values == np.arange(steps)).all())
    series = {
        name: data.variables[name] for name, layout in VARIABLES.items() if layout.series and "time" in data[name].dims
    }
    for name, variable in () if whole else series.items():
        require_room(rows=variable.size // case.steps * count, steps=steps, what=name)
        series[name] = variable.isel(time=rows)
    sites = {site.label: site for site in _sites(case)}
    chosen = [(sites[label], at) for at, label in enumerate(drawn["site"].values.tolist()) if label in sites]
    if case.uses(_WAY_BACK):  # an edge fails both ways
        chosen += [(replace(site, variable=_WAY_BACK), at) for site, at in chosen if site.variable.startswith("edge_")]
    for name in dict.fromkeys(site.variable for site, _ in chosen):
        variable = series.get(name, data.variables[name])
        sizes = {dim: size for dim, size in variable.sizes.items() if dim not in rows.dims} | dict(rows.sizes)
        require_room(rows=int(np.prod(list(sizes.values())[:-1])), steps=steps, what=name)
        series[name] = variable.set_dims(sizes).transpose(*sizes).copy()
    factors = drawn["factor"].values
    for site, at in chosen:
        series[site.variable].values[site.position] *= factors[at]

    time = data["time"].values if whole else _stamps(data, rows.values[0], hours)
    represents = round(float(data["step_weight"].sum()), 6)
    sizes_of_steps = relative_lengths(hours)
    weight = sizes_of_steps * (represents / sizes_of_steps.sum())
    of_steps = {"step_hours": hours, "step_weight": weight, "step_rows": 1}
    sampled = data.drop_dims("time").assign_coords(time=time, draw=drawn["draw"].values.astype(str))
    sampled = sampled.assign(
        series | {name: xr.Variable("time", np.full(steps, value)) for name, value in of_steps.items()}
    ).assign(
        step_first_row=("time", np.arange(steps)),
        draw_probability=("draw", np.full(count, 1 / count)),
    )
    return replace(case, data=with_shares_of_demand(sampled))


def save_set(drawn: xr.Dataset, path: Path) -> None:
    """Write a drawn set as netCDF, in full or not at all."""
    with write_file(path) as temporary:
        drawn.to_netcdf(temporary, encoding={name: {"zlib": True, "complevel": 1} for name in drawn.data_vars})


def open_set(path: Path, case: Case) -> xr.Dataset:
    """Read a set that `save_set` wrote, and check that it fits `case`."""
    import netCDF4

    def refusal(problem: str, fix: str) -> InputError:
        return InputError(Fault(str(path), "", problem, fix))

    try:
        with netCDF4.Dataset(path) as header:
            # The format comes first, as a newer one may be laid out in any way.
            if (version := int(header.getncattr("format"))) > FORMAT:
                problem = f"The set has the newer format {version}; this version of mesgrim reads format {FORMAT}."
                raise refusal(problem, "Upgrade mesgrim.")
            _check_size(header, str(path))
            if (length := int(header.getncattr("rows_of_case"))) != case.steps:
                problem = f"The set was drawn from series of {length:,} rows, and the case has {case.steps:,}."
                raise refusal(problem, "Use it with the series that it was drawn from.")
        with xr.open_dataset(path, engine="netcdf4") as saved:
            drawn = saved[["row", "year", "factor"]].transpose("site", "draw", "time").load()
        rows, factors = drawn["row"].values, drawn["factor"].values
        sound = rows.dtype.kind == "i" and 0 <= rows.min() <= rows.max() < length
        sound = sound and bool((np.isfinite(factors) & (factors >= 0)).all())
    except (OSError, AttributeError, KeyError, RuntimeError, ValueError, TypeError):
        sound = False
    if not sound:
        raise refusal("This is not a drawn set, or it is damaged.", "Name the draws.nc that a study wrote.")
    return drawn


def _check_size(header: Any, file: str) -> None:
    """Refuse a set that is too large, from its header: a small file can declare arrays of any size."""
    for dim, limit, what in (("draw", MAX_DRAWS, "draws"), ("time", MAX_STEPS, "steps"), ("site", MAX_STEPS, "sites")):
        check_limit(file, len(header.dimensions.get(dim, ())), limit, what)
    values = sum(math.prod(each.shape) for each in header.variables.values())
    check_limit(file, values, MAX_DRAWN_VALUES, "values in all its variables")


def unmatched_sites(drawn: xr.Dataset, case: Case) -> list[str]:
    """List the sites of a set that the case does not have."""
    return sorted(set(drawn["site"].values.tolist()) - {site.label for site in _sites(case)})


def _sites(case: Case) -> Iterator[_Site]:
    data = case.data
    nodes, load = data["node"].values.tolist(), data["demand_load"].values
    for carrier, node in np.argwhere(load.reshape(*load.shape[:2], -1).any(axis=2)):
        yield _Site(DEMAND, f"{data['carrier'].values[carrier]} | {nodes[node]}", "demand_load", (carrier, node))
    for kind in ("source", "sink", "converter"):
        names = data[kind].values.tolist()
        for which, node in np.argwhere(data[f"{kind}_at"].values):
            yield _Site(names[which], nodes[node], f"{kind}_availability", (which, node))
    edges = pd.DataFrame({name: data[f"edge_{name}"].values for name in ("network", "from", "to")})
    twins = edges.groupby(list(edges)).cumcount()
    for at, (network, start, end) in enumerate(edges.itertuples(index=False)):
        yield _Site(network, f"{start} | {end} | {twins[at] + 1}", "edge_availability", (at,))


def _rows_a_week(case: Case) -> int:
    rows = _HOURS_A_WEEK / float(case.data["step_hours"][0])
    if rows < 1 or not np.isclose(rows, round(rows)):
        raise _refusal_of_weeks("A week is not a whole number of the case's steps.")
    return round(rows)


def _seasons(case: Case, recipe: Recipe) -> Sequence[np.ndarray]:
    if not recipe.weeks_per_season:
        return ()
    seasons = processes.weeks_by_season(case.data.indexes["time"], _rows_a_week(case))
    for name, weeks in zip(processes.SEASONS, seasons, strict=True):
        if len(weeks) < recipe.weeks_per_season:
            raise _refusal_of_weeks(f"The series have {len(weeks)} whole weeks from Monday 00:00 UTC in {name}.")
    return seasons


def _refusal_of_weeks(problem: str) -> InputError:
    fix = "Give a year of series, ask for fewer weeks, or remove the key to take every row."
    return InputError(Fault("", "sampling.weeks_per_season", problem, fix))


def _refusal_of_lengths(key: str, problem: str) -> InputError:
    return InputError(Fault("", f"sampling.{key}", problem, "Remove this key, or use series with even steps."))


def _rows(case: Case, recipe: Recipe, seasons: Sequence[np.ndarray], number: int, year: int) -> np.ndarray:
    if not recipe.weeks_per_season:
        return np.arange(case.steps)
    rng = recipe.stream(number, "weeks", str(year))
    return processes.rows_of_weeks(rng, seasons, each=recipe.weeks_per_season, length=_rows_a_week(case))


def _factor(case: Case, recipe: Recipe, site: _Site, number: int, years: np.ndarray, a_year: int) -> np.ndarray:
    name, factor = site.technology, np.ones(len(years))
    if name in recipe.noise:
        # Each consumer has noise of its own; all sites of a technology see the same weather.
        low, high = recipe.noise[name]
        factor += recipe.stream(number, "noise", name, site.place * (name == DEMAND)).uniform(low, high, len(years))
    if failures := recipe.outages.get(name):
        hours = float(case.data.variables["step_hours"].values[0])
        factor *= processes.share_in_service(
            recipe.stream(number, "outages", name, "" if failures.shared else site.place),
            failures,
            steps=len(years),
            step_hours=hours,
            rate_factor=a_year * hours / HOURS_A_YEAR if recipe.scale_failures_by_sample else 1.0,
        )
    if name in recipe.ageing:
        factor *= processes.output_left(recipe.stream(number, "ageing", name), recipe.ageing[name], years)
    return factor


def _stamps(data: xr.Dataset, rows: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Give the joined rows stamps that follow on each other. They keep the weekday and the hour, not the date."""
    first, taken = data["time"].values[[0, rows[0]]]
    start = first + (taken - first) % np.timedelta64(7, "D")
    return start + np.round((hours.cumsum() - hours) * 3600).astype("timedelta64[s]")
