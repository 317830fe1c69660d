"""Cases past the limits are refused before their memory is spent."""

import sys
from contextlib import contextmanager

import netCDF4
import psutil
import pytest

import mesgrim
from mesgrim.model import estimate_size
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.site.site_weather import read_weather
from mesgrim.prepare.weather.cutout import open_cutout
from mesgrim.schema import limits
from tests.case.cases import small
from tests.random_cases import random_content

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")


@contextmanager
def spare_memory(mb):
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + mb * 10**6, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def nodes(count):
    return "node\n" + "".join(f"n{number}\n" for number in range(count))


SPARSE = "time,A\n2030-01-01 00:00,1\n2030-01-01 00:01,1\n{}-01-01 00:00,1\n"
GAPS = ["time.fill_gaps=zero"]


@pytest.mark.parametrize(
    ("files", "changes", "limit"),
    [
        ({"nodes.csv": nodes(limits.MAX_NODES + 1)}, ["nodes=nodes.csv"], "5,000"),
        ({"load.csv": SPARSE.format(2130)}, GAPS, "2,000,000"),
        (
            {"load.csv": SPARSE.format(2031), "nodes.csv": nodes(4000)},
            [*GAPS, "nodes=nodes.csv", "demand.power.load=load.csv:A"],
            "250,000,000",
        ),
        ({}, ["draws=1000000000000"], "100,000"),
        ({}, [f"periods={list(range(2000, 2201))}"], "200"),
    ],
    ids=["nodes", "steps", "values", "draws", "periods"],
)
def test_a_case_past_a_limit(town, command, files, changes, limit):
    assert command("check", town).code == 0  # libraries start their threads outside the cap
    for name, text in files.items():
        (town / name).write_text(text)
    with spare_memory(1000):
        ran = command("check", town, *(f"--set={change}" for change in changes))
    assert ran.code == 2
    assert limit in ran.err


def test_many_draws_are_refused_without_building_them(monkeypatch):
    """Estimating the size must not itself take the memory that is lacking."""
    monkeypatch.setenv("MESGRIM_MEMORY_MB", "500")
    names = [f"n{number}" for number in range(100)]
    case = mesgrim.load(small({"n0": list(range(100))}, nodes=names, draws=50_000))
    with spare_memory(1000), pytest.raises(mesgrim.InputError, match=r"GB of memory[\s\S]*fewer draws"):
        mesgrim.solve(case)


def test_the_size_of_many_draws_is_scaled_from_a_few():
    case = mesgrim.load(random_content(0, steps=24, draws=12))
    size, matrix = estimate_size(case), mesgrim.build(case).matrices.A
    assert (size.constraints, size.variables, size.nonzeros) == pytest.approx((*matrix.shape, matrix.nnz), rel=0.1)


def declared(path, sizes, **attributes):
    """A small netCDF file that declares a large array."""
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.setncatts(attributes)
        for name, size in sizes.items():
            dataset.createDimension(name, size)
            dataset.createVariable(name, "f8", [name], chunksizes=[10])
        dataset.createVariable("values", "f8", list(sizes), chunksizes=[10] * len(sizes))
    return path


@pytest.mark.parametrize("sizes", [{"time": 10**11}, {"time": 10, "y": 10**4, "x": 10**4}])
@pytest.mark.parametrize("kind", ["dowa", "cutout", "draws"])
def test_netcdf_files_that_are_not_tables(tmp_path, kind, sizes):
    path = declared(tmp_path / "large.nc", sizes, module="era5", format=1)
    read = {
        "dowa": lambda: read_weather(path, ["wind_speed"], StepRecord("wind")),
        "cutout": lambda: open_cutout(path, None, StepRecord("weather")),
        "draws": lambda: mesgrim.load(small(sampling={"saved": str(path)})),
    }
    with pytest.raises(mesgrim.InputError, match="exceeds the limit"):
        read[kind]()


def test_draws_of_a_newer_format_are_not_called_damaged(tmp_path):
    path = declared(tmp_path / "draws.nc", {"other": 10}, format=2)
    with pytest.raises(mesgrim.InputError, match=r"newer format 2[\s\S]*Upgrade"):
        mesgrim.load(small(sampling={"saved": str(path)}))


@pytest.mark.parametrize(("count", "periods", "draws"), [(5000, 200, 100_000), (5000, 1, 100_000), (3000, 200, 1)])
def test_sizes_that_are_too_large_only_together(count, periods, draws):
    plant = {"plant": {"carrier": "power", "capex": "1 EUR/kW", "lifetime": 9}}
    case = small(nodes=[f"n{n}" for n in range(count)], periods=range(2000, 2000 + periods), draws=draws, sources=plant)
    with spare_memory(1000), pytest.raises(mesgrim.InputError, match=rf"too large: {count:,} "):
        mesgrim.load(case)


def test_draws_whose_arrays_are_too_large_only_together(tmp_path):
    with netCDF4.Dataset(tmp_path / "draws.nc", "w") as dataset:
        dataset.setncatts({"format": 1, "rows_of_case": 1})
        for name, size in {"site": 1, "draw": 10_000, "time": 8760}.items():
            dataset.createDimension(name, size)
        for name, dims in {
            "row": ["draw", "time"],
            "year": ["draw", "time"],
            "factor": list(dataset.dimensions),
        }.items():
            dataset.createVariable(name, "i8", dims, zlib=True)
    with spare_memory(500), pytest.raises(mesgrim.InputError, match="exceeds the limit of 100,000,000"):
        mesgrim.load(small(sampling={"saved": str(tmp_path / "draws.nc")}))
