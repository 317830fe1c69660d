"""The result that users get: one that can show, save and export itself."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

from mesgrim.export import export_result
from mesgrim.files import write_csv, write_folder
from mesgrim.report.markup import fragment, whole_page
from mesgrim.report.page import Page
from mesgrim.report.sections import answer, capacities, missing_section, result_page
from mesgrim.report.view import View
from mesgrim.results import ResultData
from mesgrim.results import folder as files
from mesgrim.results.summary import peak_memory_mb, plain

if TYPE_CHECKING:
    import plotly.graph_objects as go

PAGE = "report.html"


class Result(ResultData):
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

    def save(self, folder: str | Path) -> Path:
        """Write the result folder, in full or not at all. It may replace an earlier result, and nothing else."""
        started = time.perf_counter()
        folder = Path(folder).expanduser()
        with write_folder(folder, kind="result") as staging:
            summary = plain(self.summary)
            summary["data_hash"] = files.write_data(staging / files.DATA, self.case, self.data, summary)
            for name in files.WRITTEN:
                write_csv(getattr(self, name), staging / f"{name}.csv")
            if self.status != "optimal":
                (staging / "NOT_OPTIMAL.txt").write_text(self._caveat() + "\n", encoding="utf-8")
            (staging / PAGE).write_text(self._page(), encoding="utf-8", errors="replace")
            if summary["seconds"]["write"] is None:
                summary["seconds"]["write"] = time.perf_counter() - started
                summary["peak_memory_mb"] = max(summary["peak_memory_mb"], peak_memory_mb())
            files.write_summary(staging / files.SUMMARY, summary)
        self.summary.update(summary)
        return folder

    def export(self, path: str | Path, *, to: str, year: int | None = None) -> tuple[str, ...]:
        """Write the result as ``iamc``, ``xlsx``, ``pypsa`` or ``mps``, and return notes on what the file holds.

        `year` labels the values of an ``iamc`` file; it is that of the first step by default.
        """
        return export_result(self, Path(path).expanduser(), to=to, year=year)

    def _repr_html_(self) -> str:
        view = View(self)
        table = capacities.table(view) if self.has_solution else []
        return fragment(answer.title(self), [*answer.section(view).blocks, *table])

    def _page(self) -> str:
        # A fault in a figure must not cost the user the solution.
        try:
            return whole_page(result_page(self, forgiving=True))
        except Exception as error:
            return whole_page(Page(answer.title(self), [missing_section("Figures", error)], subtitle=self.status))
