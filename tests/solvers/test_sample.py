"""Screening on a sample of the steps, and the pricing that mends its mistakes."""

import logging
from dataclasses import replace

import numpy as np
import pytest

import mesgrim
from mesgrim.solvers.staircase import search
from mesgrim.solvers.staircase.sample import sampled_steps
from mesgrim.solvers.staircase.tuning import TUNING

STEPS, RARE = 480, 100


@pytest.fixture
def log(monkeypatch, caplog):
    monkeypatch.setattr(search, "TUNING", replace(TUNING, worth_screening=0, worth_sampling=0))
    caplog.set_level(logging.DEBUG, "mesgrim.staircase")
    return caplog


def solve(load, base, battery_eur, years=1, **sources):
    content = {
        "nodes": ["A"],
        "carriers": ["electricity"],
        "time": {"represents": STEPS},
        "discount_rate": 0,
        "demand": {"electricity": {"load": load.tolist()}},
        "sources": {name: {"carrier": "electricity", **each} for name, each in {"base": base, **sources}.items()},
        "stores": {
            "battery": {
                "carrier": "electricity",
                "energy": {"capex": f"{battery_eur} EUR/MWh"},
                "power": {"capex": f"{battery_eur} EUR/MW"},
                "lifetime": years,
            }
        },
    }
    if years > 1:
        content["periods"] = list(range(2030, 2030 + years))
    result = mesgrim.solve(mesgrim.load(content), solver="staircase")
    assert (result.status, result.summary["solver"]) == ("optimal", "staircase")
    return result.summary["total_cost_eur"]


def with_a_rare_peak():
    assert RARE not in sampled_steps(STEPS)
    return np.where(np.arange(STEPS) == RARE, 15.0, 10.0)


@pytest.mark.parametrize("steps", [1500, 2190, 8760, 8783])
def test_a_sample_has_about_one_step_in_eight_in_order_and_both_ends(steps):
    chosen = sampled_steps(steps)
    assert (chosen[0], chosen[-1]) == (0, steps - 1) and (np.diff(chosen) > 0).all()
    assert steps / 10 < len(chosen) <= steps / 8


def test_a_store_that_only_an_unsampled_hour_needs_comes_back(log):
    base, peaker = {"existing": 12, "variable_cost": 10}, {"variable_cost": 5000}
    # 3 MW and 3 MWh of battery, and all energy from the base plant.
    assert solve(with_a_rare_peak(), base, 500, peaker=peaker) == pytest.approx(3000 + 4805 * 10, rel=1e-4)
    assert "1 of them stores" in log.text.partition("solving")[0]


@pytest.mark.parametrize(("battery_eur", "yearly", "pricings"), [(1000, 3000 + 4805 * 10, 1), (8000, 48020 + 15000, 2)])
def test_a_store_with_vintages_is_dropped_and_priced_by_what_it_earns_in_all_its_years(
    log, battery_eur, yearly, pricings
):
    base, peaker = {"existing": 12, "variable_cost": 10}, {"variable_cost": 5000}
    assert solve(with_a_rare_peak(), base, battery_eur, years=2, peaker=peaker) == pytest.approx(2 * yearly, rel=1e-4)
    assert log.text.count("best paybacks of 1 dropped") == pricings and "stalled" not in log.text


def test_a_case_that_cannot_do_without_what_the_sample_dropped_is_solved(log):
    cost = solve(with_a_rare_peak(), {"existing": 12, "variable_cost": 10}, 500)
    assert cost == pytest.approx(3000 + 4805 * 10, rel=1e-4)
    assert "1 of them stores" in log.text.partition("solving")[0]


@pytest.mark.parametrize("years", [1, 2])
def test_the_plant_that_meets_a_peak_most_cheaply_is_never_dropped(log, years):
    base, peaker, idle = (
        {"capex": f"{years * capex} EUR/MW", "lifetime": years, "variable_cost": cost}
        for capex, cost in ((10_000, 10), (3000, 200), (5000, 300))
    )
    cost = solve(with_a_rare_peak(), base, 8000 * years, years, peaker=peaker, idle=idle)
    assert cost == pytest.approx(years * (10 * 10_000 + 4800 * 10 + 5 * 3000 + 5 * 200), rel=1e-4)
    assert log.text.count("best paybacks") == log.text.count("best paybacks of 2 dropped") == 2


def test_a_store_that_does_not_pay_stays_out(log):
    base, peaker = {"existing": 12, "variable_cost": 10}, {"variable_cost": 5000}
    # A MW for an hour saves 4,990 EUR, and costs 8,000.
    assert solve(with_a_rare_peak(), base, 4000, peaker=peaker) == pytest.approx(4802 * 10 + 3 * 5000, rel=1e-4)
    assert log.text.count("best paybacks of 1 dropped") == 2  # on the way, and at the end
