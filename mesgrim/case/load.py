"""From a case as written to a checked `Case`."""

import json
from collections.abc import Iterable
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.case import Case
from mesgrim.case.document.draft import CaseDraft, CaseLike, open_draft
from mesgrim.case.document.keys import Keys, join_key
from mesgrim.case.document.overrides import (
    Overrides,
    apply_overrides,
    faults_of_other_scenarios,
    given_overrides,
    lookalike_additions,
    scenario_overrides,
)
from mesgrim.case.document.structure import check_structure
from mesgrim.case.draws import read_draws
from mesgrim.case.sampling import read_recipe, sampled_as_written
from mesgrim.case.sections.carriers import add_carriers, add_co2_price
from mesgrim.case.sections.cohorts import add_cohorts
from mesgrim.case.sections.constraints import add_constraints
from mesgrim.case.sections.groups import add_groups
from mesgrim.case.sections.looks import read_looks
from mesgrim.case.sections.networks import add_networks
from mesgrim.case.sections.nodes import check_names, read_nodes, read_outlines
from mesgrim.case.sections.periods import read_periods
from mesgrim.case.sections.plants import read_plants
from mesgrim.case.sections.steps import add_steps, read_lengths
from mesgrim.case.sections.stores import add_stores
from mesgrim.case.sections.targets import add_targets
from mesgrim.case.sections.technologies import add_converters, add_demand, add_sinks, add_sources
from mesgrim.case.selection import check_step, parse_hours, select_time
from mesgrim.case.values.cubes import joined
from mesgrim.case.values.fields import GatheredArrays, enabled
from mesgrim.case.values.forms import read_number, read_without_nodes
from mesgrim.case.values.reading import Reading
from mesgrim.errors import Fault, InputError
from mesgrim.schema.limits import MAX_PLACES, MAX_VALUES, MAX_VINTAGES, require_product


def load_case(
    case: CaseLike = "netherlands",
    *,
    scenario: str | Iterable[str] | None = None,
    overrides: Overrides = None,
    hours: str | None = None,
    step: int | None = None,
) -> Case:
    """Read and check a case. Files are parsed once per process, so loading a case again is quick.

    Parameters
    ----------
    case
        A folder that holds ``case.yaml``, a YAML file, the name of a bundled case, or a mapping with a case's keys.
    scenario
        One or more scenarios of the case, applied in order.
    overrides
        Values by dotted key, or ``KEY=VALUE`` texts, applied after the scenarios.
    hours, step
        The rows to keep, and how many to average into a step; see `select_time`.

    Raises
    ------
    InputError
        With every fault that was found.
    """
    started = perf_counter()
    names = () if scenario is None else (scenario,) if isinstance(scenario, str) else tuple(map(str, scenario))
    faults: list[Fault] = []
    base = open_draft(case)
    changes = [each for name in names for each in scenario_overrides(base, name, faults)]
    given = given_overrides(overrides, faults)
    reading = start_reading(apply_overrides(base, [*changes, *given], faults), faults)
    try:
        arrays, time, axes = _read_arrays(reading)
        solver = reading.spec.solver
        gap, time_limit = (
            read_number(reading, ("solver", key), getattr(solver, key), solver.measure(key))
            for key in ("gap", "time_limit")
        )
        outlines = read_outlines(reading)
        recipe = read_recipe(reading)
        _check_selection(reading, hours, step, None if recipe else len(time))  # sampling changes the rows
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    if faults:
        raise InputError(faults)
    unused = [
        f"{each.file}, {each.place}: {each.problem} {each.fix}" for each in faults_of_other_scenarios(base, names)
    ]
    whole = Case(
        arrays.dataset(time.to_numpy(), axes),
        name=reading.spec.name or base.name,
        description=reading.spec.description,
        scenarios=names,
        overrides=json.loads(json.dumps({join_key(each.keys): each.value for each in given}, default=_as_json)),
        selections=dict(reading.spec.time.selections),
        objective=reading.spec.objective,
        warnings=(*reading.all_notes(), *lookalike_additions(reading.draft), *unused),
        outlines=outlines,
        investment=reading.spec.investment,
        foresight=reading.spec.pathway.foresight,
        gap=gap or 0.0,
        time_limit=time_limit,
        looks=read_looks(reading),
        caveat=reading.spec.caveat,
        given_as_annuity=tuple(sorted(reading.given_as_annuity)),
    )
    loaded = select_time(sampled_as_written(reading, whole, recipe), hours=hours, step=step)
    object.__setattr__(loaded, "seconds_to_read", perf_counter() - started)
    return loaded


