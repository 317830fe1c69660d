from collections.abc import Sequence
from pathlib import Path
import pandas as pd


def write_csv(
    frame: pd.DataFrame, path: str | Path, *, comments: Sequence[str] = (), float_format: str | None = None
) -> None:
    """Write the columns of `frame` (not its index)."""
    import gzip

    data = ("".join(f"# {c}\n" for c in comments) + frame.to_csv(index=False, float_format=float_format)).encode()
    Path(path).write_bytes(gzip.compress(data, mtime=0) if str(path).endswith(".gz") else data)
