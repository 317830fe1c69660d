"""How much each input matters: correlations, feature scores and the spread of the outcomes."""

import numpy as np
import pandas as pd

from mesgrim.extras import require

_TREES = 60


def is_number(column: pd.Series) -> bool:
    """Tell a numeric column from one of categories."""
    return pd.api.types.is_any_real_numeric_dtype(column)


def as_numbers(inputs: pd.DataFrame) -> pd.DataFrame:
    """Give each category a column of 0 and 1. The columns are (input, category), with None for a numeric input."""
    columns: dict[tuple[str, str | None], pd.Series] = {}
    for name in inputs:
        if is_number(inputs[name]):
            columns[str(name), None] = inputs[name]
        else:
            columns |= {(str(name), value): inputs[name] == value for value in sorted(set(inputs[name]))}
    frame = pd.DataFrame(dict(enumerate(columns.values())), inputs.index, dtype=float)
    return frame.set_axis(pd.Index(list(columns), tupleize_cols=False), axis="columns")


def correlations(inputs: pd.DataFrame, outcomes: pd.DataFrame) -> pd.DataFrame:
    """Give Pearson's coefficient between all inputs and outcomes."""
    numbers = as_numbers(inputs)
    numbers.columns = pd.Index([name if value is None else f"{name} = {value}" for name, value in numbers])
    return numbers.join(outcomes).corr()


def feature_scores(inputs: pd.DataFrame, outcomes: pd.DataFrame, family: pd.Series) -> pd.DataFrame:
    """Give each input's share in explaining each outcome and the family, by extremely randomised trees."""
    ensemble = require("sklearn.ensemble", extra="studies")
    numbers = as_numbers(inputs)
    targets = {name: (ensemble.ExtraTreesRegressor, _standard(outcomes[name].dropna())) for name in outcomes}
    if family.nunique() > 1:
        targets["family"] = (ensemble.ExtraTreesClassifier, family)
    scores = {
        name: forest(_TREES, max_features=1.0, min_samples_leaf=2, random_state=0)
        .fit(numbers.loc[target.index].to_numpy(), target)
        .feature_importances_
        for name, (forest, target) in targets.items()
    }
    return pd.DataFrame(scores, [name for name, _ in numbers]).groupby(level=0, sort=False).sum()


def spread(values: pd.DataFrame) -> pd.DataFrame:
    """Give a row for each column: its count, extremes, quartiles, mean and deviation, and how often it is not 0."""
    table = values.describe().T.rename(columns={"25%": "q1", "50%": "median", "75%": "q3", "count": "runs"})
    table["nonzero_runs"] = (values.abs() > 1e-6 * values.abs().max()).sum()
    columns = ["runs", "nonzero_runs", "min", "q1", "median", "q3", "max", "mean", "std"]
    return table[columns].astype({"runs": np.int64}).rename_axis("column").reset_index()


def _standard(values: pd.Series) -> pd.Series:
    """Trees stop at an absolute impurity, which would make the scores depend on the unit."""
    return (values - values.mean()) / values.std()
