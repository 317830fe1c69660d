"""Values that come from a table: a series, or a column of a table of nodes."""

import math

import numpy as np

from mesgrim.case.document.keys import join_key
from mesgrim.case.values.request import MOST_FAULTS, Request, in_range, left_out_of_table
from mesgrim.case.values.sheet import Reference, Sheet, parse_reference, stated_unit
from mesgrim.case.values.timeline import MISSING, Axis
from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, has_dimension, stamp_columns
from mesgrim.files.suggestions import quote
from mesgrim.files.table import split_header
from mesgrim.schema.limits import require_room
from mesgrim.schema.measure import Measure


def from_sheet(request: Request, sheet: Sheet, reference: Reference) -> np.ndarray:
    """Read a series, or a column of a table of nodes, by node and step."""
    has_nodes, has_stamps = sheet.table.find("node") is not None, bool(stamp_columns(sheet.table))
    if has_nodes == has_stamps:
        problem = f"The table has {'both a time and' if has_nodes else 'neither a time nor'} a node column."
        fix = "A series has stamps under the header 'time'. A table of nodes has names under 'node', and no time."
        raise InputError(sheet.table.fault(None, None, problem, fix))
    if has_stamps:
        request.require_series()
        return _from_series(request, sheet, reference.column)
    if reference.column is None:
        example = next((each for each in reversed(sheet.table.columns) if each.casefold() != "node"), "COLUMN")
        fix = f"Name a column, as in {reference.file}:{example}. A series has a column for each node instead."
        raise request.refusal(f"{reference.file} has a node column, so it is a table of nodes.", fix)
    return _from_node_table(request, sheet, reference.column)


def from_row(request: Request, sheet: Sheet, column: str | None) -> np.ndarray:
    """Read the one row of a period or draw: the cell in `column` for all nodes, or else a column for each node."""
    table = sheet.table
    if len(table) > 1:
        problem = f"The period or draw is repeated from {table.place(0)}."
        raise InputError(table.fault(1, None, problem, "Give each one row, or add a node or a time column."))

    def number(header: str, unit: str | None) -> np.ndarray:
        (cell,) = cells(table, header, unit)
        try:
            if unit and request.scale != 1:
                raise InputError(Fault("", "", "The column has a unit of its own.", "State the unit once."))
            value = math.nan if cell is None else request.measure.number(cell) * request.scale
        except InputError as error:
            raise InputError(table.fault(0, header, each.problem, each.fix) for each in error.faults) from None
        return in_range(request, np.array([[value]]), lambda _, __, *why: table.fault(0, header, *why))[0]

    if column is not None:
        return np.tile(number(*_named_column(request, sheet, column)), (len(request.nodes), 1))
    columns = _node_columns(request, sheet, list(table.columns))
    if absent := [node for node in request.nodes if node not in columns]:
        left_out_of_table(request, absent, lambda problem, fix: table.fault(None, None, problem, fix))
    if request.whole and request.measure.zero_if_left_out:
        for node in (node for node in columns if node not in request.nodes and number(*columns[node]).any()):
            raise InputError(table.fault(0, columns[node][0], *request.misplaced(node)))
    return np.array([number(*columns[node]) if node in columns else [0.0] for node in request.nodes]).reshape(-1, 1)


def node_names(table: Table) -> list[str]:
    """Return the node column, refusing a name that is repeated."""
    (header,) = table.require("node")
    names, first, faults = table.text(header), dict[str, int](), []
    for row, name in enumerate(names):
        if first.setdefault(name, row) != row:
            problem = f"The node {quote(name)} is repeated from {table.place(first[name])}."
            faults.append(table.fault(row, header, problem, "Give each node one row."))
    if faults:
        raise InputError(faults[:MOST_FAULTS])
    return names


