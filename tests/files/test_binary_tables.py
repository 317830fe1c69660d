import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from mesgrim.errors import InputError
from mesgrim.files import read_stamps, read_table

HOURS = pd.date_range("2015-01-01 23:00", periods=3, freq="h", name="time")
VALUES = [[1.234, 0.1], [2.0, 1 / 3], [-5e-12, 7.0]]
FRAME = pd.DataFrame(VALUES, index=HOURS, columns=pd.Index(["NA", "01"], name="node"))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


WRITERS = {
    "a.xlsx": FRAME.to_excel,
    "a.parquet": FRAME.to_parquet,
    "zoned.parquet": FRAME.tz_localize("UTC").tz_convert("Europe/Amsterdam").to_parquet,
    "columns.nc": FRAME.to_xarray().to_netcdf,
    "array.nc": xr.DataArray(FRAME, name="wind").to_netcdf,
    "transposed.nc": xr.DataArray(FRAME, name="wind").T.to_netcdf,
    "classic.nc": lambda path: xr.DataArray(FRAME, name="wind").to_netcdf(path, format="NETCDF3_CLASSIC"),
    "noleap.nc": lambda path: xr.DataArray(FRAME, name="wind").convert_calendar("noleap").to_netcdf(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_series(tmp_path, name):
    WRITERS[name](tmp_path / name)
    table = read_table(tmp_path / name)
    assert table.columns == ("time", "NA", "01")
    assert table.matrix(["NA", "01"]).tolist() == VALUES
    assert list(read_stamps(table).index) == list(HOURS)
    assert table.notes == []


def test_sheet_with_title_numbers_as_names_and_numbers_as_text(tmp_path):
    rows = [["Potentials"], [], [None, "Node", 2030], [None, 1, 1.234], [None, "NA", "0,5"], [None, 2, "1.234"]]
    path = workbook(tmp_path / "a.xlsx", data=rows)
    book = openpyxl.load_workbook(path)
    book["data"]["B6"].number_format = "00"
    book.save(path)
    table = read_table(path)
    assert table.text("node") == ["1", "NA", "02"]
    assert table.numbers("2030").tolist() == [1.234, 0.5, 1234]
    assert table.place(1) == "row 5"


def test_dates_and_times_in_separate_cells(tmp_path):
    day = dt.date(2015, 1, 1)
    rows = [["Date", "Time", "x"], [day, dt.time(22, 59, 59, 997000), 1], [day, dt.timedelta(hours=24), 2]]
    assert list(read_stamps(read_table(workbook(tmp_path / "a.xlsx", data=rows))).index) == list(HOURS[:2])


def test_the_sheet_is_found_or_must_be_named(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx", about=[["Hello"]], wind=[["node", "x"], ["A", 1]], sun=[["site", "x"], ["A", 2]]
    )
    assert read_table(path, expect=["site"]).numbers("x") == [2]
    assert read_table(f"{path}#Wind").numbers("x") == [1]
    with pytest.raises(InputError, match="more than one sheet: 'wind', 'sun'"):
        read_table(path)
    with pytest.raises(InputError, match="Did you mean 'wind'"):
        read_table(path, sheet="wnd")


def test_a_formula_without_a_value_is_not_a_blank(tmp_path):
    table = read_table(workbook(tmp_path / "a.xlsx", data=[["node", "x"], ["A", "=1+1"]]))
    with pytest.raises(InputError, match="no saved value"):
        table.numbers("x", allow_blank=True)


def test_parquet_keeps_a_range_index_categories_and_blanks(tmp_path):
    frame = pd.DataFrame(
        {"x": [1.5, None], "kind": pd.Categorical(["NO", "1"])}, index=pd.RangeIndex(1, 3, name="node")
    )
    frame.to_parquet(tmp_path / "a.parquet")
    table = read_table(tmp_path / "a.parquet")
    assert (table.text("node"), table.text("kind")) == (["1", "2"], ["NO", "1"])
    np.testing.assert_equal(table.numbers("x", allow_blank=True), [1.5, np.nan])
    with pytest.raises(InputError, match="row 2"):
        table.numbers("x")


def test_a_netcdf_variable_is_named_and_its_unit_passed_on(tmp_path):
    wind = xr.DataArray(FRAME, attrs={"units": "kW"})
    xr.Dataset({"wind": wind, "sun": wind * 0}).to_netcdf(path := tmp_path / "a.nc")
    with pytest.raises(InputError, match="more than one variable"):
        read_table(path)
    assert read_table(f"{path}#wind").units == {"NA": "kW", "01": "kW"}


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet", "array.nc", "classic.nc"])
@pytest.mark.parametrize("lost", [8, 100])
def test_a_file_cut_short_is_refused(tmp_path, save, name, lost):
    WRITERS[name](tmp_path / name)
    with pytest.raises(InputError, match="cut short"):
        read_table(save((tmp_path / name).read_bytes()[:-lost], name))
