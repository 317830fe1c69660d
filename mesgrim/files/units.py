"""Quantities such as ``1100 EUR/kW``.

pint does the conversion, over a short list of units. Its own parser is not used, because it evaluates arithmetic.
"""

import math
import re
from fractions import Fraction
from functools import cache, lru_cache
from numbers import Real
from typing import Any

from mesgrim.errors import Fault, InputError
from mesgrim.files import limits, numerals
from mesgrim.files.suggestions import nearest, quote

# The list is closed: with free prefixes, a slip such as mW would be read, and be wrong by a factor of a billion.
_PREFIXES = {"k": 10**3, "M": 10**6, "G": 10**9, "T": 10**12, "P": 10**15, "E": 10**18}
_DEFINITIONS = {
    **{"h": "[time]", "s": "h / 3600", "min": "h / 60", "d": "24 h", "week": "168 h", "yr": "8760 h"},
    **{"W": "[power]", "Wh": "W * h", "J": "W * s"},
    **{prefix + unit: f"{factor} {unit}" for unit in ("W", "Wh", "J") for prefix, factor in _PREFIXES.items()},
    **{"t": "[mass]", "kg": "t / 1000", "g": "kg / 1000", "kt": "1000 t", "Mt": "1000 kt", "Gt": "1000 Mt"},
    **{"m": "[length]", "km": "1000 m", "ha": "10000 m ** 2"},
    **{"EUR": "[money]", "ct": "EUR / 100", "kEUR": "1000 EUR", "MEUR": "1000 kEUR", "GEUR": "1000 MEUR"},
    **{"percent": "1 / 100"},
}
_SPELLINGS = {
    "h": "hr hrs hour hours",
    "s": "sec second seconds",
    "min": "minute minutes",
    "d": "day days",
    "week": "weeks",
    "yr": "a y yrs year years annum",
    "t": "ton tons tonne tonnes",
    "kt": "kton ktonne",
    "Mt": "Mton Mtonne",
    "EUR": "€ euro euros",
    "ct": "cent cents",
    "kEUR": "k€",
    "MEUR": "M€",
    "GEUR": "G€ bnEUR bn€",
    "percent": "%",
}
_NAMES = {name: name for name in _DEFINITIONS} | {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_ANY_CASE = {spelling.lower(): name for spelling, name in _NAMES.items() if len(spelling) > 1 and name != "Mt"}
_CURRENCY = re.compile(r"[$£¥]|USD|GBP|CHF|DKK|NOK|SEK|PLN|CZK|HUF|BGN|UAH|\bRON\b|dollar", re.IGNORECASE)

_QUANTITY = re.compile(
    r"(?P<money>[kM]?(?:€|EUR))?\s*"
    r"(?P<number>[+\-\u2212]?[.,]?[0-9](?:[0-9.,_'\u2019]|\s(?=[0-9]{3}))*(?:[eE][+-]?[0-9]+)?)\s*(?P<unit>.*)"
)
_TOKEN = re.compile(
    r"(?P<sign>[/()]|per\b)|[\s*·.\-]|1(?=\s*/)"
    r"|(?P<name>[A-Za-z_€$£¥]+|%)(?:(?:\^|\*\*)?(?P<power>-?[1-4]))?(?![0-9A-Za-z])"
)
_OF_CO2 = re.compile(r"[\s_]?CO2(?:[-_ ]?eq?\b)?", re.IGNORECASE)
_PER_RATE = re.compile(r"(?:/|\bper\b)\s*(\w+)\s*/\s*h\b")
_SUPERSCRIPTS = str.maketrans("¹²³₂⁻", "1232-")

Powers = tuple[tuple[str, int], ...]


class _QuantityError(Exception):
    """Carries a problem and its fix to `convert`, which knows the place."""


def convert(value: object, unit: str, *, require_unit: bool = False, file: str = "", place: str = "") -> float:
    """Return a number, or text such as ``45 EUR/kW/yr``, in the wanted unit. A year is 8,760 hours.

    Parameters
    ----------
    unit
        The wanted unit, which is also that of a bare number. "" is a pure number, which may be written as ``5 %``.
    require_unit
        Whether to refuse a bare number.
    file, place
        Where the value stands, for the message.
    """
    try:
        number, given = _split(value, unit)
        if not given and require_unit:
            raise _QuantityError(f"{quote(value)} has no unit.", f"Write the unit after it, such as {unit}.")
        if "/h)" in unit:  # Where EUR/(t/h) is wanted, "EUR per t/h" can mean nothing else.
            given = _PER_RATE.sub(r"/(\1/h)", given)
        if given in ("", unit):
            return number
        return _scale(number, _factor(given, unit))
    except _QuantityError as error:
        raise InputError(Fault(file, place, *error.args)) from None


def has_dimension(value: object, unit: str) -> bool:
    """Tell whether `value` carries a unit that converts to `unit`."""
    try:
        convert(value, unit, require_unit=True)
    except InputError:
        return False
    return True


def written_unit(value: str) -> str:
    """Give the unit in a text such as ``12 GW``; nothing if it has none, or is no quantity."""
    try:
        return _split(value, "")[1]
    except _QuantityError:
        return ""


def unit_powers(unit: str) -> Powers:
    """Give the name and the power of each factor of a unit."""
    try:
        return _parse_unit(unit)
    except _QuantityError as error:
        raise InputError(Fault("", "", *error.args)) from None


def is_foreign_money(unit: str) -> bool:
    """Tell whether a unit names a currency other than the euro."""
    return bool(_CURRENCY.search(unit))


def _split(value: object, unit: str) -> tuple[float, str]:
    """Return the number, and the unit as written."""
    example = f"Write a number, with or without a unit, as in {f'12.5 {unit}'.strip()}."
    if isinstance(value, Real) and not isinstance(value, bool):
        if value != value or (isinstance(value, int) and abs(value) > 10**308):
            raise _QuantityError("The value is not a usable number.", example)
        return float(value), ""
    text = " ".join(value.split()) if isinstance(value, str) else ""
    parts = _QUANTITY.fullmatch(text) if len(text) <= limits.QUANTITY_CHARACTERS else None
    if parts is None:
        raise _QuantityError(f"{quote(value)} is not a number.", example)
    written = parts["number"]
    point, comma = (numerals.parse_number(written, mark) for mark in ("point", "comma"))
    if "," in written and numerals.is_ambiguous(written):
        raise _QuantityError(f"{quote(written)} may be {comma:g} or {point:g}.", f"Write {comma:g} or {point:g}.")
    number = comma if point is None else point
    if number is None:
        raise _QuantityError(f"{quote(written)} is not a usable number.", example)
    return number, f"{parts['money'] or ''} {parts['unit']}".strip()


def _scale(number: float, factor: Fraction) -> float:
    """Multiply exactly, so that 1.1 EUR/kW is 1100 EUR/MW to the last digit."""
    try:
        return float(Fraction(repr(number)) * factor)
    except OverflowError:
        raise _QuantityError("The number is too large.", "Check its exponent.") from None


@lru_cache(maxsize=1024)
def _factor(given: str, wanted: str) -> Fraction:
    source, target = _parse_unit(given), _parse_unit(wanted)
    one, other = _quantity(source), _quantity(target)
    if one.dimensionality != other.dimensionality or _mixes_prices(source, target):
        problem = f"The unit {quote(given)} does not convert to {wanted or 'a pure number'}."
        fix = f"Use {wanted} or another unit of that kind." if wanted else "Write a fraction or a percentage."
        raise _QuantityError(problem, fix)
    return Fraction(one.to(other.units).magnitude)


def _mixes_prices(one: Powers, other: Powers) -> bool:
    """Tell EUR/MWh from EUR/kW/yr. Their dimension is the same, yet one in place of the other is always a slip."""

    def kind(powers: Powers) -> str:
        per = [name for name, power in powers if power < 0]
        if not any(name.endswith(("EUR", "ct")) for name, _ in powers):
            return ""
        if len(powers) <= 3 and len(per) == 1 and per[0].endswith(("Wh", "J", "t", "g", "m")):
            return "amount"
        per_power = len(powers) <= 3 and any(name.endswith("W") for name in per)
        return "capacity" if "yr" in per and (per_power or (len(powers) == 4 and ("h", 1) in powers)) else ""

    return {kind(one), kind(other)} == {"amount", "capacity"}


def _parse_unit(text: str) -> Powers:
    """Read a product of units. All that follows a slash divides, so EUR/kW·yr is EUR/kW/yr."""
    plain = _OF_CO2.sub(" ", text.translate(_SUPERSCRIPTS))
    powers, position = [], 0
    groups, dividing = [(1, False)], False  # for each open bracket: its sign, and whether a slash stood before it
    while position < len(plain) and groups and (token := _TOKEN.match(plain, position)):
        position, sign = token.end(), groups[-1][0] * (-1 if dividing else 1)
        if token["name"]:
            powers.append((_known_name(token["name"]), sign * int(token["power"] or 1)))
        elif token["sign"] == "(":
            groups.append((sign, dividing))
            dividing = False
        elif token["sign"] == ")":
            dividing = groups.pop()[1]
        elif token["sign"]:
            dividing = True
    unfinished = plain.rstrip().endswith(("/", "per", "*")) or len(groups) != 1 or (text and not powers)
    if position < len(plain) or unfinished:
        raise _QuantityError(f"{quote(text)} is not a unit.", "Write one number and a unit, as in 45 EUR/kW/yr.")
    return tuple(powers)


def _known_name(written: str) -> str:
    if written in _NAMES:
        return _NAMES[written]
    name = _ANY_CASE.get(written.lower())
    if name and not (written.startswith("m") and name.startswith("M")):
        return name
    if _CURRENCY.search(written):
        raise _QuantityError(f"{quote(written)} is not euros.", "Convert the amount to EUR.")
    best = nearest(written, _NAMES)
    fix = f"Did you mean {best}?" if best else "Use units such as kW, MWh, PJ, EUR, MEUR, t, km, h, yr and %."
    raise _QuantityError(f"The unit {quote(written)} is unknown.", fix)


def _quantity(powers: Powers) -> Any:
    registry = _registry()
    return registry.Quantity(
        Fraction(1), math.prod((registry.Unit(n) ** p for n, p in powers), start=registry.Unit(""))
    )


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry([f"{name} = {meaning}" for name, meaning in _DEFINITIONS.items()], non_int_type=Fraction)