def start_reading(draft: CaseDraft, faults: list[Fault]) -> Reading:
    """Check the keys of a draft. Raise if too little is sound to go on to its values."""
    damaged: set[Keys] = set()
    if (spec := check_structure(draft, faults, damaged)) is None:
        raise InputError(faults)
    return Reading(draft, spec, faults, damaged)


def _read_arrays(reading: Reading) -> tuple[GatheredArrays, pd.DatetimeIndex, xr.Dataset]:
    check_names(reading)
    names, coordinates = read_nodes(reading)
    reading.nodes.update({name: position for position, name in enumerate(names)})
    arrays = GatheredArrays(reading.nodes)
    arrays.extend(len(names), node_lon=coordinates["lon"], node_lat=coordinates["lat"])
    spec = reading.spec
    reading.discount_rate = read_number(reading, ("discount_rate",), spec.discount_rate, spec.measure("discount_rate"))
    axes = xr.Dataset({**read_periods(reading).variables, **read_draws(reading).variables})
    _check_size(reading, edges=0, assets=0)
    read_plants(reading)
    lengths = read_lengths(reading)
    add_carriers(reading, arrays)
    add_co2_price(reading, arrays)
    for add in (add_demand, add_sources, add_sinks, add_converters, add_stores, add_networks, add_targets, add_groups):
        add(reading, arrays)
    _check_size(reading, edges=len(arrays.rows["edge_network"]), assets=len(arrays.rows["asset_sized"]))
    add_constraints(reading, arrays)
    add_cohorts(reading, arrays)
    arrays.add_blocks(
        fixed_cost=read_without_nodes(reading, ("fixed_cost",), spec.fixed_cost, spec.measure("fixed_cost"), 0.0)
    )
    _apply_discount_rate(reading, arrays)
    return arrays, add_steps(reading, arrays, lengths), axes


def _check_size(reading: Reading, *, edges: int, assets: int) -> None:
    """Refuse a case of which even one step is too large to hold."""
    spec = reading.spec
    at_nodes = (spec.sources, spec.sinks, spec.converters, spec.stores)
    parts = len(spec.carriers) + sum(1 for section in at_nodes for _ in enabled(section))
    periods, draws = (max(len(reading.labels[dim]), 1) for dim in ("period", "draw"))
    try:
        for places in ({"nodes": len(reading.nodes), "carriers_and_technologies": parts}, {"edges": edges}):
            require_product(MAX_VALUES, **places, periods=periods, draws=draws)
            require_product(MAX_PLACES, **places, periods=periods)
        require_product(MAX_VINTAGES, capacities=assets, periods=periods, years_of_building=periods)
    except InputError as error:
        raise reading.refusal((), error.faults[0].problem, error.faults[0].fix) from None


def _apply_discount_rate(reading: Reading, arrays: GatheredArrays) -> None:
    spec, keys, rate = reading.spec, ("discount_rate",), reading.discount_rate
    own = np.array(arrays.rows["asset_discount_rate"], dtype=float)
    priced = joined(arrays.blocks["asset_capex"]).any((1, 2, 3))
    in_annuities = spec.objective != "capital" and spec.investment == "annuity"
    if rate is None and in_annuities and (np.isnan(own) & priced).any():
        reading.note(keys, "none is given, so capex is spread evenly over its lifetime, as at a rate of 0.")
    if rate is None and len(reading.labels["period"]) > 1:
        reading.note(keys, "none is given, so later periods are not discounted.")
    arrays.rows["asset_discount_rate"] = np.where(np.isnan(own), rate or 0.0, own).tolist()


def _check_selection(reading: Reading, hours: str | None, step: int | None, rows: int | None) -> None:
    """Add the faults of the named selections, `hours` and `step` to the others."""
    selections = reading.spec.time.selections
    for name, text in selections.items():
        try:
            parse_hours(text, None, {})
        except InputError as error:
            reading.refuse(("time", "selections", name), error.faults[0].problem, error.faults[0].fix)
    if "all" in selections:
        reading.refuse(("time", "selections", "all"), "The name 'all' stands for every row.", "Rename it.")
    known = reading.timeline.axis or reading.timeline.listed or not reading.faults
    with reading.collecting(()):
        parse_hours("all" if hours is None else str(hours), rows if known else None, selections)
    with reading.collecting(()):
        check_step(1 if step is None else step)


def _as_json(value: Any) -> Any:
    """Describe an override that JSON cannot hold; the data of the case holds its numbers."""
    return value.item() if isinstance(value, np.generic) else f"<{type(value).__name__}>"
