"""Where the keys for real systems meet: cases in YAML that were worked by hand, and random ones that use them all."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.case.sampling import Recipe
from mesgrim.report.sections import energy
from mesgrim.report.view import View
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from mesgrim.studies.reliability.population import Population
from mesgrim.studies.reliability.stochastic_value import mean_of_draws
from tests.model.tiny import cost
from tests.random_system import random_system

DEFAULTS = {"nodes": "[A]", "carriers": "[power]", "discount_rate": "0"}
BACKUP = "backup: {carrier: power, variable_cost: 50}"
MAIN = "carrier: power, variable_cost: 10"
FLEET = """
    year: 2030
    plants:
      - {technology: ccgt, node: A, capacity: 10, efficiency: 0.4}
      - {technology: ccgt, node: A, capacity: 10 MW, efficiency: 0.5, built: 2020, closes: 2031}
      - {technology: ccgt, node: A, capacity: 10, efficiency: 0.6, built: 2000, closes: 2030}
    carriers: [power, gas, heat]
    sources:
      well: {carrier: gas, variable_cost: 20, emissions: 0.2}
      boiler: {carrier: heat, variable_cost: 10}"""
CCGT = "input: gas, outputs: {power: 0.45}, rated_on: power"
CLOSING = """
    periods: [2030, 2031]
    demand: {power: {load: {by_period: {2030: 30, 2031: 50}}}}
    sources:
      old: {carrier: power, existing: {by_period: {2030: 100, 2031: 70}}, fom: 10 EUR/MW/yr, may_retire: true}
      backup: {carrier: power, variable_cost: 100}"""
TRIANGLE = """
    nodes: [A, B, C]
    demand: {power: {load: {C: 90}}}
    sources:
      a: {carrier: power, variable_cost: 10, nodes: [A]}
      b: {carrier: power, variable_cost: 50, nodes: [B]}
    networks:
      ac:
        carrier: power
        power_flow: true
        edges:
          - {from: A, to: B, length_km: 1, reactance: 1, existing: 1 GW}
          - {from: B, to: C, length_km: 1, reactance: 1, existing: 1 GW}"""

# By name: the cost in EUR, the hours of the steps, and the case.
WORKED = {
    "min_capacity": (5 * 70, [1], """
    demand: {power: {load: 2}}
    sources: {main: {carrier: power, capex: 70 EUR/MW, lifetime: 1, min_capacity: 5 MW}}"""),
    "min_output": (5 * 10, [1], f"""
    demand: {{power: {{load: 10}}}}
    sources: {{main: {{{MAIN}, existing: 20, min_output: 25%}}, wind: {{carrier: power}}}}"""),
    "a ramp over uneven steps": (3 * (10 * 10 + 10 * 50), [1, 3], f"""
    demand: {{power: {{load: [0, 20]}}}}
    sources: {{main: {{{MAIN}, existing: 20, ramp_up: 0.25}}, {BACKUP}}}"""),
    "a ramp gives way to min_output": (16 * 10 + 14 * 50, [1, 1, 1], f"""
    demand: {{power: {{load: [10, 10, 10]}}}}
    sources:
      main: {{{MAIN}, existing: 10, availability: [1, 0, 1], min_output: 0.8, ramp_up: 0.1, ramp_down: 0.1}}
      {BACKUP}"""),
    "a ramp above min_load": (17 * 10 + 3 * 50 + 10 * 2, [1, 1, 1], f"""
    demand: {{power: {{load: [0, 10, 10]}}}}
    sources:
      main: {{{MAIN}, existing: 10, unit_size: 10, ramp_up: 0.3, commitment: {{min_load: 0.4, start_cost: 2 EUR/MW}}}}
      {BACKUP}"""),
    "a start is paid once in a long step": (44 * 10 + 4 * 20, [1, 2, 4], f"""
    demand: {{power: {{load: [8, 2, 8]}}}}
    sources: {{main: {{{MAIN}, existing: 8, commitment: {{min_load: 0.5, start_cost: 20}}}}, {BACKUP}}}"""),
    "what must run closes": (20 * 5 + 30 * 10 + 20 * 50, [1, 1], f"""
    demand: {{power: {{load: [40, 10]}}}}
    sources: {{main: {{{MAIN}, existing: 100, fom: 5 EUR/MW/yr, may_retire: true, min_output: 0.5}}, {BACKUP}}}"""),
    "capacity stays open for its ramp": (40 * 3 + 10 * 10, [1, 1], f"""
    demand: {{power: {{load: [0, 10]}}}}
    sources: {{main: {{{MAIN}, existing: 100, fom: 3 EUR/MW/yr, may_retire: true, ramp_up: 0.25}}, {BACKUP}}}"""),
    "what has closed is not online": (10 * 1 + 22 * 10 + 6 * 30, [1, 1, 1], f"""
    demand: {{power: {{load: [10, 2, 10]}}}}
    sources:
      main: {{{MAIN}, existing: 20, fom: 1 EUR/MW/yr, may_retire: true,
             commitment: {{min_load: 0.5, start_cost: 30}}}}"""),
    "plants pay for their own carbon and co-inputs": ((20 + 12.5) * (20 + 10 + 1) + 15 * 1, [1], f"""{FLEET}
    co2_price: 50 EUR/t
    demand: {{power: {{load: 15}}}}
    converters: {{ccgt: {{{CCGT}, co_inputs: {{heat: 0.1}}, emissions: 0.02}}}}"""),
    "each plant must run": ((5 / 0.4 + 7 / 0.5) * 20, [1], f"""{FLEET}
    demand: {{power: {{load: 12}}}}
    converters: {{ccgt: {{{CCGT}, min_output: 0.5}}}}"""),
    "a constraint keeps plants open": (12 * 10 + 16 * 20, [1], f"""{FLEET}
    demand: {{power: {{load: 8}}}}
    converters: {{ccgt: {{{CCGT}, fom: 10 EUR/MW/yr, may_retire: true}}}}
    constraints: {{firm: {{terms: {{ccgt.capacity: 1}}, min: 12 MW}}}}"""),
    "vintages under a cumulative constraint": (250 + 250 + 5 * 200 + 1000 + 250 + 600, [1], """
    periods: [2030, 2031]
    carriers: [power, gas]
    demand: {power: {load: {by_period: {2030: 10, 2031: 20}}}}
    sources: {well: {carrier: gas, variable_cost: 20}, backup: {carrier: power, variable_cost: 200}}
    converters:
      ccgt:
        input: gas
        outputs: {power: {by_vintage: {2030: 0.4, 2031: 0.5}}}
        rated_on: power
        capex: 100 EUR/MW
        lifetime: 2
    constraints: {total: {terms: {ccgt.flow: 1}, cumulative: true, max: 25 MWh}}"""),
    "foresight keeps open what is needed later": (2 * 50 * 10, [1], CLOSING),
    "a myopic plan does not": (2 * 30 * 10 + 20 * 100, [1], CLOSING + "\n    pathway: {foresight: myopic}"),
    "a pool runs short": (7 * 20 + 3 * 100, [1], """
    nodes: [A, B]
    carriers: [{name: gas, pooled: true}]
    demand: {gas: {load: {A: 1, B: 9}, unserved_cost: 100}}
    sources: {well: {carrier: gas, nodes: [A], existing: 7, variable_cost: 20}}"""),
    "a pool shifts and stores at any node": (15 * 10 + 5 * 100, [1, 1], """
    nodes: [A, B, C]
    carriers: [{name: gas, pooled: true}]
    demand: {gas: {load: {B: [10, 10]}, shiftable: {share: 0.2, hours: 1}}}
    sources: {well: {carrier: gas, nodes: [A], variable_cost: [10, 100]}}
    stores: {cavern: {carrier: gas, nodes: [C], energy: {existing: 3}}}"""),
    "a short step takes little shifted demand": (15 * 10 + 25 * 100, [1, 3], """
    demand: {power: {load: [10, 10], shiftable: {share: 0.5, hours: 2}}}
    sources: {market: {carrier: power, variable_cost: [10, 100]}}"""),
    "demand is put off as far as it may": (7 * 100 + 33 * 10 + 3 * 4, [1, 3], """
    demand: {power: {load: [10, 10], shiftable: {share: 0.5, hours: 36 min, cost: 4 EUR/MWh}}}
    sources: {market: {carrier: power, variable_cost: [100, 10]}}"""),
    "inflow over uneven steps": ((20 - 12 * 0.8) * 50, [2, 4], f"""
    demand: {{power: {{load: [3, 5]}}}}
    sources: {{{BACKUP}}}
    stores:
      lake: {{carrier: power, inflow: [10, 0], energy: {{existing: 12 MWh}}, max_charge: 0,
             discharge_efficiency: 0.8}}"""),
    "water counts after the turbine": (3 * 80 + 8 * 50, [1], f"""
    demand: {{power: {{load: 20}}}}
    sources: {{wind: {{carrier: power, variable_cost: 80, tags: [green]}}, {BACKUP}}}
    stores:
      lake: {{carrier: power, inflow: 10, energy: {{existing: 5}}, max_charge: 0,
             discharge_efficiency: 0.9, tags: [green]}}
    targets: {{green: {{tag: green, min_share: 0.6}}}}"""),
    "half of A and a quarter of B take the long edge": (50 * 10 + 40 * 50, [1], TRIANGLE + """
          - {from: A, to: C, length_km: 1, reactance: 2, existing: 35}"""),
    "an edge of nothing is in no cycle": (90 * 10, [1], TRIANGLE + """
          - {from: A, to: C, length_km: 1, reactance: 2, existing: 0}"""),
    "an edge that is open one way is in its cycle": (50 * 10 + 40 * 50, [1], TRIANGLE + """
          - {from: C, to: A, length_km: 1, reactance: 2, existing: 35, availability: 0, back_availability: 1}"""),
    "a constraint over islands": (15 * 2 + 5 * 50, [1], f"""
    nodes: [A, B]
    demand: {{power: {{load: 10}}}}
    sources: {{wind: {{carrier: power, capex: 2 EUR/MW, lifetime: 1}}, {BACKUP}}}
    constraints: {{land: {{terms: {{wind.capacity: 1}}, max: 0.015 GW}}}}"""),
    "capture from the air": (3 * 50 + 4.5 * 20 + 6 * (5 + 40), [1], f"""
    carriers: [power, heat, {{name: co2, unit: t}}]
    demand: {{co2: {{load: 6 t/h}}}}
    sources: {{boiler: {{carrier: heat, variable_cost: 20}}, {BACKUP}}}
    converters:
      dac:
        input: power
        co_inputs: {{heat: 1.5}}
        outputs: {{co2: 2}}
        rated_on: co2
        variable_cost: 5 EUR/t
        capex: 40 EUR/(t/h)
        lifetime: 1"""),
    "a tonne is booked once": (20 * 20 + 3 * 10 + (4 - 3) * 80, [1], """
    nodes: [A, B]
    carriers: [power, {name: gas, pooled: true}, {name: co2, unit: t, pooled: true}]
    co2_price: 80 EUR/t
    demand: {power: {load: {A: 10}}}
    sources: {well: {carrier: gas, nodes: [B], variable_cost: 20, emissions: 0.2}}
    converters: {ccs: {input: gas, outputs: {power: 0.5, co2: 0.15}}}
    sinks: {field: {carrier: co2, nodes: [B], price: -10 EUR/t, emissions: -1}}"""),
}  # fmt: skip
QUICK = ("what must run closes", "a pool shifts and stores at any node", "a start is paid once in a long step")


def optimal(case, solver="highs", **options):
    result = mesgrim.solve(case, solver=solver, threads=1, **options)
    assert result.status == "optimal", result.summary["reason"]
    return result


def from_yaml(text, hours, folder, **options):
    lines = [line.removeprefix("    ") for line in text.splitlines()]
    lines += [f"{key}: {value}" for key, value in DEFAULTS.items() if f"\n    {key}:" not in text]
    lines.append(f"time: {{lengths: {hours}, represents: {sum(hours)} h}}")
    (folder / "case.yaml").write_text("\n".join(lines))
    return mesgrim.load(folder, **options)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in WORKED]
)
def test_the_cost_is_that_worked_by_hand_also_as_a_fixed_design(name, tmp_path):
    eur, hours, text = WORKED[name]
    case = from_yaml(text, hours, tmp_path)
    result = optimal(case)
    assert cost(result) == approx(eur)
    assert cost(optimal(case, design=result)) == approx(eur)


@pytest.mark.parametrize(
    ("seed", "shape"),
    [
        (0, {}),
        *(
            pytest.param(seed, shape, marks=pytest.mark.slow)
            for seed, shape in enumerate([{"periods": 3, "draws": 2}, {"periods": 3, "myopic": True}, {"draws": 2}], 1)
        ),
    ],
    ids=str,
)
def test_all_keys_at_once(seed, shape, tmp_path, monkeypatch):
    monkeypatch.setattr(mesgrim.Result, "_page", lambda _: "")
    case = mesgrim.load(random_system(seed, **shape))
    result = optimal(case)
    again = mesgrim.Result.open(result.save(tmp_path / "result"))
    assert again.case.hash == case.hash
    assert not again.verify().failures
    assert cost(optimal(case, design=again)) == approx(cost(result), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "shape"), [(0, {}), (1, {"periods": 3, "draws": 2}), (5, {"steps": 24})], ids=str)
def test_the_staircase_method_takes_all_keys_at_once(seed, shape):
    case = mesgrim.load(random_system(seed, **shape))
    ours = optimal(case, "staircase")
    assert (ours.summary["solver"], ours.summary["fallback"]) == ("staircase", None)
    assert cost(ours) == approx(cost(optimal(case)), rel=case.gap)


@pytest.mark.parametrize(
    ("keys", "ccgt", "eur", "lower"),
    [
        # Read as a cap on the input, this would give a bound of 900.
        ("constraints: {cap: {terms: {ccgt.flow: 1}, max: 20}}", "emissions: [0.1, 0.2]", 800, 800),
        # Paid on the input, the second vintage's cost would give a bound above the optimum.
        (
            "periods: [2030, 2031]\n    co2_price: [10, 20]",
            "emissions: 0.1, variable_cost: {by_vintage: {2030: 0, 2031: 5}}",
            2 * (800 + 30) + 100,
            None,
        ),
    ],
    ids=["constraint", "vintage"],
)
@pytest.mark.slow
def test_a_lower_bound_holds_where_the_carbon_of_a_converter_varies(keys, ccgt, eur, lower, tmp_path):
    text = f"""
    {keys}
    carriers: [power, gas]
    demand: {{power: {{load: [10, 10]}}}}
    sources: {{well: {{carrier: gas, variable_cost: 20}}, {BACKUP}}}
    converters:
      ccgt: {{input: gas, outputs: {{power: 0.5}}, rated_on: power, capex: 0 EUR/MW, lifetime: 1, {ccgt}}}"""
    full, coarse = (from_yaml(text, [1, 1], tmp_path, step=step) for step in (1, 2))
    bounds = with_bounds(optimal(coarse), full, Settings(solver="highs")).summary
    assert cost(optimal(full)) == approx(eur)
    assert bounds["full_year_lower_eur"] == (lower and approx(lower))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a short step takes little shifted demand", "5.00 MWh a year is shifted"),
        # Of 20 MWh, 7.5 go through the turbine at once and 12 are stored.
        ("inflow over uneven steps", "it spills 400 kWh a year"),
    ],
)
def test_the_page_tells_what_is_shifted_and_spilled(name, words, tmp_path):
    _, hours, text = WORKED[name]
    *_, balance = energy.section(View(optimal(from_yaml(text, hours, tmp_path)))).blocks
    assert words in balance.caption


def test_an_edge_in_a_cycle_that_may_retire_gets_a_warning(tmp_path):
    text = TRIANGLE + "\n          - {from: A, to: C, length_km: 1, reactance: 2, existing: 35, min_capacity: 5}"
    keys = {"networks.ac.may_retire": True, "networks.ac.fom": "1 EUR/MW/yr"}
    (warning,) = from_yaml(text, [1], tmp_path, overrides=keys).warnings
    assert "may retire, and the voltage law holds" in warning
    assert ["A-B" in warning, "B-C" in warning, "A-C" in warning] == [True, True, False]


def test_an_edge_fails_both_ways_in_draws_that_are_put_together(tmp_path):
    edges = "\n          - {from: A, to: C, length_km: 1, reactance: 2, existing: 35, back_availability: 0.5}"
    sampling = "\n    sampling: {outages: {ac: {failures: 1000, repair_time: 4 h}}, enabled: false}"
    case = from_yaml(TRIANGLE + edges + sampling, [1] * 24, tmp_path)
    population = Population({"": case}, Recipe.from_json(case.sampling))
    drawn = population.together(population.draws(2))
    there, back = (drawn.data[name][2].values for name in ("edge_availability", "edge_back_availability"))
    assert set(there.ravel()) == {0, 1}
    assert back == approx(there / 2)
    assert mean_of_draws(drawn).data["edge_back_availability"][0].isnull().all()
