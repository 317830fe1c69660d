"""The components of a network, each with its attributes as arrays by period, draw and step."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.importing.findings import Findings
from mesgrim.importing.steps import Steps, compact
from mesgrim.schema.measure import LARGEST

NOMINAL = {"Store": "e_nom", "Line": "s_nom", "Transformer": "s_nom"}  # for the others, p_nom
_PORT = re.compile(r"bus\d*")
_MAY_BE_INFINITE = re.compile(
    r"._nom(_min|_max)?|lifetime|max_hours|e_sum_m..|ramp_.*|[xr]_pu_eff|v_ang_max|max_growth|constant"
)


@contextmanager
def with_dependent_values(network: Any) -> Iterator[None]:
    """Let PyPSA work out types, per-unit values and default carriers, on tables that are put back afterwards."""
    kinds = [network.c[kind] for kind in ("Line", "Transformer", "ShuntImpedance", "Link", "Store")]
    originals = [kind.static for kind in kinds]
    try:
        for kind in kinds:
            kind.static = kind.static.copy()
        network.calculate_dependent_values()
        yield
    finally:
        for kind, original in zip(kinds, originals, strict=True):
            kind.static = original


class Kind:
    """PyPSA's tables of one kind of component."""

    def __init__(self, tables: Any, steps: Steps, findings: Findings) -> None:
        self.name, self.tables, self.steps, self.findings = str(tables.name), tables, steps, findings
        self.names: list[str] = list(tables.static.index.unique(-1))
        self.ports = [column for column in tables.static if _PORT.fullmatch(str(column))]
        self.defaults = tables.defaults["default"].to_dict()
        order = pd.MultiIndex.from_product([list(steps.draws), self.names]) if steps.draws and self.names else None
        self._static = tables.static if order is None else tables.static.reindex(order)
        self._columns: dict[str, np.ndarray] = {}
        self._series: dict[str, dict[Any, np.ndarray]] = {}

    def __iter__(self) -> Iterator["Component"]:
        return (Component(self, at) for at in range(len(self.names)))

    @cached_property
    def yearly_costs(self) -> np.ndarray:
        """What PyPSA's objective charges for a unit of capacity, by component and draw."""
        return np.asarray(self.tables.periodized_cost.transpose("name", ...)).reshape(len(self.names), -1)

    def static(self, attribute: str) -> np.ndarray:
        """Give a column by component and draw."""
        if attribute not in self._columns:
            values = self._static.get(attribute, pd.Series(self.defaults.get(attribute), self._static.index))
            self._columns[attribute] = values.to_numpy().reshape(len(self.steps.probability), -1).T
        return self._columns[attribute]

    def series(self, attribute: str) -> dict[Any, np.ndarray]:
        """Give the series of an attribute by name or, with scenarios, by scenario and name."""
        if attribute not in self._series:
            frame = self.tables.dynamic.get(attribute, pd.DataFrame())
            if len(frame.columns) and not frame.index.equals(self.tables.snapshots):
                frame = frame.reindex(self.tables.snapshots)
            self._series[attribute] = dict(zip(frame.columns, frame.to_numpy(float).T, strict=True))
        return self._series[attribute]


@dataclass(frozen=True)
class Component:
    """One component. ``component[attribute]`` gives its numbers, from the series if it has one."""

    of: Kind
    at: int

    @property
    def kind(self) -> str:
        """Such as ``Generator``."""
        return self.of.name

    @property
    def name(self) -> str:
        """Its name in the network."""
        return self.of.names[self.at]

    @property
    def nominal(self) -> str:
        """The attribute that holds its capacity."""
        return NOMINAL.get(self.kind, "p_nom")

    @cached_property
    def buses(self) -> dict[str, str]:
        """Its buses by attribute, without the further ports that are not in use."""
        buses = {port: self.text(port) for port in self.of.ports}
        return {port: bus for port, bus in buses.items() if bus or port in ("bus", "bus0", "bus1")}

    @cached_property
    def stands(self) -> np.ndarray:
        """Whether it is active in each period."""
        years, active = np.array(self.of.steps.periods), self.flag("active")
        if not len(years) or "build_year" not in self.of.defaults:
            return np.full(max(len(years), 1), active)
        built = self.number("build_year")
        return active & (built <= years) & (years < built + self.number("lifetime"))

    def __getitem__(self, attribute: str) -> np.ndarray:
        steps, series = self.of.steps, self.of.series(attribute)
        static = self.of.static(attribute)[self.at].astype(float)
        keys: list[Any] = [(draw, self.name) for draw in steps.draws] or [self.name]
        if any(key in series for key in keys):
            draws = [series[key][steps.rows] if key in series else own for key, own in zip(keys, static, strict=True)]
            values = compact(np.stack(np.broadcast_arrays(*draws), axis=1))
        else:
            values = compact(static[None])
        return values if (np.abs(values) <= LARGEST).all() else self._checked(attribute, values)

    def _checked(self, attribute: str, values: np.ndarray) -> np.ndarray:
        default = self.of.defaults.get(attribute)
        default = default if isinstance(default, int | float) else np.nan
        values = np.where(np.abs(values) > LARGEST, np.copysign(np.inf, values), values)  # as 1e20 is to a solver
        bad = np.isnan(values) & ~np.isnan(default) | np.isinf(values) & (not _MAY_BE_INFINITE.fullmatch(attribute))
        if bad.any():
            self.lose(attribute, "A number is missing or infinite.")
        return compact(np.where(bad, default, values))

    def number(self, attribute: str) -> float:
        """Give a value that PyPSA takes from the first scenario."""
        return float(self[attribute].flat[0])

    def text(self, attribute: str) -> str:
        """Give a text, which is empty if there is none."""
        value = self._shared(attribute)
        return "" if pd.isna(value) else str(value)

    def flag(self, attribute: str) -> bool:
        """Give a truth value."""
        return bool(self._shared(attribute))

    def _shared(self, attribute: str) -> Any:
        first, *others = self.of.static(attribute)[self.at]
        if any(other != first and not (pd.isna(other) and pd.isna(first)) for other in others):
            self.refuse(attribute, "This differs between the scenarios.")
        return first

    def refuse(self, attribute: str, problem: str) -> None:
        """Record a fault of the network."""
        self.of.findings.faults[self.kind, attribute, problem][self.name] = None

    def lose(self, attribute: str, problem: str) -> None:
        """Record what a case cannot say. The caller goes on as if the attribute had its default."""
        self.of.findings.lost[self.kind, attribute, problem][self.name] = None

    def remark(self, attribute: str, words: str) -> None:
        """Record a note for the case."""
        self.of.findings.remarks[self.kind, attribute, words][self.name] = None
