"""The rows of each family. A module has `add_rows`, and `ports` and `charges` if it moves energy or costs money."""

from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import Data
from mesgrim.schema.families import modules_in

FAMILIES = modules_in(__name__)


def ports(data: Data) -> list[Port]:
    """Give every term of the balances but the load."""
    found = [port for family in FAMILIES.values() if hasattr(family, "ports") for port in family.ports(data)]
    return [each for port in found for each in FAMILIES["cohorts"].with_extra_input(data, port)]


def charges(data: Data) -> list[Charge]:
    """Give every cost of operation."""
    return [charge for family in FAMILIES.values() if hasattr(family, "charges") for charge in family.charges(data)]
