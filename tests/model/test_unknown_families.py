"""A family that exists only here: no shortcut has heard of it, and each must go by the effect that it declares."""

from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
import xarray as xr
from pytest import approx

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.export.pypsa_limits import refuse_what_is_lost
from mesgrim.model import Term
from mesgrim.model import families as modelled
from mesgrim.model.records import Charge, Port
from mesgrim.runs.bounds import with_bounds
from mesgrim.schema.families import NAMES
from mesgrim.schema.family import Effect, Variable
from mesgrim.schema.variables import VARIABLES
from mesgrim.solvers import Settings
from mesgrim.studies.resolver import Resolver
from mesgrim.verification import families as verified
from mesgrim.verification.records import Cost, Exchange
from tests.model.tiny import case, content, cost, plant

PRICES, RESTRICTS, EXTENDS = Effect


def _cap_rows(builder, _):
    novel = builder.data["source_novel"]
    terms = [Term(1, builder.labels["supply"])]
    builder.add_rows("novel", ("source", "node", *builder.steps), terms, "<=", novel, where=novel > 0)


# By effect: a tax in EUR/MWh of supply, a cap on it in MW, and further MW for each MW that is supplied.
MODELS = {
    PRICES: {"charges": lambda data: [Charge("supply", data["source"], "tax", data["source_novel"])]},
    RESTRICTS: {"add_rows": _cap_rows},
    EXTENDS: {
        "ports": lambda data: [
            Port("supply", "supply", data["source"], data["source_carrier"], per_mw=data["source_novel"])
        ]
    },
}
CHECKS = {
    PRICES: {"costs": lambda saved: [Cost("supply", saved["source_novel"], saved.text("source"), "tax")]},
    RESTRICTS: {"tied": lambda saved: {"supply": saved["source_novel"] > 0}},
    EXTENDS: {
        "exchanges": lambda saved: [Exchange("supply", saved["source_novel"], saved.text("source"), "source_carrier")]
    },
}


@pytest.fixture
def declare(monkeypatch):
    def declare(effect):
        monkeypatch.setitem(VARIABLES, "source_novel", Variable("source node", float, "", "", default=0, effect=effect))
        model = {"add_rows": lambda *_: None} | MODELS[effect]
        checks = {"checks": lambda _: (), "tied": lambda _: {}} | CHECKS[effect]
        monkeypatch.setitem(modelled.FAMILIES, "novel", SimpleNamespace(**model))
        monkeypatch.setitem(verified.FAMILIES, "novel", SimpleNamespace(**checks))

    return declare


def novel(case, value):
    """Give the first source a value."""
    values = xr.zeros_like(case.data["source_novel"])
    values[0] = value
    return case.with_data(source_novel=values)


def kinds(case):
    return [finding.kind for finding in diagnose(case)]


def two_plants(**options):
    return mesgrim.load(content(load=[4, 8], sources={"base": plant(10), "peak": plant(50)}), **options)


@pytest.mark.parametrize(
    ("effect", "expected"), [(PRICES, 12 * (10 + 3)), (RESTRICTS, 6 * 10 + 6 * 50), (EXTENDS, 12 / (1 + 3) * 10)]
)
def test_it_is_solved_booked_and_verified_with_its_prices(declare, effect, expected):
    declare(effect)
    result = mesgrim.solve(novel(two_plants(), 3))
    assert (result.status, cost(result), result.costs["eur"].sum()) == ("optimal", approx(expected), approx(expected))
    assert "prices" in result.summary["checks"]


def test_the_check_of_prices_needs_to_know_what_is_tied(declare):
    declare(RESTRICTS)
    verified.FAMILIES["novel"].tied = lambda _: {}
    assert "prices: off by" in mesgrim.solve(novel(two_plants(), 3)).summary["reason"]


