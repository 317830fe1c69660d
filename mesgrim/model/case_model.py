"""The linopy model of a case."""

import zlib
from collections.abc import Hashable

import linopy
import numpy as np
import xarray as xr

from mesgrim.case import Case

_OF_DESIGN = ("capacity", "energy_capacity", "line_capacity", "built", "units", "closed")


class CaseModel(linopy.Model):
    """A linopy model that remembers its case, and can tell what a user has done to it since it was built.

    Attributes
    ----------
    case
        What it was built from.
    labels
        The labels of the formulation's variables and of the rows that set prices, on the dimensions of the case.
    """

    __slots__ = ("_as_built", "case", "labels", "seconds_to_build")

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self.labels: dict[Hashable, xr.Variable] = {}
        self.seconds_to_build = 0.0
        self._as_built: dict[tuple[str, str], Hashable] = {}

    def mark_as_built(self) -> None:
        """Take the present state as the one that `changes` compares with."""
        self._as_built = self._fingerprints()

    def changes(self) -> tuple[str, ...]:
        """Name the variables and constraints added, removed or altered since; ``objective`` if that changed."""
        now, before = self._fingerprints(), self._as_built
        return tuple(dict.fromkeys(key[1] for key in now | before if now.get(key) != before.get(key)))

    def bears_on_design_alone(self, name: str) -> bool:
        """Tell whether one of the `changes` is a bound on capacities, or a new constraint on nothing but those."""
        if name in _OF_DESIGN:
            return name in self.variables
        if name not in self.constraints or ("constraint", name) in self._as_built:
            return False
        used = self.constraints[name].vars.values
        design = [self.labels[each].values.ravel() for each in _OF_DESIGN if each in self.labels]
        return bool(np.isin(used[used >= 0], np.concatenate(design)).all())

    def _fingerprints(self) -> dict[tuple[str, str], Hashable]:
        prints: dict[tuple[str, str], Hashable] = {}
        for name, variable in self.variables.items():
            prints["variable", name] = (variable.range, variable.type, _checksum(variable.lower, variable.upper))
        for name, constraint in self.constraints.items():
            # The formulation's own rows are frozen: they can only be removed, replaced or softened.
            prints["constraint", name] = (constraint.range, constraint.slack is None)
        prints["objective", "objective"] = (self.sense, _checksum(self.objective.vars, self.objective.coeffs))
        return prints


def _checksum(*arrays: xr.DataArray) -> int:
    checksum = 0
    for array in arrays:
        values = array.values
        unrepeated = values[tuple(slice(None) if stride else slice(1) for stride in values.strides)]
        checksum = zlib.crc32(np.ascontiguousarray(unrepeated).data, checksum)
    return checksum
