"""Steps of unequal length, against values worked by hand."""

import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from tests.model.tiny import case, claimed, content, cost, optimum, plant, series, sized

STEPS = "time,hours,load\n2030-01-01 00:00,1,10\n2030-01-01 01:00,3,20\n2030-01-01 04:00,0.5,0\n2030-01-01 04:30,2,5\n"


def uneven(lengths, load, represents=None, **sections):
    time = {"lengths": lengths, "represents": represents or float(np.sum(lengths))}
    return {"time": time, "load": load, "sources": {"plant": plant(5)}, **sections}


def from_table(folder, text=STEPS, **time):
    (path := folder / "steps.csv").write_text(text)
    options = uneven(1, f"{path}:load")
    return content(**options | {"time": {"lengths": f"{path}:hours", "represents": 6.5, **time}})


def test_weights_are_in_proportion_to_the_lengths():
    result = optimum(**uneven([1, 3], [10, 20]))
    assert (cost(result), series(result, "price")) == (approx(350), approx([5, 5]))
    assert case(**uneven([1, 3], [10, 20], represents=8760)).data["step_weight"].values == approx([2190, 6570])


def test_equal_lengths_give_the_case_of_a_step_length():
    assert case(**uneven([2, 2, 2], [1, 2, 3])).hash == case(load=[1, 2, 3], hours=2, sources={"plant": plant(5)}).hash


def test_a_level_moves_by_the_length_of_each_step():
    # 3 h of 10 MW are charged in 2 h, whatever the steps stand for.
    store = {"carrier": "power", "energy": sized(1, "EUR/MWh"), "power": sized(100)}
    sources = {"sun": plant(availability=[1, 0])}
    result = optimum(**uneven([2, 3], [0, 10], represents=8760, sources=sources, stores={"tank": store}))
    assert cost(result) == approx(30 + 15 * 100)


@pytest.mark.slow
def test_a_ramp_takes_the_mean_of_two_lengths():
    sources = {"slow": plant(10, existing=10, ramp_up=0.25), "backup": plant(50)}
    assert cost(optimum(**uneven([1, 3], [0, 10], sources=sources))) == approx(3 * (5 * 10 + 5 * 50))


def test_stamps_may_be_uneven(tmp_path):
    loaded = mesgrim.load(from_table(tmp_path))
    assert (loaded.data["step_hours"].values.tolist(), loaded.warnings) == ([1, 3, 0.5, 2], ())
    listed = case(**uneven([1, 3, 0.5, 2], [10, 20, 0, 5]) | {"time": {"lengths": [1, 3, 0.5, 2], "year": 2030}})
    assert (listed.data["time"].values == loaded.data["time"].values).all()


def test_stamps_that_contradict_the_lengths_get_a_warning(tmp_path):
    (warning,) = mesgrim.load(from_table(tmp_path, STEPS.replace(",3,", ",2,"))).warnings
    assert "2030-01-01 01:00: it lasts 2 h, and the next stamp is 3 h later" in warning


def test_a_blank_is_interpolated_in_time(tmp_path):
    loaded = mesgrim.load(from_table(tmp_path, STEPS.replace(",20", ","), fill_gaps=True))
    assert loaded.data["demand_load"].values.ravel() == approx([10, 7.5, 0, 5])


def test_longer_steps_average_by_length(tmp_path):
    data = mesgrim.load(from_table(tmp_path), step=2).data
    assert data["demand_load"].values.ravel() == approx([17.5, 4])
    assert data["step_hours"].values == approx([4, 2.5]) == data["step_weight"].values
    assert mesgrim.load(from_table(tmp_path), hours="1:3").data["step_weight"].values == approx([39 / 7, 6.5 / 7])


@pytest.mark.slow
def test_the_lower_bound_averages_by_length():
    # 10 MWh earn 100 each and 60 earn nothing, so there is nothing to gain by averaging.
    whole = content(**uneven([1, 3], None, demand={"power": {"load": [10, 20], "revenue": [100, 0]}}))
    summary = with_bounds(mesgrim.solve(mesgrim.load(whole, step=2)), mesgrim.load(whole), Settings()).summary
    assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((-650, -650))


def test_sampled_years_keep_their_lengths():
    sampled = case(**uneven([1, 3], [10, 20], sampling={"draws": 2, "years": [1, 2], "noise": {"demand": [0, 0]}}))
    assert sampled.data["step_hours"].values.tolist() == [1, 3, 1, 3]
    assert cost(mesgrim.solve(sampled)) == approx(350)


def test_a_result_on_other_lengths_fails_verification():
    def stored(lengths):
        stores = {"tank": {"carrier": "power"}}
        return uneven(lengths, [0, 10], sources={"sun": plant(availability=[1, 0])}, stores=stores)

    failures = claimed(case(**stored([1, 3])), optimum(**stored([2, 2]))).verify().failures
    assert "store_levels" in [check.name for check in failures]


@pytest.mark.parametrize(
    ("time", "sections", "words"),
    [
        ({"lengths": [1, 0]}, {}, "time.lengths.*row 1.*at least 0.001"),
        ({"lengths": [1, 2, 3]}, {}, "has 2 steps, but time.lengths has 3"),
        ({"lengths": "2 MW"}, {}, "time.lengths"),
        ({"lengths": {"A": [1, 2]}}, {}, "cannot vary by node"),
        ({"step_length": 1}, {}, "time.lengths.*step_length too"),
        ({"lengths": {"by_draw": {"1": [1, 2], "2": [2, 1]}}}, {"draws": 2}, "the same steps"),
        ({}, {"sampling": {"weeks_per_season": 1}}, "sampling.weeks_per_season.*one length"),
        ({}, {"sampling": {"outages": {"plant": {"failures": 1, "repair_time": 5}}}}, "sampling.outages.*one length"),
    ],
)
def test_bad_lengths_are_refused(time, sections, words):
    with pytest.raises(mesgrim.InputError, match=f"(?s){words}"):
        case(**uneven([1, 3], [10, 20], **sections) | {"time": {"lengths": [1, 3], **time}})


def test_repeated_stamps_are_still_refused(tmp_path):
    with pytest.raises(mesgrim.InputError, match="repeats the stamp"):
        mesgrim.load(from_table(tmp_path, STEPS.replace("04:30", "04:00")))
