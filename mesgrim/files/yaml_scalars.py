"""The scalars of YAML 1.2's core schema. A number remembers how it was written, since it may be a name."""

import re
from typing import Any

_NULL = ("", "~", "null", "Null", "NULL")
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_OTHER_BASE = re.compile(r"0o[0-7]{1,100}|0x[0-9a-fA-F]{1,100}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")


class _WrittenInt(int):
    text: str


class _WrittenFloat(float):
    text: str


def resolve(text: str) -> Any:
    """Return what an unquoted scalar stands for. `NO`, `yes`, `0:168` and dates are text."""
    if text in _NULL:
        return None
    if text in _BOOLEANS:
        return _BOOLEANS[text]
    number: _WrittenInt | _WrittenFloat
    if _INTEGER.fullmatch(text):
        number = _WrittenInt(text)
    elif _OTHER_BASE.fullmatch(text):
        number = _WrittenInt(text, 0)
    elif _NOT_FINITE.fullmatch(text):
        number = _WrittenFloat(text.replace(".", ""))
    elif _FLOAT.fullmatch(text) and abs(float(text)) < float("inf"):
        number = _WrittenFloat(text)
    else:
        return text
    if repr(number) == text:
        return number.real
    number.text = text
    return number


def as_text(value: object) -> str:
    """Return a scalar as it was written: `01` and `1.10`, not `1` and `1.1`."""
    if isinstance(value, _WrittenInt | _WrittenFloat):
        return value.text
    return str(value).lower() if isinstance(value, bool) else str(value)
