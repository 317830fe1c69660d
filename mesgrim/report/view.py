"""What the sections of a result's page share."""

from functools import cached_property

import numpy as np
import pandas as pd

from mesgrim.report.palette import Palette
from mesgrim.results import Result
from mesgrim.results.arrays import Arrays
from mesgrim.results.indicators import trace_mw


class View:
    """A result with its palette, and with each table made once."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.summary = result.summary
        self.arrays = Arrays(result.data)
        self.palette = Palette.of(result.case)
        self.cost_unit = "EUR a year" if self.summary["cost_basis"] == "per_year" else "EUR"

    @cached_property
    def technologies(self) -> pd.DataFrame:
        """`Result.technologies`, indexed by name."""
        return self.result.technologies.set_index("technology")

    @cached_property
    def carriers(self) -> pd.DataFrame:
        """`Result.carriers`, indexed by name."""
        return self.result.carriers.set_index("carrier")

    @cached_property
    def balances(self) -> pd.DataFrame:
        """`Result.balances`, without traces."""
        balances = self.result.balances
        return balances[balances["mwh_per_year"].abs() > self.least_mwh]

    @cached_property
    def capacities(self) -> pd.DataFrame:
        """`Result.capacities`, without traces."""
        capacities = self.result.capacities
        return capacities[capacities["capacity"] > self.least_mw]

    @cached_property
    def carriers_in_use(self) -> list[str]:
        """The carriers that flow: those with a demand first, and within each group in the case's order."""
        flowing = self.carriers[self.carriers.index.isin(self.balances["carrier"])]
        return flowing.index[np.argsort(flowing["demand_mwh_per_year"] <= 0, kind="stable")].tolist()

    @cached_property
    def fuels(self) -> set[str]:
        """The carriers that one source supplies and only converters take. Their own figures would say nothing new."""
        fuels = set()
        kinds = self.balances["technology"].map(self.technologies["kind"])
        for carrier, rows in self.balances.assign(kind=kinds).groupby("carrier"):
            supplies = rows["mwh_per_year"] > 0
            if rows["kind"][supplies].tolist() == ["source"] and set(rows["kind"][~supplies]) == {"converter"}:
                fuels.add(str(carrier))
        return fuels - set(self.arrays.names("store_carrier"))

    @cached_property
    def least_mw(self) -> float:
        """The power below which a flow or a capacity counts as none."""
        return trace_mw(self.arrays)

    @cached_property
    def least_mwh(self) -> float:
        """The same for energy in a year."""
        return self.least_mw * float(self.arrays.step_weight.values.sum())
