import json

import highspy
import openpyxl
import pytest
from pytest import approx

import mesgrim
from mesgrim import Result
from mesgrim.cli import main
from mesgrim.errors import InputError, MesgrimError
from mesgrim.results import OUTPUTS
from mesgrim.solvers import Solution
from tests.random_cases import random_content
from tests.results.examples import BY_HAND_EUR, awkward_names, by_hand, one_plant, solved

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def by_pypsa(path):
    network = pytest.importorskip("pypsa").Network(path)
    assert network.optimize(log_to_console=False, threads=1) == ("ok", "optimal")
    return network


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def by_pyam(path):
    data = pytest.importorskip("pyam").IamDataFrame(path)
    return data, data.data.set_index(["region", "variable"])["value"]


@pytest.mark.parametrize("name", ["network.nc", "folder"])
def test_pypsa_gives_the_cost_worked_by_hand(name, hand, tmp_path):
    hand.export(tmp_path / name, to="pypsa")
    network = by_pypsa(tmp_path / name)
    assert network.objective == approx(BY_HAND_EUR)
    assert network.links["p_nom_opt"][["A to B grid", "B to A grid"]].tolist() == approx([18.2, 18.2])
    assert network.statistics.capex().sum() + network.statistics.opex().sum() == approx(BY_HAND_EUR)
    assert network.statistics.capex()["Link", "grid"] == approx(364)


def stores_of_every_kind():
    content = random_content(5, steps=6, nodes=2, targets=False, hourly_costs=False)
    power = {"capex": "20 EUR/kW", "lifetime": 20}
    content["stores"] = {
        "fixed": {
            "carrier": "electricity",
            "energy": {"existing": 9, "fom": "5 EUR/kWh/yr"},
            "duration": 4,
            "start_level": 0.5,
        },
        "sized": {
            "carrier": "electricity",
            "energy": {"capex": "9 EUR/kWh", "lifetime": 20, "existing": 3},
            "duration": 2.5,
            "wear_cost": 1,
            "discharge_efficiency": 0.9,
        },
        "bottomless": {"carrier": "heat", "power": power, "charge_efficiency": 0.9},
        "instant": {"carrier": "hydrogen", "energy": {"existing": 5}},
    }
    content["sources"]["gas"] |= {"emissions": {"N0": 0.1, "N1": 0.3}, "availability": [1, 1, 0, 1, 1, 1]}
    content["networks"]["pipes"].pop("existing")
    content["targets"] = {"gas, [all]": {"sources": ["gas"], "max_emissions": 2e4}}
    return content


@pytest.mark.parametrize(
    ("content", "step"),
    [
        (random_content(1, steps=15, nodes=2), 2),
        pytest.param(random_content(2, steps=11, islands=True, nodes=4, zero_demand=True), 1, marks=pytest.mark.slow),
        pytest.param(random_content(3, steps=6, nodes=2) | {"objective": "capital"}, 1, marks=pytest.mark.slow),
        (stores_of_every_kind(), 1),
        (awkward_names(), 1),
    ],
    ids=["every feature in uneven steps", "islands", "capital", "stores", "names"],
)
def test_pypsa_and_mps_pose_the_same_problem(content, step, tmp_path):
    result = solved(content, step=step)
    result.export(tmp_path / "network.nc", to="pypsa")
    result.export(tmp_path / "problem.mps", to="mps")
    assert by_pypsa(tmp_path / "network.nc").objective == approx(result.summary["total_cost_eur"], rel=1e-7)
    assert by_highs(tmp_path / "problem.mps") == approx(result.summary["total_cost_eur"], rel=1e-7)


def test_a_line_used_both_ways_is_paid_once_in_pypsa(tmp_path):
    edges = [{"from": "A", "to": "B", "length_km": 100}]
    grid = {"carrier": "power", "edges": edges, "capex": "1 EUR/MW/km", "lifetime": 1, "loss_per_km": 0.001}
    content = one_plant(
        nodes=["A", "B"],
        discount_rate=0,
        demand={"power": {"load": {"A": [0, 90], "B": [45, 0]}}},
        sources={"plant": {"carrier": "power", "availability": {"A": [1, 0], "B": [0, 1]}}},
        networks={"grid": grid},
    )
    solved(content).export(tmp_path / "network.nc", to="pypsa")
    assert by_pypsa(tmp_path / "network.nc").objective == approx(100 * 100)


def test_names_that_csv_would_change_are_refused_for_a_pypsa_folder(tmp_path):
    pytest.importorskip("pypsa")
    with pytest.raises(InputError, match=r"folder\.nc"):
        solved(awkward_names()).export(tmp_path / "folder", to="pypsa")


@pytest.mark.parametrize("to", ["pypsa", "mps"])
def test_a_changed_model_is_never_exported_as_if_unchanged(to, hand, tmp_path):
    model = mesgrim.build(hand.case)
    model.add_constraints(model.variables["line_capacity"].sum() <= 17, name="thin")
    with pytest.raises(InputError, match="thin"):
        mesgrim.solve(model, solver="highs").export(tmp_path / {"pypsa": "x.nc", "mps": "x.mps"}[to], to=to)


