"""Primary supply. Its suppliers are the sources and then, in a case with inflow, the stores."""

import json
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.results.arrays import Arrays


def yearly_supply(arrays: Arrays) -> np.ndarray:
    """Give the MWh a year of each supplier; 0 for one whose carrier is not energy."""
    parts = [arrays.yearly(arrays.supply * arrays.is_energy("source_carrier"), per="source")]
    if "inflow" in arrays:
        parts.append(arrays.yearly(delivered_inflow(arrays) * arrays.is_energy("store_carrier"), per="store"))
    return np.concatenate(parts)


def total_supply(arrays: Arrays) -> Any:
    """Give the MWh a year of all suppliers together."""
    return yearly_supply(arrays).sum(axis=0)


def tags_of_suppliers(arrays: Arrays) -> list[list[str]]:
    """List the tags of each supplier."""
    return [json.loads(tags) for kind in _kinds(arrays) for tags in arrays.names(f"{kind}_tags")]


def counted_by(arrays: Arrays, target: int) -> np.ndarray:
    """Mark the suppliers that the numbered target counts."""
    return np.concatenate([getattr(arrays, f"target_{kind}s").values[target] for kind in _kinds(arrays)])


def delivered_inflow(arrays: Arrays) -> xr.Variable:
    """Give the MW that the stores take of their inflow, counted after the losses of discharging."""
    return arrays.inflow * arrays.store_discharge_efficiency


def spilled(arrays: Arrays) -> dict[str, Any]:
    """Give the MWh a year that each store with an inflow lets pass, counted in the same way."""
    if "inflow" not in arrays:
        return {}
    mwh = arrays.yearly((arrays.store_inflow - arrays.inflow) * arrays.store_discharge_efficiency, per="store")
    stores = zip(arrays.names("store"), mwh, arrays.store_inflow.values, strict=True)
    return {name: np.maximum(own, 0) for name, own, offered in stores if offered.any()}


def _kinds(arrays: Arrays) -> tuple[str, ...]:
    return ("source", "store") if "inflow" in arrays else ("source",)
