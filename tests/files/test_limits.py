"""Inputs just past the real limits, and small files that would unpack to a great size."""

import gzip
import os
import zipfile

import netCDF4
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from mesgrim.errors import InputError
from mesgrim.files import limits, read_table, read_yaml


def large_file(path):
    path.touch()
    os.truncate(path, limits.TABLE_BYTES + 1)


def gzip_bomb(path):
    path.write_bytes(gzip.compress(b"0" * 10_000_000) * 1000)


def zip_bomb(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", "x")
        archive.filelist[0].file_size = 10**9


def many_rows(path):
    path.write_text("x\n" + "1\n" * limits.TABLE_ROWS)


def many_columns(path):
    path.write_text("x," * (limits.TABLE_COLUMNS + 1))


def ragged_rows(path):
    path.write_text("x," * 10_000 + "\n" + "1,2\n" * 10_000)


def far_cells(path):
    book = openpyxl.Workbook()
    for row in range(1, 1000):
        book.active.cell(row, 16_000, 1)
    book.save(path)


def shared_text(path):
    column = pa.DictionaryArray.from_arrays([0] * 100_000, ["x" * 100_000])
    pq.write_table(pa.table({"node": column}), path, store_schema=False)


def unwritten_array(path):
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.createDimension("time", 10**11)
        dataset.createVariable("time", "f8", ["time"], chunksizes=[1000])


@pytest.mark.parametrize(
    "make",
    [large_file, gzip_bomb, zip_bomb, many_rows, many_columns, ragged_rows, far_cells, shared_text, unwritten_array],
)
def test_tables(tmp_path, make):
    make(tmp_path / "table")
    with pytest.raises(InputError, match="exceeds the limit"):
        read_table(tmp_path / "table")


YAML_TEXTS = {
    "size": "#" * (limits.YAML_BYTES + 1),
    "nesting": "[" * 100_000,
    "aliases": "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20)),
    "nesting by aliases": "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(100)),
    "text by aliases": f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 10_000}]",
}


@pytest.mark.parametrize("name", YAML_TEXTS)
def test_yaml(save, name):
    with pytest.raises(InputError, match="exceeds the limit"):
        read_yaml(save(YAML_TEXTS[name]))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(InputError, match="not a file"):
        read_table(tmp_path / "pipe.csv")