@pytest.mark.parametrize("name", ["iamc.csv", "iamc.xlsx"])
def test_pyam_reads_the_figures_and_they_add_up(name, hand, tmp_path):
    hand.export(tmp_path / name, to="iamc", year=2050)
    data, values = by_pyam(tmp_path / name)
    assert (data.model, data.scenario, data.year, data.region) == (["mesgrim"], ["hand"], [2050], ["A", "B", "hand"])
    expected = {
        ("hand", "Cost"): BY_HAND_EUR,
        ("hand", "Primary Energy"): 490,
        ("A", "Primary Energy|power|wind"): 290,
        ("A", "Capacity Additions|power|wind"): 25,
        ("B", "Capacity|power|grid"): 9.1,
        ("B", "Secondary Energy|heat|chp"): 100,
        ("B", "Network Received|power|grid"): 253.8,
        ("B", "Demand|power"): 350,
        ("B", "Emissions"): 40,
        ("B", "Price|power"): (13 * 2 / 0.9 + 22000) / 35,
    }
    assert {key: values[key] for key in expected} == approx(expected)
    assert data.check_aggregate("Primary Energy") is data.check_aggregate("Cost") is None
    assert data.check_aggregate_region("Capacity|power|grid", region="hand") is None


def test_pyam_keeps_awkward_names_apart(tmp_path):
    content = awkward_names()
    solved(content).export(tmp_path / "iamc.csv", to="iamc")
    data, values = by_pyam(tmp_path / "iamc.csv")
    assert {region.partition("|")[2] for region in data.region} == {"", *content["nodes"]}
    assert values["case =case|01", "Secondary Energy|<script>|1.0%7Cx"] == approx(3 * 4380)


def test_a_partial_solution_is_labelled_in_iamc(hand, tmp_path):
    stopped = Solution(status="time_limit", solver="highs", objective=float(BY_HAND_EUR))
    partial = Result.from_solution(hand.case, stopped, {name: hand.data[name] for name in OUTPUTS})
    out = tmp_path / "iamc.csv"
    assert main(["export", str(partial.save(tmp_path / "result")), "--to", "iamc", "--out", str(out)]) == 3
    assert "not a proven optimum" in out.read_text().splitlines()[1]


def test_the_workbook_holds_the_tables_and_the_steps(hand, tmp_path):
    hand.export(tmp_path / "book.xlsx", to="xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert dict(book["summary"].values)["total_cost_eur"] == approx(BY_HAND_EUR)
    assert sum(row[2] for row in list(book["costs"].values)[1:]) == approx(BY_HAND_EUR)
    prices = {column[:2]: column[2:] for column in zip(*book["prices_eur_per_mwh"].values, strict=True)}
    assert prices["power", "B"] == approx((2 / 0.9, 1000))
    assert [stamp.hour for stamp in prices[None, "time_utc"]] == [0, 1]
    dispatch = {column[:3]: column[3:] for column in zip(*book["dispatch_mw"].values, strict=True)}
    assert dispatch["power", "use", "battery"] == approx((-4, 0))


def test_names_stay_text_in_the_workbook(tmp_path):
    content = awkward_names()
    solved(content).export(tmp_path / "book.xlsx", to="xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx") for row in sheet for cell in row]
    assert not [cell.value for cell in cells if cell.data_type in "fe"]
    assert {"=SUM(A1)", "#N/A", "=case", *content["nodes"]} <= {cell.value for cell in cells}


def test_the_command_takes_a_result_or_a_case(hand_folder, tmp_path, capsys):
    def export(source, to, out, *options):
        return main(["export", str(source), "--to", to, "--out", str(tmp_path / out), *options])

    case = tmp_path / "case.yaml"
    case.write_text(
        json.dumps(
            one_plant(
                demand={"power": {"load": [1, 2, 4, 8]}}, scenarios={"dear": {"sources.plant.variable_cost": 100}}
            )
        )
    )
    assert export(hand_folder, "mps", "hand.mps") == 0
    assert by_highs(tmp_path / "hand.mps") == approx(BY_HAND_EUR)
    options = ["--scenario", "dear", "--set", "time.represents=10 h", "--hours", "2:4", "--step", "2"]
    assert export(case, "mps", "case.mps", *options) == 0
    assert by_highs(tmp_path / "case.mps") == approx(6 * 10 * 100)
    assert export(case, "xlsx", "case.xlsx", *options) == 0
    assert dict(openpyxl.load_workbook(tmp_path / "case.xlsx")["summary"].values)["total_cost_eur"] == approx(6000)
    assert export(case, "iamc", "none.csv", "--set", "sources.plant.existing=1") == 3
    assert not (tmp_path / "none.csv").exists()

    capsys.readouterr()
    refusals = [
        (("xls", "a.xls"), "iamc, pypsa, mps, xlsx"),
        (("mps", "a.lp"), "End it in .mps"),
        (("mps", "a.mps", "--step", "2"), "saved result"),
        (("pypsa", "result/results.nc"), "part of a saved result"),
    ]
    for arguments, message in refusals:
        assert export(hand_folder, *arguments) == 2
        assert message in capsys.readouterr().err


def test_a_run_without_a_solution_exports_only_its_problem(tmp_path):
    result = solved(by_hand() | {"targets": {"co2": {"max_emissions": 1}}})
    with pytest.raises(InputError, match="infeasible"):
        result.export(tmp_path / "iamc.csv", to="iamc")
    result.export(tmp_path / "problem.mps", to="mps")
    assert (tmp_path / "problem.mps").stat().st_size


def test_an_mps_file_cut_short_is_never_kept(tmp_path):
    resource = pytest.importorskip("resource")
    result = solved(one_plant(demand={"power": {"load": list(range(1, 1000))}}))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        with pytest.raises(MesgrimError, match="cut short"):
            result.export(tmp_path / "problem.mps", to="mps")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not (tmp_path / "problem.mps").exists()
