"""What ``mesgrim check`` warns of in a case with periods or draws."""

import pytest

PERIODS = "--set=periods=[2030, 2040, 2050]"


def test_a_slip_in_a_later_period_is_named_once(town, command):
    capex = "{by_period: {2030: 900 EUR/kW, 2040: 800 EUR/MW, 2050: 700 EUR/MW}}"
    said = command("check", town, PERIODS, f"--set=converters.plant.capex={capex}").out
    assert "plant has a capex of 0.8 EUR/kW" in said
    assert said.count("has a capex") == 1


@pytest.mark.parametrize("dimension", [PERIODS, "--set=draws=3"])
def test_what_can_never_run_is_named(town, command, dimension):
    said = command("check", town, dimension, "--set=sources.well.availability=0").out
    assert "Nothing can supply power at A" in said
    assert "plant can never be of use" in said


def test_what_runs_only_in_a_later_period_is_no_slip(town, command):
    said = command("check", town, PERIODS, "--set=sources.well.availability={by_period: {2030: 0, otherwise: 1}}").out
    assert "The case is valid" in said
    assert "never" not in said
