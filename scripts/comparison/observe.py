"""Record what the mesgrim on the path makes of some cases. This runs on old commits too, so it asks little of them.

The base's run chooses the cases and solves them. With ``--like``, the cases and solutions come from its record.
"""

import argparse
import copy
import hashlib
import inspect
import json
import pickle
import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import typer.main

import mesgrim
from mesgrim.case import bundled_cases, case_outline
from mesgrim.cli.app import app
from mesgrim.solvers import Solution
from mesgrim.solvers.handover import hand_over

try:
    from mesgrim.diagnosis import diagnose
except ImportError:
    from mesgrim.case import diagnose  # where older commits have it

_TABLES = ("capacities", "costs", "balances", "flows", "technologies", "carriers", "lines", "targets")
_OF_THE_RUN = ("seconds", "peak_memory_mb", "versions", "checks")
_FEW_STEPS = ({"hours": "2520:2528", "step": 4}, {"hours": "0:2"}, {})
_MOST_SOLVED = 20_000  # variables
_BAD_VALUES = ("text", -1, 1e20, None, [1, 2], "5 kg", {"nowhere": 1})


def _cases(seeds: int, scenarios: int | None) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield a name and the arguments of `mesgrim.load`."""
    from tests.case.test_against_solver import tight_case
    from tests.random_cases import random_content

    for name in bundled_cases():
        for scenario in [(), *case_outline(name)[0][:scenarios]]:
            tries = ({"case": name, "scenario": scenario, **steps} for steps in _FEW_STEPS)
            yield f"{name} {scenario}", next(filter(_loads, tries), {"case": name, "scenario": scenario})
    for seed in range(seeds):
        options = {"periods": 2 * (seed % 2), "draws": 2 * (seed % 3 == 1), "limits": seed % 4 > 1}
        content = random_content(seed, steps=4, whole_units=seed % 5 == 2, **options)
        content |= {5: {"objective": "capital"}, 6: {"investment": "upfront"}}.get(seed % 7, {})
        if options["periods"] and seed % 8 == 3:
            content["stores"]["cavern"]["carry_over"] = True
        if options["periods"] and seed % 6 == 3:
            content["pathway"] = {"foresight": "myopic"}
            del content["targets"]["co2_budget"]
        yield f"random {seed}", {"case": content}
        yield f"tight {seed}", {"case": tight_case(seed)}
        yield f"bad {seed}", {"case": _spoilt(content, random.Random(seed))}


def _loads(arguments: dict[str, Any]) -> bool:
    try:
        mesgrim.load(**arguments)
    except mesgrim.InputError:
        return False
    return True


def _spoilt(content: dict[str, Any], chance: random.Random) -> dict[str, Any]:
    """Give some keys a bad value, and misspell some."""
    content = copy.deepcopy(content)
    sections = [each for each in content.values() if isinstance(each, dict)]
    entries = [entry for section in sections for entry in section.values() if isinstance(entry, dict)]
    for entry in chance.choices(entries, k=12):
        key = chance.choice(list(entry))
        if chance.random() < 0.2:
            entry[key + "s"] = entry.pop(key)
        else:
            entry[key] = chance.choice(_BAD_VALUES)
    return content


def _observe(name: str, arguments: dict[str, Any], solutions: dict[str, Any]) -> dict[str, Any]:
    try:
        case = mesgrim.load(**arguments)
    except mesgrim.InputError as error:
        return {"faults": str(error)}
    model = mesgrim.build(replace(case, foresight="perfect"))
    seen = {
        "hash": case.hash,
        "warnings": list(case.warnings),
        "data": {key: repr((each.dims, each.dtype, each.attrs)) for key, each in case.data.variables.items()},
        "findings": [f"{finding.kind}: {finding}" for finding in diagnose(case)],
        "programme": _programme(model),
    }
    if model.nvars > _MOST_SOLVED:
        return seen
    solved = mesgrim.solve(case, solver="highs", threads=1)
    seen |= {"status": solved.status, "reason": solved.summary["reason"], "cost": solved.summary["total_cost_eur"]}
    if solved.has_solution and name not in solutions:
        stated = {"objective": "total_cost_eur", "lower_bound": "lower_bound_eur", "gap": "gap", "status": "status"}
        values = {key: each for key, each in solved.data.data_vars.items() if key not in case.data}
        solutions[name] = {key: solved.summary[entry] for key, entry in stated.items()}, values
    if name in solutions:
        figures, values = solutions[name]
        seen["result"] = _result(mesgrim.Result.from_solution(case, Solution(solver="highs", **figures), values))
    return seen


def _programme(model: Any) -> dict[str, Any]:
    program = hand_over(model, time_dim="time").program
    arrays = {name: getattr(program, name) for name in ("row_lower", "row_upper", "lower", "upper", "integer")}
    arrays |= {f"matrix {name}": getattr(program.matrix, name) for name in ("data", "indices", "indptr")}
    for side in ("rows", "columns"):
        arrays |= {f"{side} {name}": each for name, each in vars(getattr(program, side)).items()}
    return {
        "names": [list(model.variables), list(model.constraints)],
        "cost": np.append(program.cost, program.constant),
        **{name: hashlib.sha256(each.tobytes()).hexdigest() for name, each in arrays.items()},
    }


def _result(result: mesgrim.Result) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        result.export(path := Path(folder, "iamc.csv"), to="iamc")
        exported = pd.read_csv(path)
    return {
        "iamc": exported,
        "summary": {key: value for key, value in result.summary.items() if key not in _OF_THE_RUN},
        "tables": {name: getattr(result, name) for name in (*_TABLES, "simultaneous_flows")},
        "dispatch": {carrier: result.dispatch(carrier) for carrier in result.data["carrier"].values.tolist()},
        "checks": {check.name: check.passed for check in result.verify().checks},
    }


def _help(command: Any, name: str) -> Iterator[tuple[str, str]]:
    yield name, command.get_help(command.context_class(command, info_name=name))
    for word, inner in getattr(command, "commands", {}).items():
        yield from _help(inner, f"{name} {word}")


def _signatures() -> Iterator[tuple[str, str]]:
    public = {name: getattr(mesgrim, name) for name in mesgrim.__all__}
    public["MesgrimError"] = None  # Python knows no signature for it
    for owner in ("Case", "Result"):
        public |= {f"{owner}.{key}": each for key, each in inspect.getmembers(public[owner]) if key[0] != "_"}
    for name, thing in public.items():
        parameters = inspect.signature(thing).parameters.values() if callable(thing) else ()
        yield name, ", ".join(f"{each.kind.name} {each.replace(annotation=each.empty)}" for each in parameters)


def main() -> None:
    """Write the record."""
    parser = argparse.ArgumentParser()
    parser.add_argument("out", type=Path)
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--scenarios", type=int)
    parser.add_argument("--like", type=Path)
    asked = parser.parse_args()
    if asked.like:
        record = pickle.loads(asked.like.read_bytes())
    else:
        pinned = [path.parent.resolve() for path in sorted(Path("tests/faults").glob("format_*/**/summary.json"))]
        record = {"cases": dict(_cases(asked.seeds, asked.scenarios)), "solutions": {}, "pinned": pinned}
    record["observations"] = {
        "cases": {name: _observe(name, each, record["solutions"]) for name, each in record["cases"].items()},
        "pinned": {"/".join(folder.parts[-2:]): _result(mesgrim.open(folder)) for folder in record["pinned"]},
        "help": dict(_help(typer.main.get_command(app), "mesgrim")),
        "signatures": dict(_signatures()),
        "schema": json.loads(Path("docs/reference/case.schema.json").read_text(encoding="utf-8")),
    }
    asked.out.write_bytes(pickle.dumps(record))


if __name__ == "__main__":
    main()
