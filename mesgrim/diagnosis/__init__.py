"""What can be said of a case without solving it. A finding of infeasible or unbounded is certain; silence is not."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mesgrim.case.case import Case
from mesgrim.case.effects import unknown_to
from mesgrim.diagnosis.credits import double_credits
from mesgrim.diagnosis.idle import idle_parts
from mesgrim.diagnosis.profit import endless_profits
from mesgrim.diagnosis.shortage import shortages
from mesgrim.diagnosis.slips import unlikely_numbers
from mesgrim.diagnosis.system import MOST_MESSAGES, System
from mesgrim.diagnosis.unreachable import unreachable_targets
from mesgrim.model.carriers import is_energy
from mesgrim.schema.families import shifting
from mesgrim.schema.families.cohorts import STRUCTURE
from mesgrim.schema.family import Effect

# The optional arrays that each argument takes account of. With another it may prove nothing, and is then left out.
_KNOWN_TO_SHORTAGE = {
    *STRUCTURE,
    *("carrier_unit", "carrier_pooled", "co_input_converter", "co_input_carrier", "co_input_ratio"),
    *("sink_emissions", "converter_emissions", "target_sinks", "target_converters", "target_skips_node"),
    *("period_span", "draw_probability", "carrier_may_dump", "target_cumulative", "target_credits_last_step"),
}
_KNOWN_TO_IDLENESS = {
    *shifting.FAMILY.arrays,
    *_KNOWN_TO_SHORTAGE,
    "store_cyclic",
    "store_carries_over",
    "demand_unserved_unbounded",
}
_KNOWN_TO_PROFIT = {
    *("fixed_cost", "carrier_may_dump", "asset_unit_size", "asset_whole_units", "demand_unserved_unbounded"),
    *("store_cyclic", "store_max_level", "store_simultaneous", "target_demands", "group_max_flow", "group_converters"),
}
_ADD_NO_ENERGY = (Effect.PRICES, Effect.RESTRICTS)
_ON_SUPPLY = ("min_share", "max_emissions", "max_supply")
_MOST_SYSTEMS = 50
_FIGURE = re.compile(r" -?\d[\d,.e+-]* (?=EUR/|t/MWh|times )")


@dataclass(frozen=True)
class Finding:
    """Why a case has no optimum, or what in it looks like a slip."""

    kind: Literal["infeasible", "unbounded", "warning"]
    message: str

    def __str__(self) -> str:
        return self.message


def diagnose(case: Case) -> tuple[Finding, ...]:
    """Find demand and targets that plainly cannot be met, prices that earn without limit, and likely slips."""
    infeasible = [] if unknown_to(case, _KNOWN_TO_SHORTAGE, _ADD_NO_ENERGY) else _impossibilities(case)
    _, system = next(_systems(case))
    plain = not case.periods and not case.draws
    unbounded = endless_profits(system) if plain and not infeasible and _profit_is_known(case) else []
    warnings = [*_slips(case), *double_credits(case.data.variables)]
    if not unknown_to(case, _KNOWN_TO_IDLENESS, _ADD_NO_ENERGY):
        warnings += idle_parts(case.data, whole=case.hours == "all")
    return (
        *(Finding("infeasible", message) for message in infeasible),
        *(Finding("unbounded", message) for message in unbounded),
        *(Finding("warning", message) for message in warnings),
    )


def _impossibilities(case: Case) -> list[str]:
    messages = []
    for when, system in itertools.islice(_systems(case), _MOST_SYSTEMS):
        messages += [when + message for message in shortages(system) or unreachable_targets(system)]
        if len(messages) >= MOST_MESSAGES:
            break
    return messages


def _slips(case: Case) -> list[str]:
    """Look at each period's numbers, and name a technology for the first period in which it is odd."""
    found: dict[str, str] = {}
    for _, system in _systems(case, every_draw=False):
        for message in unlikely_numbers(system, case.given_as_annuity):
            found.setdefault(_FIGURE.sub("", message), message)
    return list(found.values())


def _profit_is_known(case: Case) -> bool:
    budgeted = (case.data["target_kind"].values == "max_investment").any()
    in_annuities = case.objective == "total_cost" and case.investment == "annuity"
    return in_annuities and not budgeted and not unknown_to(case, _KNOWN_TO_PROFIT)


def _systems(case: Case, *, every_draw: bool = True) -> Iterator[tuple[str, System]]:
    """Yield each period and draw as a case of its own, with the words that name it and the targets that hold in it."""
    data = case.data
    # A target bounds the mean over the draws, so it says nothing of any one of them.
    holds = np.isin(data["target_kind"], _ON_SUPPLY) & ~data["target_cumulative"].values & (len(case.draws) < 2)
    holds &= ~data["target_credits_last_step"].values
    # The bounds on targets know only sources of energy, at all nodes.
    for beyond in ("target_sinks", "target_converters", "target_skips_node"):
        holds &= ~data[beyond].values.any(axis=1)
    holds &= bool(is_energy(data.variables, "source_carrier").all())
    data = data if holds.all() else data.isel(target=holds)
    data = data if every_draw or not case.draws else data.isel(draw=[0])
    dims = [dim for dim in ("period", "draw") if dim in data.dims]
    for place in itertools.product(*(range(data.sizes[dim]) for dim in dims)):
        at = dict(zip(dims, place, strict=True))
        when = ", ".join(f"{dim} {data[dim].values[position]}" for dim, position in at.items())
        yield (f"In {when}: ", System(data.isel(at))) if at else ("", System(data))
