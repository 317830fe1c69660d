"""Passes over the dense border matrix, each without a copy of it."""

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import kernel

_SQUARE = 32  # rows and columns that are transposed together


@kernel
def move_strips(strips: np.ndarray, matrix: np.ndarray) -> None:
    """Add to a square matrix one that is held in `strips` of columns, and clear that."""
    size, columns = len(matrix), strips.shape[2]
    for top in range(0, size, _SQUARE):
        for strip in range(len(strips)):
            first = strip * columns
            for i in range(top, min(top + _SQUARE, size)):
                for j in range(min(columns, size - first)):
                    matrix[np.uintp(i), np.uintp(first + j)] += strips[strip, np.uintp(i), j]
                    strips[strip, np.uintp(i), j] = 0.0


@kernel
def add_at(matrix: np.ndarray, places: np.ndarray, part: np.ndarray) -> None:
    """Add `part` to the rows and columns `places`."""
    for i in range(len(places)):
        for j in range(len(places)):
            matrix[places[i], places[j]] += part[i, j]


@kernel
def add_transpose(matrix: np.ndarray, scale: np.ndarray) -> None:
    """Add its transpose to a matrix, and `scale` the rows and columns."""
    for top in range(0, len(matrix), _SQUARE):
        for left in range(0, top + 1, _SQUARE):
            for i in range(top, min(top + _SQUARE, len(matrix))):
                for j in range(left, min(left + _SQUARE, i + 1)):
                    matrix[i, j] = matrix[j, i] = (matrix[i, j] + matrix[j, i]) * scale[i] * scale[j]
