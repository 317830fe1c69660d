"""Emissions and their price, restated."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Cost, Tied


def emission_factors(saved: Evidence) -> dict[str, xr.Variable]:
    """Give the tonnes for each MWh of a solved variable, by its name. The first dimension is the technology."""
    return {
        "supply": saved["source_emissions"],
        "intake": saved["sink_emissions"],
        "conversion": saved["converter_rating"] * saved["converter_emissions"],
    }


def net_emissions(saved: Evidence) -> xr.Variable:
    """Give the tonnes an hour of all technologies together."""
    parts = [(saved[name] * each).sum(each.dims[:1], skipna=False) for name, each in emission_factors(saved).items()]
    return sum(parts[1:], parts[0])


def checks(_: Evidence) -> Iterator[Check]:
    """Check nothing of their own: the targets, the costs and the summary hold them."""
    return iter(())


def tied(_: Evidence) -> Tied:
    """Tie nothing: the prices of targets are saved."""
    return {}


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book the price of each tonne."""
    if saved.uses("co2_price"):
        for name, factor in emission_factors(saved).items():
            yield Cost(name, factor * saved["co2_price"], saved.text(str(factor.dims[0])), "carbon")
