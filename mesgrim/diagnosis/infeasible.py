"""Say why a case is infeasible: first by letting demand go unserved, then by trying the targets one at a time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.case.effects import without
from mesgrim.case.own_rows import with_constraints
from mesgrim.diagnosis.imbalance import forced_imbalance, imbalance, minimise
from mesgrim.diagnosis.least_capacity import unreachable_capacity
from mesgrim.diagnosis.own_rows import missed_constraints
from mesgrim.diagnosis.trials import Trials, UndecidedError
from mesgrim.diagnosis.wording import amount, listing
from mesgrim.model import Term
from mesgrim.model.families.targets import counted, counted_in, existing_investment
from mesgrim.model.weights import expected_hours
from mesgrim.schema.carriers import restated
from mesgrim.schema.family import Effect
from mesgrim.schema.variables import VARIABLES

_TOLERANCE = 1e-6
_SHARE_PRECISION = 1e-5
_UNITS = {"max_emissions": "t", "max_supply": "MWh", "max_unserved": "MWh", "max_investment": "EUR"}


def explain_infeasible(case: Case, changes: Sequence[str], trials: Trials) -> str:
    """Name the demand that cannot be served, or the target that cannot be met, or else the user's `changes`."""
    if changes and minimise(case, trials, "supply", 0.0).status == "optimal":
        return f"The case itself is feasible. What was added to its model or changed in it is not: {listing(changes)}."
    plain = with_constraints(case, False)
    reason = (
        unreachable_capacity(case, trials)
        or _unserved_demand(_with_targets(plain, []), trials)
        or _missed_targets(plain, trials)
        or missed_constraints(case, trials)
        or "The solver found the case infeasible, yet demand and targets can be met to within rounding. "
        "Look for a limit or a target that leaves no room at all."
    )
    return "\n".join(filter(None, (reason, _keys_in_the_way(case, trials))))


def _keys_in_the_way(case: Case, trials: Trials) -> str:
    """Name a restricting key without which the case is feasible, or all that it uses if that takes several."""
    names = {name: each.key or each.called for name, each in VARIABLES.items() if each.effect is Effect.RESTRICTS}
    restricting = {name: key for name, key in names.items() if key}
    restricting["co_input_ratio"] = "co_inputs"
    used = list(dict.fromkeys(key for name, key in restricting.items() if case.uses(name)))
    with suppress(UndecidedError):  # what was found so far still holds
        for keys in [[key] for key in used] + ([used] if len(used) > 1 else []):
            relaxed = without(case, [name for name, key in restricting.items() if key in keys])
            if minimise(relaxed, trials, "supply", 0.0).status == "optimal":
                return f"Without {listing(keys)}, the case is feasible."
    return ""


def _with_targets(case: Case, targets: Sequence[int]) -> Case:
    return replace(case, data=case.data.isel(target=np.array(targets, int)))


def _unserved_demand(case: Case, trials: Trials) -> str:
    required = ~case.data["demand_may_go_unserved"]
    relaxed = case.with_data(demand_may_go_unserved=xr.ones_like(required))
    trial = minimise(relaxed, trials, "unserved", required.variable.astype(float))
    if trial.values is None:
        return forced_imbalance(relaxed, trials) or (
            "The case is infeasible even with no demand served and no targets. Look for a store that must return to "
            "its start_level or keep its min_level but cannot be charged, or for a negative demand that has no outlet."
        )
    if (short := imbalance(case, trial.values["unserved"] * required)) is None:
        return ""
    first = f"Demand cannot be met: at best, {short.total} a year goes unserved{short.over}."
    keys = listing(f"demand.{carrier}.unserved_cost" for carrier in short.carriers)
    fix = f"Fix: allow more supply, transport or storage, give any by-product an outlet, or set {keys}."
    return "\n".join([first, *short.lines, fix])


def _missed_targets(case: Case, trials: Trials) -> str:
    """Try each target alone; if all can be met so, try each with those before it."""
    targets = range(case.data.sizes["target"])
    lines = [line for target in targets if (line := _missed_target(case, target, [], trials))]
    for target in targets[1:]:
        if not lines and (line := _missed_target(case, target, targets[:target], trials)):
            lines.append(line)
    return "\n".join([*lines, "Fix: relax the target, or allow more of the supply that meets it."]) if lines else ""


