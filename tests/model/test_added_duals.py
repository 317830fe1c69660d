"""Constraints that are added from Python keep their duals, by name."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import mesgrim
from mesgrim.results.saved import verify_folder
from tests.model.tiny import case, plant, sized


@pytest.fixture(scope="module")
def result():
    # A MW more of wind displaces 20, 100 and 20 EUR/MWh for 3 h each. One more of the capped plant saves 3 x 80.
    sources = {"wind": plant(**sized(6)), "cheap": plant(20), "gas": plant(100)}
    model = mesgrim.build(case(load=[5, 10, 10], hours=3, sources=sources))
    model.add_constraints(model.variables["capacity"].sel(technology="wind").sum() <= 4, name="wind/cap")
    later = model.variables["supply"].sel(source="cheap", drop=True).isel(time=[1, 2])
    model.add_constraints(later <= 2, name="price", mask=later.labels.time == later.labels.time[0])
    spare = model.add_variables(0, 1, coords=[pd.Index([1.5, "b"], name="a b")], name="spare")
    model.add_constraints(spare <= 5, name="slack")
    return mesgrim.solve(model)


def test_duals_by_name(result):
    duals = result.duals
    assert list(duals) == ["wind/cap", "price", "slack"]
    assert duals["wind/cap"].item() == approx(6 - 3 * (20 + 100 + 20))
    assert duals["price"].sel(node="A").values == approx([-240, np.nan], nan_ok=True)
    assert (duals["price"].time.values == result.data.time.values[1:]).all()
    assert duals["slack"].sel({"a b": "b"}).item() == 0


def test_they_are_saved_and_guarded(result, tmp_path):
    result.save(tmp_path / "out")
    opened = mesgrim.open(tmp_path / "out")
    assert list(opened.duals) == list(result.duals)
    for name, dual in result.duals.items():
        xr.testing.assert_identical(opened.duals[name], dual)
    assert verify_folder(tmp_path / "out").passed

    data = xr.load_dataset(tmp_path / "out" / "results.nc")
    data.assign(added_dual_0=data["added_dual_0"] + 1).to_netcdf(tmp_path / "out" / "results.nc")
    assert not verify_folder(tmp_path / "out").passed
