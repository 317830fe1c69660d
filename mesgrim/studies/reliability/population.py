"""All the conditions that a design may meet: weather years, and what a case's recipe draws from each."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import VARIABLES, Case, select_time, take_draw, with_draws
from mesgrim.case.sampling import Recipe, sample
from mesgrim.errors import Fault, InputError
from mesgrim.schema.limits import MAX_DRAWS
from mesgrim.studies import Study, fingerprint

FRESH = 10 * MAX_DRAWS  # no case numbers its own draws this high
_SWITCH = "sampling.enabled"


@dataclass(frozen=True)
class Draw:
    """The random numbers of `number`, on one weather year."""

    name: str
    year: str
    number: int
    probability: float = 1.0


@dataclass(frozen=True)
class Population:
    """Weather years by name, each a case with all its rows and no draws, and how to draw from them.

    `hours` and `step` apply to each draw. `chances` are those of the years, which are equally likely without them.
    """

    years: Mapping[str, Case]
    recipe: Recipe
    hours: str = "all"
    step: int = 1
    chances: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def read(cls, study: Study, overrides: Mapping[str, Any] | None = None) -> "Population":
        """Load the study's case. Its years are the folders in ``--data``, its own draws, or else its series."""
        whole = copy.copy(study)
        whole.hours, whole.step = "all", 1
        whole.last_overrides = {**study.last_overrides, _SWITCH: False}
        if study.options.data is not None:  # the user's tables are no stand-ins
            whole.overrides = {"caveat": ""} | study.overrides
        years = {
            name: whole.load_case(overrides={**(overrides or {}), **tables})
            for name, tables in _year_folders(study.options.data).items()
        }
        study.check()
        cases = {name: case for name, case in years.items() if case is not None}
        first = next(iter(cases.values()))
        study.warnings += first.warnings
        study.looks = whole.looks
        recipe = Recipe() if study.last_overrides.get(_SWITCH) is False else Recipe.from_json(first.sampling)
        if not first.draws:
            _check_alike(cases)
            return cls(cases, recipe, study.hours, study.step)
        if study.options.data is not None:
            raise InputError(Fault("", "--data", "The case has draws of its own.", "Use either those or --data."))
        return cls.of_draws(first, recipe, hours=study.hours, step=study.step)

    @classmethod
    def of_draws(cls, case: Case, recipe: Recipe, *, hours: str = "all", step: int = 1) -> "Population":
        """Take each draw of a case as a year."""
        chances = dict(zip(case.draws, case.data["draw_probability"].values.tolist(), strict=True))
        return cls({name: take_draw(case, name) for name in case.draws}, recipe, hours, step, chances)

    @property
    def first(self) -> Case:
        """One of the years; they differ in their series alone."""
        return next(iter(self.years.values()))

    @property
    def is_of_draws(self) -> bool:
        """Whether its members are draws of one case, rather than each a case of its own."""
        return bool(self.chances) or self.recipe.is_random

    @property
    def fingerprint(self) -> str:
        """Of all that decides what a draw holds, and how closely it is solved."""
        return fingerprint(self.years, self.recipe.as_json(), self.hours, self.step, self.first.gap)

    def draws(self, count: int, *, after: int = FRESH) -> list[Draw]:
        """Give `count` draws of each year, numbered from beyond `after`; one if there is nothing to draw."""
        count = count if self.recipe.is_random else 1
        draws = []
        for number in range(count):
            for at, year in enumerate(self.years):
                name = "-".join(filter(None, (year, str(number + 1) * (count > 1)))) or "1"
                chance = self.chances.get(year, 1 / len(self.years)) / count
                draws.append(Draw(name, year, after + number * len(self.years) + at + 1, chance))
        return draws

    def certain(self, draw: Draw) -> Case:
        """Give the case in which `draw` is certain."""
        drawn = take_draw(sample(self.years[draw.year], self.recipe, [draw.number]), draw.number)
        return select_time(drawn, hours=self.hours, step=self.step)

    def together(self, draws: Sequence[Draw]) -> Case:
        """Give the case in which `draws` are equally likely."""
        cases, names = [self.certain(draw) for draw in draws], [draw.name for draw in draws]
        series = {}
        for name in (name for name, layout in VARIABLES.items() if layout.series):
            parts = [case.data.variables[name] for case in cases]
            if name == "demand_load" or not all(part.equals(parts[0]) for part in parts):
                series[name] = _stacked(parts, names)
        if "output_efficiency" in series:
            series["converter_rating"] = _stacked([case.data.variables["converter_rating"] for case in cases], names)
        return with_draws(cases[0], series)

    def varied(self, **changes: Any) -> "Population":
        """Give the same population, with these fields of the recipe changed."""
        return replace(self, recipe=replace(self.recipe, **changes))


def _stacked(parts: Sequence[xr.Variable], names: Sequence[str]) -> xr.DataArray:
    sizes = {dim: size for part in parts for dim, size in part.sizes.items()}
    values = np.stack([part.set_dims(sizes).transpose(*sizes).values for part in parts])
    return xr.DataArray(values, {"draw": list(names)}, ("draw", *sizes))


def _year_folders(data: Path | None) -> dict[str, dict[str, str]]:
    if data is None:
        return {"": {}}
    if not (folders := sorted(path for path in data.glob("[!.]*") if path.is_dir())):
        fix = "Give a folder that has one for each weather year, with all the tables of the case."
        raise InputError(Fault(str(data), "--data", "There are no folders in this.", fix))
    return {folder.name: {"data_folder": str(folder.absolute())} for folder in folders}


def _check_alike(years: Mapping[str, Case]) -> None:
    """Refuse years that differ in more than their series: one design must fit them all."""
    (first_name, first), faults = next(iter(years.items())), []
    fixed = ["node", *(name for name, layout in VARIABLES.items() if not layout.series and name != "target_value")]
    for name, case in years.items():
        if case.steps != first.steps:
            problem = f"The year has {case.steps:,} rows, and {first_name} has {first.steps:,}."
            faults.append(Fault(name, "--data", problem, "Give all as many, if need be with time.leap_day: drop."))
        elif other := [each for each in fixed if not case.data.variables[each].equals(first.data.variables[each])]:
            problem = f"The year differs from {first_name} in {other[0]}."
            faults.append(Fault(name, "--data", problem, "Let the years differ in their series only."))
    if faults:
        raise InputError(faults)
