"""The user's own rows in all that is done with a case: checks, reasons, bounds, fixed designs and studies."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import mesgrim
from mesgrim.cli import main
from mesgrim.model import estimate_size
from mesgrim.runs.bounds import with_bounds
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from tests.model.test_own_rows import TWO_PLANTS, TWO_YEARS, WIND_AND_GAS, islands, row
from tests.model.tiny import case, content, cost, optimum, plant, sized
from tests.random_cases import random_content
from tests.random_rows import with_random_rows


@pytest.fixture(scope="module")
def mixed():
    # 6 MW of wind, and 3 MWh from the cheap plant: the remaining 1 + 4 MWh come from gas.
    constraints = {
        "space": {"terms": {"wind.capacity": 1}, "max": 6},
        "fuel": {"terms": {"cheap.flow": 1}, "per": ["node", "time"], "max": [3, 0]},
    }
    return optimum(load=[10, 10], sources={**WIND_AND_GAS, "cheap": plant(10)}, constraints=constraints)


def failures(result, **variables):
    return {each.name: each.place for each in replace(result, data=result.data.assign(variables)).verify().failures}


def test_a_broken_row_is_found(mixed):
    assert cost(mixed) == approx(6 + 30 + 500)
    assert failures(mixed, capacity=mixed.data["capacity"] + 0.01)["constraints"] == "space (above its max)"
    late = mixed.data["supply"].copy()
    late[2, 0, 1] += 0.01
    assert "fuel at A, " in failures(mixed, supply=late)["constraints"]


@pytest.mark.parametrize("name", ["space", "fuel at A"])
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_wrong_price_is_found(mixed, name, factor):
    price = mixed.data["constraint_price"]
    found = failures(mixed, constraint_price=price.where(price.constraint != name, price * factor))
    assert "prices" in found
    assert ("summary" in found) == (name == "space")


@pytest.mark.slow
def test_saved_and_shown(mixed, tmp_path):
    mixed.save(tmp_path / "out")
    opened = mesgrim.open(tmp_path / "out")
    pd.testing.assert_frame_equal(opened.targets, mixed.targets)
    assert opened.case.hash == mixed.case.hash
    assert opened.verify().passed
    assert main(["report", str(tmp_path / "out"), "--out", str(tmp_path / "page.html")]) == 0
    assert "sum at most" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            islands({"gas.flow": 1, "demand.power": -0.5}, min=11),
            "'mine' cannot be met: it asks for at least 11 MWh a year, and the most possible is 10 MWh a year.",
        ),
        (
            {
                **islands({"gas.flow": 1}, per="node", min={"A": 1, "B": {"by_period": {2030: 1, 2032: 11}}}),
                **TWO_YEARS,
            },
            "cannot be met at B in 2032: it asks for at least 11 MWh a year, and the most possible is 10 MWh",
        ),
        (
            {
                "load": 10,
                "sources": WIND_AND_GAS,
                "constraints": {
                    "space": {"terms": {"wind.capacity": 1}, "max": 4},
                    "harmless": {"terms": {"wind.flow": 1}, "max": 40},
                    "clean": {"terms": {"gas.flow": 1}, "per": "time", "max": 5},
                },
            },
            "'clean' cannot be met in every step together with 'space'.",
        ),
    ],
)
def test_the_reason_names_the_row(options, words):
    result = mesgrim.solve(case(**options))
    assert result.status == "infeasible"
    assert words in result.summary["reason"]


def test_a_fixed_design_drops_the_rows_on_capacities_alone(mixed):
    constraints = {
        "space": {"terms": {"wind.capacity": 1}, "max": 2},
        "curtailed": {"terms": {"wind.flow": 1, "wind.capacity": "-1 h"}, "max": 0},
    }
    other = case(load=[10, 10], sources=WIND_AND_GAS, constraints=constraints)
    result = operate(Design.of(mixed), other, Settings())
    assert cost(result) == approx(6 + 14 * 100)
    assert result.targets["target"].tolist() == ["curtailed"]


def test_a_level_that_is_due_outlasts_longer_steps():
    constraints = row({"tank.level": 1}, per="time", min=[5, -np.inf, -np.inf, -np.inf])
    stores = {"tank": {"carrier": "power", "energy": sized(1, "EUR/MWh")}}
    written = content(load=[0] * 4, sources=TWO_PLANTS, stores=stores, constraints=constraints)
    assert cost(mesgrim.solve(mesgrim.load(written, step=2))) == approx(5)


@pytest.mark.parametrize(
    ("sign", "keys", "built"),
    [
        (1, {"per": "time", "min": 2}, 1.5 * (20 + 4) + 2),
        (-1, {"per": ["node", "time"], "max": 0}, 1.5 * (20 + 12)),
    ],
)
def test_longer_steps_keep_a_margin_over_the_peak(sign, keys, built):
    load = {"A": {"by_draw": {"mild": [5, 15, 1, 1], "cold": [20, 2, 1, 1]}}, "B": [4, 0, 2, 12]}
    constraints = row({"wind.capacity": sign, "demand.power": -1.5 * sign}, **keys)
    written = content(
        nodes=["A", "B"], draws=["mild", "cold"], load=load, sources=WIND_AND_GAS, constraints=constraints
    )
    assert cost(mesgrim.solve(mesgrim.load(written, step=2))) == approx(built)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "keys", "lower", "upper"),
    [
        ({"wind.flow": 1}, {"max": 4}, 2 + 16 * 100, 2 + 16 * 100),
        # Averaged, this coefficient would forbid the second hour's wind too.
        ({"wind.flow": [1, 0]}, {"max": 0}, 10, 20 * 100),
        ({"wind.capacity": 1, "demand.power": -1.5}, {"min": 0, "per": "time"}, 22.5, 22.5),
        # With a flow in it, the margin is over the mean load, and too small for the peak.
        ({"wind.capacity": 1, "gas.flow": -1, "demand.power": -1.5}, {"min": 0, "per": "time"}, 15, None),
    ],
)
def test_bounds_from_longer_steps(terms, keys, lower, upper):
    written = content(load=[5, 15], sources=WIND_AND_GAS, constraints=row(terms, **keys))
    summary = with_bounds(mesgrim.solve(mesgrim.load(written, step=2)), mesgrim.load(written), Settings()).summary
    assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((lower, upper))


def test_the_estimate_counts_the_rows():
    options = {"load": [10] * 300, "sources": TWO_PLANTS}
    plain = estimate_size(case(**options))
    size = estimate_size(case(**options, constraints=row({"cheap.flow": 1, "dear.flow": -1}, per="time", min=0, max=1)))
    assert (size.constraints - plain.constraints, size.nonzeros - plain.nonzeros, size.chains) == (600, 1200, 0)


def saved_case(folder, **options):
    (folder / "case.yaml").write_text(yaml.safe_dump(content(**options)))
    return str(folder / "case.yaml")


@pytest.mark.slow
@pytest.mark.parametrize(("draws", "unserved"), [({}, 6), ({"draws": 2}, 0)])
def test_an_evaluation_imposes_all_but_a_mean_over_draws(tmp_path, capsys, draws, unserved):
    demand = {"power": {"load": 10, "unserved_cost": 1000}}
    sources = {"gas": plant(100, existing=10)}
    path = saved_case(tmp_path, demand=demand, sources=sources, constraints=row({"gas.flow": 1}, max=4), **draws)
    assert main(["run", path, "--out", str(tmp_path / "design")]) == 0
    assert (
        main(["evaluate", str(tmp_path / "design"), "--case", path, "--out", str(tmp_path / "out"), "--workers=1"]) == 0
    )
    assert pd.read_csv(tmp_path / "out" / "runs.csv")["eens_mwh_per_year"].mean() == approx(unserved, abs=1e-6)
    assert ("'mine' is missed: 10.0 MWh a year, against at most 4" in capsys.readouterr().out) == bool(draws)


@pytest.mark.slow
def test_a_sweep_draws_the_cost_against_a_bound(tmp_path):
    path = saved_case(tmp_path, **islands({"wind.capacity": 1}, max=12))
    study = {"case": path, "grid": {"constraints.mine.max": [12, 20]}, "curves": {"target": "mine"}}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    assert main(["study", str(tmp_path / "study.yaml"), "--out", str(tmp_path / "out"), "--workers", "1"]) == 0
    runs = pd.read_csv(tmp_path / "out" / "runs.csv")
    assert runs[["target", "total_cost_eur"]].to_numpy().ravel() == approx([12, 812, 20, 20], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_rows_stay_on_the_staircase(seed):
    # Either optimum has passed the verification, which restates the rows and checks their prices.
    written = random_content(seed, steps=6, targets=False, periods=2 * (seed % 2 == 0), draws=2 * (seed % 3 == 0))
    loaded = mesgrim.load(with_random_rows(written, seed))
    ours, theirs = (mesgrim.solve(loaded, solver=solver, gap=1e-7) for solver in ("staircase", "highs"))
    assert (ours.status, theirs.status) == ("optimal", "optimal"), ours.summary["reason"] or theirs.summary["reason"]
    assert cost(ours) == approx(cost(theirs), rel=1e-6)
    assert "prices" in ours.summary["checks"]
    assert (theirs.targets["price"].abs() > 1e-6).any()
