"""Numbers as people write them: with a decimal point or comma, and perhaps with thousands separators."""

import math
import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal["point", "comma"]

_OPPOSITES: tuple[tuple[Mark, Mark, str, str], ...] = (("point", "comma", ".", ","), ("comma", "point", ",", "."))
_BLANKS = frozenset({"", "nan", "-nan", "na", "n/a", "n/e", "#n/a", "<na>", "null", "none"})
_SPACERS = " '\u2019_\u00a0\u2009\u202f"
_WITHOUT_SPACERS = str.maketrans("", "", _SPACERS + "%")
_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")
_ACCOUNTING = re.compile(r"\((.+)\)|(.*\d)-")
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE | re.ASCII)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+|[1-9]\d{{0,2}}(?:[{_SPACERS}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?(?:[ \xa0]?%)?", re.A)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def is_blank(text: str) -> bool:
    """Tell whether `text` is one of the usual ways to write a missing number."""
    return text.lower() in _BLANKS


def parse_number(text: str, mark: Mark) -> float | None:
    """Return the value of `text` if `mark` is the decimal mark, or None if it is then no number."""
    if not text.isascii():
        text = text.translate(_MINUS_SIGNS)
    if text.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(text)):
        text = "-" + (negative[1] or negative[2])
    if not _PATTERNS[mark].fullmatch(text):
        return float(text) if _INFINITY.fullmatch(text) else None
    digits = text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", ".")
    value = float(digits.translate(_WITHOUT_SPACERS))
    if math.isinf(value):
        return None
    return value / 100 if text.endswith("%") else value


def is_number(text: str) -> bool:
    """Tell whether `text` is a number with either decimal mark."""
    return parse_number(text, "point") is not None or parse_number(text, "comma") is not None


def evidence(cells: Iterable[str]) -> dict[Mark, str]:
    """Return, for each decimal mark, the first cell that is a number with that mark only."""
    found: dict[Mark, str] = {}
    for cell in cells:
        # Once a mark is known, only a cell with the other one, or with two separators, can tell more.
        for mark, other, sign, other_sign in _OPPOSITES:
            if mark in found or not (sign in cell or cell.count(other_sign) > 1):
                continue
            if parse_number(cell, mark) is not None and parse_number(cell, other) is None:
                found[mark] = cell
    return found


def is_ambiguous(text: str) -> bool:
    """Tell whether the value depends on the decimal mark, as that of 1,234 does."""
    point, comma = parse_number(text, "point"), parse_number(text, "comma")
    return point is not None and comma is not None and point != comma
