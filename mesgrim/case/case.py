"""The frozen, checked inputs of one run."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr

from mesgrim.errors import Fault, InputError
from mesgrim.schema.variables import LATER_DIMENSIONS, NAMED_DIMENSIONS, NUMBERED_DIMENSIONS, STEP_DIMENSIONS, VARIABLES

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """The inputs of one run, in MW, MWh, EUR, t, km and h.

    Attributes
    ----------
    data
        Read-only arrays; each has a unit and a description among its attributes.
    name, description
        What the case is called, and what it says of itself.
    scenarios, overrides
        The scenarios applied, and the further overrides by dotted key, in order.
    hours, step
        The rows selected, as asked for, and the number of rows averaged into a step.
    selections
        The named selections of rows that the case defines.
    objective
        ``total_cost`` is EUR a year. ``capital`` is capex alone, paid in full, with no fixed or variable cost.
    investment
        Whether ``total_cost`` counts capex as an ``annuity`` or ``upfront``, in full when it is built.
    foresight
        Whether all periods are planned together (``perfect``) or one after another (``myopic``).
    gap, time_limit
        What the case asks of the solver unless the caller says otherwise: a share, and seconds.
    warnings
        What was assumed or repaired in reading, and what looks like a slip.
    outlines
        GeoJSON text of the nodes' outlines for maps, or empty.
    sampling
        The recipe by which draws are made from the series, or empty.
    hidden_profiles
        The sources whose availability differs from 1 only in rows that `hours` leaves out.
    looks
        The ``label`` and ``colour`` that are given, by ``technology``, ``carrier`` or ``node``, and then by name.
    caveat
        What a reader must know of the data.
    given_as_annuity
        The technologies whose capex was worked out from an ``annuity``.
    seconds_to_read
        How long loading took; 0 for a case that came about in another way. It is neither saved nor hashed.
    """

    data: xr.Dataset
    name: str = "case"
    description: str = ""
    scenarios: tuple[str, ...] = ()
    overrides: Mapping[str, Any] = field(default_factory=dict)
    hours: str = "all"
    step: int = 1
    selections: Mapping[str, str] = field(default_factory=dict)
    objective: Literal["total_cost", "capital"] = "total_cost"
    warnings: tuple[str, ...] = ()
    outlines: str = ""
    investment: Literal["annuity", "upfront"] = "annuity"
    foresight: Literal["perfect", "myopic"] = "perfect"
    gap: float = 1e-4
    time_limit: float | None = None
    sampling: Mapping[str, Any] = field(default_factory=dict)
    hidden_profiles: tuple[str, ...] = ()
    looks: Mapping[str, Mapping[str, Mapping[str, str]]] = field(default_factory=dict)
    caveat: str = ""
    given_as_annuity: tuple[str, ...] = ()
    seconds_to_read: float = field(default=0.0, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", _frozen(self.data))

    def __repr__(self) -> str:
        sizes = self.data.sizes
        counts = ", ".join(
            f"{dim}: {sizes[dim]}" for dim in (*STEP_DIMENSIONS, *NAMED_DIMENSIONS, "edge") if sizes.get(dim)
        )
        return f"<Case {self.label} ({counts})>"

    @property
    def label(self) -> str:
        """The name and the scenarios, joined by hyphens and fit to name a folder."""
        return re.sub(r'[\\/:*?"<>|]', "_", "-".join((self.name, *self.scenarios)))

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return self.data.sizes["time"]

    @property
    def periods(self) -> tuple[int, ...]:
        """The year of each period; empty if the case lists none."""
        return tuple(self.data["period"].values.tolist()) if "period" in self.data.dims else ()

    @property
    def draws(self) -> tuple[str, ...]:
        """The name of each draw; empty if the case has none."""
        return tuple(self.data["draw"].values.tolist()) if "draw" in self.data.dims else ()

    def uses(self, *variables: str) -> bool:
        """Tell whether any of these variables differs from its default anywhere."""
        return not all(_is_default(name, self.data.variables[name].values) for name in variables)

    @cached_property
    def hash(self) -> str:
        """SHA-256 of all that decides the optimum; the same after saving, and on any machine."""
        # Defaults are left out, so that the hash of a saved case outlasts new options.
        investment = "" if self.investment == "annuity" else self.investment
        foresight = "" if self.foresight == "perfect" else self.foresight
        digest = hashlib.sha256((self.objective + investment + foresight).encode())
        for name in sorted(map(str, self.data.variables)):
            variable = self.data.variables[name]
            if _is_default(name, variable.values) or (name in LATER_DIMENSIONS and not variable.size):
                continue
            digest.update(json.dumps([name, variable.dims, variable.shape]).encode())
            digest.update(_portable_bytes(variable.values))
        return digest.hexdigest()

    def with_data(self, **variables: xr.DataArray) -> "Case":
        """Return a copy with some variables of `data` replaced. Their values are not checked."""
        if unknown := sorted(set(variables) - set(VARIABLES)):
            raise KeyError(f"A case has no variable {unknown[0]}")
        return replace(self, data=self.data.assign(variables))

    def to_dataset(self) -> xr.Dataset:
        """Return everything as one dataset that ``to_netcdf`` writes, compressed and without loss."""
        dataset = self.data.copy()
        if self.outlines:
            dataset["outlines"] = ("outlines_byte", np.frombuffer(self.outlines.encode(), np.uint8))
        for variable in dataset.data_vars.values():
            if variable.size > 1000 and variable.dtype.kind != "U":
                variable.encoding = {"zlib": True, "complevel": 1, "shuffle": False}
        unsaved = ("data", "outlines", "seconds_to_read")
        about = {each.name: getattr(self, each.name) for each in fields(self) if each.name not in unsaved}
        for later in ("hidden_profiles", "looks", "caveat", "given_as_annuity"):
            if not about[later]:  # so that earlier releases still read a case that does without it
                del about[later]
        return dataset.assign_attrs(case=json.dumps({"format": FORMAT, **about}, default=str))

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> "Case":
        """Undo `to_dataset`. Other variables in `dataset`, such as results, are left out."""
        file = str(dataset.encoding.get("source", ""))
        try:
            about = json.loads(dataset.attrs["case"])
            if (saved := about.pop("format")) > FORMAT:
                problem = f"The saved inputs have format {saved}; this version of mesgrim reads format {FORMAT}."
                raise InputError(Fault(file, "", problem, "Upgrade mesgrim."))
            about |= {key: tuple(value) for key, value in about.items() if isinstance(value, list)}
            outlines = dataset["outlines"].values.astype(np.uint8).tobytes().decode() if "outlines" in dataset else ""
            return cls(dataset, outlines=outlines, **about)
        except (KeyError, TypeError, ValueError) as error:
            problem = f"The saved inputs are damaged or incomplete ({error})."
            raise InputError(Fault(file, "", problem, "Run the case again.")) from error


def _frozen(data: xr.Dataset) -> xr.Dataset:
    """Keep the variables of a Case, read-only, each with its own type, order of dimensions and unit."""
    if lacking := [dim for dim in LATER_DIMENSIONS if dim not in data.dims]:
        data = data.assign_coords({dim: np.array([], str) for dim in lacking})
    labels = data.variables
    coords: dict[str, np.ndarray] = {dim: labels[dim].values.astype(str) for dim in NAMED_DIMENSIONS}
    coords |= {dim: np.arange(data.sizes[dim]) for dim in NUMBERED_DIMENSIONS}
    kinds = zip(STEP_DIMENSIONS, ("int64", "str", "datetime64[ns]"), strict=True)
    coords |= {dim: labels[dim].values.astype(kind) for dim, kind in kinds if dim in data.dims}
    variables = {}
    for name, layout in VARIABLES.items():
        if name in labels or layout.default is None:
            variable = labels[name]
        else:
            variable = xr.Variable(layout.dims, np.full([len(coords[dim]) for dim in layout.dims], layout.default))
        order = (*layout.dims, *(dim for dim in STEP_DIMENSIONS if dim in variable.dims and dim not in layout.dims))
        variable = variable if variable.dims == order else variable.transpose(*order)
        values: np.ndarray = np.asarray(variable.values, dtype=layout.dtype).view()
        values.flags.writeable = False
        # "unit" rather than "units", which readers of netCDF would take as a cue to turn hours into time spans.
        variables[name] = xr.Variable(variable.dims, values, {"unit": layout.unit, "description": layout.meaning})
    return xr.Dataset(variables, coords)


def _is_default(name: str, values: np.ndarray) -> bool:
    default = VARIABLES[name].default if name in VARIABLES else None
    return default is not None and bool((np.isnan(values) if default != default else values == default).all())


def _portable_bytes(values: np.ndarray) -> bytes:
    if values.dtype.kind in "UO":
        return json.dumps(values.tolist()).encode()
    if values.dtype.kind == "f":
        # NaN and zero each have several bit patterns.
        return np.where(np.isnan(values), np.nan, values + 0.0).astype("<f8").tobytes()
    return values.astype("<i8").tobytes()
