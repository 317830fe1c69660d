"""Time zones, by name or by offset."""

import datetime as dt
import zoneinfo

from mesgrim.errors import Fault, InputError
from mesgrim.files.dates import parse_offset
from mesgrim.files.suggestions import nearest, quote


def find_zone(zone: str, *, file: str = "", place: str = "") -> dt.tzinfo:
    """Return the zone that ``Europe/Amsterdam`` or ``+01:00`` stands for; `file` and `place` are for the message."""
    if (offset := 0 if zone.upper() == "UTC" else parse_offset(zone)) is not None:
        return dt.timezone(dt.timedelta(seconds=offset))
    try:
        return zoneinfo.ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        best = nearest(zone, sorted(zoneinfo.available_timezones()))
        fix = f"Did you mean {quote(best)}?" if best else "Write a zone such as Europe/Amsterdam, UTC or +01:00."
        raise InputError(Fault(file, place, f"{quote(zone)} is not a time zone.", fix)) from None
