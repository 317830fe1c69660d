"""The bundled study against the orderings that hold on any data, and against an independent formulation."""

import itertools

import pandas as pd
import pytest

import mesgrim
from mesgrim.bundled import DATA
from tests.dutch_2015 import overrides_2015
from tests.studies.small_study import read_runs, run_study, without_pages

pytestmark = pytest.mark.usefixtures(without_pages.__name__)

GROUPS, TARGETS = ("mes", "nies", "lr"), (0, 20, 50, 80, 100)
# MEUR a year over `seasons` of 2015, from the formulation that tests/dutch_2015.py imports.
REFERENCE = {
    "mes": (31_189, 33_322, 41_154, 50_199, 60_811),
    "nies": (31_212, 33_489, 49_934, 88_422, 142_518),
    "lr": (31_189, 33_442, 42_573, 54_248, 68_263),
}
COSTS = {f"{group}-{at}": cost for group in GROUPS for at, cost in zip(TARGETS, REFERENCE[group], strict=True)}


def assert_orderings(out):
    runs = read_runs(out)
    assert list(runs.index) == list(COSTS)
    assert set(runs["status"]) == {"optimal"}

    def no_dearer(one, other):
        """The optimum of each lies between its bound and its cost."""
        return runs.loc[one, "lower_bound_eur"] <= runs.loc[other, "total_cost_eur"] * (1 + 1e-7)

    for group, (lower, higher) in itertools.product(GROUPS, itertools.combinations(TARGETS, 2)):
        assert no_dearer(f"{group}-{lower}", f"{group}-{higher}")
    potentials = pd.read_csv(DATA / "netherlands/regions.csv", index_col="node")
    for target in TARGETS:
        assert no_dearer(f"mes-{target}", f"nies-{target}")
        assert no_dearer(f"mes-{target}", f"lr-{target}")
        apart = pd.read_csv(out / f"runs/nies-{target}/capacities.csv")
        assert not apart["technology"].isin(["heat_pump", "electrolyser"]).any()
        built = pd.read_csv(out / f"runs/lr-{target}/capacities.csv")
        for source in ("wind", "solar"):
            own = built[built["technology"] == source].set_index("node")["capacity"]
            assert (own <= potentials.loc[own.index, f"{source}_potential_mw"] * (1 + 1e-6)).all()
    for group in GROUPS:
        balances = pd.read_csv(out / f"runs/{group}-100/balances.csv")
        fossil = balances[balances["technology"].isin(["gas", "electricity_import"])]["mwh_per_year"]
        assert fossil.abs().sum() <= 1e-6 * runs.loc[f"{group}-100", "supply_mwh_per_year"]
    # The orderings must not hold merely because nothing binds.
    for dearer, cheaper in (("mes-100", "mes-0"), ("nies-100", "mes-100"), ("lr-100", "mes-100")):
        assert not no_dearer(dearer, cheaper)


@pytest.mark.slow
def test_orderings_on_a_few_hours(tmp_path):
    assert run_study("res-targets", tmp_path / "out", "--hours", "360:361,4692:4693", "--workers", 1) == 0
    assert_orderings(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for text in ("Cost against target", "The saving from coupling the sectors", "Feijen (2021)", "changed by --hours"):
        assert text in page
    savings = pd.read_csv(tmp_path / "out/savings.csv", index_col="target")
    # The thesis's own words: coupling lowers the average cost by 16, 23.9 and 24.8%.
    published = savings.loc[[0.5, 0.8, 1.0], "published_share_of_average_cost"]
    assert list(published) == pytest.approx([0.16, 0.239, 0.248], abs=5e-4)


def test_reference_cost_of_mes_80(shared_data, tmp_path):
    case = mesgrim.load(scenario="mes-80", overrides=overrides_2015(shared_data, tmp_path), hours="seasons")
    result = mesgrim.solve(case, threads=1)
    assert result.status == "optimal"
    assert result.summary["total_cost_eur"] == pytest.approx(COSTS["mes-80"] * 1e6, rel=5e-4)


@pytest.mark.slow
def test_reference_costs_and_orderings_on_2015(shared_data, tmp_path):
    overrides = overrides_2015(shared_data, tmp_path / "series")
    assert run_study("res-targets", tmp_path / "out", *(f"--set={key}={file}" for key, file in overrides.items())) == 0
    assert (read_runs(tmp_path / "out")["total_cost_eur"] / 1e6).to_dict() == pytest.approx(COSTS, rel=5e-4)
    assert_orderings(tmp_path / "out")
