"""A value that is to be read, and the checks that hold for it in every form."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mesgrim.case.document.keys import Keys, join_key
from mesgrim.case.values.reading import Reading
from mesgrim.errors import Fault, InputError
from mesgrim.files.suggestions import listed, quote
from mesgrim.schema.measure import Measure

MOST_FAULTS = 5  # of one kind in one table
NO_NODES = ("",)  # stands for the nodes of a value that belongs to none


@dataclass(frozen=True)
class Request:
    """A value to be read for some nodes.

    `scale` converts bare numbers whose unit is stated beside them. `whole` says that the nodes are all where the
    technology stands, so that a value for any other would be lost.
    """

    reading: Reading
    keys: Keys
    measure: Measure
    nodes: tuple[str, ...]
    default: float = math.nan
    scale: float = 1.0
    whole: bool = True

    def at(self, key: str) -> "Request":
        """Return the request for a part of the value."""
        return replace(self, keys=(*self.keys, key))

    def fault(self, problem: str, fix: str) -> Fault:
        """Make a fault at the value."""
        return self.reading.draft.fault(self.keys, problem, fix)

    def refusal(self, problem: str, fix: str) -> InputError:
        """Make the error for a fault at the value."""
        return InputError(self.fault(problem, fix))

    def require_series(self) -> None:
        """Refuse a series where the field takes none."""
        if self.measure.varies != "time":
            fix = "Give a number, a mapping of nodes to numbers, or file:column of a table with a node column."
            raise self.refusal("This value cannot vary over time.", fix)

    def require_nodes(self) -> None:
        """Refuse values by node where the field takes none."""
        if self.nodes == NO_NODES:
            raise self.refusal("This value cannot vary by node.", "Give one value, or name one column: file:column.")

    def scale_of(self, unit: str) -> float:
        """Return the factor from `unit` to that of the field."""
        try:
            return Measure(self.measure.unit, also=self.measure.also).number(f"1 {unit}")
        except InputError as error:
            raise InputError(self.fault(each.problem, each.fix) for each in error.faults) from None

    def misplaced(self, node: str) -> tuple[str, str]:
        """Return the problem with a value at a node where the technology is not, and the fix."""
        return f"There is a value for {quote(node)}, which is not among this technology's nodes.", "Add the node."


def in_range(
    request: Request,
    values: np.ndarray,
    place: Callable[[int, int, str, str], Fault] | None = None,
    *,
    by_node: bool = False,
) -> np.ndarray:
    """Refuse the first value that is out of range, placed by ``place(row, column, problem, fix)``. Clip mere noise."""
    measure = request.measure
    if (outside := measure.outside(values)).any():
        column, row = (int(each) for each in np.argwhere(outside.T)[0])
        problem, fix = measure.refusal(values[row, column])
        if (count := outside.sum()) > 1:
            problem += f" The same holds for {count - 1:,} more of its values."
        if place:
            raise InputError(place(row, column, problem, fix))
        where = [f"node {quote(request.nodes[row])}"] if by_node else []
        where += [f"row {column}"] if values.shape[1] > 1 else []
        raise request.refusal(f"At {', '.join(where)}: {problem}" if where else problem, fix)
    if noisy := np.count_nonzero((values < measure.low) | (values > measure.high)):
        request.reading.note(request.keys, f"rounding noise was clipped in {noisy} values, to be {measure.range}.")
        return values.clip(measure.low, measure.high)
    return values


def left_out(request: Request, nodes: Sequence[str], fault: Callable[[str, str], Fault]) -> np.ndarray:
    """Return the value of nodes that were not named, or refuse them."""
    if not request.measure.zero_if_left_out:
        problem = f"{join_key(request.keys)} has no value for the node {listed(map(quote, nodes))}."
        raise InputError(fault(problem, "Give one for each node, or list the nodes where the technology stands."))
    return np.zeros(1)


def left_out_of_table(request: Request, nodes: Sequence[str], fault: Callable[[str, str], Fault]) -> None:
    """Refuse nodes that a table lacks, or warn that they get 0: unlike a mapping, a table seldom omits on purpose."""
    left_out(request, nodes, fault)
    file = fault("", "").file
    table = "the table" if file in (request.fault("", "").file, join_key(request.keys)) else file
    text = f"{table} has no value for {listed(map(quote, nodes))}, so it is 0 there. If that is meant, write the 0."
    request.reading.note(request.keys, text)
