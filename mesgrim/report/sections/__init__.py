"""The page of one result. Each module makes one section from a `View`."""

from mesgrim.report.page import Page
from mesgrim.report.sections import answer, capacities, costs, energy, hours, maps, prices, proof
from mesgrim.report.view import View
from mesgrim.results import Result

_OF_A_SOLUTION = (costs, capacities, energy, maps, hours, prices)


def result_page(result: Result) -> Page:
    """Make the page of `result`."""
    view = View(result)
    modules = (answer, *(_OF_A_SOLUTION if result.has_solution else ()), proof)
    return Page(answer.title(result), [module.section(view) for module in modules], subtitle=answer.scope(result))
