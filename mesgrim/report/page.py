"""A page is a list of sections, and a section a list of blocks: text, notices, tiles, tables and figures."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd
from numpy.typing import ArrayLike

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.files import write_file
from mesgrim.report.figures import Figure

if TYPE_CHECKING:
    import plotly.graph_objects as go

PRINT_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str


@dataclass(frozen=True)
class Notice:
    """A box that stands out."""

    title: str
    lines: Sequence[str] = ()
    tone: Literal["good", "note", "warning", "bad"] = "note"


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Tiles:
    """Headline figures side by side."""

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Table:
    """A frame without its index. A `folded` one opens on a click; `links` gives each row's first cell a local file."""

    title: str
    frame: pd.DataFrame
    _: KW_ONLY
    caption: str = ""
    folded: bool = False
    digits: int = 3
    links: Sequence[str | None] = ()


@dataclass(frozen=True)
class Steering:
    """The controls of the `Timeline`s in its section: the edges of their steps, where they open, and their regions.

    `days` labels an axis of hours, once few enough are in view.
    """

    edges: ArrayLike
    window: tuple[object, object]
    window_name: str = ""
    regions: Sequence[str] = ()
    region_edges: ArrayLike = ()
    days: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Fold:
    """Blocks that open on a click. One without blocks is left out."""

    title: str
    blocks: Sequence["Block"]


Block = Text | Notice | Tiles | Table | Steering | Fold | Figure


def figures_in(blocks: Sequence[Block], *, folded: bool = True) -> Iterator[Figure]:
    """Yield the figures among `blocks`, and unless told otherwise the `folded` ones too."""
    for block in blocks:
        if isinstance(block, Fold) and folded:
            yield from figures_in(block.blocks)
        elif isinstance(block, Figure):
            yield block


@dataclass(frozen=True)
class Section:
    """A titled part of a page. One without blocks is left out, and a `folded` one opens on a click."""

    title: str
    blocks: Sequence[Block]
    folded: bool = False


@dataclass(frozen=True)
class Page:
    """One self-contained HTML file. All its text is plain, and is escaped on writing."""

    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    subtitle: str = ""

    def figures(self) -> dict[str, Figure]:
        """Give the figures by their keys, made unique and fit to name files."""
        found: dict[str, Figure] = {}
        for figure in figures_in([block for section in self.sections for block in section.blocks]):
            key = stem = re.sub(r"\W+", "_", figure.key.lower()).strip("_")[:60] or "figure"
            repeats = 1
            while key in found:
                repeats += 1
                key = f"{stem}_{repeats}"
            found[key] = figure
        return found

    def plotly_figures(self) -> dict[str, "go.Figure"]:
        """Give the figures as plotly objects."""
        from mesgrim.report.drawing.screen import standalone

        return {key: standalone(figure) for key, figure in self.figures().items()}

    def write_figures(self, folder: Path, suffix: str) -> list[Path]:
        """Write each figure for print, as ``png``, ``svg`` or ``pdf``."""
        check_print_format(suffix)
        from mesgrim.report.drawing.paper import save

        paths = []
        for key, figure in self.figures().items():
            paths.append(folder / f"{key}.{suffix}")
            with write_file(paths[-1]) as temporary:
                save(figure, temporary)
        return paths


def check_print_format(suffix: str) -> None:
    """Refuse a format for print that is unknown, or cannot be written without a missing library."""
    if suffix not in PRINT_FORMATS:
        raise InputError(Fault("", "--figures", f"There is no format {suffix!r}.", "Choose png, svg or pdf."))
    require("matplotlib", extra="figures")
