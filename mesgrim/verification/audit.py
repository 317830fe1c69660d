"""Run all checks, on a result in memory or on a folder."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.schema.variables import SOLVED
from mesgrim.verification import markets
from mesgrim.verification.accounts import Accounts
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
    skipped = tuple(f"{name}: not checked, as {why}" for name, why in _skipped(summary).items() if "capacity" in data)
    return Verification(summary["status"], checks, earlier_rule_warnings(case, data), skipped)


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
    found = [*check_balance(saved), *check_capacities(saved), *checks_of_families(saved)]
    costs = cost_book(saved)
    accounts = None if np.isnan(saved["price"].values).all() else Accounts(saved)
    cost, bound = summary["total_cost_eur"], summary["lower_bound_eur"]
    if cost is not None:
        found += check_figures(saved, costs, summary)
        skipped = _skipped(summary)
        gap_eur = max(cost - bound, 0.0) if bound is not None and summary["status"] == "optimal" else None
        if gap_eur is not None and "prices" not in skipped:
            found += check_prices(saved, gap_eur)
        # These rest on all of the above, and would only repeat its failures.
        if accounts is not None and all(check.passed for check in found):
            found.append(markets.check_payments(accounts, cost))
            if gap_eur is not None and "rents" not in skipped:
                found.append(markets.check_rents(saved, accounts, gap_eur))
    yield from found
    yield from check_tables(saved, costs, {name: table for name, table in tables.items() if name != "markets"})
    if "markets" in tables:
        yield from markets.check_table(saved, accounts, tables["markets"])


def _skipped(summary: Mapping[str, Any]) -> dict[str, str]:
    """Give the checks that the saved prices cannot be held to, each with the reason."""
    if set(summary["additions"]) - {"fixed design"}:
        return dict.fromkeys(("prices", "rents"), "what the changes from Python charge is not saved")
    if summary["additions"]:
        return {"rents": "the design is fixed"}
    return {"rents": "the plan is myopic"} if summary.get("foresight") == "myopic" else {}
