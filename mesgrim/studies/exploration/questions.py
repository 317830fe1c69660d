"""The key ``analysis`` of a study file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from mesgrim.case import Case
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.studies.capacities import Capacity, capacities_of
from mesgrim.studies.exploration.analysis import Grouping, matching
from mesgrim.studies.exploration.analysis.families import LINKAGES, METRICS
from mesgrim.studies.exploration.parameters import is_finite, read_texts, read_whole
from mesgrim.studies.study import Keys, Study

_KEYS = ("designs", "families", "distance", "metric", "linkage", "standardise", "negligible", "places", "whole")
_TRACE = 1e-4  # an interior-point solver leaves a little of everything, which standardising would blow up


@dataclass(frozen=True, kw_only=True)
class Questions:
    """How to analyse the runs: the capacities that add up to each feature, and (lon, lat) by choice of a lever.

    `whole` is the choice that stands for the other choices of its lever, planned as one.
    """

    designs: Mapping[str, Sequence[Capacity]]
    grouping: Grouping
    counts: Mapping[str, int]
    places: Mapping[str, tuple[float, float]]
    whole: str = ""


def sized_capacities(cases: Sequence[Case]) -> list[Capacity]:
    """List what the model may choose in any of the cases."""
    found: list[Capacity] = []
    for case in cases:
        data = case.data
        free = data["asset_sized"] & (data["asset_max_capacity"] > data["asset_existing"]) | data["asset_may_retire"]
        chosen = free.any([dim for dim in free.dims if dim != "asset"]).values
        found += compress(capacities_of(case), chosen)
    return list(dict.fromkeys(found))


def read_totals(study: Study, keys: Keys, capacities: Sequence[Capacity]) -> dict[str, list[Capacity]]:
    """Read a list of technologies, or a mapping from names to technologies that add up. By default each stands alone.

    The names returned end in the unit, as a store may have both a power and an energy capacity.
    """
    technologies = list(dict.fromkeys(each.technology for each in capacities))
    by_name = isinstance(study.get(keys), dict)
    groups = {name: [name] for name in technologies} if not study.get(keys) else {}
    for place in [(*keys, name) for name in study.mapping(keys)] if by_name else [keys]:
        patterns = read_texts(study, place)
        for pattern in (each for each in patterns if not matching([each], technologies)):
            study.refuse(place, f"The case sizes no technology {quote(pattern)}.", did_you_mean(pattern, technologies))
        chosen = matching(patterns, technologies)
        groups |= {str(place[-1]): chosen} if by_name else {name: [name] for name in chosen}
    totals: dict[str, list[Capacity]] = {}
    for name, members in groups.items():
        for capacity in (each for each in capacities if each.technology in members):
            totals.setdefault(f"{name}_{capacity.suffix}", []).append(capacity)
    return totals


def read_questions(
    study: Study, cases: Sequence[Case], policies: Collection[str], choices: Collection[str]
) -> Questions:
    """Read ``analysis``, given the central case and the name of each policy, and the choices of all levers."""
    given = study.mapping(("analysis",), _KEYS)
    families: Keys = ("analysis", "families")
    by_policy = isinstance(given.get("families"), dict)
    counts = {
        name: read_whole(study, (*families, name), least=1)
        for name in (study.mapping(families, policies) if by_policy else ())
    }
    grouping: dict[str, Any] = {
        "negligible": _TRACE,
        "count": None if by_policy else read_whole(study, families, least=1),
    }
    checks = {
        "distance": (lambda value: is_finite(value) and value >= 0, "Write a number from 0."),
        "negligible": (lambda value: is_finite(value) and 0 <= value < 1, "Write a share from 0 to below 1."),
        "standardise": (lambda value: isinstance(value, bool), "Write true or false."),
        "metric": (lambda value: value in METRICS, f"Choose from {', '.join(METRICS)}."),
        "linkage": (lambda value: value in LINKAGES, f"Choose from {', '.join(LINKAGES)}."),
    }
    for key in given.keys() & checks:
        if checks[key][0](given[key]):
            grouping[key] = given[key]
        else:
            study.refuse(("analysis", key), f"{quote(given[key])} is not valid here.", checks[key][1])
    if grouping.get("linkage") == "ward" and grouping.get("metric") != "euclidean":
        study.refuse(("analysis", "linkage"), "Ward's linkage needs Euclidean distances.", "Add metric: euclidean.")
    if (whole := study.text(("analysis", "whole"))) and whole not in choices:
        fix = did_you_mean(whole, choices) if choices else "Add a lever whose choices are the parts and the whole."
        study.refuse(("analysis", "whole"), f"No lever has the choice {quote(whole)}.", fix)
    return Questions(
        designs=read_totals(study, ("analysis", "designs"), sized_capacities(cases)),
        grouping=Grouping(**grouping),
        counts={name: count for name, count in counts.items() if count},
        places=_places(study, choices),
        whole=whole,
    )


def _places(study: Study, choices: Collection[str]) -> dict[str, tuple[float, float]]:
    places = {}
    for name, place in study.mapping(("analysis", "places"), choices).items():
        if isinstance(place, list) and len(place) == 2 and all(map(is_finite, place)) and abs(place[1]) < 90:
            places[name] = float(place[0]), float(place[1])
        else:
            study.refuse(("analysis", "places", name), f"{quote(place)} is not a place.", "Write [lon, lat].")
    return places