def _missed_target(case: Case, target: int, kept: Sequence[int], trials: Trials) -> str:
    """Find the first period in which a target cannot be met, while it is in those before."""
    about = case.data.isel(target=target)
    kind, name = str(about["target_kind"].item()), about["target"].item()
    for when, during, asked, others in _in_turn(case, target, kept):
        if kind == "min_share":
            best = _best_share(others, during, asked, trials)
            if best >= asked - _TOLERANCE:
                continue
            shortfall = f"a share of at least {asked * 100:.6g}%, and the most possible is {best * 100:.6g}%"
        else:
            least = _least(others, during, trials)
            unit = restated(_UNITS[kind], counted_in(case.data.variables, target))
            if least <= asked + _TOLERANCE * max(abs(asked), 1):
                continue
            per = " in all" if about["target_cumulative"] else "" if kind == "max_investment" else " a year"
            shortfall = f"at most {amount(asked)} {unit}{per}, and the least possible is {amount(least)} {unit}"
        beside = f" together with {listing(map(repr, case.data['target'].values[list(kept)].tolist()))}" if kept else ""
        return f"The target {name!r} cannot be met{when}{beside}: it asks for {shortfall}."
    return ""


def _in_turn(case: Case, target: int, kept: Sequence[int]) -> Iterator[tuple[str, xr.Variable, float, Case]]:
    """Yield each row of a target: its words, its periods, its bound, and the case with the rows before it.

    That case has the targets `kept`, and then this one.
    """
    both = _with_targets(case, [*kept, target])
    values, last = both.data["target_value"], xr.Variable("target", np.arange(len(kept) + 1) == len(kept))
    no_bound = 0.0 if both.data["target_kind"].values[-1] == "min_share" else np.inf
    rows = [("", xr.Variable((), True), xr.Variable((), True))]
    if case.periods and not both.data["target_cumulative"].values[-1]:
        years = xr.Variable("period", np.array(case.periods))
        rows = [(f" in {year}", years == year, years >= year) for year in case.periods]
    for when, during, freed in rows:
        asked = float(values.variable.isel(target=-1).where(during).max())
        if asked != no_bound:
            relaxed = xr.DataArray(values.variable.where(~(last & freed), no_bound))
            yield when, during, asked, both.with_data(target_value=relaxed)


def _least(case: Case, during: xr.Variable, trials: Trials) -> float:
    """Minimise what the last target counts, `during` some periods."""
    programme, data = trials.programme(case), case.data.variables
    terms = [Term(factor * during, labels) for factor, labels in counted(data, programme.labels, -1)]
    trial = trials.run(programme.with_objective(terms))
    return (
        trial.objective - existing_investment(data, data["target_kind"].values[-1])
        if trial.status == "optimal"
        else -np.inf
    )


def _best_share(case: Case, during: xr.Variable, asked: float, trials: Trials) -> float:
    """Maximise the last target's share, up to `asked`, by Dinkelbach's method.

    A floor keeps a trial bounded, since an interior-point method is slow to prove that it is not. Where a trial hits
    it, the interval is halved.
    """
    programme, data = trials.programme(case), case.data.variables

    def beyond(share: float, values: xr.Dataset) -> float:
        """Give the supply that counts, less a share of all supply."""
        return sum(float((a * b * during).sum()) for a, b in counted(data, values.variables, -1, share=share))

    floor = -max(float((abs(data["demand_load"]) * expected_hours(data)).sum()), 1.0)
    reached, ceiling, share = 0.0, asked, asked
    while ceiling - reached > _SHARE_PRECISION:
        terms = [Term(-factor * during, labels) for factor, labels in counted(data, programme.labels, -1, share=share)]
        trial = trials.run(programme.with_row(terms, least=floor).with_objective(terms))
        if trial.status == "infeasible":
            raise UndecidedError("the relaxed versions contradict each other")
        if trial.values is None or trial.objective < floor / 2:
            reached, share = share, (share + ceiling) / 2
            continue
        own = beyond(0.0, trial.values)
        everything = own - beyond(1.0, trial.values)
        ratio = own / everything if everything > _TOLERANCE else share
        if abs(ratio - share) <= _TOLERANCE:
            return ratio
        ceiling = share if ratio < share else ceiling
        reached, share = max(reached, ratio), ratio if ratio > reached else (reached + ceiling) / 2
    return reached
