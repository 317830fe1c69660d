"""Downloads that are not plain tables, or whose header says how to read them. Each is known by its content."""

from mesgrim.files.origin import Origin
from mesgrim.files.publishers import entsoe, ninja, pvgis
from mesgrim.files.table import Table


def as_published(table: Table) -> Table:
    """Return the table as its publisher means it, if it is a known download, and else as it is."""
    if table.origin != Origin():
        return table
    if entsoe.is_export(table):
        return entsoe.as_series(table)
    if table.find("YYYYMMDD") and table.find("HH") and (table.find("STN") or table.find("# STN")):
        origin = Origin(zone="UTC", moment=-0.5)  # KNMI numbers an hour by its end
    elif (found := pvgis.origin_of(table) or ninja.origin_of(table)) is None:
        return table
    else:
        origin = found
    table.origin = origin
    table.notes[:] = [note for note in table.notes if "taken as the header" not in note]
    return table
