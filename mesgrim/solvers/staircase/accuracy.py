"""How exactly the chunks form their shares of the border matrix. Refinement makes up for the rest."""

from enum import IntEnum

from mesgrim.solvers.staircase.cutting import Piece
from mesgrim.solvers.staircase.tuning import TUNING


class Accuracy(IntEnum):
    """Each level leaves out what `TUNING.negligible` says, and the first works in single precision."""

    ROUGH = 0
    FAIR = 1
    FULL = 2
    STABLE = 3  # also factors the chain in the slower way that bears nearly singular steps


def least_accuracy(pieces: list[Piece], gap: float) -> Accuracy:
    """Choose the level to start at. Only wide chains gain from a low one, and only early iterates bear the lowest."""
    if max(int(piece.problem.chain_rows().sum()) for piece in pieces) < TUNING.wide_chains:
        return Accuracy.FULL
    return Accuracy.ROUGH if gap > TUNING.rough_gap else Accuracy.FAIR
