"""The rules from open data to a country's case and its results. A step runs again when one before it has changed."""

import sys
from pathlib import Path

from mesgrim.prepare.country.settings import FILE, NEEDS

PYTHON = sys.executable
MADE = {step: "inputs.html" if step == "case" else f"{step}/record.json" for step in NEEDS}


rule build:
    input:
        list(MADE.values()),


for step, earlier in NEEDS.items():

    rule:
        name:
            step
        input:
            FILE,
            *(MADE[name] for name in earlier),
        output:
            MADE[step],
        params:
            step=step,
        shell:
            "{PYTHON:q} -m mesgrim prepare country . --step {params.step}"


rule solve:
    input:
        "inputs.html",
        *Path().glob("case.yaml"),
    output:
        directory("results/{scenario}"),
    wildcard_constraints:
        scenario="[^/]+",
    params:
        step=config.get("step", 1),
    threads: workflow.resource_settings.cores or 1
    shell:
        "{PYTHON:q} -m mesgrim run . --scenario {wildcards.scenario:q} --step {params.step:q} "
        "--threads {threads} --out {output:q}"
