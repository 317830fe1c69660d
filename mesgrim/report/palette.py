"""One paint for each technology.

The colours differ in lightness as well as hue, so that they stay apart in each kind of colour blindness.
"""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mesgrim.schema.families.shifting import SHIFTED

if TYPE_CHECKING:
    from mesgrim.case import Case


@dataclass(frozen=True)
class Paint:
    """A colour as ``#rrggbb``, and one of `HATCHES`."""

    colour: str
    hatch: str = ""


INK, MUTED, RULE = "#1c2733", "#5b6875", "#e3e8ed"
SEA, LAND, ABROAD, BORDER = "#dce9f3", "#fdfcf8", "#ecebe6", "#8f99a3"
# What the dark theme puts in place of the colours that stand for nothing.
DARK = {"#ffffff": "#1a222c", INK: "#e4e9ee", MUTED: "#9eabb8", RULE: "#303c49"}
DARK |= {SEA: "#111c28", LAND: "#323c47", ABROAD: "#232b34", BORDER: "#76828f"}
# Stands for several small technologies together. No name in a case can hold a tab.
OTHERS = "\tothers"
HATCHES = ("", "/", ".", "x", "\\", "-")
# From little to much; part of the scale "viridis" by Nathaniel Smith and Stefan van der Walt (CC0), reversed.
SHADES = ("#bddf26", "#4ec36b", "#21918c", "#355f8d", "#482475")

# Each colour, under the name that it is customary for.
_CUSTOMARY = {
    "wind": "#3986c9",
    "solar": "#f4c32f",
    "gas": "#896659",
    "biomass": "#4f944f",
    "hydrogen_import": "#a1e2fa",
    "electricity_import": "#5e4a9c",
    "electrolyser": "#2bb09e",
    "heat_pump": "#e87029",
    "ccgt_hydrogen": "#bb589e",
    "ccgt_biomass": "#195233",
    "ccgt_gas": "#b9a079",
    "boiler_hydrogen": "#da99cd",
    "boiler_biomass": "#9fce6d",
    "boiler_gas": "#522810",
    "battery": "#a192f8",
    "heat_store": "#f9d6a9",
    "hydrogen_store": "#16336c",
    "line": "#7b2051",
    "pipe": "#1f6c7b",
}
_SYNONYMS = {"pv": "solar"}
_RESERVED = {"demand": Paint("#c5cad0"), "unserved": Paint("#d7191c", "x"), "dumped": Paint("#8b949e", "/")}
_RESERVED |= {SHIFTED: Paint("#a9b1ba", "\\"), OTHERS: Paint("#8b949e", ".")}
COLOURS = tuple(_CUSTOMARY.values())
# For what is no technology, such as runs: the colours of Okabe and Ito (2008), "Color Universal Design".
_NUMBERED = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#1c2733", "#f0e442")


class Palette:
    """Gives each of a set of technologies its own paint: ``palette["wind"]``.

    Unless a colour is `given`, it follows from the name, so it is the same on every page. Of two names that ask for the
    same colour, the later in the alphabet takes the next that is free. Once the colours run out they are hatched.
    """

    def __init__(self, names: Iterable[str], given: Mapping[str, str] | None = None) -> None:
        self._paints = _RESERVED | {name: Paint(colour) for name, colour in (given or {}).items()}
        taken = set(self._paints.values())
        for name in sorted(set(names) - set(self._paints), key=_priority):
            first = _first_choice(name)
            choices = (Paint(colour, hatch) for hatch in HATCHES for colour in COLOURS[first:] + COLOURS[:first])
            self._paints[name] = next((paint for paint in choices if paint not in taken), Paint(COLOURS[first]))
            taken.add(self._paints[name])

    @classmethod
    def of(cls, case: "Case") -> "Palette":
        """Make the palette of the technologies of `case`."""
        looks = case.looks.get("technology", {})
        return cls(technologies_of(case), {name: look["colour"] for name, look in looks.items() if "colour" in look})

    def __getitem__(self, name: str) -> Paint:
        return self._paints.get(name) or Paint(COLOURS[_first_choice(name)])


def technologies_of(case: "Case") -> list[str]:
    """List the technologies of a case."""
    kinds = ("source", "converter", "store", "sink", "edge_network")
    return list(dict.fromkeys(name for kind in kinds for name in case.data[kind].values.tolist()))


def paint_number(number: int) -> Paint:
    """Give the paint of the numbered series in a figure that is not about technologies."""
    turn, place = divmod(number, len(_NUMBERED))
    return Paint(_NUMBERED[place], HATCHES[turn % len(HATCHES)])


def shade(share: float) -> str:
    """Give the colour at `share`, from 0 to 1, of the way along `SHADES`."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in SHADES]).T
    return "#" + bytes(round(np.interp(share, np.linspace(0, 1, len(SHADES)), each)) for each in channels).hex()


def _custom(name: str) -> str | None:
    words = [name, *(_SYNONYMS.get(word, word) for word in re.findall(r"[a-z]+", name.lower()))]
    return next((word for word in words if word in _CUSTOMARY), None)


def _priority(name: str) -> tuple[bool, bool, str]:
    return name not in _CUSTOMARY, _custom(name) is None, name


def _first_choice(name: str) -> int:
    if word := _custom(name):
        return COLOURS.index(_CUSTOMARY[word])
    return zlib.crc32(name.encode(errors="replace")) % len(COLOURS)
