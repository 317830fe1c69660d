"""What components become: parts of technologies, with their capacities, and rows that tie them."""

from collections import defaultdict
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from mesgrim.importing.components import Component
from mesgrim.importing.places import Places, Spot
from mesgrim.importing.steps import LONGEST_LIFE, ONE, Steps, compact

Values = dict[tuple[str, ...], Any]  # numbers or arrays, by their keys below a technology
RATIOS = ("outputs", "co_inputs")
_ROUNDING = 1e-7  # MW; a capacity that a solver has set may miss its bounds by this


@dataclass(frozen=True, kw_only=True)
class Size:
    """A capacity in PyPSA's terms. A fixed one is the largest of any draw, and `share` is the part that each has."""

    stands: np.ndarray
    fixed: float = np.inf
    share: np.ndarray = field(default_factory=ONE.copy)
    extendable: bool = False
    least: float = 0.0
    most: float = np.inf
    cost: float = 0.0
    module: float = 0.0
    lifetime: float = np.inf

    @classmethod
    def of(cls, component: Component) -> "Size":
        """Read the capacity. One that is extendable starts from nothing and pays for all of itself."""
        name, stands, steps = component.nominal, component.stands, component.of.steps
        if not component.flag(f"{name}_extendable"):
            if ((by_draw := component[name]) < -_ROUNDING).any():
                component.refuse(name, "The capacity is below 0.")
            fixed = float(by_draw.max().clip(0))
            if fixed == np.inf and np.isfinite(by_draw).any():
                component.refuse(name, "The capacity is infinite in some scenarios only.")
            return cls(stands=stands, fixed=fixed, share=by_draw.clip(0) / fixed if 0 < fixed < np.inf else ONE)
        given = component[f"{name}_set"]
        least = float(np.fmax(component[f"{name}_min"], given).max().clip(0))
        most = float(np.fmin(component[f"{name}_max"], given).min())
        if least > most * (1 + 1e-9) + _ROUNDING or least == np.inf:
            component.refuse(f"{name}_min", f"No capacity lies between this and {name}_max.")
        size = cls(stands=stands, extendable=True, least=least, most=max(least, most), cost=_yearly_cost(component))
        if steps.periods:
            first, end = steps.periods[stands.argmax()], component.number("build_year") + component.number("lifetime")
            life = end - first if end < np.inf else np.ceil(steps.periods[-1] + steps.span[-1]) - first
            size = replace(size, lifetime=min(life, LONGEST_LIFE))
        return replace(size, module=component.number(f"{name}_mod"))

    @property
    def unlimited(self) -> bool:
        """Whether there is no capacity to speak of."""
        return not self.extendable and self.fixed == np.inf

    @property
    def in_periods(self) -> np.ndarray:
        """1 in the periods in which it stands, else 0."""
        return compact(self.stands)

    @property
    def first_period(self) -> np.ndarray:
        """1 in the first period in which it stands, else 0."""
        return compact(np.arange(len(self.stands)) == self.stands.argmax())

    def copy(self) -> "Size":
        """Give a capacity that costs nothing, to be tied to this one."""
        return replace(self, cost=0.0, module=0.0, least=0.0)

    def values(self, scale: float, *under: str) -> Values:
        """Give the keys of a capacity that is `scale` times PyPSA's."""
        values: dict[str, Any] = {}
        if self.extendable:
            values = {"annuity": self.cost / scale, "max_capacity": self.most * scale}
            values["min_capacity"] = self.least * scale * self.in_periods
            if self.lifetime < np.inf:
                values |= {"lifetime": self.lifetime, "max_build": np.where(self.first_period, np.inf, 0)}
            if self.module > 0:
                values["unit_size"] = self.module * scale
        elif not self.unlimited:
            values = {"existing": self.fixed * scale * self.in_periods}
        return {(*under, key): value for key, value in values.items()}


def key_of(keys: tuple[str, ...]) -> str:
    """Give the key that a value belongs to. Below those of ratios stands a carrier, which may have any name."""
    return keys[0] if keys[0] in RATIOS else keys[-1]


