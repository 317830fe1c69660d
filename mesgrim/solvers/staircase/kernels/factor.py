"""Factor the chain of a chunk, and form its share B' M^-1 B of the border matrix.

With the balances eliminated, M is block tridiagonal in time. A forward pass finds each step's pivot block P. A
backward pass then gives the diagonal blocks G of the inverse, and carries along q, the effect of all later steps'
border columns on this one. So the work per step is chains^2 x border, not chains x border^2.
"""

from typing import Any, NamedTuple

import numpy as np

from mesgrim.solvers.staircase.kernels import dense
from mesgrim.solvers.staircase.kernels.assemble import ROUNDING
from mesgrim.solvers.staircase.kernels.compiling import helper, kernel
from mesgrim.solvers.staircase.kernels.lanes import WIDTH, lanes, spread, totals
from mesgrim.solvers.staircase.kernels.layout import Cells

BUNDLE = 4  # columns that are solved together, which spreads the cost of reading the pattern
STRIP = 48  # columns that are carried through a tile together, so that they stay in the cache


class Workspace(NamedTuple):
    """Scratch arrays. All but the first and the last two are `dense` blocks, with a column for each chain row."""

    bundle: np.ndarray  # rows x BUNDLE x steps of a tile
    contact: np.ndarray  # for each step of a tile: -X E', where X inverts the balances and E joins them to the chain
    response: np.ndarray  # for each step: the chain's response to a unit in each row, which is contact G, then G
    link: np.ndarray  # for each step: minus the link to the next step, times P^-1
    halves: np.ndarray  # for each step: a strip of q, with half of the step's own share
    carried: np.ndarray  # q
    own: np.ndarray  # G
    spare: np.ndarray
    floor: np.ndarray
    sides: np.ndarray  # two masks, for the first and the last BUNDLE lanes


@kernel
def _solve_bundle(cells: Cells, blocks: np.ndarray, tile: int, bundle: np.ndarray) -> None:
    """Multiply the balance rows of `bundle` by X."""
    cell, y, start, row = lanes(blocks)[tile], lanes(bundle), cells.factor_start, cells.row
    for i in range(cells.balances):
        a, b, c, d = y[i, 0], y[i, 1], y[i, 2], y[i, 3]
        for u in range(start[i], start[i + 1]):
            factor, target = cell[u], y[row[u]]
            target[0] -= factor * a
            target[1] -= factor * b
            target[2] -= factor * c
            target[3] -= factor * d
    for i in range(cells.balances - 1, -1, -1):
        a, b, c, d = y[i, 0] * cell[i], y[i, 1] * cell[i], y[i, 2] * cell[i], y[i, 3] * cell[i]
        for u in range(start[i], start[i + 1]):
            factor, source = cell[u], y[row[u]]
            a -= factor * source[0]
            b -= factor * source[1]
            c -= factor * source[2]
            d -= factor * source[3]
        y[i, 0], y[i, 1], y[i, 2], y[i, 3] = a, b, c, d


@kernel
def _find_contact(cells: Cells, blocks: np.ndarray, tile: int, bundle: np.ndarray, contact: np.ndarray) -> None:
    cell, y, start = lanes(blocks)[tile], lanes(bundle), cells.contact_start
    for first in range(0, cells.chains, BUNDLE):
        _clear_balances(cells, y)
        for s in range(first, min(first + BUNDLE, cells.chains)):
            for u in range(start[s], start[s + 1]):
                y[cells.row[u], s - first] = -cell[u]
        _solve_bundle(cells, blocks, tile, bundle)
        part, offset = divmod(np.uintp(first), np.uintp(WIDTH))
        for lane in range(WIDTH):
            for i in range(cells.balances):
                for c in range(BUNDLE):
                    contact[lane, i, part, offset + np.uintp(c)] = bundle[i, c, lane]


@helper
def _clear_balances(cells: Cells, y: Any) -> None:
    for i in range(cells.balances):
        for c in range(BUNDLE):
            y[i, c] = 0.0


@helper
def _add_row(target: Any, factor: float, source: Any, parts: int) -> None:
    for part in range(parts):
        target[part] += factor * source[part]


@helper
def _clear(target: Any, rows: int, parts: int) -> None:
    for i in range(rows):
        for part in range(parts):
            target[i, part] = 0.0


@kernel
def _find_link(cells: Cells, blocks: np.ndarray, inverses: np.ndarray, step: int, out: np.ndarray) -> None:
    (tile, lane), parts, link = divmod(step, WIDTH), inverses.shape[2], lanes(out)
    _clear(link, cells.chains, parts)
    for u in range(cells.link_start, cells.border_start[0]):
        _add_row(link[cells.row[u]], -blocks[tile, u, lane], lanes(inverses)[step, cells.column[u]], parts)


@kernel
def _transpose(source: np.ndarray, n: int, target: np.ndarray) -> None:
    old, new = source.reshape(len(source), -1), target.reshape(len(target), -1)
    for i in range(n):
        for j in range(n):
            new[i, j] = old[j, i]


