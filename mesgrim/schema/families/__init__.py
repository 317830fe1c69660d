"""The families of constraints. Each has a module of its name here, in the model and in the verification."""

from importlib import import_module
from types import ModuleType

# Their order is that of the variables and rows in the programme.
NAMES = (
    "sources",
    "sinks",
    "converters",
    "stores",
    "networks",
    "demand",
    "groups",
    "targets",
    "min_output",
    "commitment",
    "ramps",
    "constraints",
    "shifting",
    "power_flow",
    "running_costs",
    "co_inputs",
    "emissions",
    "cohorts",
)


def modules_in(package: str) -> dict[str, ModuleType]:
    """Import the module of each family from `package`."""
    return {name: import_module(f"{package}.{name}") for name in NAMES}
