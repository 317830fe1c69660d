"""The net emissions of a solution, in tonnes a year."""

from typing import Any

from mesgrim.model.families.emissions import emitters
from mesgrim.results.arrays import Arrays


def net_emissions(arrays: Arrays, *, per: str | None = None) -> Any:
    """Give those of all technologies together, or `per` node."""
    data = arrays.variables
    return sum(arrays.yearly(data[each.variable] * each.t_per_mwh, per=per) for each in emitters(data))


def emissions_by_technology(arrays: Arrays) -> dict[str, Any]:
    """Give those of each technology that may have any."""
    found: dict[str, Any] = {}
    for kind, variable, t_per_mwh in emitters(arrays.variables):
        found.update(
            zip(arrays.names(kind), arrays.yearly(arrays.variables[variable] * t_per_mwh, per=kind), strict=True)
        )
    return found
