"""A family's part in the balances and in the costs, as data. The rows and the tables are both made from these."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import xarray as xr


@dataclass(frozen=True)
class Port:
    """A variable that supplies a carrier, or uses it.

    Attributes
    ----------
    technology, carrier
        The names for each entry along one dimension. A single text is the technology of all.
    per_mw
        MW of the carrier for each MW of the variable, if that is not 1.
    of
        If the entries are not the variable's own: for one of its dimensions, the name that each entry takes.
    node
        If the variable has no nodes: the name of each entry's.
    where
        The entries that the tables list, if not all.
    """

    variable: str
    side: Literal["supply", "use"]
    technology: xr.Variable | str
    carrier: xr.Variable
    _: KW_ONLY
    per_mw: xr.Variable | None = None
    of: Mapping[str, xr.Variable] = field(default_factory=dict)
    node: xr.Variable | None = None
    where: xr.Variable | bool = True


@dataclass(frozen=True)
class Charge:
    """What each MWh of a variable costs, under a `technology` and a `kind` of cost. On an input it is a constant."""

    variable: str
    technology: xr.Variable | str
    kind: str
    eur_per_mwh: xr.Variable
