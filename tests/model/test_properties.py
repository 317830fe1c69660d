"""What must hold for any case."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from tests.random_cases import random_case, random_content

SMALL = {"steps": 10, "nodes": 3}


def total(content, **options):
    result = mesgrim.solve(mesgrim.load(content, **options), gap=1e-7)
    assert result.status == "optimal", result.summary["reason"]
    return result.summary["total_cost_eur"]


def shuffled(value, rng):
    """Reorder every mapping, list, row and column, and swap the ends of every edge."""
    if isinstance(value, pd.DataFrame):
        return value.iloc[rng.permutation(len(value)), rng.permutation(value.shape[1])]
    if isinstance(value, list):
        return [shuffled(value[at], rng) for at in rng.permutation(len(value))]
    if isinstance(value, dict):
        other_end = {"from": "to", "to": "from"}
        return {other_end.get(key, key): shuffled(value[key], rng) for key in rng.permutation(list(value)).tolist()}
    return value


def renamed(value, names):
    if isinstance(value, pd.DataFrame):
        return value.rename(columns=names)
    if isinstance(value, list):
        return [renamed(item, names) for item in value]
    if isinstance(value, dict):
        return {names.get(key, key): renamed(item, names) for key, item in value.items()}
    return names.get(value, value)


@pytest.mark.parametrize("seed", range(2))
def test_reordering_and_renaming_change_nothing(seed):
    content = random_content(seed, **SMALL)
    names = {"N0": "01", "N1": "1", "N2": "Fryslân", "heat": "NA", "gas": "node", "wind": "R.1_2", "battery": "NO"}
    expected = approx(total(content), rel=1e-6)
    assert total(shuffled(content, np.random.default_rng(seed))) == expected
    assert total(renamed(content, names)) == expected


@pytest.mark.parametrize(("seed", "factor"), [(3, 1e-3), (5, 1e3)])
def test_scaling_all_costs_scales_the_total(seed, factor):
    scaled = total(random_content(seed, cost_factor=factor, **SMALL))
    assert scaled == approx(factor * total(random_content(seed, **SMALL)), rel=1e-6)


@pytest.mark.parametrize(
    ("key", "tightening"),
    [
        ("renewable.min_share", [0, 0.9, 1]),
        ("co2.max_emissions", [1e9, 1e4, 0]),
        ("independence.max_share_of_demand", [1, 0.001, 0]),
    ],
)
def test_a_tighter_target_never_lowers_the_total(key, tightening):
    content = random_content(6, **SMALL)
    name = key.split(".")[0]
    content["targets"] = {name: content["targets"][name]}
    loose, middling, tight = (total(content, overrides={f"targets.{key}": value}) for value in tightening)
    assert loose <= middling * (1 + 1e-7)
    assert middling <= tight * (1 + 1e-7)
    assert loose < tight


@pytest.mark.parametrize(
    "switches",
    [
        {"wide_costs": True},
        {"zero_demand": True},
        {"zero_demand": "all"},
        {"islands": True, "nodes": 5},
        {"twins": True},
        {"stores": False, "targets": False},
        {"nodes": 1, "steps": 1},
        {"step_hours": 0.25},
    ],
    ids=str,
)
def test_random_cases_solve_and_verify(switches, tmp_path):
    result = mesgrim.solve(mesgrim.load(random_case(7, tmp_path, **SMALL | switches)))
    assert result.status == "optimal", result.summary["reason"]
    assert result.costs["eur"].sum() == approx(result.summary["total_cost_eur"])