def cells(table: Table, header: str, unit: str | None, *, series: bool = False) -> list[float | str | None]:
    """Return the cells of a short table as values: None if blank, and text if they or the header state a unit.

    With `series`, a cell may also name a column of a file.
    """
    try:
        numbers = table.numbers(header, allow_blank=True, allow_infinite=True).tolist()
    except InputError:
        texts = table.text(header, allow_blank=True)
        has_units = any((text[:1].isdigit() and any(map(str.isalpha, text))) or "%" in text for text in texts)
        if unit or not (has_units or (series and any(map(parse_reference, texts)))):
            raise
        return [text or None for text in texts]
    return [
        None if math.isnan(each) else f"{each!r} {unit}" if unit and math.isfinite(each) else each for each in numbers
    ]


def _named_column(request: Request, sheet: Sheet, name: str) -> tuple[str, str | None]:
    """Return a header and its unit. Brackets that are part of the name asked for may hold something else."""
    header, unit = sheet.column(name, wanted_by=join_key(request.keys))
    _check_unit_once(request, sheet.table, header)
    if unit and split_header(name)[1] and not has_dimension(f"1 {unit}", f"({unit})"):
        if header not in request.reading.nodes:
            request.reading.note(request.keys, f"{quote(unit)} in the header {quote(header)} was not read as a unit.")
        return header, None
    return header, stated_unit(unit)


def _check_unit_once(request: Request, table: Table, header: str) -> None:
    """Refuse percentages under ``{values, unit}``, which would be divided by 100 twice."""
    if request.scale != 1 and len(rows := np.flatnonzero(table.percentages(header))):
        raise table.refusal(rows, header, "This percentage has a unit of its own.", "State the unit once.")


def _from_node_table(request: Request, sheet: Sheet, column: str) -> np.ndarray:
    request.require_nodes()
    table, reading, measure = sheet.table, request.reading, request.measure
    names, (header, unit) = node_names(table), _named_column(request, sheet, column)
    values, wanted, faults = {}, set(request.nodes), list[Fault]()
    for row, (name, cell) in enumerate(zip(names, cells(table, header, unit), strict=True)):
        try:
            if name not in reading.nodes:
                faults.append(table.fault(row, table.find("node"), *reading.unknown_node(name)))
            elif name in wanted:
                values[name] = row, math.nan if cell is None else measure.number(cell) * request.scale
            elif request.whole and measure.zero_if_left_out and cell is not None and measure.number(cell):
                faults.append(table.fault(row, header, *request.misplaced(name)))
        except InputError as error:
            in_header = f" Or state the unit in the header: '{column} [{measure.unit}]'." if measure.needs_unit else ""
            faults += [table.fault(row, header, each.problem, each.fix + in_header) for each in error.faults]
        if len(faults) >= MOST_FAULTS:
            break
    if faults:
        raise InputError(faults)
    if absent := [node for node in request.nodes if node not in values]:
        left_out_of_table(request, absent, lambda problem, fix: table.fault(None, header, problem, fix))
    found = np.array([values.get(node, (0, 0.0))[1] for node in request.nodes]).reshape(-1, 1)
    return in_range(request, found, lambda i, _, *why: table.fault(values[request.nodes[i]][0], header, *why))


def _from_series(request: Request, sheet: Sheet, column: str | None) -> np.ndarray:
    timeline, table = request.reading.timeline, sheet.table
    rules = timeline.rules
    stamps = sheet.stamps(rules.zone, allow_gaps=bool(rules.fill_gaps), uneven=rules.lengths is not None)
    axis = timeline.adopt(table.file, stamps)
    require_room(rows=len(request.nodes), steps=len(axis.index), what=table.file)
    if column is not None:
        return np.broadcast_to(
            _columns(request, sheet, axis, [_named_column(request, sheet, column)]),
            (len(request.nodes), len(axis.index)),
        )
    columns = _node_columns(request, sheet, [each for each in table.columns if each not in stamps.columns])
    present = [node in columns for node in request.nodes]
    if absent := [node for node in request.nodes if node not in columns]:
        left_out_of_table(request, absent, lambda problem, fix: table.fault(None, None, problem, fix))
    values = np.zeros((len(request.nodes), len(axis.index)))
    if any(present):
        values[present] = _columns(request, sheet, axis, [columns[node] for node in request.nodes if node in columns])
    return values


