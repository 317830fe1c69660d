"""PyPSA components, collected one by one."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

AUXILIARY = "auxiliary"
NOMINAL = {"Generator": "p_nom", "Link": "p_nom", "Line": "s_nom", "Store": "e_nom"}


@dataclass(eq=False)
class Part:
    """A component. A value in `row`, its inputs, or in `solved`, its outputs, may be an array over the steps.

    `helpers` are the components that were added to reach its flow or its capacity, by their job. Its arrays are
    over the steps of its `period`, or else over those of all periods.
    """

    kind: str
    name: str
    row: dict[str, Any]
    period: int | None = None
    solved: dict[str, Any] = field(default_factory=dict)
    helpers: dict[str, "Part"] = field(default_factory=dict)

    @property
    def is_sized(self) -> bool:
        """Whether PyPSA chooses its capacity."""
        return bool(self.row.get(f"{NOMINAL[self.kind]}_extendable"))

    @property
    def size(self) -> float:
        """Its capacity, in the solution if it is sized."""
        nominal = NOMINAL[self.kind]
        return self.solved.get(f"{nominal}_opt", 0.0) if self.is_sized else self.row.get(nominal, 0.0)

    @property
    def flow(self) -> Any:
        """Its ``p`` in the solution."""
        return self.solved.get("p", 0.0)

    def set_size(self, least: float, most: float, *, solved: float, cost: float = 0.0) -> None:
        """Let PyPSA choose its capacity."""
        nominal = NOMINAL[self.kind]
        self.row |= {f"{nominal}_extendable": True, f"{nominal}_min": least, f"{nominal}_max": most}
        self.row["capital_cost"], self.solved[f"{nominal}_opt"] = cost, solved

    def ports(self) -> list[tuple[int, str, Any]]:
        """List the number, the bus and the efficiency of each port of a link but the first."""
        count = sum(key.startswith("bus") for key in self.row)
        return [(at, self.row[f"bus{at}"], self.row.get(_efficiency(at), 1.0)) for at in range(1, count)]

    def add_port(self, bus: str, efficiency: Any) -> None:
        """Let a link deliver to one more bus."""
        at = len(self.ports()) + 1
        self.row |= {f"bus{at}": bus, _efficiency(at): efficiency}


class Parts:
    """The components of a network to be, under names that are unique within their kind.

    Attributes
    ----------
    period
        The year of the period to which new components belong, if the case has periods.
    totals
        The column and the global constraints of each sum that runs over all periods.
    devices
        The keys of the notes that these components call for.
    factors
        For each column that the carriers are to get, what a generator or a store counts for in it.
    """

    def __init__(self, colours: Mapping[str, str]) -> None:
        self.of_kind: dict[str, dict[str, Part]] = defaultdict(dict)
        self.period: int | None = None
        self.totals: dict[Hashable, tuple[str, list[Part]]] = {}
        self.devices: set[str] = set()
        self.factors: dict[str, dict[Part, float]] = defaultdict(dict)
        self._colours = colours
        self._carriers: dict[str, str] = {}
        self._singled_out: set[str] = set()
        self._idle_bus = ""

    def add(self, kind: str, name: str, **row: Any) -> Part:
        """Add a component to the present period."""
        if self.period is None:
            return self.add_lasting(kind, name, **row)
        name = name if str(self.period) in name.split() else f"{name} {self.period}"
        life = {"build_year": self.period, "lifetime": 1.0} if kind in NOMINAL else {}
        part = self.add_lasting(kind, name, **life | row)
        part.period = self.period
        return part

    def add_lasting(self, kind: str, name: str, **row: Any) -> Part:
        """Add a component that all periods share."""
        unique, count = name, 1
        while unique in self.of_kind[kind]:
            count += 1
            unique = f"{name} #{count}"
        part = self.of_kind[kind][unique] = Part(kind, unique, row)
        return part

    def carrier(self, label: str) -> str:
        """Give the carrier that PyPSA's statistics list under `label`."""
        if label not in self._carriers:
            self._carriers[label] = self.add_lasting("Carrier", label, color=self._colours.get(label, "")).name
        return self._carriers[label]

    def own_carrier(self, part: Part) -> str:
        """Give a component a carrier of its own, by which a global constraint can single it out.

        The carrier keeps the technology as its ``nice_name``, which is what PyPSA's statistics group by.
        """
        if (shared := part.row["carrier"]) not in self._singled_out:
            row = {"nice_name": shared} | self.of_kind["Carrier"][shared].row
            part.row["carrier"] = self.add_lasting("Carrier", f"part {len(self._singled_out) + 1}", **row).name
            self._singled_out.add(part.row["carrier"])
        return part.row["carrier"]

    def auxiliary_bus(self, name: str) -> str:
        """Add a bus whose balance is an equation of the case, and no balance of a carrier."""
        self.devices.add("auxiliary")
        return self.add("Bus", name, carrier=self.carrier(AUXILIARY)).name

    def idle_bus(self) -> str:
        """Give the bus of the components that supply nothing."""
        self.devices.add("auxiliary")
        self._idle_bus = self._idle_bus or self.add_lasting("Bus", AUXILIARY, carrier=self.carrier(AUXILIARY)).name
        return self._idle_bus

    def auxiliary_link(self, name: str, **row: Any) -> Part:
        """Add a link that moves nothing, as it ends where it starts. It is there for its variables."""
        bus = self.idle_bus()
        return self.add("Link", name, **{"bus0": bus, "bus1": bus, "carrier": self.carrier(AUXILIARY)} | row)


# A factor times a component's p. Without a component it is a constant, and with a store, times its last level.
Term = tuple[Part | None, Any]


def times(terms: list[Term], factor: Any) -> list[Term]:
    """Multiply a sum."""
    return [(part, own * factor) for part, own in terms]


def value_of(terms: list[Term]) -> Any:
    """Give a sum of flows and constants in the solution."""
    return sum(factor * (1.0 if part is None else part.flow) for part, factor in terms)


def _efficiency(port: int) -> str:
    return f"efficiency{port if port > 1 else ''}"
