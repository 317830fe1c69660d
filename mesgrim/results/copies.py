"""Compare a saved table with the one that the result's data give."""

from collections.abc import Iterator

import pandas as pd

from mesgrim.verification.check import BOOKKEEPING_TOLERANCE, Check, broken


def check_copy(name: str, saved: pd.DataFrame, made: pd.DataFrame) -> Iterator[Check]:
    """Check each figure of `saved` against `made`. The other columns name a row, so the order is free."""
    yield Check(name)
    if missing := [column for column in made if column not in saved]:
        yield broken(name, f"the column {missing[0]} is missing")
        return
    figures = [column for column in made if made[column].dtype == float]
    stated, due = (_by_row(table[made.columns], figures) for table in (saved, made))
    # Rounding alone can make or remove a row of zeros, so an absent row counts as one.
    rows = due.index.union(stated.index, sort=False)
    in_both = rows.isin(stated.index) & rows.isin(due.index)
    stated, due = (table.reindex(rows, fill_value=0.0) for table in (stated, due))
    for column in figures if len(rows) else ():
        miss = (stated[column] - due[column]).abs().fillna(0.0)
        size = due[column].abs().fillna(0.0)
        row = miss.idxmax()
        yield Check(name, miss[row], 1 + size.max(), "", f"{row} ({column})", BOOKKEEPING_TOLERANCE)
        for row in rows[in_both & (stated[column].isna() != due[column].isna())][:1]:
            yield broken(name, f"{row} ({column}) should {'' if pd.isna(due[column][row]) else 'not '}be blank")


def _by_row(table: pd.DataFrame, figures: list[str]) -> pd.DataFrame:
    """Index the figures by their row's name, with spaces evened out as reading a table does."""
    labels = table.drop(columns=figures).astype(str).itertuples(index=False)
    names = [", ".join(filter(None, (" ".join(cell.split()) for cell in cells))) for cells in labels]
    return table[figures].groupby(pd.Index(names, dtype=object), sort=False).sum(min_count=1)
