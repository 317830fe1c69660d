"""The cycles of a network. Short ones make sparse rows."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping

# The edges of a cycle, with 1 for those that it follows from their first end to the other, and -1 for the rest.
Cycle = dict[int, float]
_Neighbours = Mapping[Hashable, list[tuple[Hashable, int, float]]]

_ROUNDING = 1e-9


def short_cycles(ends: Mapping[int, tuple[Hashable, Hashable]]) -> list[Cycle]:
    """Find a basis of the cycles among edges, which are given by number with their two ends, and may be parallel.

    The other edges join a spanning forest one by one, those that close the shortest cycles first. Each cycle holds an
    edge that none before it has, so they are independent.
    """
    forest = _forest(ends)
    joined = _neighbours({edge: ends[edge] for edge in forest})
    waiting, cycles, longest = [edge for edge in ends if edge not in forest], list[Cycle](), 1
    while waiting:
        left = []
        for edge in waiting:
            one, other = ends[edge]
            if way_back := _path(joined, other, one, longest):
                cycles.append({edge: 1.0, **way_back})
                _join(joined, edge, one, other)
            else:
                left.append(edge)
        if len(left) == len(waiting):
            longest += 1 + longest // 8
        waiting = left
    return cycles


def without_edges(cycles: list[Cycle], edges: Iterable[int]) -> list[Cycle]:
    """Give a basis of what is left without some edges. Each cycle keeps its place; one that is gone is empty."""
    cycles = list(cycles)
    for edge in edges:
        if through := [at for at, cycle in enumerate(cycles) if edge in cycle]:
            shortest = min(through, key=lambda at: len(cycles[at]))
            detour, cycles[shortest] = cycles[shortest], {}
            for at in (at for at in through if at != shortest):
                own, times = cycles[at], cycles[at][edge] / detour[edge]
                merged = {each: own.get(each, 0) - times * detour.get(each, 0) for each in own | detour}
                cycles[at] = {each: way for each, way in merged.items() if abs(way) > _ROUNDING}
    return cycles


def _neighbours(ends: Mapping[int, tuple[Hashable, Hashable]]) -> _Neighbours:
    neighbours: _Neighbours = defaultdict(list)
    for edge, (one, other) in ends.items():
        _join(neighbours, edge, one, other)
    return neighbours


def _join(neighbours: _Neighbours, edge: int, one: Hashable, other: Hashable) -> None:
    neighbours[one].append((other, edge, 1.0))
    neighbours[other].append((one, edge, -1.0))


def _forest(ends: Mapping[int, tuple[Hashable, Hashable]]) -> set[int]:
    neighbours, seen, forest = _neighbours(ends), set[Hashable](), set[int]()
    for root in (node for node in neighbours if node not in seen):
        seen.add(root)
        queue = deque([root])
        while queue:
            for node, edge, _ in neighbours[queue.popleft()]:
                if node not in seen:
                    seen.add(node)
                    forest.add(edge)
                    queue.append(node)
    return forest


def _path(neighbours: _Neighbours, start: Hashable, goal: Hashable, longest: int) -> Cycle:
    """Find a shortest path of at most `longest` edges, or nothing."""
    came_by: dict[Hashable, tuple[Hashable, int, float]] = {start: (start, -1, 0.0)}
    front = [start]
    for _ in range(longest):
        reached = []
        for here in front:
            for node, edge, way in neighbours[here]:
                if node not in came_by:
                    came_by[node] = here, edge, way
                    reached.append(node)
        if goal in came_by:
            break
        front = reached
    path: Cycle = {}
    while goal in came_by and goal != start:
        goal, edge, way = came_by[goal]
        path[edge] = way
    return path


def ends_by_carrier(
    carriers: Iterable[str], ones: Iterable[str], others: Iterable[str], chosen: Iterable[bool]
) -> dict[int, tuple[Hashable, Hashable]]:
    """Give the ends of the `chosen` edges by number. Networks of one carrier meet at their nodes, and no others do."""
    edges = enumerate(zip(carriers, ones, others, chosen, strict=True))
    return {edge: ((carrier, one), (carrier, other)) for edge, (carrier, one, other, taken) in edges if taken}
