"""Families of designs in any table of inputs and outcomes, and the inputs that lead to each."""

from mesgrim.studies.exploration.analysis.families import Grouping, find_families
from mesgrim.studies.exploration.analysis.table import Analysis, Group, Roles, analyse, matching

__all__ = ["Analysis", "Group", "Grouping", "Roles", "analyse", "find_families", "matching"]
