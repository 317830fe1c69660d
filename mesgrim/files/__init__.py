"""Reading and writing files: tables, time stamps, YAML, units and output folders. Nothing here knows of energy."""

from mesgrim.files.csv_writer import write_csv
from mesgrim.files.output import check_file, check_folder, default_folder, write_file, write_folder
from mesgrim.files.reader import TABLE_SUFFIXES, read_table
from mesgrim.files.stamps import Stamps, read_stamps, stamp_columns
from mesgrim.files.suggestions import did_you_mean
from mesgrim.files.table import Table
from mesgrim.files.units import convert, has_dimension
from mesgrim.files.yaml_reader import Document, parse_value, read_yaml
from mesgrim.files.yaml_scalars import as_text

__all__ = [
    "TABLE_SUFFIXES",
    "Document",
    "Stamps",
    "Table",
    "as_text",
    "check_file",
    "check_folder",
    "convert",
    "default_folder",
    "did_you_mean",
    "has_dimension",
    "parse_value",
    "read_stamps",
    "read_table",
    "read_yaml",
    "stamp_columns",
    "write_csv",
    "write_file",
    "write_folder",
]
