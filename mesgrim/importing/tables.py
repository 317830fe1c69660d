"""Arrays as the values of a case: a number if one will do, else a column of a table, else a series."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.importing.names import Names
from mesgrim.importing.steps import Steps, compact

NODES, COMPONENTS, STEPS = "nodes.csv", "components.csv", "steps.csv"
_ONE_COLUMN = "value"
_SHORT_LIST = 30  # letters


class Tables:
    """The tables of a case, by the names of their files."""

    def __init__(self, steps: Steps) -> None:
        self.steps, self.has_series = steps, False
        self._files = Names(name.removesuffix(".csv") for name in (NODES, COMPONENTS, STEPS))
        self._columns: dict[str, dict[str, Any]] = {}

    def frames(self) -> dict[str, pd.DataFrame]:
        """Give them all."""
        return {file: pd.DataFrame(columns) for file, columns in self._columns.items()}

    def add(self, wish: str, columns: dict[str, Any]) -> str:
        """Add a table, and give the name of its file, which is safe on any system."""
        stem = "_".join(re.findall(r"[a-z0-9]+", wish.lower()))[:80] or "table"
        stem = f"{stem}_table" if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem) else stem
        file = self._files.take(stem).replace(" ", "_") + ".csv"
        self._columns[file] = columns
        return file

    def add_column(self, file: str, header: str, cells: Sequence[Any]) -> None:
        """Add a column to a table."""
        self._columns[file][header] = cells

    def add_series(self, wish: str, series: dict[str, np.ndarray]) -> str:
        """Add a table of series, with the columns ``period`` and ``draw`` if they vary by those."""
        steps, self.has_series = self.steps, True
        shape = np.broadcast_shapes((1, 1, steps.count), *(each.shape for each in series.values()))
        axes = {"period": steps.periods, "draw": steps.draw_names}
        axes = {name: labels for (name, labels), size in zip(axes.items(), shape, strict=False) if size > 1}
        index = pd.MultiIndex.from_product([*axes.values(), steps.stamps], names=[*axes, "time"]).to_frame(index=False)
        values = {name: np.broadcast_to(each, shape).ravel() + 0.0 for name, each in series.items()}
        return self.add(wish, {**dict(index.items()), **values})


class Sites:
    """The places of one technology or constraint, with a table of them that is made when it is first needed."""

    def __init__(
        self, tables: Tables, name: str, places: Sequence[tuple[str, ...]], *, everywhere: bool = False
    ) -> None:
        self.tables, self.name, self.places, self.everywhere = tables, name, places, everywhere
        self.are_edges = len(places[0]) == 2
        self._file, self._headers = "", Names()

    @property
    def file(self) -> str:
        """The name of the table."""
        if not self._file:
            headers = ("from", "to") if self.are_edges else ("node",)
            self._file = self.tables.add(self.name, dict(zip(headers, zip(*self.places, strict=True), strict=True)))
        return self._file

    def where(self) -> dict[str, Any]:
        """Give the key that lists the places, if one is needed."""
        if self.are_edges:
            return {"edges": self.file}
        if self.everywhere:
            return {}
        nodes = [node for (node,) in self.places]
        return {"nodes": nodes if len(nodes) == 1 or len(", ".join(nodes)) <= _SHORT_LIST else self.file}

    def value(self, key: str, values: Sequence[Any], unit: str = "") -> Any:
        """Give the value of a key that has one of `values` at each place. None means that the edges hold it."""
        arrays = [compact(each) for each in values]
        alike = all(np.array_equal(each, arrays[0]) for each in arrays[1:])
        if any(each.shape[2] > 1 for each in arrays):
            series = self._series(key, arrays[:1] if alike else arrays)
            return {"values": series, "unit": unit} if unit else series
        return self._steady(key, np.stack(np.broadcast_arrays(*arrays))[..., 0], unit)

    def _series(self, key: str, arrays: list[np.ndarray]) -> str | None:
        wish = f"{self.name} {key}"
        if len(arrays) == 1:
            return f"{self.tables.add_series(wish, {_ONE_COLUMN: arrays[0]})}:{_ONE_COLUMN}"
        if not self.are_edges:
            return self.tables.add_series(wish, {node: each for (node,), each in zip(self.places, arrays, strict=True)})
        own = {f"edge {at}": each for at, each in enumerate(arrays) if each.size > 1}
        file = self.tables.add_series(wish, own)
        cells = [f"{file}:edge {at}" if each.size > 1 else repr(each.item()) for at, each in enumerate(arrays)]
        self.tables.add_column(self.file, key, cells)
        return None

    def _steady(self, key: str, values: np.ndarray, unit: str) -> Any:
        """Give what is the same in all steps, from values by place, period and draw."""
        steps = self.tables.steps
        axes: dict[str, list[Any]] = {"period": list(steps.periods), "draw": steps.draw_names}
        for axis, (dim, labels) in enumerate(axes.items(), 1):
            if (values != values.take([0], axis)).any():
                parts = {str(label): values.take([at], axis) for at, label in enumerate(labels)}
                return {
                    f"by_{dim}": {label: self._steady(f"{key} {label}", part, unit) for label, part in parts.items()}
                }
        numbers = values[:, 0, 0] + 0.0
        if (numbers == numbers[0]).all():
            number = int(numbers[0]) if numbers[0].is_integer() and abs(numbers[0]) < 1e15 else float(numbers[0])
            return f"{number} {unit}" if unit else number
        header = self._headers.take("_".join(re.findall(r"[^\W_]+", key))).replace(" ", "_")
        self.tables.add_column(self.file, f"{header} [{unit}]" if unit else header, numbers)
        return None if self.are_edges and header == key else f"{self.file}:{header}"
