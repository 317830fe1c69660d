"""Yearly bounds on groups of sources."""

import math

import xarray as xr

from mesgrim.case.fields import Arrays, enabled
from mesgrim.case.keys import Keys
from mesgrim.case.reading import Reading
from mesgrim.case.schema import Target
from mesgrim.case.values import read_number
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote

_BOUNDS = ("min_share", "max_emissions", "max_supply", "max_share_of_demand")


def add_targets(reading: Reading, arrays: Arrays) -> None:
    """Add the targets. The sources must have been added."""
    for name, target in enabled(reading.spec.targets):
        keys = ("targets", name)
        bounds = [field for field in _BOUNDS if getattr(target, field) is not None]
        if len(bounds) != 1:
            problem = f"A target takes one bound, and this has {' and '.join(bounds) or 'none'}."
            reading.conflict(keys, problem, f"Give one of {', '.join(_BOUNDS)}.")
            continue
        bound = bounds[0]
        value = read_number(reading, (*keys, bound), getattr(target, bound), target.measure(bound))
        members = _members(reading, keys, target, bound)
        of_demand = bound == "max_share_of_demand"
        arrays.labels["target"].append(name)
        arrays.add(
            target_kind="max_supply" if of_demand else bound,
            target_value=value,
            target_share_of_demand=value if of_demand else math.nan,
            target_sources=[source in members for source in arrays.labels["source"]],
        )


def _members(reading: Reading, keys: Keys, target: Target, bound: str) -> set[str]:
    """Return the sources that count. One that is switched off may be named, and counts for nothing."""
    sources = reading.spec.sources
    if target.tag is None and target.sources is None:
        if bound != "max_emissions":
            reading.conflict(keys, f"{bound} does not say which sources count.", "Add tag or sources.")
        return set(sources)
    if target.tag is not None and target.sources is not None:
        reading.conflict(keys, "There is both a tag and a list of sources.", "Keep one of them.")
    tags = sorted({tag for source in sources.values() for tag in source.tags})
    if target.tag is not None and target.tag not in tags and _all_tags_are_known(reading):
        problem = f"No source has the tag {quote(target.tag)}."
        reading.refuse((*keys, "tag"), problem, f"{did_you_mean(target.tag, tags)} Or add it to a source's tags.")
    for position, name in enumerate(target.sources or ()):
        if name not in sources and ("sources", name) not in reading.damaged:
            reading.refuse((*keys, "sources", position), f"{quote(name)} is not a source.", did_you_mean(name, sources))
    return {name for name, source in sources.items() if target.tag in source.tags or name in (target.sources or ())}


def _all_tags_are_known(reading: Reading) -> bool:
    """Tell whether no source, nor its tags, was left out for a fault."""
    written, sources = reading.draft.data.get("sources") or {}, reading.spec.sources
    return isinstance(written, dict) and all(
        name in sources and ("tags" in each) == ("tags" in sources[name].model_fields_set)
        for name, each in written.items()
    )


def with_shares_of_demand(data: xr.Dataset) -> xr.Dataset:
    """Work out the bounds that are a share of the demand in the selected steps."""
    share = data["target_share_of_demand"]
    if share.isnull().all():
        return data
    yearly = (data["demand_load"].sum("node") * data["step_weight"]).sum("time")
    carriers = (data["target_sources"] & (data["source_carrier"] == data["carrier"])).any("source")
    return data.assign(target_value=(share * (yearly * carriers).sum("carrier")).fillna(data["target_value"]))