def _node_columns(request: Request, sheet: Sheet, headers: list[str]) -> dict[str, tuple[str, str | None]]:
    """Match every column of numbers to a node: by its name, or else in another letter case or with a unit."""
    request.require_nodes()
    nodes, table = request.reading.nodes, sheet.table
    folded: dict[str, str | None] = {}
    for each in nodes:
        folded[each.casefold()] = None if each.casefold() in folded else each
    columns, faults = {}, list[Fault]()
    for header in headers:
        name, unit = (header, None) if header in nodes or header.casefold() in folded else split_header(header)
        node = name if name in nodes else folded.get(name.casefold())
        if node is None and sheet.holds_remarks(header):
            request.reading.notes.append(f"{table.file}: the column {quote(header)} holds no numbers, and was skipped.")
        elif node is None:
            problem, fix = request.reading.unknown_node(header)
            one = f"pass frame[{header!r}]" if table.file == join_key(request.keys) else f"write FILE:{header}"
            faults.append(table.fault(None, header, problem, f"{fix} To use one column everywhere, {one}."))
        elif node in columns:
            faults.append(table.fault(None, header, f"The node {quote(node)} has two columns.", "Keep one of them."))
        else:
            columns[node] = header, stated_unit(sheet.unit_of(header, unit))
            _check_unit_once(request, table, header)
            if node != name:
                request.reading.notes.append(f"{table.file}: the column {quote(header)} was taken as {quote(node)}.")
        if len(faults) >= MOST_FAULTS:
            break
    if faults or not columns:
        raise InputError(faults or table.fault(None, None, "There is no column of values.", "Add one for each node."))
    return columns


def _columns(request: Request, sheet: Sheet, axis: Axis, columns: list[tuple[str, str | None]]) -> np.ndarray:
    """Return columns on the case's time axis, in the unit of the field, with gaps filled if the case asks."""
    table, timeline, headers = sheet.table, request.reading.timeline, [header for header, _ in columns]
    values = sheet.numbers(headers)[:, axis.rows]
    values[:, axis.rows == MISSING] = np.nan

    def place(i: int, step: int, problem: str, fix: str) -> Fault:
        if np.isnan(values[i, step]):
            fix = "Write a number, or set time.fill_gaps: interpolate."
        row = None if axis.rows[step] == MISSING else int(axis.rows[step])
        return table.fault(
            row, headers[i], f"At {axis.index[step]:%Y-%m-%d %H:%M}, for {join_key(request.keys)}: {problem}", fix
        )

    for i, (header, unit) in enumerate(columns):
        if (output := table.origin.outputs.get(header)) and not unit and request.scale == 1:
            if fits(output.unit, request.measure):
                unit = output.unit
                request.reading.note(request.keys, f"{table.file} gives {quote(header)} in {unit}.")
            elif output.capacity and fits("%", request.measure):
                values[i] /= output.capacity
                capacity = f"{output.capacity:g} {output.unit}"
                request.reading.note(request.keys, f"{quote(header)} was divided by the {capacity} of {table.file}.")
        if (unit and request.scale != 1) or (unit and not fits(unit, request.measure)):
            problem = f"{join_key(request.keys)} cannot take the unit {quote(unit)} of this column."
            raise InputError(
                table.fault(None, header, problem, f"State one unit, such as {request.measure.unit or '%'}.")
            )
        values[i] *= request.scale_of(unit) if unit else request.scale
        gaps = np.isnan(values[i])
        if timeline.rules.fill_gaps and gaps.any() and not gaps.all():
            values[i] = timeline.fill(values[i])
            request.reading.notes.append(
                f"{table.file}, column {quote(header)}: {gaps.sum()} missing values were filled, as time.fill_gaps "
                f"asks, the first at {axis.index[gaps.argmax()]:%Y-%m-%d %H:%M}."
            )
    return in_range(request, values, place)


def fits(unit: str, measure: Measure) -> bool:
    """Tell whether a field can take a unit."""
    return any(has_dimension(f"1 {unit}", each) for each in (measure.unit, measure.also) if each is not None)
