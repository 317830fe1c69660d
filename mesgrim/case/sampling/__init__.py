"""Make draws from one year of series: weeks by season, noise, outages and ageing, after van der Ploeg (2024)."""

from mesgrim.case.sampling.drawn_set import apply_set, draw_set, sample, save_set
from mesgrim.case.sampling.keys import read_recipe, sampled_as_written
from mesgrim.case.sampling.recipe import Failures, Recipe

__all__ = ["Failures", "Recipe", "apply_set", "draw_set", "read_recipe", "sample", "sampled_as_written", "save_set"]
