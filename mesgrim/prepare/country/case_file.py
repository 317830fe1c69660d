"""The step `case`: case.yaml, the account of its sources, and the page of its inputs."""

import hashlib
import json
from typing import Any

import jinja2

from mesgrim.files import write_file
from mesgrim.prepare.country import page
from mesgrim.prepare.country.demand import BOILER_EFFICIENCY
from mesgrim.prepare.country.settings import STEPS
from mesgrim.prepare.country.step import Step

# Fits to the Dutch year 2024; see docs/country.md.
CHP_MIN_OUTPUT = 0.3
COAL_AVAILABILITY = 0.7
OTHER_AVAILABILITY = 0.9

_FUTURES = {
    "2030": {"kg_per_mwh": 100, "growth": 1.15, "boilers_left": 0.7},
    "2050": {"kg_per_mwh": 5, "growth": 1.6, "boilers_left": 0},
}
# Our technologies, with their fuel and their name in technology-data.
_WEATHER_DRIVEN = {"wind_onshore": "onwind", "wind_offshore": "offwind", "solar": "solar"}
_THERMAL = [("ccgt", "gas", "CCGT"), ("ocgt", "gas", "OCGT"), ("gas_chp", "gas", "CCGT")]
_THERMAL += [(fuel, fuel, fuel) for fuel in ("coal", "lignite", "oil")]
_AS_WRITTEN = ".case.sha256"

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=jinja2.select_autoescape(["html.jinja"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters |= {"quoted": lambda value: json.dumps(value, ensure_ascii=False), "shown": page.shown}


def write(step: Step) -> str:
    """Write the three files, and say which. A case.yaml that was edited is left alone."""
    account, case = _account(step), _TEMPLATES.get_template("case.yaml.jinja").render(_case(step))
    texts = {
        "SOURCES.md": _TEMPLATES.get_template("SOURCES.md.jinja").render(account),
        "inputs.html": _TEMPLATES.get_template("inputs.html.jinja").render(account | page.content(step)),
    }
    present, mark = step.folder / "case.yaml", step.folder / _AS_WRITTEN
    edited = present.exists() and not (mark.exists() and mark.read_text() == _digest(present.read_text("utf-8")))
    texts |= {"case.new.yaml": case} if edited else {"case.yaml": case, _AS_WRITTEN: _digest(case)}
    for name, text in texts.items():
        with write_file(step.folder / name) as file:
            file.write_text(text, "utf-8")
    kept = "; case.yaml has your edits, and is kept" if edited else ""
    return f"  Wrote {', '.join(name for name in texts if name != _AS_WRITTEN)}{kept}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _account(step: Step) -> dict[str, Any]:
    """Gather the files, gaps and notes of all steps."""
    files: dict[str, dict[str, str]] = {}
    gaps: dict[str, str] = {}
    notes: dict[str, str] = {}
    for name in STEPS[:-1]:
        record = step.earlier_record(name)
        files = files | {file["file"]: file for file in record["settings"]["sources"]} | files
        gaps = gaps | dict.fromkeys(record["settings"]["gaps"], name) | gaps
        notes = notes | dict.fromkeys(record["notes"], name) | notes
    return {"title": f"{step.country.name}, {step.year}", "files": files.values(), "gaps": gaps, "notes": notes}


def _case(step: Step) -> dict[str, Any]:
    costs = step.table("costs/technologies.csv").set_index(["technology", "parameter"])
    plants = {
        str(name): sorted(set(nodes)) for name, nodes in step.table("plants/plants.csv").groupby("technology")["node"]
    }
    potentials, mwh = step.by_node("land/potentials.csv"), step.table("demand/demand.csv").sum()
    fuels = ["gas", *(fuel for fuel in ("coal", "lignite", "oil") if fuel in plants)]

    def cost(scenario: str, technology: str, parameter: str) -> float:
        value = float(f"{costs.loc[(technology, parameter), scenario]:.4g}")
        return int(value) if value.is_integer() else value

    def megatonnes(plan: dict[str, float]) -> float:
        return (mwh["electricity"] * plan["growth"] + mwh.get("heat", 0.0)) * plan["kg_per_mwh"] / 1e9

    return {
        "country": step.country,
        "year": step.year,
        "hours": len(step.hours),
        "carriers": [*mwh.index, *fuels],
        "heat": "heat" in mwh,
        "fuels": fuels,
        "plants": plants,
        "weather_driven": {name: entry for name, entry in _WEATHER_DRIVEN.items() if potentials[name].any()},
        "thermal": _THERMAL,
        "hydro": {name: list(own.index[own > 0]) for name, own in step.by_node("plants/hydro.csv").items()},
        "neighbours": step.table("grid/neighbours.csv").to_dict("records"),
        "has_edges": len(step.table("grid/edges.csv")) > 0,
        "futures": {year: plan | {"megatonnes": megatonnes(plan)} for year, plan in _FUTURES.items()},
        "cost": cost,
        "boiler_efficiency": BOILER_EFFICIENCY,
        "chp_min_output": CHP_MIN_OUTPUT,
        "coal_availability": COAL_AVAILABILITY,
        "other_availability": OTHER_AVAILABILITY,
    }
