"""The header of a download from Renewables.ninja."""

import re

from mesgrim.files.origin import Origin, Output
from mesgrim.files.table import Table

OUTPUT = "electricity"


def origin_of(table: Table) -> Origin | None:
    """Return what the lines above the table say, if they are those of Renewables.ninja."""
    text = " ".join(table.preamble)
    if not re.search(r'(?m)^[#" ]*Renewables\.ninja|"(params|capacity)"+\s*:', "\n".join(table.preamble)):
        return None
    capacity, header = _parameter(text, "capacity"), table.find(OUTPUT)
    zone = re.search(r"\btime in (UTC|[A-Z]\w+/[\w/+-]+)", text)
    return Origin(
        zone=zone[1] if zone else "UTC",
        lon=_parameter(text, "lon"),
        lat=_parameter(text, "lat"),
        outputs={header: Output("kW", capacity if capacity and capacity > 0 else None)} if header else {},
    )


def _parameter(text: str, name: str) -> float | None:
    """Find a number in the JSON of the header, whose quotes a spreadsheet may have doubled."""
    match = re.search(rf'"{name}"+\s*:\s*"*(-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)', text)
    return float(match[1]) if match else None
