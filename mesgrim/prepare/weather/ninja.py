"""Read downloads from Renewables.ninja: a point each, or a table with a column per region."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, did_you_mean, read_table
from mesgrim.files.publishers.ninja import OUTPUT
from mesgrim.files.suggestions import listed
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.series import Steps, split_column
from mesgrim.prepare.tables import HOUR, same_hours
from mesgrim.prepare.weather.sites import interpolate

_ROUNDING = 0.002
_TITLES = {"wind": "Renewables.ninja Wind", "solar": "Renewables.ninja (?:Solar|PV)"}


def ninja_by_node(
    files: Sequence[str], technology: str, nodes: pd.DataFrame | None, year: int | None, record: StepRecord
) -> pd.DataFrame:
    """Give capacity factors per node from files given as ``[NODE=]FILE[:COLUMN]``.

    A node takes the series that bears its name, and otherwise that of the nearest points.
    """
    named: dict[str, pd.Series] = {}
    points: dict[str, pd.Series] = {}
    places = {}
    for text in files:
        node, path, header = _split(text)
        table = read_table(path)
        series = _capacity_factors(table, header, technology, year)
        record.read(path, table.notes)
        if node is not None:
            series = _single(series, table).to_frame(node)
        if node is None and list(series.columns) == [OUTPUT]:
            place = _place(table)
            name = f"the point {place[1]:g} N, {place[0]:g} E"
            places[name] = place
            _extend(points, name, series[OUTPUT], table)
        else:
            for name, column in series.items():
                _extend(named, str(name), column, table)
    same_hours(everything := {**named, **points})
    hours = next(iter(everything.values())).index
    if (gaps := hours[1:] - hours[:-1] > HOUR).any():
        problem = f"After {hours[gaps.argmax()]:%Y-%m-%d %H:%M} hours are missing."
        raise InputError(Fault(listed(files, 3), "", problem, "Add the years between, or pick one with --year."))
    return _assign(named, points, pd.DataFrame(places, ["lon", "lat"]).T, nodes, listed(files, 3), record)


def _split(text: str) -> tuple[str | None, Path, str | None]:
    """Split ``[NODE=]FILE[:COLUMN]``."""
    path, column = split_column(text)
    if path.exists() or "=" not in text:
        return None, path, column
    node, _, file = text.partition("=")
    return node.strip(), *split_column(file)


def _capacity_factors(table: Table, column: str | None, technology: str, year: int | None) -> pd.DataFrame:
    for other, title in _TITLES.items():
        if other != technology and re.search(title, " ".join(table.preamble)):
            raise InputError(table.fault(None, None, f"This download is for {other}.", f"Use --ninja-{other}."))
    steps, output = Steps(table, year), table.find(OUTPUT)
    headers = table.require(column) if column else [output] if output else steps.headers
    capacity = 1.0
    if output is not None:
        if list(headers) != [output]:
            problem = f"The output of a point is in {output!r}."
            raise InputError(table.fault(None, headers[0], problem, "Give the file without a column."))
        if (stated := table.origin.outputs.get(output)) and stated.capacity:
            capacity = stated.capacity
        else:
            table.note("the header gives no capacity, so it is taken as 1 kW.")
    limits = (-_ROUNDING * capacity, (1 + _ROUNDING) * capacity)
    fix = "Give capacity factors, or a download with its header, which states the capacity."
    series = steps.hourly({header: table.numbers(header, allow_blank=True) for header in headers}, limits, fix)
    return (series / capacity).clip(0, 1).rename(columns={output: OUTPUT})


def _place(table: Table) -> tuple[float, float]:
    lon, lat = table.origin.lon, table.origin.lat
    if lon is None or lat is None or abs(lat) > 90:
        fix = f"Name its node, as in NODE={table.file}."
        raise InputError(table.fault(None, None, "The header does not say where this point is.", fix))
    return lon, lat


def _single(series: pd.DataFrame, table: Table) -> pd.Series:
    if series.shape[1] != 1:
        problem = f"One node is named, but the file has several series: {listed(list(series.columns))}."
        fix = f"Name one, as in {table.file}:{series.columns[-1]}."
        raise InputError(table.fault(None, None, problem, fix))
    return series.iloc[:, 0]


def _extend(found: dict[str, pd.Series], name: str, series: pd.Series, table: Table) -> None:
    """Add a series. The site serves a year at a time, so a place may come in several files."""
    joined = pd.concat([found[name], series]).sort_index() if name in found else series
    if joined.index.has_duplicates:
        problem = f"An earlier file has the same hours for {name}."
        raise InputError(table.fault(None, None, problem, "Give each place and year once."))
    found[name] = joined


def _assign(
    named: dict[str, pd.Series],
    points: dict[str, pd.Series],
    places: pd.DataFrame,
    nodes: pd.DataFrame | None,
    source: str,
    record: StepRecord,
) -> pd.DataFrame:
    if points and (nodes is None or "lon" not in nodes):
        fix = "Give --nodes, with lon and lat, or name each file's node, as in NODE=FILE."
        raise InputError(Fault(source, "", "These are points, and the nodes have no coordinates.", fix))
    if nodes is None:
        return pd.DataFrame(named)
    others = [node for node in nodes.index if node not in named]
    if others and not points:
        fix = f"{did_you_mean(others[0], named)} Or give a node its column, as in {others[0]}=FILE:COLUMN."
        raise InputError(Fault(source, "", f"There is no series for {listed(others)}.", fix))
    if unused := [name for name in named if name not in nodes.index]:
        record.note(f"{source}: not used, as no node has their name: {listed(unused)}.")
    if others:
        named = named | dict(interpolate(pd.DataFrame(points), places, nodes.loc[others], record).items())
    return pd.DataFrame(named)[nodes.index]
