"""Run the study res-targets on 2015 and on the bundled weather, trace its differences from the thesis, and tabulate.

    python scripts/reproduce_targets.py OUT [2015] [2012] [trace] [--workers N] [--threads N]

Each stage is a study in OUT/res-<stage>, and resumes. `trace` changes one assumption at a time on 2015, and runs the
scenarios modern, no-local-target and printed-storage. Then, or with no stage at all, the tables of
docs/reproduction.md are printed for the runs that OUT holds. The series of 2015 are third-party data; see --data.
"""

import argparse
import json
import sys
from pathlib import Path

import pandas as pd

from mesgrim.bundled import CONFIG, DATA
from mesgrim.cli import main as mesgrim
from mesgrim.files import read_yaml

ROOT = Path(__file__).resolve().parents[1]
STAGES = ("2015", "2012", "trace")
VARIANTS = (
    ("mes-100", "no-local-target"),
    ("nies-100", "no-local-target"),
    ("mes-100", "modern"),
    ("mes-100", "printed-storage"),
)


def trace_study(series: Path, year: dict[str, str]) -> dict:
    """Give the study of single changes. The steps are round ones, chosen after seeing the differences."""

    def scaled(name: str, factor: float, most: float | None = None) -> str:
        path = series / f"{name}-times-{factor}.csv"
        (pd.read_csv(series / f"{name}.csv", index_col="time") * factor).clip(upper=most).to_csv(path)
        return str(path)

    # The bundled wind gets the stamps of 2015, row for row.
    wind = pd.read_csv(DATA / "netherlands/wind.csv", index_col="time", comment="#")
    wind.set_axis(pd.read_csv(series / "wind.csv")["time"]).to_csv(series / "wind-of-2012.csv")
    more_wind = {"sources.wind.availability": scaled("wind", 1.25, most=1)}
    less_load = {"demand.electricity.load.profile": f"{scaled('demand', 0.95)}:electricity"}
    changes = (
        ("mes-80", "wind of 2012", {"sources.wind.availability": str(series / "wind-of-2012.csv")}),
        ("mes-0", "electricity demand -5%", less_load),
        ("mes-50", "wind output +25%", more_wind),
        ("mes-50", "discount rate 6%", {"discount_rate": 0.06}),
        ("nies-100", "wind output +25%", more_wind),
        ("lr-100", "solar output -10%", {"sources.solar.availability": scaled("solar", 0.9)}),
    )
    runs = [{"name": f"{base}: {what}", "scenario": base, "set": change} for base, what, change in changes]
    runs += [{"name": f"{base}: {variant}", "scenario": [base, variant]} for base, variant in VARIANTS]
    return {"format": 1, "case": "netherlands", "hours": "seasons", "set": year, "runs": runs}


def run_stage(stage: str, out: Path, data: Path, flags: list[str]) -> int:
    """Run one stage, and return the exit status of its study."""
    study = "res-targets"
    if stage != "2012":
        sys.path.insert(0, str(ROOT))
        from tests.dutch_2015 import overrides_2015

        year = overrides_2015(data, out / "series-2015")
        if stage == "trace":
            study = str(out / "trace.yaml")
            Path(study).write_text(json.dumps(trace_study(out / "series-2015", year), indent=2), encoding="utf-8")
        else:
            flags = [*flags, *(f"--set={key}={file}" for key, file in year.items())]
    return mesgrim(["study", study, "--out", str(out / f"res-{stage}"), *flags])


def solved(out: Path, stage: str) -> dict[str, dict]:
    """Give the rows of the runs of a stage that have a proven optimum, by name."""
    path = out / f"res-{stage}/runs.csv"
    return pd.read_csv(path, index_col="run").query("status == 'optimal'").to_dict("index") if path.exists() else {}


def print_tables(out: Path) -> None:
    """Print the tables in Markdown, with costs in MEUR a year."""
    study = read_yaml(CONFIG / "studies/res-targets.yaml").data
    published = {run["scenario"]: run["published"]["total_cost_eur"] for run in study["runs"]}
    thesis_year, bundled, traced = (solved(out, stage) for stage in STAGES)

    def against(row: dict | None, *others: float | None) -> list[str]:
        if row is None:
            return [""] * (1 + len(others))
        cost = row["total_cost_eur"]
        return [f"{cost / 1e6:,.0f}", *(f"{cost / other - 1:+.1%}" if other else "" for other in others)]

    rows = [
        [f"`{name}`", f"{cost / 1e6:,.0f}", *against(thesis_year.get(name), cost), *against(bundled.get(name), cost)]
        for name, cost in published.items()
    ]
    _print(["Scenario", "Thesis", "2015", "against the thesis", "Bundled (2012)", "against the thesis"], rows)
    rows = []
    for name, row in traced.items():
        base, change = name.split(": ")
        costs = against(row, thesis_year.get(base, {}).get("total_cost_eur"), published[base])
        rows.append([f"`{base}`", change, *costs, f"{row['wasted_mwh_per_year'] / 1e6:.0f}"])
    _print(["Scenario", "Change", "Cost", "against no change", "against the thesis", "Wasted, TWh"], rows)


def _print(header: list[str], rows: list[list[str]]) -> None:
    print("", *(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows)), sep="\n")


def main() -> int:
    """Run the stages that are asked for, and print the tables."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("stages", nargs="*", metavar="STAGE")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data", help="the third-party data")
    arguments, flags = parser.parse_known_args()
    if unknown := set(arguments.stages) - set(STAGES):
        parser.error(f"there is no stage {unknown.pop()}; choose from {', '.join(STAGES)}")
    if set(arguments.stages) - {"2012"} and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is absent, and only the stage 2012 can do without it")
    out = arguments.out.resolve()
    statuses = [run_stage(stage, out, arguments.data.resolve(), flags) for stage in arguments.stages]
    print_tables(out)
    return max(statuses, default=0)


if __name__ == "__main__":
    sys.exit(main())
