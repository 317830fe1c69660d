"""Indicators, their errors, the sharing rule and the worst episode, against hand calculations."""

import numpy as np
import pandas as pd
from pytest import approx

from mesgrim.report import result_page
from mesgrim.results import reliability
from tests.dimensions.test_draws import business
from tests.reliability.cases import optimum, peaker


def indicators(result, **options):
    return reliability.indicators(reliability.tally(result.data, **options)).set_index(["carrier", "node"])


def short_grid(load, **more):
    return optimum(peaker(load, sources={"grid": {"carrier": "e", "existing": 10}}, **more))


def test_one_quarter_hour_in_four():
    row = indicators(optimum(business(), {"stores.battery.enabled": False})).loc["power", "A"]
    assert row["eens_percent"] == approx(12.5)
    assert row["lolp_percent"] == approx(25)
    assert row["lole_hours_per_year"] == approx(2190)
    assert row["adequacy_mwh_per_short_step"] == approx(0.001)
    assert row["mean_unserved_mw"] == approx(0.001)
    assert row["eens_mwh_per_year"] == approx(8.76)
    assert np.isnan(row["eens_percent_error"])


def test_anyone_short_is_not_the_sum_of_each_short():
    found = indicators(short_grid({"A": [11, 11, 5, 5], "B": [5, 12, 12, 5], "C": 5}, nodes=["A", "B", "C"]))
    assert found["lolp_percent"].tolist() == approx([50, 50, 0, 75, 75])
    assert found["eens_percent"].tolist() == approx([100 * 2 / 32, 100 * 4 / 34, 0, 100 * 6 / 86, 100 * 6 / 86])
    assert found.loc[("e", "C"), "adequacy_mwh_per_short_step"] == 0


def test_draws_count_by_their_probability():
    row = indicators(short_grid({"by_draw": {"mild": 8, "cold": 14}}, draws={"mild": 0.9, "cold": 0.1})).iloc[-1]
    assert row[["eens_mwh_per_year", "lolp_percent", "eens_percent"]].tolist() == approx([4, 10, 100 * 0.4 / 8.6])


def test_the_error_is_that_of_a_mean_and_counts_years_once():
    unserved = np.array([0.0, 0, 10, 10, 50, 50])
    rows = {"draw": range(6), "year": list("aabbcc"), "carrier": "", "node": "", "probability": 1 / 6, "hours": 10}
    tally = pd.DataFrame(rows | {"demand_mwh": 200, "unserved_mwh": unserved, "short_hours": 1, "short_steps": 1})
    apart, together = (reliability.indicators(tally, independent=by).iloc[0] for by in ("draw", "year"))
    assert apart["eens_mwh_per_year_error"] == approx(unserved.std(ddof=1) / 6**0.5)
    assert apart["eens_percent_error"] == approx(unserved.std(ddof=1) / 6**0.5 / 2)
    assert together["eens_mwh_per_year_error"] == approx(unserved[::2].std(ddof=1) / 3**0.5)


def test_pro_rata_spares_a_node_behind_a_full_line_and_keeps_an_island_apart():
    edges = [{"from": "A", "to": "B", "length_km": 1, "existing": 50}, {"from": "C", "to": "A", "length_km": 1}]
    result = optimum(
        peaker(
            {"A": 6, "B": 12, "C": 5, "D": 1},
            nodes=["A", "B", "C", "D"],
            sources={"grid": {"carrier": "e", "existing": {"A": 10, "C": 99}}},
            networks={"line": {"carrier": "e", "edges": edges, "existing": 2}},
        )
    )
    # A and B get 10 + 2 MW for their 18.
    assert indicators(result, sharing="pro-rata")["mean_unserved_mw"].tolist() == approx([2, 4, 0, 1, 7, 7])


def test_the_worst_episode_has_the_most_energy_and_ends_with_its_draw():
    result = short_grid({"by_draw": {"a": [5, 13, 5, 5, 14], "b": [14, 5, 13, 13, 5]}}, draws=["a", "b"])
    episode = reliability.worst_episode(result.data)
    assert (episode["draw"], episode["hours"], episode["unserved_mwh"]) == ("b", 2, approx(6))
    assert episode["edges"] == [-2, -1, 0, 1, 2, 3]
    assert dict(episode["flows"])["unserved"] == approx([4, 0, 3, 3, 0])
    assert {"eens", "lole", "worst_episode"} <= result_page(result).figures().keys()
    assert reliability.worst_episode(short_grid(5).data) is None
