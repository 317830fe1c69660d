"""The result that users get: one that can show itself."""

from pathlib import Path
from typing import TYPE_CHECKING

from mesgrim import results
from mesgrim.report.markup import fragment, whole_page
from mesgrim.report.page import Page
from mesgrim.report.sections import answer, capacities, missing_section, result_page
from mesgrim.report.view import View

if TYPE_CHECKING:
    import plotly.graph_objects as go

PAGE = "report.html"


class Result(results.Result):
    """The outcome of one run: its inputs, its solution if it has one, the proof, and its tables and figures.

    Every table and figure is made afresh when asked for. Without a solution, tables have no rows.

    Attributes
    ----------
    case
        The inputs as used.
    data
        What ``results.nc`` holds: the inputs, and the capacities, hourly flows, levels and prices.
    summary
        What ``summary.json`` holds.
    """

    @property
    def figures(self) -> dict[str, "go.Figure"]:
        """The figures of ``report.html`` as plotly objects, by name."""
        return result_page(self).plotly_figures()

    def _repr_html_(self) -> str:
        view = View(self)
        table = capacities.table(view) if self.has_solution else []
        return fragment(answer.title(self), [*answer.section(view).blocks, *table])

    def _write_extras(self, folder: Path) -> None:
        # A fault in a figure must not cost the user the solution.
        try:
            text = whole_page(result_page(self, forgiving=True))
        except Exception as error:
            text = whole_page(Page(answer.title(self), [missing_section("Figures", error)], subtitle=self.status))
        (folder / PAGE).write_text(text, encoding="utf-8", errors="replace")