def _yearly_cost(component: Component) -> float:
    cost = float(component.of.yearly_costs[component.at] @ component.of.steps.probability)
    if not 0 <= cost < np.inf:
        component.lose("capital_cost", "The yearly cost of capacity is below 0, or no finite number.")
        return 0.0
    return cost


@dataclass(eq=False)
class Part:
    """A technology at one node, or one edge.

    Attributes
    ----------
    stem
        What its technology is to be called.
    place
        Its node, or the two of an edge.
    settings
        Its keys that cannot differ between places.
    per_flow, per_capacity
        Its flow and its capacity for each unit of the component's. A negative flow is the component's way back.
    technology, position
        Once the parts are grouped: the name of its technology, and the number of its place in that.
    """

    section: str
    stem: str
    place: tuple[str, ...]
    settings: dict[str, Any]
    values: Values
    _: KW_ONLY
    origin: Component | None = None
    per_flow: float = 1.0
    per_capacity: float = 1.0
    technology: str = ""
    position: int = 0

    @property
    def carrier(self) -> str:
        """The carrier that its flow and capacity are stated in."""
        return str(next(self.settings[key] for key in ("rated_on", "input", "carrier") if key in self.settings))

    @property
    def is_sized(self) -> bool:
        """Whether its capacity is decided."""
        return "annuity" in map(key_of, self.values)


Term = tuple[Part, str, Any]  # with a quantity and its coefficient


@dataclass(frozen=True)
class Row:
    """A linear constraint. Those `per` node of one name and the same technologies become one entry of the case."""

    name: str
    terms: list[Term]
    bounds: dict[str, Any]
    _: KW_ONLY
    per: tuple[str, ...] = ()
    cumulative: bool = False
    period: int | None = None
    unit: str = ""


class Plan:
    """The case in the making."""

    def __init__(self, steps: Steps, places: Places, stems: dict[Component, str]) -> None:
        self.steps, self.places, self.stems = steps, places, stems
        self.parts: list[Part] = []
        self.parts_of: dict[Component | None, list[Part]] = defaultdict(list)
        self.rows: list[Row] = []
        self.targets: dict[str, dict[str, Any]] = {}
        self.loads: dict[Spot, np.ndarray] = {}
        self.dump: list[str] = []

    def add(self, part: Part) -> Part:
        """Add a part. The first of a component holds its capacity."""
        self.parts.append(part)
        self.parts_of[part.origin].append(part)
        return part

    def add_load(self, spot: Spot, load: np.ndarray) -> None:
        """Add to the load of a balance."""
        self.loads[spot] = self.loads.get(spot, 0.0) + load

    def tie(self, one: Part, other: Part) -> None:
        """Make two parts stand for one extendable capacity."""
        terms = [capacity_term(one, one.per_capacity), capacity_term(other, -one.per_capacity)]
        self.rows.append(Row("capacity", terms, {"equals": 0.0}, per=("node",)))

    def prescribe(self, name: str, terms: list[Term], values: np.ndarray, size: Size) -> None:
        """Fix a sum in the steps in which `values` is a number."""
        if (given := ~np.isnan(values) * size.in_periods).any():
            terms = [(part, quantity, factor * given) for part, quantity, factor in terms]
            self.rows.append(Row(name, terms, {"equals": np.nan_to_num(values) * given}, per=("node", "time")))


def capacity_term(part: Part, factor: Any, *, new: bool = False) -> Term:
    """Give `factor` times the capacity in PyPSA's terms, or times what is `new` of it."""
    in_energy = ("energy", "annuity") in part.values or ("energy", "existing") in part.values
    quantities = ("energy_capacity", "new_energy") if in_energy else ("capacity", "new")
    return part, quantities[new], factor / part.per_capacity


def flow_terms(parts: list[Part], factor: Any = 1.0) -> list[Term]:
    """Give `factor` times PyPSA's ``p``, from the parts for its two directions."""
    return [(part, "flow", factor / part.per_flow) for part in parts]
