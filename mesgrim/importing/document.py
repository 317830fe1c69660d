"""A plan in the keys and tables of a case."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case import FORMAT
from mesgrim.importing.components import Kind
from mesgrim.importing.parts import Part, Plan, key_of
from mesgrim.importing.rows import constraints
from mesgrim.importing.tables import COMPONENTS, NODES, STEPS, Sites, Tables
from mesgrim.importing.technologies import group, merged_values
from mesgrim.schema.carriers import restated
from mesgrim.schema.variables import TECHNOLOGY_SECTIONS


class Document:
    """Writes the sections of a case, and gathers the tables that they need."""

    def __init__(self, plan: Plan, kinds: dict[str, Kind]) -> None:
        self.plan, self.kinds, self.steps = plan, kinds, plan.steps
        self.tables, self.nodes = Tables(plan.steps), list(plan.places.nodes["node"])
        self.technologies = group(plan.parts, plan.steps.periods)
        self._looks = {each.name: _look(each.text("nice_name"), each.text("color")) for each in kinds["Carrier"]}
        self._step_columns: dict[str, np.ndarray] = {}

    def content(self, name: str, notes: list[str]) -> dict[str, Any]:
        """Give the keys of the case."""
        sites = {each: self._sites(each, [part.place for part in parts]) for each, parts in self.technologies.items()}
        sections: dict[str, Any] = {"demand": self._demand(), **{section: {} for section in TECHNOLOGY_SECTIONS}}
        for technology, parts in self.technologies.items():
            sections[parts[0].section][technology] = self._technology(parts, sites[technology])
        sections |= {"targets": self.plan.targets, "constraints": constraints(self.plan, sites, self._sites)}
        head = {
            "format": FORMAT,
            "name": name,
            "description": f"Imported from PyPSA. {COMPONENTS} tells what became of each component.",
            "caveat": " ".join(notes),
            "nodes": NODES,
            "carriers": self._carriers(),
            "dump": self.plan.dump,
            "time": self._time(),
            "discount_rate": 0,
            **self._periods_and_draws(),
        }
        return {key: value for key, value in (head | sections).items() if value or value == 0}

    def frames(self, left_out: dict[tuple[str, str], list[str]]) -> dict[str, pd.DataFrame]:
        """Give the tables, once `content` has made them."""
        frames = {NODES: self.plan.places.nodes, COMPONENTS: self._components(left_out), **self.tables.frames()}
        if self._step_columns:
            frames[STEPS] = pd.DataFrame({"time": self.steps.stamps, **self._step_columns})
        return frames

    def _sites(self, name: str, places: list[tuple[str, ...]]) -> Sites:
        return Sites(self.tables, name, places, everywhere=len(places) == len(self.nodes))

    def _carriers(self) -> list[Any]:
        carriers, stems = [], {part.stem for part in self.plan.parts if part.section in ("stores", "networks")}
        for name, about in self.plan.places.carriers.items():
            keys: dict[str, Any] = {"unit": about.unit} if about.unit != "MWh" else {}
            keys |= ({"pooled": True} if about.pooled else {}) | self._look_of(name, about.looks_like)
            if about.looks_like in stems:
                keys.pop("label", None)  # such as "Hydrogen Storage", which is the technology's
            carriers.append({"name": name, **keys} if keys else name)
        return carriers

    def _look_of(self, name: str, carrier: str) -> dict[str, Any]:
        """Give the colour and the label of a PyPSA carrier, to which the label adds what `name` adds."""
        look = dict(self._looks.get(carrier, {}))
        if (label := look.pop("label", carrier)) != carrier and name.startswith(carrier):
            look["label"] = label + name.removeprefix(carrier)
        return look

    def _time(self) -> dict[str, Any]:
        steps = self.steps
        time: dict[str, Any] = {"represents": f"{steps.weight.sum():.15g} h"}
        if not steps.lengths_follow_stamps or not self.tables.has_series:
            self._step_columns["hours"], time["lengths"] = steps.hours, f"{STEPS}:hours"
        if not np.allclose(steps.weight / steps.weight.sum(), steps.hours / steps.hours.sum(), rtol=1e-12, atol=0):
            self._step_columns["weight"], time["weights"] = steps.weight, f"{STEPS}:weight"
        return time

    def _periods_and_draws(self) -> dict[str, Any]:
        steps, once = self.steps, Sites(self.tables, "", [("",)])
        draws = dict(zip(steps.draw_names, steps.draws.values(), strict=True))
        keys: dict[str, Any] = {"periods": steps.periods, "draws": draws}
        if steps.periods:
            keys["pathway"] = {"span": once.value("", [steps.span]), "weight": once.value("", [steps.period_weight])}
        return keys

    def _demand(self) -> dict[str, Any]:
        demand = {}
        for carrier in self.plan.places.carriers:
            loads = {node: load for (node, of), load in self.plan.loads.items() if of == carrier and load.any()}
            if len(loads) > 1 or len(loads) == len(self.nodes):
                sites = self._sites(carrier, [(node,) for node in self.nodes])
                demand[carrier] = {"load": sites.value("load", [loads.get(node, 0.0) for node in self.nodes])}
            elif loads:
                ((node, load),) = loads.items()
                demand[carrier] = {"load": {node: self._sites(carrier, [(node,)]).value("load", [load])}}
        return demand

    def _technology(self, parts: list[Part], sites: Sites) -> dict[str, Any]:
        first = parts[0]
        entry = dict(first.settings) | sites.where()
        unit = self.plan.places.carriers[first.carrier].unit
        for keys, values in merged_values(parts, self.steps.mean_hours).items():
            if keys == ("length_km",):
                self.tables.add_column(sites.file, "length_km", [each.item() for each in values])
                continue
            per_year = restated("EUR/MWh/yr" if keys[0] == "energy" else "EUR/MW/yr", unit)
            key = keys[-1] if keys[0] in ("energy", "power") else " ".join(keys)
            if (value := sites.value(key, values, per_year if key_of(keys) == "annuity" else "")) is not None:
                (entry.setdefault(keys[0], {}) if len(keys) > 1 else entry)[keys[-1]] = value
        is_named_by_carrier = first.origin is not None and first.origin.kind != "Transformer"
        return entry | (self._look_of(first.technology, first.stem) if is_named_by_carrier else {})

    def _components(self, left_out: dict[tuple[str, str], list[str]]) -> pd.DataFrame:
        """Give a row for each bus and load, and for each part of every other component."""
        rows, spots = [], self.plan.places.spots
        for kind in (kind for kind in self.kinds.values() if kind.name not in ("Carrier", "GlobalConstraint")):
            for each in kind:
                about = {"component": kind.name, "name": each.name}
                about["left_out"] = " ".join(left_out.get((kind.name, each.name), ()))
                if kind.name == "Bus":
                    rows.append(about | spots[each.name]._asdict())
                elif kind.name == "Load" and each.stands.any():
                    rows.append(about | spots[each.text("bus")]._asdict() | {"technology": "demand"})
                else:
                    rows += [about | _row(part) for part in self.plan.parts_of.get(each, ())] or [about]
        columns = ["component", "name", "technology", "node", "to_node", "edge", "carrier", "flow_factor"]
        return pd.DataFrame(rows, columns=[*columns, "capacity_factor", "left_out"]).astype({"edge": "Int64"})


def _row(part: Part) -> dict[str, Any]:
    row: dict[str, Any] = {"technology": part.technology, "node": part.place[0], "carrier": part.carrier}
    row |= {"flow_factor": part.per_flow, "capacity_factor": part.per_capacity}
    return row | ({"to_node": part.place[1], "edge": part.position} if len(part.place) > 1 else {})


def _look(label: str, colour: str) -> dict[str, str]:
    from matplotlib.colors import to_hex

    look = {"label": label} if label.strip() and label.isprintable() else {}
    with suppress(ValueError):  # PyPSA could not paint with it either
        look |= {"colour": to_hex(colour)} if colour else {}
    return look
