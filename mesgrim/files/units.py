from functools import cache
from typing import Any
from mesgrim.errors import Fault, InputError


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(
        [
            "k- = 1e3",
            "M- = 1e6",
            "G- = 1e9",
            "T- = 1e12",
            "P- = 1e15",
            "h = [time]",
            "yr = 8760 h",
            "W = [power]",
            "Wh = W*h",
            "J = Wh/3600",
            "t = [mass]",
            "m = [length]",
            "EUR = [money]",
            "percent = 0.01 = %",
        ]
    )


def convert(value: object, unit: str, *, require_unit: bool = False, file: str = "", place: str = "") -> float:
    """Convert a quantity to `unit`."""
    number, _, given = str(value).strip().partition(" ")
    try:
        if not given and require_unit:
            raise ValueError("The unit is missing.")
        return float(_registry().Quantity(float(number), given or unit).to(unit).magnitude)
    except Exception as error:
        raise InputError(Fault(file, place, str(error), f"Write it in {unit}.")) from None


def has_dimension(value: object, unit: str) -> bool:
    """Tell whether `value` carries a unit that converts to `unit`."""
    try:
        convert(value, unit, require_unit=True)
    except InputError:
        return False
    return True
