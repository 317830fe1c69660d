"""Put the tables that `mesgrim prepare` wrote into a copy of a case.

The template supplies technologies, costs and scenarios. It names its tables as the bundled case does: regions.csv,
edges.csv, wind.csv, solar.csv and demand.csv. A table whose step is not given stays the template's own. Without a
template, the 30 Dutch regions get the case netherlands, and any others a small one that fits anywhere.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mesgrim.bundled import DATA
from mesgrim.case import copy_case
from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.files import Table, read_table, write_csv, write_folder
from mesgrim.files.table import split_header
from mesgrim.prepare.record import RECORD
from mesgrim.workflow.example import STARTER

STEPS = {"regions": ("edges.csv",), "land": (), "weather": ("wind.csv", "solar.csv"), "demand": ("demand.csv",)}
_NEEDS = re.compile(r"^(?!\s*#).*# needs (?P<file>[\w.-]+):(?P<column>.+?)\s*$")


def build_case(out: Path, template: str | None, steps: dict[str, Path]) -> list[str]:
    """Write the case to `out` from the folder of each step, and return what the user should know."""
    for step, folder in steps.items():
        if not (folder / RECORD).is_file():
            raise InputError(Fault(str(folder), "", f"There is no {RECORD}.", f"Run `mesgrim prepare {step}` first."))
    with tempfile.TemporaryDirectory() as scratch, write_folder(out, kind="prepared case") as case:
        copy = copy_case(template or _default_template(steps), Path(scratch) / "case").parent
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
        if template == "netherlands" and not _are_dutch(steps):
            notes.append("The template netherlands names Dutch regions. Leave it out to get one that fits any.")
        notes += _leave_out_unmet(case)
        return notes + _annotate(case, new, steps, notes)


def _default_template(steps: dict[str, Path]) -> str | Path:
    return "netherlands" if _are_dutch(steps) else STARTER / "template.yaml"


def _are_dutch(steps: dict[str, Path]) -> bool:
    dutch = _by_node(DATA / "netherlands/regions.csv").index
    return "regions" not in steps or bool(_by_node(steps["regions"] / "nodes.csv").index.isin(dutch).all())


def _leave_out_unmet(case: Path) -> list[str]:
    """Turn the lines that need a column that was not made into comments, and name the demands that go unused."""
    headers = {path.name: read_table(path) for path in (case / "demand.csv", case / "regions.csv") if path.is_file()}
    lines, unmet = (case / "case.yaml").read_text("utf-8-sig").splitlines(), dict[str, None]()
    for at, line in enumerate(lines):
        needs = _NEEDS.match(line)
        if needs and not (needs["file"] in headers and headers[needs["file"]].find_beside_unit(needs["column"])):
            lines[at], unmet[f"{needs['file']}:{needs['column']}"] = f"# {line}", None
    text = "\n".join([*lines, ""])
    (case / "case.yaml").write_text(text, "utf-8")
    notes = [f"There is no {column}, so what needs it is left out." for column in unmet]
    if "demand.csv:" in text and "demand.csv" in headers:
        carriers = (split_header(header)[0] for header in headers["demand.csv"].columns[1:])
        unused = [each for each in carriers if f"demand.csv:{each}".casefold() not in text.casefold()]
        notes += [f"The template does not use the demand for {each}." for each in unused]
    return notes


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
    if "demand_share" not in regions and "area_km2" in regions:
        regions["demand_share"] = regions["area_km2"] / regions["area_km2"].sum()
        notes.append("The regions have no share-column, so demand_share follows their area.")
    write_csv(regions.reset_index(), path)
    return notes


def replace_caveat(text: str, caveat: str) -> str:
    """Give the text of a case.yaml with `caveat` in place of its own, if it has one."""
    return re.sub(r"(?m)^caveat:.*\n(  .*\n)*", lambda _: f"caveat: {caveat}\n", text)


def _annotate(case: Path, new: list[str], steps: dict[str, Path], notes: list[str]) -> list[str]:
    """Say in the case which tables are new and what was assumed, and find the tables that it does not use."""
    text = (case / "case.yaml").read_text("utf-8-sig")
    unused = [f"The template does not use {name}." for name in new if name not in text]
    if "regions" in steps and not re.search(r"^outlines:", text, re.MULTILINE):
        shutil.copyfile(steps["regions"] / "outlines.geojson", case / "outlines.geojson")
        text += "\noutlines: outlines.geojson\n"
    if steps.keys() & {"weather", "demand"}:
        caveat = "Some hourly series are newly prepared. Any others are the template's, and may be stand-ins."
        text = replace_caveat(text, caveat)
    made = f"Made by `mesgrim prepare`: {', '.join(new)}; see *.{RECORD}.\n"
    superseded = "What follows about the sources of these tables applies to the template's.\n"
    assumed = "".join(f"# {' '.join(note.split())}\n" for note in notes)
    (case / "case.yaml").write_text(f"# {made}{assumed}# {superseded}#\n{text}", "utf-8")
    if (sources := case / "SOURCES.md").is_file():
        sources.write_text(f"{made}{superseded}\n{sources.read_text('utf-8')}", "utf-8")
    return unused


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--template", help="a bundled case, a case folder or a YAML file")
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
