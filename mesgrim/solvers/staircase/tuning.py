"""The constants that steer the method. None bears on what the certificate accepts.

Quantities and prices are in the units of `scaling`, in which a typical demand and a typical price are 1. Judge a change
by the whole set of ``scripts/benchmark.py``.
"""

from dataclasses import dataclass
from typing import NamedTuple


class Damping(NamedTuple):
    """What keeps the Newton system regular, as in a proximal method."""

    stiffness: float  # added to 1 / theta
    pivot: float  # added to each pivot
    far_squared: float  # a free variable is held back like one whose bound lies at the root of this


@dataclass(frozen=True)
class Tuning:
    """The one record of them."""

    # The start.
    start_size: float = 20.0
    start_price: float = 3.0
    # A variable that acts on every step carries a barrier that grows with the steps; otherwise thousands of hourly
    # barriers push it against its own bound.
    weight: float = 0.9  # times the root of the steps
    sum_weight_per_step: float = 0.3

    # The direction.
    centring: tuple[float, float] = (0.02, 0.55)
    correctors: int = 3
    refinements: int = 3
    # Each time that a direction comes out too inexact to use at the highest `Accuracy`, the next takes over.
    dampings: tuple[Damping, ...] = (
        Damping(1e-10, 1e-14, 1e3), Damping(1e-8, 1e-10, 1.0), Damping(1e-6, 1e-7, 0.1), Damping(1e-5, 1e-5, 0.01),
        Damping(1e-4, 1e-4, 0.01), Damping(1e-3, 1e-3, 0.01),
    )  # fmt: skip
    # The distance from a bound at which the barrier stops pushing. A second start takes the other, so as not to repeat
    # the first one's rounding.
    ray_lengths: tuple[float, float] = (100.0, 1000.0)
    violation: float = 5e-7  # of the duals, relative as in the certificate

    # The linear algebra.
    wide_chains: int = 32  # from here on, the border matrix is formed inexactly
    negligible: tuple[float, ...] = (1e-6, 1e-7, 1e-13, 1e-13)  # of a chain's response, at each `Accuracy`
    rough_gap: float = 1e-3  # a start closer to the optimum than this never tries single precision
    rough_softness: float = 1e-4  # single precision errs by about 3e-7 over the border's smallest eigenvalue
    worth_cholesky: int = 300  # variables in the dense border
    least_border_pivot: float = 1e-10  # of the diagonal; below it, the border is factored with pivoting

    # Cutting. Every stretch widens the border, which one thread factors.
    least_stretches: int = 4  # if there are as many threads
    spared_stretches: float = 1.15  # the fewest are taken whose time is within this factor of the shortest

    # A programme goes to a general solver if it passes both a bearable figure and one in proportion to its size.
    bearable_seconds: float = 5.0  # of one iteration, as `effort` counts them
    seconds_per_nonzero: float = 3e-5
    bearable_padding: float = 5e7  # coefficients, once every step has the pattern of all
    padding_per_nonzero: float = 30.0

    # The step.
    to_boundary: tuple[float, float] = (0.7, 0.95)  # after a short step, the value that blocked it needs room
    bold_pairs: float = 5_000  # among fewer values, each that is held back matters too much
    long_enough: float = 0.7  # a textbook step of this length needs no boldness
    stuck: float = 0.3  # a textbook step this short needs it even once the gap is reached
    passing_share: float = 4e-4  # of all values
    least_overshoot: float = 4.0  # times the textbook step
    # The most that a bold step overshoots. Each time that one leaves the duals proving less, the next takes over.
    overshoots: tuple[float, ...] = (60.0, 30.0, 15.0, 8.0)
    setback: float = 1.1  # growth of the proven gap that counts as that
    harmless_spread: float = 4.0  # times the complementarity, until the gap is reached
    kept_share: float = 0.25  # of a value that is held back
    pause: int = 3  # textbook steps after a bold one that lost ground
    patience: int = 25  # iterations in which neither a gap nor a residual halves

    # Screening. At each gap, a candidate is dropped if it is small and the barrier pays for much of it.
    worth_screening: float = 5e8  # multiplications in one factorisation
    review_gaps: tuple[float, ...] = (6e-2, 2e-2, 5e-3)
    small: float = 0.08
    held_by_barrier: float = 0.25
    steady: float = 0.7  # that share, against what it was a few iterations ago; it falls for what will be built
    priced_within: float = 0.05  # a store is known to pay once its budget and its bound are met this closely
    nearly_pays: float = 0.97  # comes back along with what pays, to spare another round
    wide_gap: float = 3e-3  # the dropped are first priced here, while the barrier leaves them room to grow
    early_payback: float = 1.05  # brings one back at that time
    slight_payback: float = 1.2  # up to here even the last iterate can take a source, converter or line back
    admitted_share: float = 0.05  # of an admitted capacity's cost, the part that its barrier holds

    # A long problem is first screened on a sample of its steps. A start from the sample's iterate saves nothing.
    worth_sampling: int = 1_500  # steps
    sample_share: int = 8  # one step in so many
    sample_run: int = 24  # steps in a row

    # Repair, once the gap is reached.
    repairable: float = 1e-3  # the largest residual of a row that is left to the projections
    repairable_dual: float = 1e-2
    nearly_a_ray: float = 0.1
    dual_hold: float = 1e-2  # the least share of itself that a dual keeps
    dual_damping: float = 1e-16  # with more, the duals along a ray would only creep towards 0
    projections: int = 16
    exact: float = 1e-11  # an error that only rounding leaves, so no further projection helps
    projection_pivots: tuple[float, ...] = (1e-18, 1e-14, 1e-11, 1e-9, 1e-7)  # taken in turn, as the dampings are
    bounce: tuple[float, float] = (0.1, 1e-3)  # the most and least that a value keeps which would pass its bound

    # Cleaning. Dust shrinks in step with the barrier, and what is used does not shrink at all.
    capacity_trend: float = 0.6  # the share of a value that the tangent to the central path takes away
    hourly_trend: tuple[float, float] = (0.85, 1.5)
    # The least share of a capacity's cost that the barrier pays for; with less, it all but pays for itself. The second
    # is for a store with a large energy capacity, whose work the projections could hardly hand to others.
    barrier_shares: tuple[float, float] = (0.01, 0.25)
    largest_capacity: float = 0.2
    largest_hourly: float = 0.6  # times the root of mu, as is the next
    largest_room: float = 0.003  # under a limit
    sweeps: tuple[float, ...] = (3e-2, 1e-2, 1e-3, 1e-4)  # the share of itself that dust keeps each time
    regrown: float = 3.0  # what a projection has raised by this factor was no dust


TUNING = Tuning()