@kernel
def factor_chain(cells: Cells, blocks: np.ndarray, least_pivot: float, work: Workspace, inverses: np.ndarray) -> None:
    """Keep the inverse of each step's pivot block in `inverses`."""
    n, parts, row, column = cells.chains, inverses.shape[2], cells.row, cells.column
    for step in range(len(inverses) if n else 0):
        (tile, lane), block = divmod(step, WIDTH), lanes(inverses)[step]
        if lane == 0:
            _find_contact(cells, blocks, tile, work.bundle, work.contact)
        _clear(block, n, parts)
        entries = inverses[step].reshape(n, -1)
        for u in range(cells.own_start, cells.link_start):
            entries[row[u], column[u]] = entries[column[u], row[u]] = blocks[tile, u, lane]
        for s in range(n):
            work.floor[s] = ROUNDING * entries[s, s] + least_pivot
        for u in range(cells.contact_start[0], cells.contact_start[n]):
            _add_row(block[column[u]], blocks[tile, u, lane], lanes(work.contact)[lane, row[u]], parts)
        if step:
            _find_link(cells, blocks, inverses, step - 1, work.own)
            _transpose(work.own, n, work.spare)
            at, before = divmod(step - 1, WIDTH)
            for u in range(cells.link_start, cells.border_start[0]):
                _add_row(block[row[u]], blocks[at, u, before], lanes(work.spare)[column[u]], parts)
        dense.invert(inverses[step], work.floor)


@kernel
def condense_border(cells: Cells, blocks: np.ndarray, inverses: np.ndarray, work: Workspace, half: np.ndarray) -> None:
    """Add to `half`, in tiles of columns, a matrix that with its transpose makes B' M^-1 B."""
    width = len(cells.border_start) - 1
    work.carried.fill(0.0)
    work.own.fill(0.0)
    work.halves.fill(0.0)
    for tile in range(len(blocks) - 1, -1, -1):
        steps = range(min((tile + 1) * WIDTH, len(inverses)) - 1, tile * WIDTH - 1, -1)
        if cells.chains:
            _find_contact(cells, blocks, tile, work.bundle, work.contact)
            for step in steps:
                _find_response(cells, blocks, inverses, step, work)
        for strip in range(0, width, STRIP):
            end = min(strip + STRIP, width)
            if cells.chains:
                for step in steps:
                    _carry_back(cells, blocks, step, strip, end, work)
            for first in range(strip, end, BUNDLE):
                _respond(cells, blocks, tile, first, work.halves, work.bundle)
                _add_products(cells, blocks, tile, first, work, half)


@kernel
def _find_response(cells: Cells, blocks: np.ndarray, inverses: np.ndarray, step: int, work: Workspace) -> None:
    """Turn the next step's G into this step's, P^-1 + link' G link."""
    n, parts, link, response = cells.chains, inverses.shape[2], work.link[step % WIDTH], work.response[step % WIDTH]
    _find_link(cells, blocks, inverses, step, link)
    dense.multiply(work.own, n, link, n, response)
    _transpose(response, n, work.spare)
    dense.multiply(work.spare, n, link, n, work.own)
    for s in range(n):
        _add_row(lanes(work.own)[s], 1.0, lanes(inverses)[step, s], parts)
    dense.multiply(work.contact[step % WIDTH], cells.balances, work.own, n, response)
    for s in range(n):
        for part in range(parts):
            lanes(response)[cells.balances + s, part] = lanes(work.own)[s, part]


@kernel
def _carry_back(cells: Cells, blocks: np.ndarray, step: int, first: int, end: int, work: Workspace) -> None:
    (tile, lane), start, row = divmod(step, WIDTH), cells.border_start, cells.row
    dense.multiply(work.carried[first:], end - first, work.link[lane], cells.chains, work.halves[lane])
    response, halves, carried = lanes(work.response)[lane], lanes(work.halves)[lane], lanes(work.carried)
    for c in range(first, end):
        for part in range(work.own.shape[1]):
            share = spread(0.0)
            for u in range(start[c], start[c + 1]):
                share += blocks[tile, u, lane] * response[row[u], part]
            carried[c, part] = halves[c - first, part] + share
            halves[c - first, part] += 0.5 * share


@kernel
def _respond(cells: Cells, blocks: np.ndarray, tile: int, first: int, halves: np.ndarray, bundle: np.ndarray) -> None:
    """Fill `bundle` with every row's response to the border columns from `first`, own step by half."""
    cell, y, row, start, balances = lanes(blocks)[tile], lanes(bundle), cells.row, cells.border_start, cells.balances
    _clear_balances(cells, y)
    for c in range(first, min(first + BUNDLE, len(start) - 1)):
        for u in range(start[c], start[c + 1]):
            y[row[u], c - first] = 0.5 * cell[u]
    source, chain = halves.reshape(WIDTH, halves.shape[1], halves.shape[2] * WIDTH), bundle[balances:]
    for s in range(cells.chains):
        for c in range(BUNDLE):
            for lane in range(WIDTH):
                chain[s, c, lane] = source[lane, np.uintp(first % STRIP + c), s]
    for u in range(cells.contact_start[0], cells.contact_start[cells.chains]):
        for c in range(BUNDLE):
            y[row[u], c] -= cell[u] * y[balances + cells.column[u], c]
    _solve_bundle(cells, blocks, tile, bundle)


@kernel
def _add_products(cells: Cells, blocks: np.ndarray, tile: int, first: int, work: Workspace, half: np.ndarray) -> None:
    cell, y, start, row = lanes(blocks)[tile], lanes(work.bundle), cells.border_start, cells.row
    out, side = lanes(half)[first // WIDTH], lanes(work.sides)[first // BUNDLE % 2]
    for other in range(len(start) - 1):
        a = b = c = d = spread(0.0)
        for u in range(start[other], start[other + 1]):
            factor, source = cell[u], y[row[u]]
            a += factor * source[0]
            b += factor * source[1]
            c += factor * source[2]
            d += factor * source[3]
        out[other] += side * totals(a, b, c, d)
