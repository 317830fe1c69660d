"""The outcome of one run, and its tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.files import did_you_mean
from mesgrim.results import by_node, indicators, markets, simultaneous, tables
from mesgrim.results import duals as added_duals
from mesgrim.results import folder as files
from mesgrim.results.arrays import Arrays
from mesgrim.results.costs import BASIS_WORDS, cost_rows
from mesgrim.results.outputs import with_outputs
from mesgrim.results.summary import plain, summarise
from mesgrim.results.summary_keys import Summary
from mesgrim.solvers import Solution
from mesgrim.solvers.program import Status
from mesgrim.verification import Verification, verify
from mesgrim.verification.carry_over import earlier_rule_warnings


@dataclass(frozen=True, eq=False, repr=False)
class ResultData:
    """The outcome of one run: its inputs, its solution if it has one, and the proof.

    Every table is made afresh when asked for, and has no rows if there is no solution. All but
    `simultaneous_flows` gain a column ``period`` where the case has periods. Where it has draws, `costs`, `balances`,
    `flows` and `markets` gain a column ``draw``, and the other tables give the mean.

    Attributes
    ----------
    case
        The inputs as used.
    data
        What ``results.nc`` holds: the inputs, and the capacities, hourly flows, levels and prices.
    summary
        What ``summary.json`` holds.
    """

    case: Case
    data: xr.Dataset
    summary: Summary

    @classmethod
    def from_solution(
        cls,
        case: Case,
        solution: Solution,
        values: Mapping[Any, xr.DataArray] | None,
        *,
        seconds: Mapping[str, float] | None = None,
        warnings: Sequence[str] = (),
        reason: str | None = None,
        additions: Sequence[str] = (),
        duals: Mapping[str, xr.DataArray] | None = None,
    ) -> Self:
        """Make the result of a solve and verify it. An optimum that fails a check gets the status ``failed``.

        Parameters
        ----------
        case, solution
            What was solved, and the solver's answer.
        values
            The variables of `mesgrim.results.OUTPUTS`, or None if the solver found no point.
        seconds
            Time spent, by stage.
        warnings
            Warnings beyond the case's own.
        reason
            Why there is no optimum, in place of the solver's words.
        additions
            Names of what the user added to the model or changed in it, with ``objective`` if that changed.
        duals
            Those of the constraints among the additions, by name.
        """
        data = case.data
        if values is None and solution.status == "optimal":
            raise ValueError("An optimal solution must come with its values")
        if values is not None:
            data = with_outputs(case, values)
            if "objective" in additions and solution.objective is not None:
                added = solution.objective - sum(np.sum(eur) for *_, eur in cost_rows(Arrays(data), case))
                data = with_outputs(case, {**values, "added_cost": xr.DataArray(added)})
            data = data.assign(added_duals.stored(duals or {}))
        summary = summarise(
            case,
            solution,
            None if values is None else Arrays(data),
            seconds=seconds or {},
            warnings=warnings,
            reason=reason or solution.reason,
            additions=additions,
        )
        return cls(case, data, summary)._judged()

    @classmethod
    def open(cls, folder: str | Path) -> Self:
        """Open a saved result. One that is damaged, altered or of a newer format is refused."""
        folder = Path(folder).expanduser()
        contents = files.read(folder)
        for file, problem in contents.alterations().items():
            fix = f"Restore the file or run the case again; 'mesgrim verify {folder}' shows what no longer holds."
            raise InputError(Fault(str(folder / file), "", f"This result changed after it was saved: {problem}.", fix))
        summary = contents.summary
        if outdated := earlier_rule_warnings(contents.case, contents.data):
            summary = summary | {"warnings": list(dict.fromkeys([*outdated, *summary["warnings"]]))}
        return cls(contents.case, contents.data, summary)

    def __repr__(self) -> str:
        cost = self.summary["total_cost_eur"]
        figure = "" if cost is None else f", {cost:,.0f} EUR" + BASIS_WORDS.get(self.summary["cost_basis"], "")
        partial = ", partial" if self.summary["partial"] else ""
        return f"<Result {self.case.label}: {self.status}{partial}{figure}>"

    @property
    def status(self) -> Status:
        """``optimal``, ``infeasible``, ``unbounded``, ``time_limit`` or ``failed``."""
        return self.summary["status"]

    @property
    def has_solution(self) -> bool:
        """Whether there are capacities and flows. Unless the status is ``optimal``, they are a partial solution."""
        return "capacity" in self.data

    @property
    def capacities(self) -> pd.DataFrame:
        """Each limited capacity, and how much of it is new."""
        return self._table(tables, "capacities")

    @property
    def costs(self) -> pd.DataFrame:
        """The total cost by technology and kind, in EUR: discounted, and weighed by the probability of the draw."""
        return self._table(tables, "costs")

    @property
    def balances(self) -> pd.DataFrame:
        """MWh a year by carrier and technology; supply is positive, and each carrier sums to 0."""
        return self._table(tables, "balances")

    @property
    def flows(self) -> pd.DataFrame:
        """MWh a year from one carrier to another, by converter."""
        return self._table(tables, "flows")

    @property
    def markets(self) -> pd.DataFrame:
        """Revenue, cost, profit and rent of a year at the marginal prices, by technology and node or edge."""
        return self._table(markets, "markets")

    @property
    def nodes(self) -> pd.DataFrame:
        """Yearly cost and emissions, by node. An edge counts half at each end; a cost without a node has a blank."""
        return self._table(by_node, "nodes")

    @property
    def node_carriers(self) -> pd.DataFrame:
        """Demand, net import, average prices and what demand pays, by node and carrier."""
        return self._table(by_node, "node_carriers")

    @property
    def node_balances(self) -> pd.DataFrame:
        """Supply and use in MWh a year, by node, carrier and technology. A store or a network has both.

        A pooled carrier is traded with ``pool``.
        """
        return self._table(by_node, "node_balances")

    @property
    def technologies(self) -> pd.DataFrame:
        """Capacity, energy, full-load hours, curtailment, emissions and levelised cost, by technology.

        With ``min_output`` it has the energy that must run, and with ``commitment`` hours online and starts, as of the
        whole capacity. A converter's input and output count its energy alone, if it has any: see ``input_unit`` and
        ``output_unit``.
        """
        return self._table(indicators, "technologies")

    @property
    def carriers(self) -> pd.DataFrame:
        """Demand, average price, and unserved, dumped and shifted energy, by carrier."""
        return self._table(indicators, "carriers")

    @property
    def lines(self) -> pd.DataFrame:
        """Capacity, flows, losses and loading, by edge."""
        return self._table(indicators, "lines")

    @property
    def targets(self) -> pd.DataFrame:
        """The bound of each target and constraint, the value reached, and its price.

        Those by step or draw show the row with the least room and the mean price; those by node add a column ``node``.
        """
        return self._table(indicators, "targets")

    @property
    def duals(self) -> dict[str, xr.DataArray]:
        """For each constraint added from Python, by name: the change in the total cost per unit of its right side."""
        return added_duals.by_name(self.data)

    @property
    def simultaneous_flows(self) -> pd.DataFrame:
        """Stores that charge while they discharge and networks with flow both ways, and the energy that loses."""
        return simultaneous.table(self._arrays) if self.has_solution else tables.frame(simultaneous.COLUMNS)

    def dispatch(
        self, carrier: str, *, node: str | None = None, period: int | None = None, draw: str | None = None
    ) -> pd.DataFrame:
        """Give the MW of `carrier` by step, at one node or at all together.

        The columns are (side, technology), where side is ``supply`` or ``use``. Use is negative, so each row sums
        to 0. Stores and networks appear on both sides. Periods and draws are outer levels of the index, unless
        `period` or `draw` picks one.
        """
        self._require_solution()
        asked = {"carrier": carrier, "node": node, "period": period, "draw": draw}
        chosen = {dim: self._position(dim, label) for dim, label in asked.items() if label is not None}
        del chosen["carrier"]
        nodes = [chosen.pop("node")] if "node" in chosen else list(range(self.data.sizes["node"]))
        return indicators.dispatch(self._arrays, carrier, nodes, chosen)

    def verify(self) -> Verification:
        """Recompute balances, limits, store levels, targets and costs from the inputs and flows."""
        return self._verified(files.TABLES)

    def _verified(self, names: Iterable[str]) -> Verification:
        return verify(self.case, self.data, self.summary, {name: getattr(self, name) for name in names})

    @cached_property
    def _arrays(self) -> Arrays:
        return Arrays(self.data)

    def _table(self, maker: ModuleType, name: str) -> pd.DataFrame:
        if self.has_solution:
            return maker.make(name, self._arrays, self.case)
        return tables.frame(maker.columns_of(name, self.case))

    def _position(self, dim: str, label: str | int) -> int:
        known = [str(each) for each in self._arrays.names(dim)] if dim in self._arrays else []
        if str(label) not in known:
            fix = did_you_mean(str(label), known) if known else f"Leave it out: the case has no {dim}s."
            raise InputError(Fault("", "", f"There is no {dim} {label!r}.", fix))
        return known.index(str(label))

    def _require_solution(self) -> None:
        if not self.has_solution:
            raise MesgrimError(self._caveat())

    def _caveat(self) -> str:
        """Say that the run has no proven optimum, and what its figures are worth."""
        reason = f": {self.summary['reason'].rstrip('.')}" if self.summary["reason"] else ""
        worth = (
            "The figures are a partial solution, not a proven optimum." if self.has_solution else "It has no solution."
        )
        return f"The run ended with the status '{self.status}'{reason}. {worth}"

    def _judged(self) -> Self:
        """Record the checks, and take the status ``optimal`` away if one fails."""
        if not self.has_solution:
            return self
        verification = self._verified(tables.COLUMNS)  # most runs of a study never need their table of markets
        checks = self.summary["checks"] | {check.name: check.relative for check in verification.checks}
        judged = replace(self, summary=self.summary | {"checks": plain(checks)})
        if not verification.passed:
            failures = "; ".join(map(str, verification.failures))
            reason = "; ".join(filter(None, (self.summary["reason"], f"the solution fails verification: {failures}")))
            status: Status = "failed" if self.status == "optimal" else self.status
            judged.summary.update({"status": status, "reason": reason, "partial": True})
        if judged.status != "optimal":
            judged.summary["warnings"] = [judged._caveat(), *self.summary["warnings"]]
        return judged
