"""Split one time stamp, however it is spelt, into its parts."""

import re
from functools import lru_cache
from typing import NamedTuple

_LONGEST = 80
_MONTH_NAMES = (
    "jan january januari januar",
    "feb february februari februar",
    "mar march mrt maart mär märz",
    "apr april",
    "may mei mai",
    "jun june juni",
    "jul july juli",
    "aug august augustus",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ZONES = {"z": 0, "ut": 0, "utc": 0, "gmt": 0}
_ZONES |= {"wet": 0, "west": 3600, "cet": 3600, "cest": 7200, "eet": 7200, "eest": 10800}

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|[a-z]+(dag|tag))[a-z]*\.?,?\s+")
_CLOCK = re.compile(
    r"(?P<date>.{6,}?)(?:t|_|,?\s+(?:at\s+)?)(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*\(?(?P<zone>[a-z]{1,4}|(?:utc|gmt)?\s?[+-][\d:]{1,5})?\)?",
    re.ASCII,
)
_COMPACT = re.compile(r"((?:19|2[01])\d\d)(\d\d)(\d\d)(?:[t_: ]?(\d\d)(\d\d)?(\d\d)?)?(z|[+-][\d:]{2,5})?", re.ASCII)
_OFFSET = re.compile(r"(?:utc|gmt)?\s?([+-])(\d{1,2}):?([0-5]\d)?", re.ASCII)
_DATE_PART = re.compile(r"[0-9]{1,4}")


class Date(NamedTuple):
    """A date. If `unsure`, it was written as 01/02/2024, and `day` and `month` may have to be swapped."""

    year: int
    month: int
    day: int
    unsure: bool = False
    short_year: bool = False


class Stamp(NamedTuple):
    """A date, the seconds since its midnight (24:00 gives 86,400), and the seconds ahead of UTC, if stated."""

    date: Date
    seconds: int
    offset: int | None


def parse_stamp(text: str) -> Stamp | None:
    """Return the parts of a stamp, or None if it is none. Of a range, "start - end", the start is taken."""
    if len(text) > _LONGEST:
        return None
    text = _WEEKDAY.sub("", text.lower().replace("\u202f", " ").replace("\xa0", " "))
    start, dash, end = text.partition(" - ")
    if dash:
        zone = re.search(r"\(.*\)$", end)
        text = start + zone[0] if zone and "(" not in start else start
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups()[:6])
        return _stamp(Date(year, month, day), hour, minute, second, compact[7])
    if (clock := _CLOCK.fullmatch(text)) and (date := _parse_date(clock["date"])):
        hour = int(clock["hour"])
        if clock["half"]:
            if hour > 12:
                return None
            hour = hour % 12 + 12 * (clock["half"] == "p")
        seconds = float((clock["second"] or "0").replace(",", "."))
        return _stamp(date, hour, int(clock["minute"] or 0), seconds, clock["zone"])
    date = _parse_date(text)
    return Stamp(date, 0, None) if date else None


def parse_offset(text: str) -> int | None:
    """Return the seconds ahead of UTC for `+01:00`, `UTC+1` and the like."""
    found = _OFFSET.fullmatch(text.lower())
    if not found or int(found[2]) > 14:
        return None
    return (3600 * int(found[2]) + 60 * int(found[3] or 0)) * (1 if found[1] == "+" else -1)


def _stamp(date: Date, hour: int, minute: int, second: float, zone: str | None) -> Stamp | None:
    # Spreadsheets hold time as a fraction of a day, which turns 01:00 into 00:59:59.997.
    seconds = 3600 * hour + 60 * minute + round(second)
    offset = _ZONES.get(zone, parse_offset(zone)) if zone else None
    if minute > 59 or second >= 60 or seconds > 86400 or (zone and offset is None):
        return None
    return Stamp(date, seconds, offset)


@lru_cache(maxsize=4096)
def _parse_date(text: str) -> Date | None:
    parts = re.split(r"[-/.,\s]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).strip(" ,."))
    if len(parts) == 1 and (compact := _COMPACT.fullmatch(text)) and len(text) == 8:
        parts = list(compact.groups()[:3])
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    digits = [part for part in parts if _DATE_PART.fullmatch(part)]
    if len(parts) != 3 or len(months) > 1 or len(months) + len(digits) != 3:
        return None
    if len(digits[0]) == 4:
        return Date(int(digits[0]), months[0] if months else int(digits[1]), int(digits[-1]))
    if len(digits[-1]) not in (2, 4):
        return None
    year, short = int(digits[-1]), len(digits[-1]) == 2
    if short:
        year += 2000 if year < 70 else 1900
    return Date(year, months[0] if months else int(digits[1]), int(digits[0]), not months, short)
