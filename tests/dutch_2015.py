"""The weather and demand of 2015, on which the reference costs of the Dutch case were worked out.

The series are third-party data that lie beside the checkout, so use the `shared_data` fixture.
"""

import importlib.util
import sys
import types
from pathlib import Path
from unittest import mock

import pandas as pd
import scipy.sparse  # noqa: F401 - loaded first, as patching sys.modules undoes the imports made meanwhile

CARRIERS = ("electricity", "heat", "hydrogen")


def reference_formulation(shared_data):
    """Import the independent formulation of the Dutch case, without the solver that it comes with."""
    spec = importlib.util.spec_from_file_location("national_case", Path(shared_data).parent / "solver/national_case.py")
    module = importlib.util.module_from_spec(spec)
    with mock.patch.dict(sys.modules, staircase=types.SimpleNamespace(LP=types.SimpleNamespace)):
        spec.loader.exec_module(module)
    return module


def overrides_2015(shared_data, folder):
    """Write the series into `folder`, and return the overrides that put them into the case ``netherlands``."""
    data, folder = reference_formulation(shared_data).load(), Path(folder).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    time = pd.date_range("2015-01-01", periods=8760, freq="h", name="time")
    for name in ("wind", "solar"):
        pd.DataFrame(data[name], time, data["regions"].index).round(7).to_csv(folder / f"{name}.csv")
    pd.DataFrame(data["demand"] * 1e3, time, CARRIERS).round(4).to_csv(folder / "demand.csv")
    return {
        **{f"sources.{name}.availability": str(folder / f"{name}.csv") for name in ("wind", "solar")},
        **{f"demand.{name}.load.profile": f"{folder / 'demand.csv'}:{name}" for name in CARRIERS},
    }
