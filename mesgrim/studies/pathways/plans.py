"""The build plans of many runs, as tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mesgrim.studies.jobs import Record
from mesgrim.studies.pathways.runs import BUILT, STANDING

MEASURES = ("units", "cumulative", "investment")
_SITE = ["technology", "part", "node", "to_node"]
_QUARTILES = {0.25: "q1", 0.5: "median", 0.75: "q3"}


@dataclass(frozen=True)
class Plans:
    """What each of the `runs` has `built` by site and period, and has `standing` by technology and period."""

    runs: pd.Index
    built: pd.DataFrame
    standing: pd.DataFrame

    @classmethod
    def of(cls, records: Mapping[str, Record]) -> "Plans":
        """Collect the plans of runs that have one."""
        built, standing = (
            pd.DataFrame(
                [(name, *row) for name, record in records.items() for row in record.details[key]],
                columns=["run", *columns],
            )
            for key, columns in (("built", BUILT), ("standing", STANDING))
        )
        return cls(pd.Index(list(records)), built.astype(dict.fromkeys(BUILT[-3:], float)), standing)

    @property
    def periods(self) -> list[int]:
        """The years, rising."""
        return sorted(set(self.standing["period"]))

    def vectors(self, measure: str) -> pd.DataFrame:
        """Give a row for each run, and a column for each site and period in which any run builds.

        ``units`` counts what is built, in MW or MWh where there is no unit size. ``cumulative`` adds that up over the
        periods, so that building a little later counts as a small change. ``investment`` is its cost.
        """
        amounts = self.built["investment_eur"] if measure == "investment" else self._amounts()
        table = self._summed(amounts, [*_SITE, "period"])
        if measure == "cumulative" and not table.empty:
            sites = table.columns.droplevel("period").unique()
            columns = pd.MultiIndex.from_tuples([(*site, year) for site in sites for year in self.periods])
            table = table.reindex(columns=columns, fill_value=0.0).T.groupby(level=[0, 1, 2, 3]).cumsum().T
        return table.set_axis(range(table.shape[1]), axis="columns")

    def over_time(self, runs: pd.Series) -> pd.DataFrame:
        """Give the quartiles over some runs of the capacity that stands, by technology and period."""
        rows = self.standing[self.standing["run"].isin(runs)]
        table = rows.groupby(STANDING[:-1], sort=False)["capacity"].quantile(list(_QUARTILES)).unstack()
        return table.rename(columns=_QUARTILES).reset_index()

    def medians(self, family: pd.Series) -> pd.DataFrame:
        """Give what the median run of each family builds: by technology, by node, and by period after the first.

        `family` is indexed by run. Edges are left out of the nodes. Amounts are those of the measure ``units``.
        """
        amounts, parts = self._amounts(), []
        kept = {"node": self.built["to_node"] == "", "period": self.built["period"] > self.periods[0]}
        for by in ("technology", "node", "period"):
            table = self._summed(amounts.where(kept.get(by, amounts.notna())).dropna(), [by])
            medians = table.loc[family.index].groupby(family.to_numpy()).median().rename_axis("family").reset_index()
            parts.append(medians.melt("family", var_name="name", value_name="median").assign(by=by))
        return pd.concat(parts, ignore_index=True)[["family", "by", "name", "median"]]

    def _amounts(self) -> pd.Series:
        return self.built["units"].fillna(self.built["new"])

    def _summed(self, amounts: pd.Series, columns: list[str]) -> pd.DataFrame:
        sums = amounts.groupby([self.built.loc[amounts.index, name] for name in ("run", *columns)]).sum()
        return sums.unstack(columns, fill_value=0.0).reindex(self.runs, fill_value=0.0).sort_index(axis="columns")
