"""Small cases whose answers are known by hand, and ways to run commands on them."""

import json

import numpy as np
import pandas as pd

import mesgrim
from mesgrim.cli import main


def year(sampling, *, step="24h", **more):
    """52 weeks from a Monday. The load is the number of the row plus 1, so a draw shows which rows it took."""
    time = pd.date_range("2021-01-04", "2022-01-03", freq=step, inclusive="left")
    sources = {name: {"carrier": "e", "existing": 1} for name in ("wind", "pv")}
    load = pd.Series(np.arange(len(time)) + 1.0, time)
    content = {"nodes": ["A", "B"], "carriers": ["e"], "demand": {"e": {"load": load, "unserved_cost": 9}}}
    return content | {"sources": sources, "sampling": sampling} | more


def park(**sampling):
    """A grid connection that is too small, wind that fails and ages, and a battery."""
    battery = {"carrier": "e", "energy": {"capex": "900 EUR/MWh"}, "cyclic": False, "min_level": 0.1}
    return {
        "nodes": ["A"],
        "carriers": ["e"],
        "investment": "upfront",
        "time": {"represents": "60 h"},
        "solver": {"gap": 1e-8},
        "demand": {"e": {"load": [6, 7, 13, 6, 9, 14], "unserved_cost": 100}},
        "sources": {
            "grid": {"carrier": "e", "existing": 10, "variable_cost": 10},
            "wind": {"carrier": "e", "availability": [0.9, 0.1, 0.3, 0.6, 0.2, 0.4], "capex": "500 EUR/MW"},
        },
        "stores": {"battery": battery | {"charge_efficiency": 0.9, "max_charge": 5, "max_discharge": 5}},
        "sampling": {
            "draws": 4,
            "noise": {"demand": [-0.2, 0.2]},
            "outages": {"wind": {"failures": 900, "repair_time": 2}},
            "ageing": {"wind": [0.01, 0.03]},
            **sampling,
        },
    }


def peaker(load, **more):
    """One step of 10 h. A MW costs 50 EUR, and a MW unserved 1000."""
    return {
        "nodes": ["A"],
        "carriers": ["e"],
        "investment": "upfront",
        "time": {"represents": "10 h"},
        "demand": {"e": {"load": load, "unserved_cost": 100}},
        "sources": {"gas": {"carrier": "e", "capex": "50 EUR/MW"}},
        **more,
    }


def optimum(content, overrides=()):
    result = mesgrim.solve(mesgrim.load(content, overrides=overrides), threads=1)
    assert result.status == "optimal", result.summary["reason"]
    return result


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))
    return path


def command(*words):
    return main([*map(str, words), "--threads", "1", *["--workers", "1"] * (words[0] != "run")])


def study(folder, case, *flags, status=0, **keys):
    write(folder / "case.yaml", case)
    path = write(folder / "study.yaml", {"case": "case.yaml", **keys})
    assert command("study", path, "--out", folder / "out", *flags) == status
    return folder / "out"


def table(path):
    return pd.read_csv(path, keep_default_na=False, na_values=["nan"], dtype={"year": str, "sized_for": str})
