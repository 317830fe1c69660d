"""Replay random rows of the result tables of van Wieringen (2021), and print how well they agree.

    python scripts/replay_exploration.py DIR [--rows 20] [--out results/replay] [--study NAME]...

DIR holds the author's series and results, laid out as docs/exploration.md shows. The exit status is 1 if a cost is
off by more than 0.1% (or 0.001 MEUR), or a technology's capacity by more than 1%. It resumes like any study.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.studies import Options, Study
from mesgrim.studies.conduct import conduct_study

TABLES = {
    "gelderland-regions": "c_regions_2030.csv",
    "gelderland-2030": "d_gelderland_2030.csv",
    "gelderland-2050": "e_gelderland_2050.csv",
    "cable-pooling": "a_cable_pooling.csv",
    "mobility-hub": "b_mobility_hub.csv",
}
TOTALS = {"pv": r"pv_\w+_mw", "wind": "wind_mw", "battery": r"battery_\w+_mwh", "hydrogen": r"hydrogen_\w+_mwh"}
SEED = 2021
TRACE = 1e-5  # of the largest capacity; 1% of nothing is no tolerance


def draw_rows(data: Path, study: str, count: int) -> pd.DataFrame:
    """Draw as many rows from each policy as the count allows."""
    table = (
        pd.read_csv(data / "results" / TABLES[study]).drop_duplicates("experiment").sample(frac=1, random_state=SEED)
    )
    return table.iloc[np.argsort(table.groupby("policy").cumcount().to_numpy(), kind="stable")[:count]].sort_index()


def replay(data: Path, study: str, rows: pd.DataFrame, out: Path) -> pd.DataFrame:
    """Run `rows`, and give for each the author's figures, ours, and whether they agree."""
    out.mkdir(parents=True, exist_ok=True)
    rows.to_csv(points := out / f"{study}.csv", index=False)
    runs = conduct_study(Study.read(study, Options(data=data, points=points, threads=1)), out / study, workers=1).runs
    rows = rows.reset_index(drop=True)
    theirs, ours = (
        pd.DataFrame({name: table.filter(regex=f"^{prefix}{each}$").sum(axis=1) for name, each in TOTALS.items()})
        for table, prefix in ((rows, ""), (runs, "capacity_"))
    )
    cost, published = runs["total_cost_eur"] / 1e6, rows["objective_meur_y"]
    floor = TRACE * theirs.max(axis=1).to_numpy()[:, None]
    deviation = ((ours - theirs).abs() / np.maximum(theirs, 100 * floor)).max(axis=1)
    return pd.concat([runs[["run", "status", "seconds"]], theirs.add_prefix("author_"), ours], axis=1).assign(
        author_meur=published,
        meur=cost,
        cost_deviation=(cost - published) / published.abs().clip(lower=1),
        capacity_deviation=deviation,
        agrees=lambda table: (
            (table["status"] == "optimal") & (table["cost_deviation"].abs() <= 1e-3) & (deviation <= 0.01)
        ),
    )


def main() -> int:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--rows", type=int, default=20)
    parser.add_argument("--out", type=Path, default=Path("results/replay"))
    parser.add_argument("--study", action="append", choices=TABLES)
    arguments, agrees = parser.parse_args(), True
    for study in arguments.study or TABLES:
        table = replay(arguments.data, study, draw_rows(arguments.data, study, arguments.rows), arguments.out)
        table.to_csv(arguments.out / f"{study}-agreement.csv", index=False)
        cost, capacity = (table[name].abs().max() for name in ("cost_deviation", "capacity_deviation"))
        counts = f"{table['agrees'].sum()} of {len(table)} agree"
        print(f"{study}: {counts}; cost within {cost:.4%}, capacities within {capacity:.3%}", flush=True)
        if not table["agrees"].all():
            print(table[~table["agrees"]].to_string(index=False), flush=True)
            agrees = False
    return int(not agrees)


if __name__ == "__main__":
    sys.exit(main())
