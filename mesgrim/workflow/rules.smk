"""The rules from raw files to a case, its scenarios and the page that compares them.

A step runs again when one of its files or options has changed.
"""

import re
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from mesgrim.errors import MesgrimError
from mesgrim.workflow.settings import STEPS, arguments, options, read_settings, texts

try:
    SETTINGS = read_settings(workflow.configfiles, workflow.config_settings.config)
except MesgrimError as error:
    raise WorkflowError(str(error)) from None

OUT = Path(*texts(SETTINGS.get("out")) or ["results/workflow"])
TEMPLATE = texts(SETTINGS.get("template"))
SCENARIOS = texts(SETTINGS.get("scenarios")) or ["base"]
FOLDERS = {step: str(OUT / step) for step in STEPS if SETTINGS.get(step)}
PYTHON = sys.executable

# Snakemake deletes a rule's folder before it runs the rule, so none of them may hold anything else.
for path in (*map(Path, FOLDERS.values()), OUT / "case", *(OUT / "runs" / name for name in SCENARIOS)):
    if any(path.glob("[!.]*")) and not (path / ".mesgrim").exists():
        raise WorkflowError(f"mesgrim did not write {path}, and the workflow would replace it. Choose another `out`.")
if TEMPLATE and Path(TEMPLATE[0]).resolve().is_relative_to((OUT / "case").resolve()):
    raise WorkflowError(f"The workflow replaces {OUT / 'case'}. Keep the template elsewhere.")


def section(name):
    return options(SETTINGS.get(name))


def options_of(step):
    """Give a step's options, with those that lead to the earlier steps."""
    own = section(step)
    polygons = {key: value for key, value in section("regions").items() if key in ("regions", "name-column", "regions-crs")}
    nodes = {"nodes": [f"{FOLDERS['regions']}/nodes.csv"]}
    if step == "land":
        return polygons | own
    if step == "weather" and "cutout" not in own:
        return nodes | own
    if step == "weather" and not own.keys() & {"land", "regions"}:
        return ({"land": [FOLDERS["land"]]} if "land" in FOLDERS else polygons) | own
    if step == "demand" and "weather" in FOLDERS and needs_temperature(own):
        return {"temperature": [f"{FOLDERS['weather']}/temperature.csv"]} | own
    return own


def needs_temperature(demand):
    """Tell whether a heat profile needs the weather, or nothing else gives the hours."""
    given = {key for key, values in demand.items() if any(re.match(r"(?i)heat\s*=", value) for value in values)}
    return given == {"total"} or not demand.keys() & {"year", "series", "etm"}


def files_in(value):
    """Give the files that a value such as FILE, NAME=FILE, FILE:BUFFER or FILE#LAYER stands for."""
    if made := [folder for folder in FOLDERS.values() if Path(value).is_relative_to(folder)]:
        return made
    for text in (value, value.partition("=")[2]):
        for path in (Path(part) for part in (text, text.rpartition(":")[0], text.partition("#")[0]) if part):
            if path.is_dir():
                return sorted(str(file) for file in path.glob("[!.]*") if file.is_file())
            if path.is_file():
                sidecars = (path.with_suffix(end) for end in (".dbf", ".prj") if path.suffix.lower() == ".shp")
                return [str(file) for file in (path, *sidecars) if file.exists()]
    return []


def inputs(chosen):
    file_options = {"regions", "land-cover", "exclude", "rules", "cutout", "land", "knmi", "stations", "nodes", "turbine"}
    file_options |= {"ninja-wind", "ninja-solar", "etm", "etm-rules", "series", "temperature"}
    return [file for key in chosen if key in file_options for value in chosen[key] for file in files_in(value)]


def scenario_arguments(wildcards):
    chosen = [name for name in wildcards.scenario.split("+") if name != "base"]
    return arguments(section("run") | {"scenario": chosen + section("run").get("scenario", [])})


rule compare:
    input:
        [str(OUT / "runs" / name) for name in SCENARIOS],
    output:
        str(OUT / "comparison.html"),
    shell:
        "{PYTHON:q} -m mesgrim report {input:q} --out {output:q}"


for step, folder in FOLDERS.items():

    rule:
        name:
            step
        input:
            inputs(options_of(step)),
        output:
            directory(folder),
        params:
            arguments=[step, *arguments(options_of(step))],
        shell:
            "{PYTHON:q} -m mesgrim prepare {params.arguments:q} --out {output:q}"


rule case:
    input:
        *FOLDERS.values(),
        *(file for template in TEMPLATE for file in files_in(template)),
    output:
        directory(OUT / "case"),
    params:
        arguments=arguments({"template": TEMPLATE} | {step: [folder] for step, folder in FOLDERS.items()}),
    shell:
        "{PYTHON:q} -m mesgrim.workflow.assembly {output:q} {params.arguments:q}"


rule solve:
    input:
        str(OUT / "case"),
    output:
        directory(OUT / "runs" / "{scenario}"),
    wildcard_constraints:
        scenario="[^/]+",
    params:
        arguments=scenario_arguments,
    threads: workflow.resource_settings.cores or 1  # the solver uses every core, and a whole year most of the memory
    shell:
        "{PYTHON:q} -m mesgrim run {input:q} --threads {threads} {params.arguments:q} --out {output:q}"
