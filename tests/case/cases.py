"""Small cases and files for the tests."""

from typing import get_origin

import pandas as pd
import pytest

from mesgrim.case import load_case
from mesgrim.case.document.keys import child, is_collection, is_section
from mesgrim.errors import InputError
from mesgrim.schema.case_file import CaseFile

EXAMPLE = """\
format: 1
nodes: [A, B]                    # or a table: node, lon, lat, and any further columns
carriers: [electricity, hydrogen]
time:
  represents: 8760 h             # what the selected steps stand for; this is the default
  selections: {seasons: "360:480,2520:2640,4680:4800,6840:6960"}
discount_rate: 0.05
demand:
  electricity: {load: load.csv, unserved_cost: 23000 EUR/MWh}   # without unserved_cost it must be met
  hydrogen: {load: {B: 5}}
sources:
  wind:
    carrier: electricity
    nodes: [A]                   # default: all
    availability: wind.csv
    capex: 1100 EUR/kW
    fom: 45 EUR/kW/yr
    lifetime: 25
    existing: 10                 # already there; pays fom but no capex
    max_capacity: potentials.csv:wind      # bounds existing + new
    tags: [renewable]
  gas_plant: {carrier: electricity, variable_cost: 50 EUR/MWh, emissions: 0.5 t/MWh}
converters:
  electrolyser: {input: electricity, outputs: {hydrogen: 0.6}, rated_on: electricity, capex: 600 EUR/kW, lifetime: 20}
stores:
  battery:
    carrier: electricity
    energy: {capex: 150 EUR/kWh}
    power: {capex: 200 EUR/kW}
    lifetime: 15
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
networks:
  grid: {carrier: electricity, edges: edges.csv, capex: 10 EUR/kW/km, loss_per_km: 0.0005, detour: 1.25, lifetime: 40}
targets:
  renewable: {tag: renewable, min_share: 0.8}      # of all that the sources supply
  co2: {max_emissions: 1000 t}
scenarios:
  green: {targets.renewable.min_share: 1.0}
  no-storage: {stores.battery.enabled: false}
"""


def series(path, start="2030-01-01", freq="h", **columns):
    """Write a series, and return its path as a case names it."""
    length = len(next(iter(columns.values())))
    pd.DataFrame(columns, pd.date_range(start, periods=length, freq=freq, name="time")).to_csv(path)
    return str(path)


def table(path, text):
    path.write_text(text, encoding="utf-8")
    return str(path)


def write_example(folder, text=EXAMPLE):
    series(folder / "load.csv", A=[10, 20, 30, 40], B=[1, 2, 3, 4])
    series(folder / "wind.csv", A=[0.1, 0.5, 0.9, 0.3])
    table(folder / "potentials.csv", "node,wind\nA,500\nB,0\n")
    table(folder / "edges.csv", "from,to,length_km\nA,B,100\n")
    table(folder / "case.yaml", text)
    return folder


def small(load=1, **sections):
    """Two nodes and a plant, with `sections` put in."""
    return {
        "nodes": ["A", "B"],
        "carriers": ["power", "heat"],
        "discount_rate": 0,
        "demand": {"power": {"load": load}},
        "sources": {"plant": {"carrier": "power", "variable_cost": 50}},
        **sections,
    }


def with_source(**fields):
    return small(sources={"plant": {"carrier": "power", **fields}})


def faults(case, **options):
    with pytest.raises(InputError) as caught:
        load_case(case, **options)
    assert all(each.problem and each.fix for each in caught.value.faults)
    return caught.value.faults


def refusal(case, **options):
    """The text of the one fault of a case."""
    found = faults(case, **options)
    assert len(found) == 1, "\n".join(map(str, found))
    return str(found[0])


def load_of(case, node="A"):
    return case.data.demand_load.sel(carrier="power", node=node).values.tolist()


def assets(case):
    names = [name for name in case.data if name.startswith("asset_")]
    frame = case.data[names].to_dataframe().rename(columns=lambda name: name.removeprefix("asset_"))
    return frame.set_index(["technology", "part", "node"]).sort_index()


def all_keys():
    """The keys of every section that a case may hold."""
    sections = [CaseFile]
    for section in sections:
        inner = (child(section, key) for key in section.model_fields)
        inner = (child(each, 0) if get_origin(each) is list else each for each in inner)
        sections += filter(is_section, (child(each, "") if is_collection(each) else each for each in inner))
    return {key for section in sections for key in section.model_fields}
