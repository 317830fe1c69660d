"""Time zones, by name or by offset."""

import datetime as dt
import re
import zoneinfo

from mesgrim.errors import Fault, InputError
from mesgrim.files.dates import parse_offset
from mesgrim.files.suggestions import nearest, quote

# Each of these cities has kept the European Union's rule for summer time since 1997.
_WITH_SUMMER_TIME = {"WET/WEST": "Europe/Lisbon", "CET/CEST": "Europe/Brussels", "EET/EEST": "Europe/Helsinki"}
# Written alone, a winter time may mean that offset all year, or the local clock.
WINTER_TIMES = {"WET": ("+00:00", "WET/WEST"), "CET": ("+01:00", "CET/CEST"), "EET": ("+02:00", "EET/EEST")}


def is_zone(text: str) -> bool:
    """Tell whether text in a header names a zone."""
    known = text.upper() in ("UTC", "GMT", *_WITH_SUMMER_TIME, *WINTER_TIMES)
    return known or parse_offset(text) is not None or bool(re.fullmatch(r"[A-Z][a-z]+/[A-Z][\w/+-]+", text))


def find_zone(zone: str, *, file: str = "", place: str = "") -> dt.tzinfo:
    """Return the zone that ``Europe/Amsterdam`` or ``+01:00`` stands for; `file` and `place` are for the message."""
    if (offset := 0 if zone.upper() in ("UTC", "GMT") else parse_offset(zone)) is not None:
        return dt.timezone(dt.timedelta(seconds=offset))
    try:
        return zoneinfo.ZoneInfo(_WITH_SUMMER_TIME.get(zone.upper(), zone))
    except (KeyError, ValueError, OSError):
        best = nearest(zone, sorted(zoneinfo.available_timezones()))
        fix = f"Did you mean {quote(best)}?" if best else "Write a zone such as Europe/Amsterdam, UTC or +01:00."
        raise InputError(Fault(file, place, f"{quote(zone)} is not a time zone.", fix)) from None
