"""Put the tables that `mesgrim prepare` wrote into a copy of a case.

    python scripts/build_case.py OUT [--template netherlands] [--regions DIR] [--land DIR]
        [--weather DIR] [--demand DIR]

The template supplies technologies, costs and scenarios. It names its tables as the bundled case does: regions.csv,
edges.csv, wind.csv, solar.csv and demand.csv. A table whose step is not given stays the template's own.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mesgrim.case import copy_case
from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.files import Table, read_table, write_csv, write_folder
from mesgrim.prepare.record import RECORD

STEPS = {"regions": ("edges.csv",), "land": (), "weather": ("wind.csv", "solar.csv"), "demand": ("demand.csv",)}


def build_case(out: Path, template: str, steps: dict[str, Path]) -> list[str]:
    """Write the case to `out` from the folder of each step, and return what the user should know."""
    for step, folder in steps.items():
        if not (folder / RECORD).is_file():
            raise InputError(Fault(str(folder), "", f"There is no {RECORD}.", f"Run `mesgrim prepare {step}` first."))
    with tempfile.TemporaryDirectory() as scratch, write_folder(out, kind="prepared case") as case:
        copy = copy_case(template, Path(scratch) / "case").parent
        shutil.copytree(copy, case, ignore=shutil.ignore_patterns(".*"), dirs_exist_ok=True)
        new, notes = [], []
        for step, folder in steps.items():
            shutil.copyfile(folder / RECORD, case / f"{step}.{RECORD}")
            for name in STEPS[step]:
                if (folder / name).is_file():
                    new.append(shutil.copyfile(folder / name, case / name).name)
                else:
                    notes.append(f"{folder} has no {name}, so the template's is kept.")
        if "regions" in steps or "land" in steps:
            notes += _write_regions(case / "regions.csv", steps)
            new.append("regions.csv")
        return notes + _annotate(case, new, steps)


def _by_node(path: Path) -> pd.DataFrame:
    table = read_table(path, expect=("node",))
    others = [column for column in table.columns if column != table.find("node")]
    cells = {column: _column(table, column) for column in others}
    return pd.DataFrame(cells, table.text("node")).rename_axis("node")


def _column(table: Table, column: str) -> Sequence[object]:
    try:
        return list(table.numbers(column, allow_blank=True, allow_infinite=True))
    except InputError:
        return table.text(column, allow_blank=True)


def _write_regions(path: Path, steps: dict[str, Path]) -> list[str]:
    """Join the new nodes and potentials, and keep the template's other columns if it has the same nodes."""
    parts = [_by_node(steps["regions"] / "nodes.csv")] if "regions" in steps else []
    if "land" in steps:
        potentials = _by_node(steps["land"] / "potentials.csv").drop(columns="area_km2")
        parts.append(potentials.rename(columns=lambda name: name if name.endswith("_km2") else f"{name}_potential_mw"))
    if len(odd := parts[0].index.symmetric_difference(parts[-1].index)):
        problem = f"The nodes differ from those of {steps['regions']}: {', '.join(odd)}."
        raise InputError(Fault(str(steps["land"]), "", problem, "Run both steps on the same regions."))
    regions, notes = pd.concat(parts, axis=1), []
    if path.is_file():
        kept = _by_node(path).drop(columns=regions.columns, errors="ignore")
        if len(absent := regions.index.difference(kept.index)):
            notes.append(f"The template has no node {absent[0]}, so its columns are dropped: {', '.join(kept)}.")
        else:
            regions = regions.join(kept)
    write_csv(regions.reset_index(), path)
    return notes


def _annotate(case: Path, new: list[str], steps: dict[str, Path]) -> list[str]:
    """Say in the case which tables are new, and find those that it does not use."""
    text = (case / "case.yaml").read_text("utf-8-sig")
    unused = [f"The template does not use {name}." for name in new if name not in text]
    if "regions" in steps and not re.search(r"^outlines:", text, re.MULTILINE):
        shutil.copyfile(steps["regions"] / "outlines.geojson", case / "outlines.geojson")
        text += "\noutlines: outlines.geojson\n"
    made = f"Made by `mesgrim prepare`: {', '.join(new)}; see *.{RECORD}.\n"
    superseded = "What follows about the sources of these tables applies to the template's.\n"
    (case / "case.yaml").write_text(f"# {made}# {superseded}#\n{text}", "utf-8")
    if (sources := case / "SOURCES.md").is_file():
        sources.write_text(f"{made}{superseded}\n{sources.read_text('utf-8')}", "utf-8")
    return unused


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--template", default="netherlands", help="a bundled case, a case folder or a YAML file")
    for step in STEPS:
        parser.add_argument(f"--{step}", type=Path, metavar="DIR", help=f"what `mesgrim prepare {step}` wrote")
    given = vars(parser.parse_args())
    try:
        notes = build_case(given["out"], given["template"], {step: given[step] for step in STEPS if given[step]})
    except MesgrimError as error:
        sys.exit(str(error))
    print(*(f"Note: {note}" for note in notes), f"Wrote {given['out']}", sep="\n")


if __name__ == "__main__":
    main()
