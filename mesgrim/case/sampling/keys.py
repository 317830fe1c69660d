"""Read the key ``sampling`` of a case, and do what it asks."""

from dataclasses import replace
from typing import Any

from mesgrim.case.case import Case
from mesgrim.case.document.keys import Keys
from mesgrim.case.sampling.drawn_set import apply_set, open_set, sample, unmatched_sites
from mesgrim.case.sampling.recipe import DEMAND, Failures, Recipe
from mesgrim.case.values.forms import read_number
from mesgrim.case.values.reading import Reading
from mesgrim.errors import InputError
from mesgrim.files.suggestions import quote
from mesgrim.schema.family import NO_ASSET
from mesgrim.schema.measure import Measure

_KEY = "sampling"
_RANGES = {"noise": Measure(low=-1, high=1, varies="never"), "ageing": Measure(low=0, high=1, varies="never")}
_PLAIN = {"draws", "seed", "weeks_per_season", "years", "random_years", "horizon", "scale_failures_by_sample", "saved"}


def read_recipe(reading: Reading) -> Recipe | None:
    """Return the recipe of a case, if it has one. Its faults go to `reading`."""
    spec = reading.spec.sampling
    if _KEY not in reading.spec.model_fields_set:
        return None
    _check_names(reading)
    _check_years(reading)
    if spec.enabled and reading.spec.draws is not None:
        problem = "The case has both draws and sampling."
        reading.refuse((_KEY,), problem, "Keep one. For a number of sampled draws, set sampling.draws.")
    ranges = {
        kind: {name: _range(reading, (_KEY, kind, name), each, measure) for name, each in getattr(spec, kind).items()}
        for kind, measure in _RANGES.items()
    }
    outages = {}
    for name, each in spec.outages.items():
        rate, hours = (
            read_number(reading, (_KEY, "outages", name, key), getattr(each, key), each.measure(key))
            for key in ("failures", "repair_time")
        )
        outages[name] = Failures(per_year=rate or 0, repair_hours=hours or 1, blocks=each.blocks, shared=each.shared)
    return Recipe(**spec.model_dump(include=_PLAIN), noise=ranges["noise"], ageing=ranges["ageing"], outages=outages)


def sampled_as_written(reading: Reading, case: Case, recipe: Recipe | None) -> Case:
    """Return `case` with the draws that its file asks for. It keeps the recipe also where that is switched off."""
    spec = reading.spec.sampling
    if recipe is None:
        return case
    case = replace(case, sampling=recipe.as_json(), warnings=(*case.warnings, *_without_effect(case, recipe)))
    if not spec.enabled:
        return case
    if spec.saved is not None:
        drawn = open_set(reading.locate((_KEY, "saved"), spec.saved), case)
        notes = [f"{spec.saved}: the case has no '{site}'." for site in unmatched_sites(drawn, case)]
        return replace(apply_set(case, drawn), warnings=(*case.warnings, *notes[:5]))
    try:
        return sample(case, recipe)
    except InputError as error:
        fault = error.faults[0]
        raise reading.refusal(tuple((fault.place or _KEY).split(".")), fault.problem, fault.fix) from None


def _range(reading: Reading, keys: Keys, value: Any, measure: Measure) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2 or None in value:
        reading.refuse(keys, f"{quote(value)} is not a range.", "Write [low, high], such as [0.01, 0.02].")
        return 0.0, 0.0
    low, high = (read_number(reading, keys, each, measure) for each in value)
    if low is not None and high is not None and low > high:
        reading.refuse(keys, f"{low:g} is above {high:g}.", "Write the low end first.")
    return low or 0.0, high or 0.0


def _check_names(reading: Reading) -> None:
    for kind in ("noise", "outages", "ageing"):
        for name in getattr(reading.spec.sampling, kind):
            reading.check_has_flow((_KEY, kind, name), name, also=[DEMAND] if kind == "noise" else [])


def _check_years(reading: Reading) -> None:
    spec = reading.spec.sampling
    if len(set(spec.years)) < len(spec.years):
        reading.refuse((_KEY, "years"), "A year is listed twice.", "List each once.")
    if spec.random_years > (left := len(set(range(1, spec.horizon + 1)) - set(spec.years))):
        problem = f"Only {left} other years lie within the horizon."
        reading.refuse((_KEY, "random_years"), problem, "Ask for fewer, or raise sampling.horizon.")
    if reading.labels["period"] and (spec.years != [0] or spec.random_years):
        problem = "Years of service are not known in a case with periods, where capacity has many ages."
        reading.refuse((_KEY, "years"), problem, "Remove years and random_years.")


def _without_effect(case: Case, recipe: Recipe) -> list[str]:
    """Point out where a share of an unlimited capacity is asked for, which is still unlimited."""
    data = case.data
    names = {*data["edge_network"].values[data["edge_asset"].values == NO_ASSET].tolist()}
    for kind in ("source", "sink", "converter"):
        names |= {*data[kind].values[(data[f"{kind}_at"] & (data[f"{kind}_asset"] == NO_ASSET)).any("node")].tolist()}
    partial = {*recipe.noise, *recipe.ageing, *(name for name, each in recipe.outages.items() if each.blocks > 1)}
    return [
        f"sampling: {name} is unlimited, so only an outage of a whole site affects it."
        for name in sorted(names & partial)
    ]
