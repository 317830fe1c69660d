"""Find where two sets of observations differ."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

# Shares of the largest value. Sums may be taken in another order; a cost is a single product.
_OF_TABLES = 1e-12
_OF_COSTS = 1e-15


@dataclass(frozen=True)
class Difference:
    """What is not the same at `place`, which is a path of keys."""

    place: tuple[str, ...]
    what: str
    is_addition: bool = False

    def __str__(self) -> str:
        return f"{' > '.join(self.place)}: {self.what}"


def differences(old: Any, new: Any, place: tuple[str, ...] = ()) -> Iterator[Difference]:
    """Compare mappings by key, tables by column, numbers to rounding, and all else exactly."""
    if isinstance(old, pd.DataFrame) and isinstance(new, pd.DataFrame):
        old, new = (_by_column(table) for table in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        yield from (Difference((*place, str(key)), "added", is_addition=True) for key in new if key not in old)
        for key in old:
            yield from differences(old[key], new.get(key, "nothing"), (*place, str(key)))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, (*place, str(position)))
    elif isinstance(old, float | np.ndarray) and isinstance(new, float | np.ndarray):
        yield from _of_numbers(np.asarray(old), np.asarray(new), place)
    elif type(old) is not type(new) or old != new:
        lines = difflib.unified_diff(str(old).splitlines(), str(new).splitlines(), n=0, lineterm="")
        yield Difference(place, "".join(f"\n  {line[:300]}" for line in list(lines)[3:11]) or "the type differs")


def _by_column(table: pd.DataFrame) -> dict[str, Any]:
    columns = {
        str(name): column.to_numpy() if column.dtype.kind == "f" else column.tolist() for name, column in table.items()
    }
    return {"columns": list(columns), "index": list(map(str, table.index)), "values": columns}


def _of_numbers(old: np.ndarray, new: np.ndarray, place: tuple[str, ...]) -> Iterator[Difference]:
    if old.shape != new.shape:
        yield Difference(place, f"the shape {old.shape} became {new.shape}")
        return
    largest = np.abs(old[np.isfinite(old)]).max(initial=0)
    tolerance = _OF_COSTS * largest if "programme" in place else _OF_TABLES * max(largest, 1)
    if (off := ~np.isclose(old, new, rtol=0, atol=tolerance, equal_nan=True)).any():
        yield Difference(place, f"{old[off][0]!r} became {new[off][0]!r}, one of {off.sum()} such values")
