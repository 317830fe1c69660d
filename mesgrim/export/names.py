"""Names that do not survive a reader of CSV files that guesses types."""

import csv
import io

import pandas as pd


def misread(name: str) -> bool:
    """Tell whether pandas would take `name` for a missing value or a number, or a spreadsheet for a formula."""
    return name.startswith(("=", "+", "-", "@", "'")) or _changed_by_pandas(name)


def _changed_by_pandas(name: str) -> bool:
    text = io.StringIO()
    csv.writer(text).writerow([name, 0])
    text.seek(0)
    return pd.read_csv(text, header=None).iloc[0, 0] != name
