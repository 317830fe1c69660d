"""The page of one result. Each module makes one section from a `View`."""

import logging

from mesgrim.report.page import Notice, Page, Section
from mesgrim.report.sections import answer, capacities, costs, energy, hours, maps, pathway, prices, proof, reliability
from mesgrim.report.view import View
from mesgrim.results import ResultData

_OF_A_SOLUTION = (pathway, costs, capacities, reliability, energy, maps, hours, prices)


def result_page(result: ResultData, *, forgiving: bool = False) -> Page:
    """Make the page of `result`. If `forgiving`, a section that fails becomes a notice and a logged warning."""
    view = View(result)
    sections = []
    for module in (answer, *(_OF_A_SOLUTION if result.has_solution else ()), proof):
        try:
            sections.append(module.section(view))
        except Exception as error:
            if not forgiving:
                raise
            sections.append(missing_section(module.__name__.rpartition(".")[2].capitalize(), error))
    return Page(answer.title(result), sections, subtitle=answer.scope(result))


def missing_section(title: str, error: Exception) -> Section:
    """Log that the section `title` could not be made, and give one that says so."""
    problem = f"The part '{title}' of the page could not be made ({error!r}). The result's other files are complete."
    logging.getLogger("mesgrim").warning(problem)
    return Section(title, [Notice("This part is missing", [problem], "bad")])
