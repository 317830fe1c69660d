"""Factor the chain of a chunk, and form its share B' M^-1 B of the border matrix.

With the balances eliminated, M is block tridiagonal in time. A forward pass finds each step's pivot block P. A
backward pass then gives the diagonal blocks G of the inverse, and carries along q, the effect of all later steps'
border columns on this one. So the work per step is chains^2 x border, not chains x border^2.

The backward pass takes one strip of border columns through all the steps of a tile, so that it stays in the cache.
It runs in the precision of its workspace.
"""

from typing import Any, NamedTuple

import numpy as np

from mesgrim.solvers.staircase.kernels import dense
from mesgrim.solvers.staircase.kernels.assemble import ROUNDING
from mesgrim.solvers.staircase.kernels.compiling import bare_kernel, helper
from mesgrim.solvers.staircase.kernels.lanes import WIDTH, entry, lanes, larger, total, zero_like
from mesgrim.solvers.staircase.kernels.layout import Cells
from mesgrim.solvers.staircase.kernels.underflow import FLUSH_TO_ZERO, add_mode, restore_mode

STRIP = 2  # vectors of columns that are worked on together, in registers


class Forward(NamedTuple):
    """Scratch arrays of the forward pass. All but the first two are `dense` blocks with a column for each chain row."""

    values: np.ndarray  # the cells of each step of a tile
    floor: np.ndarray
    contact: np.ndarray  # -X E', where X inverts the balances and E joins them to the chain; then the identity
    pivot: np.ndarray  # P, and then its inverse
    link: np.ndarray  # minus the link to the next step, times P^-1
    turned: np.ndarray
    panel: np.ndarray


class Backward(NamedTuple):
    """Scratch arrays of the backward pass. The first four hold something for each step of a tile."""

    values: np.ndarray
    response: np.ndarray  # the chain's response to a unit in each row, which is contact G, then G
    links: dense.Thinned  # the transpose of `link`
    rows: np.ndarray  # every row's response to a strip of border columns, the step's own by half
    own: np.ndarray  # G
    inverse: np.ndarray
    link: np.ndarray
    spare: np.ndarray
    sizes: np.ndarray  # two rows, by which the entries of `link` are judged
    negligible: float
    carried: np.ndarray  # q, by strip
    earlier: np.ndarray  # a strip of q, taken one step back
    share: np.ndarray  # what the step adds to it, with a row for each border column
    added: np.ndarray  # the transpose of that


@bare_kernel
def _complete(cells: Cells, values: np.ndarray, block: np.ndarray, parts: int) -> None:
    """Solve for the balance rows of `block`, which hold their right-hand side, given its chain rows."""
    y, start, row, column, balances = lanes(block), cells.factor_start, cells.row, cells.column, cells.balances
    for p in range(0, parts, STRIP):
        for u in range(cells.contact_start[0], cells.contact_start[cells.chains]):
            factor, target, source = values[u], y[row[u]], y[balances + column[u]]
            target[p], target[p + 1] = target[p] - factor * source[p], target[p + 1] - factor * source[p + 1]
        for i in range(balances):
            a, b = y[i, p], y[i, p + 1]
            for u in range(start[i], start[i + 1]):
                factor, target = values[u], y[row[u]]
                target[p], target[p + 1] = target[p] - factor * a, target[p + 1] - factor * b
        for i in range(balances - 1, -1, -1):
            a, b = y[i, p] * values[i], y[i, p + 1] * values[i]
            for u in range(start[i], start[i + 1]):
                factor, source = values[u], y[row[u]]
                a, b = a - factor * source[p], b - factor * source[p + 1]
            y[i, p], y[i, p + 1] = a, b


@helper
def _add_row(target: Any, factor: float, source: Any, parts: int) -> None:
    for part in range(parts):
        target[part] += factor * source[part]


@helper
def _clear(target: Any, rows: int, parts: int) -> None:
    for i in range(rows):
        for part in range(parts):
            target[i, part] = 0.0


@helper
def _read_tile(blocks: np.ndarray, tile: int, values: np.ndarray) -> None:
    for u in range(blocks.shape[1]):
        for lane in range(WIDTH):
            values[lane, u] = blocks[tile, u, lane]


