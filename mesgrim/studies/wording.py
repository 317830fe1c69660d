"""Studies draw their tables under the names of the columns. This puts words, labels and colours in their place."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mesgrim.report import Bars, Block, Figure, Fold, Heatmap, Looks, Notice, Plot, Section, Table, Text
from mesgrim.report.figures import Chart, Drawing
from mesgrim.studies.capacities import unit_in

_COLUMNS = {
    "total_cost_eur": "Total cost, EUR",
    "average_cost_eur_per_mwh": "Average cost, EUR/MWh",
    "investment_eur": "Investment, EUR",
    "installed_mw": "All capacity, MW",
    "curtailed_share": "Share curtailed",
    "solve_seconds": "Time to solve, s",
    "penalty_eur_per_mwh": "Penalty, EUR/MWh",
    "eens_mwh_per_year": "Unserved, MWh a year",
    "eens_mwh_per_year_error": "Standard error, MWh a year",
    "eens_percent": "Unserved, %",
    "lole_hours_per_year": "Time short, h a year",
    "lole_hours_per_year_error": "Standard error, h a year",
    "mean_cost_eur": "Mean cost, EUR",
    "sized_for": "Sized for draws",
    "meets_standard": "Meets the standard",
    **{
        f"{key}_{column}": f"{design}: {words}"
        for key, design in (("eev", "Sized for the mean"), ("rp", "Sized for all draws"))
        for column, words in (
            ("eur", "cost, EUR"),
            ("investment_eur", "investment, EUR"),
            ("penalty_eur", "penalty, EUR"),
            ("eens_mwh_per_year", "unserved, MWh a year"),
        )
    },
    "vss_eur": "Saving, EUR",
    "vss_eur_error": "Standard error, EUR",
    "vss_percent": "Saving, %",
    **{
        f"{state}_{column}": f"{state.capitalize()}: {words}"
        for state in ("new", "aged")
        for column, words in (
            ("eens_mwh_per_year", "unserved, MWh a year"),
            ("lolp_percent", "time short, %"),
            ("cost_eur", "cost, EUR"),
        )
    },
    "eens_rise_mwh_per_year": "Rise in unserved, MWh a year",
    "eens_rise_mwh_per_year_error": "Its standard error",
}
_SIZE = re.compile(r"(?:capacity_|total_)?(.+)_(mwh?|(?:t|m3)(?:ph)?)")
# A word with an underscore, unless it is part of a file's name or of a dotted key.
_COLUMN_LIKE = re.compile(r"(?<![\w.-])\w+_\w+(?![\w-]|\.\w)")
_NAMED_IN = ("technology", "node", "carrier")


@dataclass(frozen=True)
class Wording:
    """Rewords the sections of a study's page. What it does not know, such as the name of a run, stays as it is.

    `coined` has the study's own names of columns, such as its uncertainties.
    """

    looks: Looks
    coined: Collection[str] = ()

    def section(self, section: Section) -> Section:
        """Reword every block of a section."""
        return replace(section, blocks=self._blocks(section.blocks))

    def _within(self, text: str) -> str:
        """Replace the names of columns within a text."""
        return _COLUMN_LIKE.sub(lambda found: re.sub(r", ([^,]*)$", r" in \1", self._column(found[0])), text)

    def _column(self, name: str) -> str:
        known = self.looks.known["technology"]
        if sized := self._sized(name):
            return f"{sized}, {self.looks.unit(unit_in(name))}"
        if name.removeprefix("units_") in known.keys() - {name}:
            return f"{self.looks.technology(name.removeprefix('units_'))}, units"
        return self._in_words(name) if name in self.coined else _COLUMNS.get(name, name)

    def _sized(self, name: str) -> str:
        """Name the technology, or the total of several, whose capacity a column holds; nothing for another column."""
        if size := _SIZE.fullmatch(name):
            if size[1] in self.looks.known["technology"]:
                return self.looks.capacity_of(size[1])
            if name in self.coined:
                return (words := self._in_words(size[1]))[:1].upper() + words[1:]
        return ""

    def _in_words(self, name: str) -> str:
        """Part a name at its underscores. A word that the case's labels write in capitals, such as PV, gets them."""
        labels = " ".join(map(self.looks.technology, self.looks.known["technology"]))
        capitals = {word.lower(): word for word in re.findall(r"\b[A-Z]{2,}\b", labels)}
        return " ".join(capitals.get(word, word) for word in name.split("_"))

    def _name(self, text: str) -> str:
        """Reword a text that may be nothing but a name."""
        if (label := self.looks.technology(text)) != text:
            return label
        return self._cell(self.looks.node(text))

    def _line(self, line: str) -> str:
        """Reword a sentence. What stands before a colon may be a list of names."""
        head, colon, rest = line.partition(": ")
        if not colon:
            return self._within(line)
        return ", ".join(map(self._subject, head.split(", "))) + colon + self._within(rest)

    def _subject(self, name: str) -> str:
        """Name what a sentence is about, and leave the unit to the sentence."""
        return self._sized(name) or self._name(name)

    def _blocks(self, blocks: Sequence[Block]) -> list[Block]:
        return [self._block(block) for block in blocks]

    def _block(self, block: Block) -> Block:
        match block:
            case Text():
                return Text(self._within(block.text))
            case Notice():
                return replace(block, lines=list(map(self._line, block.lines)))
            case Fold():
                return replace(block, blocks=self._blocks(block.blocks))
            case Table():
                return replace(block, frame=self._frame(block.frame))
            case Figure():
                return self._figure(block)
        return block

    def _frame(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.copy()
        for at, column in enumerate(map(str, frame.columns)):
            cells = frame.iloc[:, at]
            if pd.api.types.is_string_dtype(cells) and column.casefold() not in ("run", "policy"):
                reword = getattr(self.looks, column.casefold()) if column.casefold() in _NAMED_IN else self._cell
                frame.isetitem(at, cells.map(reword, na_action="ignore"))
        return frame.rename(columns=lambda name: self._cell(str(name)))

    def _cell(self, text: str) -> str:
        return self._column(text) if self._column(text) != text else self._within(text)

    def _figure(self, figure: Figure) -> Figure:
        changes: dict[str, Any] = {"title": self._cell(figure.title), "caption": self._within(figure.caption)}
        if isinstance(figure, Chart):
            changes["series"] = list(map(self._painted, figure.series))
        if isinstance(figure, Bars):
            changes["categories"] = list(map(self._cell, figure.categories))
        if isinstance(figure, Plot):
            changes |= {"x_label": self._cell(figure.x_label), "y_label": self._cell(figure.y_label)}
            changes["marks"] = [(x, self.looks.node(text)) for x, text in figure.marks]
        if isinstance(figure, Heatmap):
            changes |= {"rows": list(map(self._name, figure.rows)), "columns": list(map(self._name, figure.columns))}
        if isinstance(figure, Drawing):
            changes["shapes"] = list(map(self._painted, figure.shapes))
            changes["labels"] = [replace(label, text=self._name(label.text)) for label in figure.labels]
        if isinstance(figure, Drawing | Heatmap) and figure.scale:
            changes["scale"] = replace(figure.scale, label=self._cell(figure.scale.label))
        return replace(figure, **changes)

    def _painted(self, drawn: Any) -> Any:
        """Give a series or a shape that is named after a technology its label and its paint."""
        paint = self.looks.palette[drawn.name] if drawn.name in self.looks.known["technology"] else drawn.paint
        total = next((each for each in self.coined if each.rpartition("_")[0] == drawn.name and self._sized(each)), "")
        name = self.looks.technology(drawn.name)
        return replace(drawn, name=self._sized(total) if total and name == drawn.name else name, paint=paint)
