"""What a family moves and costs, restated. The checks of balances, tables and prices all follow from these."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import xarray as xr

from mesgrim.verification.evidence import Evidence

# By solved variable, marks on its leading dimensions, such as source and node.
Tied = dict[str, xr.Variable]


@dataclass(frozen=True)
class Exchange:
    """Each MW of `variable` gives `per_mw` to a carrier, or takes it if that is negative.

    Attributes
    ----------
    technologies, carriers
        The names of each entry's technology, or one for all; and the array that names its carrier.
    owner
        If the entries are not the variable's own: where along its first dimension each belongs.
    node
        If the variable has no nodes: the position of the node, by its first two dimensions.
    flow
        What stands in for the variable, if that is derived from it.
    """

    variable: str
    per_mw: xr.Variable | float
    technologies: list[str] | str
    carriers: str
    _: KW_ONLY
    owner: xr.Variable | None = None
    node: xr.Variable | None = None
    flow: xr.Variable | None = None

    def mw(self, saved: Evidence) -> xr.Variable:
        """Give what each entry adds to its carrier."""
        flow = saved[self.variable] if self.flow is None else self.flow
        return (flow if self.owner is None else flow[self.owner]) * self.per_mw

    def earnings(self, saved: Evidence) -> xr.Variable:
        """Give what a MWh of the variable earns by this, at the saved prices."""
        at = {
            "carrier": saved.positions(self.carriers, "carrier"),
            **({} if self.node is None else {"node": self.node}),
        }
        # A carrier that is not touched may have no price.
        eur = (saved["price"].isel(at) * self.per_mw).where(self.per_mw != 0, 0.0)
        if self.owner is None:
            return eur
        together = np.zeros(saved[self.variable].shape)
        for owner, each in zip(self.owner.values, eur.values, strict=True):
            together[owner] += each
        return xr.Variable(saved[self.variable].dims, together)


@dataclass(frozen=True)
class Cost:
    """Each MWh of `variable` costs `eur_per_mwh`, which is booked under its technologies and a `kind`."""

    variable: str
    eur_per_mwh: xr.Variable
    technologies: list[str] | str
    kind: str