@bare_kernel
def _find_link(cells: Cells, values: np.ndarray, inverse: np.ndarray, link: np.ndarray) -> None:
    n = cells.chains
    parts = -(-n // link.shape[2])
    _clear(lanes(link), n, parts)
    for u in range(cells.link_start, cells.border_start[0]):
        _add_row(lanes(link)[cells.row[u]], -values[u], lanes(inverse)[cells.column[u]], parts)


@bare_kernel
def factor_chain(
    cells: Cells, blocks: np.ndarray, least_pivot: float, stable: bool, work: Forward, inverses: np.ndarray
) -> None:
    """Keep the inverse of each step's pivot block in `inverses`, packed. To be `stable`, `work` is twice as wide."""
    n, row, column, mode = cells.chains, cells.row, cells.column, add_mode(FLUSH_TO_ZERO)
    parts, block, entries = -(-n // WIDTH), lanes(work.pivot), work.pivot.reshape(len(work.pivot), -1)
    _clear(block, n, parts)
    for step in range(len(inverses)):
        if step % WIDTH == 0:
            _read_tile(blocks, step // WIDTH, work.values)
        values = work.values[step % WIDTH]
        for s in range(n):
            work.floor[s] = least_pivot
        for u in range(cells.own_start, cells.link_start):
            entries[row[u], column[u]] += values[u]
            if row[u] == column[u]:
                work.floor[row[u]] += ROUNDING * values[u]
            else:
                entries[column[u], row[u]] += values[u]
        _clear(lanes(work.contact), cells.balances, parts + 1)
        _complete(cells, values, work.contact, parts)
        for u in range(cells.contact_start[0], cells.contact_start[n]):
            _add_row(block[column[u]], values[u], lanes(work.contact)[row[u]], column[u] // WIDTH + 1)
        if stable:
            _pass_on_by_elimination(cells, values, work, inverses[step])
        else:
            _pass_on_by_inverse(cells, values, work, inverses[step])
    restore_mode(mode)


@helper
def _pass_on_by_inverse(cells: Cells, values: np.ndarray, work: Forward, inverse: np.ndarray) -> None:
    """Invert P, and start the next step's P from the inverse. The error grows with the square of P's condition."""
    n, row, block = cells.chains, cells.row, lanes(work.pivot)
    dense.invert(work.pivot, n, n, work.floor, work.panel)
    dense.pack(block, n, lanes(inverse))
    _find_link(cells, values, work.pivot, work.link)
    dense.transpose(work.link, n, n, work.turned)
    _clear(block, n, -(-n // WIDTH))
    for u in range(cells.link_start, cells.border_start[0]):
        _add_row(block[row[u]], values[u], lanes(work.turned)[cells.column[u]], row[u] // WIDTH + 1)


@helper
def _pass_on_by_elimination(cells: Cells, values: np.ndarray, work: Forward, inverse: np.ndarray) -> None:
    """Do the same with the next step's rows in the elimination: as stable as Cholesky's, at four times the work."""
    n, block = cells.chains, lanes(work.pivot)
    parts = -(-n // WIDTH)
    below = parts * WIDTH
    for s in range(below, below + n):
        for part in range(2 * parts):
            block[s, part] = 0.0
    for u in range(cells.link_start, cells.border_start[0]):
        column = np.intp(cells.column[u])
        work.pivot[below + np.intp(cells.row[u]), column // WIDTH, column % WIDTH] += values[u]
    dense.invert(work.pivot, n, below + n, work.floor, work.panel)
    dense.pack(block, n, lanes(inverse))
    for s in range(n):
        for part in range(parts):
            block[s, part] = block[below + s, parts + part]


@bare_kernel
def condense_border(
    cells: Cells, blocks: np.ndarray, inverses: np.ndarray, first: int, end: int, work: Backward, half: np.ndarray
) -> None:
    """Add to `half`, by strips of columns, a matrix that with its transpose makes B' M^-1 B.

    This does the tiles from `first` to `end`, and `work` must be as the later ones have left it.
    """
    mode = add_mode(FLUSH_TO_ZERO)
    for tile in range(end - 1, first - 1, -1):
        steps = min(WIDTH, len(inverses) - tile * WIDTH)
        _read_tile(blocks, tile, work.values)
        for lane in range(steps - 1 if cells.chains else -1, -1, -1):
            dense.unpack(inverses[tile * WIDTH + lane], cells.chains, work.inverse)
            _find_response(cells, lane, work)
        for strip in range(len(half)):
            if _is_idle(cells, blocks, tile, strip, work.carried):
                continue
            for lane in range(steps - 1, -1, -1):
                _respond(cells, lane, strip, work)
            _add_products(cells, work.values, steps, lanes(work.rows), lanes(half)[strip])
    restore_mode(mode)


@helper
def _is_idle(cells: Cells, blocks: np.ndarray, tile: int, strip: int, carried: np.ndarray) -> bool:
    """Tell whether a strip has no effect on a tile. The links to other stretches have none on most."""
    start, columns = cells.border_start, STRIP * carried.shape[3]
    for u in range(start[strip * columns], start[min((strip + 1) * columns, len(start) - 1)]):
        for lane in range(WIDTH):
            if blocks[tile, u, lane] != 0:
                return False
    size = zero_like(lanes(carried)[0, 0, 0])
    for s in range(cells.chains):
        for part in range(STRIP):
            q = lanes(carried)[strip, s, part]
            size += larger(q, -q)
    return bool(total(size) == 0)


@helper
def _find_response(cells: Cells, lane: int, work: Backward) -> None:
    """Turn the next step's G into this step's, P^-1 + link' G link."""
    n, width, own, response = cells.chains, work.own.shape[2], lanes(work.own), lanes(work.response)[lane]
    parts = -(-n // width)
    _find_link(cells, work.values[lane], work.inverse, work.link)
    for s in range(n):  # a row's response to anything is at most in proportion to the root of its G
        work.sizes[0, s] = 1 / (work.negligible * np.sqrt(abs(entry(lanes(work.inverse), s, s))))
        work.sizes[1, s] = np.sqrt(abs(entry(own, s, s)))
    dense.thin_transpose(work.link, n, work.sizes[0], work.sizes[1], work.links, lane)
    dense.multiply(work.links, lane, work.own, parts, work.spare, np.intp(0))
    dense.transpose(work.spare, n, n, work.link)
    dense.multiply(work.links, lane, work.link, parts, work.own, width)
    dense.mirror(work.own, n)
    _clear(response, cells.balances, parts + 1)
    for s in range(n):
        for part in range(parts):
            response[cells.balances + s, part] = own[s, part] = own[s, part] + lanes(work.inverse)[s, part]
    _complete(cells, work.values[lane], work.response[lane], parts)


@helper
def _respond(cells: Cells, lane: int, strip: int, work: Backward) -> None:
    """Take a strip of q one step back, and find the step's ``rows``."""
    n, width, start, row = cells.chains, work.own.shape[2], cells.border_start, cells.row
    y, response, share = lanes(work.rows)[lane], lanes(work.response)[lane], lanes(work.share)
    first, parts = strip * STRIP * width, -(-n // width)
    _clear(y, cells.balances, STRIP)
    for c in range(min(STRIP * width, len(start) - 1 - first)):
        own = range(start[first + c], start[first + c + 1])
        for u in own:
            work.rows[lane, row[u], c // width, c % width] = 0.5 * work.values[lane, u]
        for p in range(0, parts, 2):
            a = b = zero_like(share[0, 0])
            for u in own:
                factor, source = work.values[lane, u], response[row[u]]
                a, b = a + factor * source[p], b + factor * source[p + 1]
            share[c, p], share[c, p + 1] = a, b
    dense.transpose(work.share, STRIP * width, n, work.added)
    dense.multiply(work.links, lane, work.carried[strip], np.intp(STRIP), work.earlier, np.intp(0))
    for s in range(n):
        for part in range(STRIP):
            added = lanes(work.added)[s, part]
            y[cells.balances + s, part] = lanes(work.earlier)[s, part] + 0.5 * added
            lanes(work.carried)[strip, s, part] = lanes(work.earlier)[s, part] + added
    _complete(cells, work.values[lane], work.rows[lane], np.intp(STRIP))


@helper
def _add_products(cells: Cells, values: np.ndarray, steps: int, y: Any, half: Any) -> None:
    start, row = cells.border_start, cells.row
    for other in range(len(start) - 1):
        a = b = zero_like(half[0, 0])
        for u in range(start[other], start[other + 1]):
            for lane in range(steps):
                factor, source = values[lane, u], y[lane, row[u]]
                a, b = a + factor * source[0], b + factor * source[1]
        half[other, 0] += a
        half[other, 1] += b
