"""A short problem that stands for a long one."""

from dataclasses import replace

import numpy as np

from mesgrim.solvers.staircase.problem import Problem
from mesgrim.solvers.staircase.tuning import TUNING


def sample_of(problem: Problem) -> Problem:
    """Join runs of steps into a problem in which they stand for all."""
    steps = sampled_steps(problem.steps)
    sample, weight = problem.restricted(problem.everything(), steps), problem.steps / len(steps)
    sample.hourly.cost[:] *= weight
    sample.sums.value[:] *= weight
    return replace(sample, weight=np.maximum(problem.weight / np.sqrt(weight), 1.0))


def sampled_steps(steps: int) -> np.ndarray:
    """Choose runs of steps, evenly spread. The first and last step are among them, as chains open and close there."""
    length = TUNING.sample_run
    runs = max(steps // (length * TUNING.sample_share), 2)
    # Runs start at the same place in their day, so that a store finds whole days.
    starts = np.linspace(0, steps // length - 1, runs).round().astype(np.intp) * length
    starts[-1] = steps - length
    return (starts[:, None] + np.arange(length)).ravel()
