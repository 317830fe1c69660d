"""A design that is operated in another case."""

import pytest
import yaml
from pytest import approx
from typer.testing import CliRunner

import mesgrim
from mesgrim.cli.app import app
from mesgrim.errors import InputError
from tests.model.test_plants import failures, fleet, old, row, two_years
from tests.model.tiny import capacity, case, content, cost, optimum, plant, series, sized


def system(load=10, wind=0.5, **more):
    sources = {"wind": plant(availability=wind, **sized(3)), "gas": plant(50, emissions=0.5)}
    return {"load": [load], "sources": sources | more}


@pytest.fixture(scope="module")
def design():
    """20 MW of wind."""
    return optimum(**system())


def test_other_weather(design):
    result = mesgrim.solve(case(**system(wind=0.2)), design=design)
    assert (cost(result), capacity(result, "wind"), series(result, "price")) == approx((60 + 6 * 50, 20, 50))
    assert result.summary["emissions_t_per_year"] == approx(3)
    assert "prices" in failures(result, price=[10.0])


def test_what_the_design_lacks_stays_at_what_exists(design):
    sun = plant(**sized(1, existing=2, min_capacity=5))
    keys = system(wind=0.2, sun=sun) | {"targets": {"purse": {"max_investment": "1 EUR"}}}
    keys["constraints"] = {"few": {"terms": {"wind.capacity": 1}, "max": 1}}
    result = mesgrim.solve(case(**keys), design=design)
    assert (result.status, cost(result)) == ("optimal", approx(60 + 4 * 50))
    for words in ("no capacity for 'sun'", "do not apply: 'purse' and 'few'", "below its min_capacity of 5"):
        assert any(words in each for each in result.summary["warnings"])


@pytest.mark.slow
def test_targets_hold_and_are_named(design):
    result = mesgrim.solve(case(**system(wind=0.2), targets={"cap": {"max_emissions": "1 t"}}), design=design)
    assert result.status == "infeasible"
    assert (
        "'cap' cannot be met: it asks for at most 1 t a year, and the least possible is 3 t" in result.summary["reason"]
    )


def test_a_mismatch_is_refused(design):
    with pytest.raises(InputError, match="the case has no such capacity"):
        mesgrim.solve(case(load=[1], sources={"gas": plant(50)}), design=design)
    with pytest.raises(InputError, match="model"):
        mesgrim.solve(mesgrim.build(design.case), design=design)


@pytest.mark.parametrize("keys", [{"load": [40]}, two_years((40, 40))])
@pytest.mark.slow
def test_what_was_closed_stays_closed(keys):
    closed = optimum(**keys, sources=old())
    more = keys | {"load": None, "demand": {"power": {"load": 45}}}
    result = mesgrim.solve(case(**more, sources=old() | {"backup": plant(500)}), design=closed)
    assert cost(result) == approx((40 * 50 + 5 * 500) * len(keys.get("periods", "1")))
    with pytest.raises(InputError, match="The design has"):
        mesgrim.solve(case(**more, sources=old(may_retire=False)), design=closed)


@pytest.mark.slow
def test_the_command(design, tmp_path):
    (tmp_path / "calm.yaml").write_text(yaml.safe_dump(content(**system(wind=0.2))))
    command = ["run", str(tmp_path / "calm.yaml"), "--design", str(design.save(tmp_path / "design"))]
    assert CliRunner().invoke(app, [*command, "--out", str(tmp_path / "calm")]).exit_code == 0
    result = mesgrim.open(tmp_path / "calm")
    assert cost(result) == approx(360)
    assert result.verify().passed
    for other in (["--bound"], ["--out", command[-1]]):
        assert isinstance(CliRunner().invoke(app, [*command, *other]).exception, InputError)


def heating(heat, efficiencies=(0.25, 0.5), **keys):
    """10 MW of power take 40 MW of gas and give 20 of heat in the worse plant, and half of both in the better."""
    plants = [row(efficiency=each) for each in efficiencies]
    chp = fleet(plants, outputs={"power": 0.5, "heat": 0.5}, fom="50 EUR/MW/yr", may_retire=True)
    chp["sources"]["boiler"] = plant(100, carrier="heat")
    demand = {"power": {"load": 10}, "heat": {"load": heat}}
    return chp | {"carriers": ["power", "gas", "heat"], "dump": ["heat"], "demand": demand, **keys}


@pytest.mark.parametrize("keys", [{}, pytest.param({"periods": [2030, 2031]}, marks=pytest.mark.slow)], ids=str)
def test_the_plant_that_was_closed_does_not_take_the_place_of_the_one_kept(keys):
    cold, years = optimum(**heating(20, **keys)), len(keys.get("periods", "1"))
    assert cost(cold) == approx((500 + 40 * 20) * years)
    assert cost(mesgrim.solve(case(**heating(0, (0.5, 0.25), **keys)), design=cold)) == approx(cost(cold))
    others = mesgrim.solve(case(**heating(0, (0.25, 0.4), **keys)), design=cold)
    assert cost(others) == approx((500 + 25 * 20) * years)
    assert any("other plants of 'ccgt'" in each for each in others.summary["warnings"])


def test_old_plants_do_not_stand_in_for_those_that_replaced_them():
    def keys(**more):
        return fleet(load=[30], outputs={"power": 0.6}, fom="10 EUR/MW/yr", **sized(1), **more)

    renewed = optimum(**keys(may_retire=True))
    assert cost(renewed) == approx(30 * (1 + 10 + 20 / 0.6))
    for other in (case(**keys()), case(**keys(may_retire=True), periods=[2030, 2031])):
        with pytest.raises(InputError, match="The design has 20, but that is closed"):
            mesgrim.solve(other, design=renewed)
    without_the_old = case(**keys() | {"plants": []})
    assert cost(mesgrim.solve(without_the_old, design=renewed)) == approx(cost(renewed))


def test_what_the_case_no_longer_has_is_not_closed_again():
    closed = optimum(load=[40], sources=old(**sized(7)))
    result = mesgrim.solve(case(load=[40], sources=old(existing=40, **sized(7))), design=closed)
    assert (cost(closed), cost(result)) == approx((40 * 50, 40 * 50))
