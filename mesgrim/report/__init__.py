"""Figures and HTML pages: of one result, of several side by side, and the parts from which studies make theirs."""

from mesgrim.report.comparison import comparison_page, comparison_sections, runs_section
from mesgrim.report.figures import Bars, Figure, Heatmap, Plot, Scale, Series
from mesgrim.report.looks import Looks
from mesgrim.report.page import Block, Fold, Notice, Page, Section, Table, Text, Tile, Tiles
from mesgrim.report.palette import Paint, Palette, paint_number
from mesgrim.report.run import Run
from mesgrim.report.sections import result_page

__all__ = [
    "Bars",
    "Block",
    "Figure",
    "Fold",
    "Heatmap",
    "Looks",
    "Notice",
    "Page",
    "Paint",
    "Palette",
    "Plot",
    "Run",
    "Scale",
    "Section",
    "Series",
    "Table",
    "Text",
    "Tile",
    "Tiles",
    "comparison_page",
    "comparison_sections",
    "paint_number",
    "result_page",
    "runs_section",
]
