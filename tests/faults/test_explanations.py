"""The search for the cause of an infeasible case, where it is hard."""

import pytest

import mesgrim
from mesgrim.diagnosis import trials, unbounded
from tests.model.tiny import case, plant, sized


def unreachable():
    """The first target can be met without limit, by throwing supply away; the second cannot."""
    return case(
        load=[100, 100],
        carriers=["power", "fuel"],
        sources={
            "dirty": plant(50),
            "sun": plant(tags=["green", "local"], **sized(1, max_capacity=60)),
            "wood": {"carrier": "fuel", "tags": ["green"]},
        },
        dump=["fuel"],
        targets={"green": {"tag": "green", "min_share": 0.9}, "local": {"tag": "local", "min_share": 0.7}},
    )


def test_no_trial_of_a_share_is_unbounded(monkeypatch):
    statuses, run = [], trials.Trials.run

    def watched(self, model):
        statuses.append((trial := run(self, model)).status)
        return trial

    monkeypatch.setattr(trials.Trials, "run", watched)
    reason = mesgrim.solve(unreachable()).summary["reason"]
    assert "'local' cannot be met: it asks for a share of at least 70%, and the most possible is 60%" in reason
    assert set(statuses) == {"optimal"}


def test_what_is_plain_is_said_even_if_the_search_runs_out_of_time(monkeypatch):
    monkeypatch.setattr(trials, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(trials, "_TIMES_THE_SOLVE", 0)
    assert "local asks for a share of 70.00%, but at most 60.00%" in mesgrim.solve(unreachable()).summary["reason"]


def test_a_trade_at_many_nodes_is_named_once():
    nodes = ["A", "B", "C"]
    sources = {"well": plant(10)}
    sinks = {"export": {"carrier": "power", "price": 20}}
    loaded = case(load=1, nodes=nodes, sources=sources, sinks=sinks)
    mw = loaded.data["source_at"].astype(float) * loaded.data["step_weight"] * 1000
    (deal,) = unbounded._deals(loaded, mw, "source", "source_variable_cost", "take {carrier} from")
    assert "'well' at A for 10 EUR/MWh" in deal
    assert deal.endswith("and at 2 more nodes")


@pytest.mark.slow
def test_a_dutch_target_on_the_staircase_solver():
    """At best, all wind and sun go to electrolysers, imports give the other hydrogen, and all else goes unserved."""
    limits = ["sources.wind.max_capacity=100", "sources.solar.max_capacity=100"]
    loaded = mesgrim.load(hours="0:24", overrides=limits)
    available = loaded.data.source_availability.sel(source=["wind", "solar"]).mean("time").sum().item() * 100
    hydrogen = loaded.data.demand_load.sel(carrier="hydrogen").mean("time").sum().item()
    best = available / (available + hydrogen - 0.72 * available)
    result = mesgrim.solve(loaded, solver="staircase", threads=1)
    assert (result.status, result.summary["solver"]) == ("infeasible", "staircase")
    found = float(result.summary["reason"].partition("the most possible is ")[2].partition("%")[0])
    assert found == pytest.approx(100 * best, abs=0.01)
