"""Convert a column from the unit that its file states."""

import re

import numpy as np

from mesgrim.errors import InputError
from mesgrim.files import Table, convert, has_dimension
from mesgrim.files.table import split_header
from mesgrim.files.units import is_foreign_money

CELSIUS = "degrees Celsius"
_DEGREES = r"(?:[°º˚]|deg(?:rees?|\.)?)?[ _]?"
# Units that cases have no use for. By the unit wanted: each spelling, what to add, and what to multiply by then.
_SCALES = {
    CELSIUS: {
        rf"{_DEGREES}(c|celsius)|℃": (0.0, 1.0),
        rf"{_DEGREES}(k|kelvins?)": (-273.15, 1.0),
        rf"{_DEGREES}(f|fahrenheit)|℉": (-32.0, 5 / 9),
        rf"0[.,]1 ?{_DEGREES}(c|celsius)": (0.0, 0.1),
    },
    "Pa": {"pa": (0.0, 1.0), "hpa|mbar|mb": (0.0, 100.0), "kpa": (0.0, 1e3), "bar": (0.0, 1e5)},
    "m/s": {"kn|kts?|knots?": (0.0, 1852 / 3600), "mph|mp/h": (0.0, 0.44704), "kph|kmh": (0.0, 1 / 3.6)},
}
_SCALE_OF_HEAT = re.compile(r"[°º˚]|\bdeg|celsius|kelvin|fahrenheit|rankine|^r$", re.IGNORECASE)
_SUFFIX = re.compile(r"(?:t|t2m|temp.*)[ _]((?:deg_?|°)?[kf]|kelvin|fahrenheit)", re.IGNORECASE)


def in_unit(unit: str, table: Table, header: str, *, step_hours: float = 1.0) -> tuple[np.ndarray, bool]:
    """Give a column in `unit`, with NaN for a blank, and whether it had to be converted.

    Energy, such as kWh, is that of one step.
    """
    values, stated = table.numbers(header, allow_blank=True), _stated(unit, table, header)
    if stated is None or stated == unit:
        return values, False
    if (scale := scale_to(unit, stated, step_hours=step_hours)) is None:
        if is_foreign_money(stated) or (unit == CELSIUS and _SCALE_OF_HEAT.search(stated)):
            problem = f"The unit {stated!r} does not convert to {unit}."
            raise InputError(table.fault(None, header, problem, f"Give the column in {unit}."))
        table.note(f"{stated!r} was not read as the unit of column {header!r}; its numbers were taken as {unit}.")
    if scale is None or scale == (0, 1):
        return values, False
    table.note(f"column {header!r} was converted from {stated} to {unit}.")
    return (values + scale[0]) * scale[1], True


def scale_to(unit: str, stated: str, *, step_hours: float = 1.0) -> tuple[float, float] | None:
    """Give what to add, and what to multiply by then, to get from `stated` to `unit`; None if nothing does."""
    for spelling, scale in _SCALES.get(unit, {}).items():
        if re.fullmatch(spelling, stated.strip(), re.IGNORECASE):
            return scale
    if unit in (CELSIUS, "Pa"):
        return None
    if has_dimension(f"1 {stated}", unit):
        return 0.0, convert(f"1 {stated}", unit)
    if has_dimension(f"1 {stated}/h", unit):
        return 0.0, convert(f"1 {stated}/h", unit) / step_hours
    return None


def _stated(unit: str, table: Table, header: str) -> str | None:
    if output := table.origin.outputs.get(header):
        return output.unit
    suffix = _SUFFIX.fullmatch(header) if unit == CELSIUS else None
    return split_header(header)[1] or table.units.get(header) or (suffix[1] if suffix else None)
