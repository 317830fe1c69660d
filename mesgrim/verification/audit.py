"""Run all checks, on a result in memory or on a folder."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.schema.variables import SOLVED
from mesgrim.verification.balance import check_balance
from mesgrim.verification.books import check_tables, cost_book
from mesgrim.verification.building import check_capacities
from mesgrim.verification.carry_over import earlier_rule_warnings
from mesgrim.verification.check import Check, Verification, broken, worst_of_each
from mesgrim.verification.claims import check_figures, check_status
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families import checks as checks_of_families
from mesgrim.verification.prices import check_prices

_DECIDED = [name for name, each in SOLVED.items() if each.decided]


def verify(case: Case, data: xr.Dataset, summary: Mapping[str, Any], tables: dict[str, pd.DataFrame]) -> Verification:
    """Check the flows in `data` against its inputs, and `summary` and `tables` against both."""
    with np.errstate(all="ignore"):
        checks = worst_of_each(_checks(case, data, summary, tables))
    return Verification(summary["status"], checks, earlier_rule_warnings(case, data))


def _checks(
    case: Case, data: xr.Dataset, summary: Mapping[str, Any], tables: dict[str, pd.DataFrame]
) -> Iterator[Check]:
    solved = "capacity" in data
    if not solved:
        for name, table in tables.items():
            yield (
                broken(f"{name}_table", "it has rows, but there is no solution")
                if len(table)
                else Check(f"{name}_table")
            )
    elif faulty := [name for name in _DECIDED if name in data and not np.isfinite(data.variables[name].values).all()]:
        yield broken("values", f"not every value of {', '.join(faulty)} is a number")
    else:
        yield from _solution_checks(Evidence(data, case, summary), summary, tables)
    yield from check_status(summary, solved=solved, steps=case.steps, inputs_hash=case.hash)


def _solution_checks(saved: Evidence, summary: Mapping[str, Any], tables: dict[str, pd.DataFrame]) -> Iterator[Check]:
    yield from check_balance(saved)
    yield from check_capacities(saved)
    yield from checks_of_families(saved)
    costs = cost_book(saved)
    cost, bound = summary["total_cost_eur"], summary["lower_bound_eur"]
    if cost is not None:
        yield from check_figures(saved, costs, summary)
        # A constraint from Python has a price too, but what it counts is not saved.
        if bound is not None and summary["status"] == "optimal" and len(summary["additions"]) == saved.fixed_design:
            yield from check_prices(saved, max(cost - bound, 0.0))
    yield from check_tables(saved, costs, tables)
