"""Say how far a solve came that was stopped. A bound is called proven only if the certificate proves it."""

from mesgrim.solvers.certificate import certify
from mesgrim.solvers.program import Attempt
from mesgrim.solvers.staircase.course import Course
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.problem import Point

_NO_PROOF = "Neither figure is a proven bound yet."


def at_time_limit(presolved: Presolved, course: Course, point: Point | None) -> Attempt:
    """Give the attempt that ends a solve at `point`. It holds the vectors only if they prove something."""
    sentences, primal, dual = ["the time limit passed before an optimum was proven."], None, None
    if point is not None and course.iterations:
        primal, dual = presolved.primal(point.hourly.x, point.border.x), presolved.dual(point.y, point.border_y)
        proof, proven = certify(presolved.program, primal, dual), []
        if proof.lower_bound is not None:
            proven.append(f"at least {proof.lower_bound:,.8g}")
        if proof.feasible:
            proven.append(f"at most {proof.objective:,.8g}")
        sentences.append(_standing(presolved, course))
        sentences.append(f"The least cost is proven to be {' and '.join(proven)}." if proven else _NO_PROOF)
        if not proven:
            primal = dual = None
    reason = " ".join([*sentences, course.checkpoint.whereabouts()]).rstrip(". ")
    return Attempt("time_limit", reason, primal, dual, iterations=course.iterations)


def at_interrupt(presolved: Presolved, course: Course) -> str:
    """Tell where an interrupt found the solve. There is no time to check the iterate, which may be half updated."""
    if not course.iterations:
        return "The solve was stopped in its first iteration."
    unchecked = "Neither figure has been checked, so neither is a proven bound."
    return (
        f"The solve was stopped. {_standing(presolved, course)} {unchecked} {course.checkpoint.whereabouts()}".strip()
    )


def _standing(presolved: Presolved, course: Course) -> str:
    if (standing := course.standing) is None:
        return f"It had done {course.iterations} iterations."
    cost, bound = (presolved.scaling.money * figure for figure in (standing.cost, standing.bound))
    return (
        f"After {course.iterations} iterations the gap was {course.gap(standing):.1e}; the iterate cost {cost:,.6g}, "
        f"and its duals put the lower bound at {bound:,.6g}."
    )
