"""What pages call the technologies, carriers and nodes of some cases, how they paint them, and in which units."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from mesgrim.case import Case
from mesgrim.report.page import Notice
from mesgrim.report.palette import OTHERS, Paint, Palette, paint_number, technologies_of
from mesgrim.schema.carriers import ENERGY, restated
from mesgrim.schema.families.shifting import SHIFTED

_RESERVED = {
    "demand": "demand",
    "unserved": "unserved",
    "dumped": "dumped",
    SHIFTED: SHIFTED,
    OTHERS: "others",
}


@dataclass(frozen=True)
class Looks:
    """`known` holds every name, by kind, with the label and colour given to it. Any other name stands for itself.

    `units` is by carrier. `ratings` has the carrier that each capacity is of, and for a converter ``in`` or ``out``.
    `kinds` marks each ``store`` and ``network``.
    """

    known: Mapping[str, Mapping[str, Mapping[str, str]]] = field(
        default_factory=lambda: {"technology": {}, "carrier": {}, "node": {}}
    )
    units: Mapping[str, str] = field(default_factory=dict)
    ratings: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    caveats: tuple[str, ...] = ()
    one_step: bool | None = None
    kinds: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, *cases: Case) -> "Looks":
        """Gather the looks of `cases`. Where they disagree, the first counts."""
        looks = cls()
        for case in cases:
            looks = looks.with_case(case)
        return looks

    def with_case(self, case: Case) -> "Looks":
        """Add what `case` has beyond these."""
        names = {"technology": technologies_of(case)} | {dim: case.data[dim].values for dim in ("carrier", "node")}
        known = {}
        for kind, before in self.known.items():
            given = case.looks.get(kind, {})
            own = {str(name): {**given.get(name, {}), **before.get(name, {})} for name in names[kind]}
            known[kind] = {**before, **own}
        units = dict(zip(names["carrier"], case.data["carrier_unit"].values.tolist(), strict=True))
        caveats = tuple(dict.fromkeys(filter(None, (*self.caveats, case.caveat.strip()))))
        own_ratings = _ratings(case)
        ratings = {**own_ratings, **self.ratings}
        ratings |= {name: (each[0], "") for name, each in own_ratings.items() if ratings[name] != each}
        kinds = dict.fromkeys(case.data["store"].values.tolist(), "store")
        kinds |= dict.fromkeys(case.data["edge_network"].values.tolist(), "network")
        one_step = self.one_step is not False and case.steps == 1
        return Looks(known, {**units, **self.units}, ratings, caveats, one_step, {**kinds, **self.kinds})

    def with_technologies(self, names: Iterable[str]) -> "Looks":
        """Give paints of their own to further technologies."""
        technologies = {**{name: {} for name in names if name not in _RESERVED}, **self.known["technology"]}
        return replace(self, known={**self.known, "technology": technologies})

    def technology(self, name: object) -> str:
        """Name a technology, or what stands among them in tables, such as demand."""
        return self._labels["technology"].get(str(name), str(name))

    def carrier(self, name: object) -> str:
        """Name a carrier."""
        return self._labels["carrier"].get(str(name), str(name))

    def carrier_within(self, name: str) -> str:
        """Name a carrier in the middle of a sentence."""
        label = self.carrier(name)
        return label.lower() if label == name.replace("_", " ").capitalize() and name.islower() else label

    def node(self, name: object) -> str:
        """Name a node."""
        return self._labels["node"].get(str(name), str(name))

    def remark(self, text: str) -> str:
        """Give a warning that opens with the name of a technology its label."""
        names = (name for name in self.known["technology"] if re.match(rf"{re.escape(name)},? [a-z]", text))
        name = max(names, key=len, default=None)
        return text if name is None else self.technology(name) + text.removeprefix(name)

    def rated(self, technology: str, carrier: str, side: str) -> str:
        """Name a technology with the `side`, ``in`` or ``out``, that its capacity is of, if it has two."""
        return self.technology(technology) + (f" ({self.carrier_within(carrier)} {side})" if side else "")

    def capacity_of(self, technology: str) -> str:
        """Name a technology for a figure of its capacity."""
        return self.rated(technology, *self.ratings.get(technology, ("", "")))

    @cached_property
    def palette(self) -> Palette:
        """The paints of the technologies."""
        known = self.known["technology"]
        return Palette(known, {name: look["colour"] for name, look in known.items() if "colour" in look})

    def paint(self, kind: str, name: str) -> Paint:
        """Give the paint of a ``carrier`` or a ``node``."""
        known = self.known[kind]
        colour = known.get(name, {}).get("colour")
        return Paint(colour) if colour else paint_number([*known, name].index(name))

    def is_energy(self, carrier: object) -> bool:
        """Tell whether a carrier is counted in MWh."""
        return self.units.get(str(carrier), ENERGY) == ENERGY

    def unit(self, unit: str, carrier: object = None) -> str:
        """Restate a unit that is written in MW or MWh for `carrier`."""
        unit = restated(unit, self.units.get(str(carrier), ENERGY))
        # With one balance a year, no capacity has to meet a peak.
        return f"{unit} as a yearly mean" if self.one_step and re.fullmatch(r"MW|\w+/h", unit) else unit

    def notices(self) -> list[Notice]:
        """Pass on what the cases say of their data."""
        return [Notice("About the data", self.caveats, "warning")] if self.caveats else []

    @cached_property
    def _labels(self) -> dict[str, dict[str, str]]:
        labels = {}
        for kind, known in self.known.items():
            wanted = {name: look.get("label", name) for name, look in known.items()}
            if kind == "technology":
                labelled = any("label" in look for look in known.values())
                wanted = {name: word.capitalize() if labelled else word for name, word in _RESERVED.items()} | wanted
            # A legend would make one entry of two things with one label.
            uses = Counter(wanted.values())
            labels[kind] = {
                name: f"{label} ({name})" if uses[label] > 1 and label != name and name in known else label
                for name, label in wanted.items()
            }
        return labels


def _ratings(case: Case) -> dict[str, tuple[str, str]]:
    def pairs(*names: str) -> list[tuple[str, str]]:
        return list(zip(*(case.data[name].values.tolist() for name in names), strict=True))

    outputs = set(pairs("output_converter", "output_carrier"))
    converters = {name for name, _ in outputs}
    return {
        name: (carrier, "out" if (name, carrier) in outputs else "in" if name in converters else "")
        for name, carrier in pairs("asset_technology", "asset_carrier")
    }