@pytest.mark.parametrize(("effect", "holds"), [(PRICES, True), (RESTRICTS, True), (EXTENDS, False)])
def test_the_proof_of_shortage(declare, effect, holds):
    declare(effect)
    short = case(load=2, sources={"small": plant(10, existing=1)})
    assert kinds(short) == ["infeasible"]
    assert kinds(novel(short, 3)) == (["infeasible"] if holds else [])
    assert mesgrim.solve(novel(short, 3)).status == ("infeasible" if holds else "optimal")


@pytest.mark.parametrize(("effect", "holds"), [(PRICES, True), (RESTRICTS, True), (EXTENDS, False)])
def test_the_warning_of_parts_without_use(declare, effect, holds):
    declare(effect)
    idle = case(load=2, carriers=["power", "heat"], sources={"a": plant(10, carrier="heat"), "b": plant(10)})
    assert kinds(idle) == ["warning"]
    assert kinds(novel(idle, 3)) == (["warning"] if holds else [])


@pytest.mark.parametrize("effect", Effect)
def test_the_proof_of_endless_profit(declare, effect):
    declare(effect)
    endless = case(load=1, sources={"plant": plant(10)}, sinks={"out": {"carrier": "power", "price": 12}})
    assert (kinds(endless), kinds(novel(endless, 3))) == (["unbounded"], [])


def test_the_search_for_an_endless_trade_drops_its_finite_terms(declare):
    declare(RESTRICTS)
    sources, sinks = {"capped": plant(1), "endless": plant(10)}, {"out": {"carrier": "power", "price": 12}}
    reason = mesgrim.solve(novel(case(load=1, sources=sources, sinks=sinks), 1e5)).summary["reason"]
    assert "'endless'" in reason
    assert "'capped'" not in reason


@pytest.mark.parametrize(
    ("effect", "bound", "words"),
    [
        (PRICES, None, "none for a case with source_novel"),
        (RESTRICTS, 12 * 10, "without source_novel"),
        (EXTENDS, None, "none for a case with source_novel"),
    ],
)
def test_the_lower_bound_by_averaging(declare, effect, bound, words):
    declare(effect)
    summary = with_bounds(mesgrim.solve(novel(two_plants(step=2), 3)), novel(two_plants(), 3), Settings()).summary
    assert summary["full_year_lower_eur"] == approx(bound)
    assert words in summary["full_year_notes"][0]


@pytest.mark.parametrize(
    ("effect", "builds", "expected"), [(PRICES, 1, 12 * 15), (RESTRICTS, 2, 9 * 10 + 3 * 50), (EXTENDS, 2, 12 / 6 * 10)]
)
def test_the_reuse_of_a_programme(declare, effect, builds, expected):
    declare(effect)
    resolver = Resolver()
    resolver.solve(novel(two_plants(), 3), Settings())
    result = resolver.solve(novel(two_plants(), 5), Settings())
    assert (resolver.builds, result.status, cost(result)) == (builds, "optimal", approx(expected))


@pytest.mark.parametrize("effect", Effect)
def test_the_export_to_pypsa(declare, effect):
    declare(effect)
    refuse_what_is_lost(two_plants())
    with pytest.raises(mesgrim.InputError, match="source_novel"):
        refuse_what_is_lost(novel(two_plants(), 3))


def test_an_unused_family_changes_no_hash(declare):
    before = two_plants().hash
    declare(EXTENDS)
    assert two_plants().hash == before != novel(two_plants(), 3).hash


def test_an_optional_array_must_state_its_effect():
    with pytest.raises(TypeError, match="effect"):
        Variable("source node", float, "", "", default=0)


@pytest.mark.parametrize(
    ("stage", "needs"), [("schema", ["FAMILY"]), ("model", ["add_rows"]), ("verification", ["checks", "tied"])]
)
def test_each_family_has_its_module_in_each_stage(stage, needs):
    folder = Path(mesgrim.__file__).parent / stage / "families"
    assert {path.stem for path in folder.glob("[!_]*.py")} == set(NAMES)
    modules = [import_module(f"mesgrim.{stage}.families.{name}") for name in NAMES]
    assert [(module.__name__, name) for module in modules for name in needs if not hasattr(module, name)] == []
