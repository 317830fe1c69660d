from collections.abc import Sequence
from pathlib import Path
import pandas as pd
from mesgrim.errors import Fault, InputError
from mesgrim.files.table import Table

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xlsm", ".parquet", ".pq", ".nc", ".nc4")


def read_table(
    path: str | Path, *, label: str | None = None, sheet: str | None = None, expect: Sequence[str] = ()
) -> Table:
    """Read a table."""
    try:
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, comment="#")
    except (OSError, ValueError) as error:
        raise InputError(Fault(label or str(path), "", str(error), "Check the file.")) from None
    return Table(label or str(path), frame, 2)
