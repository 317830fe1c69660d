"""What the sections of a result's page share."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from mesgrim.report.clock import Clock
from mesgrim.report.hourly import Hourly
from mesgrim.report.looks import Looks
from mesgrim.report.numbers import counted
from mesgrim.report.page import Block, Section, Text
from mesgrim.results import ResultData
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.indicators import trace_mw, trace_mwh
from mesgrim.results.ledger import Entry, entries
from mesgrim.results.tables import in_one_year

_NOISE = 1e-8  # as a share of the demand


class View:
    """A result with its looks, and with each table made once.

    The tables are those of the last period, and the mean over the draws. `arrays` holds that period and the likeliest
    draw, or of several that with most unserved energy. Neither has those dimensions; `result` has them all.
    """

    def __init__(self, result: ResultData) -> None:
        self.result = result
        self.summary = result.summary
        case = result.case
        self.period = case.periods[-1] if case.periods else None
        self.draw = case.draws[_draw_to_show(result)] if case.draws else None
        shown = {dim: label for dim, label in (("period", self.period), ("draw", self.draw)) if label is not None}
        self.arrays = Arrays(result.data.sel(shown, drop=True) if shown else result.data)
        self.looks = Looks.of(result.case)
        self.palette = self.looks.palette
        self.networks = set(self.arrays.names("edge_network"))
        self.cost_unit = "EUR a year" if self.summary["cost_basis"] == "per_year" else "EUR"

    def section(self, title: str, blocks: Sequence[Block], *, one_draw: bool = False) -> Section:
        """Make a section of this view's figures, which says what period and draws they show."""
        shown = [] if self.period is None else [f"{self.period}, the last period"]
        if self.draw is not None:
            count = len(self.result.case.draws)
            shown.append(
                f"the draw {self.draw}, one of {count:,}" if one_draw else f"the mean over {counted(count, 'draw')}"
            )
        return Section(title, [Text(f"Shown: {', and '.join(shown)}."), *blocks] if shown and blocks else blocks)

    def table(self, name: str, *amounts: str) -> pd.DataFrame:
        """Give a table of the result for the period shown, with the mean of the columns `amounts` over the draws."""
        return in_one_year(getattr(self.result, name), self.summary, amounts)

    @cached_property
    def technologies(self) -> pd.DataFrame:
        """`ResultData.technologies`, indexed by name."""
        return self.table("technologies").set_index("technology")

    @cached_property
    def carriers(self) -> pd.DataFrame:
        """`ResultData.carriers`, indexed by name."""
        return self.table("carriers").set_index("carrier")

    @cached_property
    def balances(self) -> pd.DataFrame:
        """`ResultData.balances`, without traces."""
        balances = self.table("balances", "mwh_per_year")
        return balances[balances["mwh_per_year"].abs() > self.least_mwh]

    @cached_property
    def capacities(self) -> pd.DataFrame:
        """`ResultData.capacities`, without traces."""
        capacities = self.table("capacities")
        return capacities[capacities["capacity"] > self.least_mw]

    @cached_property
    def carriers_in_use(self) -> list[str]:
        """The carriers that flow: those with a demand first, and within each group in the case's order."""
        flowing = self.carriers[self.carriers.index.isin(self.balances["carrier"])]
        return flowing.index[np.argsort(flowing["demand_mwh_per_year"] <= 0, kind="stable")].tolist()

    @cached_property
    def own_carriers(self) -> list[str]:
        """The carriers in use that get figures of their own."""
        return [carrier for carrier in self.carriers_in_use if carrier not in self.fuels]

    @cached_property
    def other_units(self) -> str:
        """What a table in MW and MWh must add if a carrier is not energy."""
        return " ".join(
            f"For {self.looks.carrier_within(name)}, read {unit} for MWh and {unit}/h for MW."
            for name, unit in self.looks.units.items()
            if not self.looks.is_energy(name)
        )

    @cached_property
    def clock(self) -> Clock:
        """The axis of the steps."""
        return Clock(self.arrays)

    def flows(self, carrier: str) -> Iterator[tuple[tuple[str, str], np.ndarray]]:
        """Yield each (side, technology) of a carrier with its MW by node and step. Use is negative."""
        case = self.result.case
        chosen = {"period": -1} if self.period is not None else {}
        chosen |= {"draw": case.draws.index(self.draw)} if self.draw is not None else {}
        for entry in self._entries:
            if entry.carrier == carrier:
                yield (entry.side, entry.technology), entry.sign * entry.mw.isel(chosen).values

    @cached_property
    def _entries(self) -> list[Entry]:
        return entries(Arrays(self.result.data))

    @cached_property
    def hourly(self) -> Hourly:
        """What the flows of `own_carriers` add up to."""
        return Hourly.of({carrier: self.flows(carrier) for carrier in self.own_carriers}, self.networks, self.least_mw)

    def mean_price(self, carrier: str) -> np.ndarray:
        """Give each step's mean over the nodes, weighted by their demand in a year if there is any; NaN if none."""
        index = self.arrays.names("carrier").index(carrier)
        price = self.arrays.price.values[index]
        demand = self.arrays.yearly(self.arrays.demand_load[index], per="node").clip(min=0)
        weight = (demand if demand.any() else np.ones_like(demand))[:, None] * np.isfinite(price)
        return ratio((np.nan_to_num(price) * weight).sum(axis=0), weight.sum(axis=0))

    @cached_property
    def fuels(self) -> set[str]:
        """The carriers that one source supplies and only converters take. Their own figures would say nothing new."""
        return self.fuels_in(self.balances)

    def fuels_in(self, balances: pd.DataFrame) -> set[str]:
        """Find the fuels in rows of `ResultData.balances` without traces, which may be of several periods and draws."""
        fuels = set()
        kinds = balances["technology"].map(self.technologies["kind"])
        for carrier, rows in balances.assign(kind=kinds).groupby("carrier"):
            supplies = rows["mwh_per_year"] > 0
            suppliers = rows[supplies].drop_duplicates("technology")
            if suppliers["kind"].tolist() == ["source"] and set(rows["kind"][~supplies]) == {"converter"}:
                fuels.add(str(carrier))
        return fuels - set(self.arrays.names("store_carrier"))

    @cached_property
    def passing(self) -> set[str]:
        """The networks, and the stores that end at the level they began with. What these keep is lost."""
        returns = (self.arrays.store_cyclic & ~self.arrays.store_carries_over) | ~self.arrays.store_at
        stores = (name for name, each in zip(self.arrays.names("store"), returns.values, strict=True) if each.all())
        return {*self.arrays.names("edge_network"), *stores}

    def beyond_noise(self, total: float) -> float:
        """Give a yearly total that may matter when small, such as unserved energy, or 0 for a solver's noise."""
        least = min(self.least_mwh, _NOISE * self.summary["demand_mwh_per_year"])
        return total if abs(total) > least else 0.0

    def without_traces(self, table: pd.DataFrame) -> pd.DataFrame:
        """Put 0 for the capacities and yearly amounts in `table` that count as none."""
        limits = {"capacity_mw": self.least_mw, "capacity_mwh": self.least_mw}
        limits |= {name: self.least_mwh for name in table.columns if name.endswith("_mwh_per_year")}
        kept = {name: table[name].mask(table[name].abs() <= limits[name], 0.0) for name in table if name in limits}
        return table.assign(**kept)

    @cached_property
    def least_mw(self) -> float:
        """The power below which a flow or a capacity counts as none."""
        return trace_mw(self.arrays)

    @cached_property
    def least_mwh(self) -> float:
        """The same for energy in a year."""
        return trace_mwh(self.arrays)


def _draw_to_show(result: ResultData) -> int:
    """Give the position of the likeliest draw. Of equals, take that with most unserved in the last period."""
    chance = result.case.data["draw_probability"].values
    likeliest = np.flatnonzero(np.isclose(chance, chance.max(), rtol=1e-9, atol=0))
    if len(likeliest) == 1 or not result.has_solution:
        return int(likeliest[0])
    arrays = Arrays(result.data.isel(period=-1, missing_dims="ignore", drop=True)).split("draw")
    short = arrays.yearly(arrays.unserved * arrays.is_energy())[likeliest]
    beyond_trace = short > trace_mwh(arrays)
    return int(likeliest[np.argmax(short * beyond_trace)])
