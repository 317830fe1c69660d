"""Cost against a target for each group of runs, and what one group saves over another."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case import Case
from mesgrim.case.document.keys import split_key
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.model.families.targets import counted_in
from mesgrim.report import Bars, Block, Plot, Section, Series, Table, Text, paint_number
from mesgrim.report.numbers import number, unit_for
from mesgrim.results.own_rows import single_rows
from mesgrim.schema.carriers import restated
from mesgrim.studies.study import Study
from mesgrim.studies.sweep.plan import PlannedRun
from mesgrim.studies.sweep.published import COSTS, PREFIX, cost_unit, proven

_SAVING = ("curves", "saving")
_UNITS = {"min_share": "%", "max_emissions": "t a year", "max_supply": "MWh a year"}


@dataclass
class Curves:
    """The key ``curves``: the `target` along the axis, and the groups `of` which and `over` which a saving is taken."""

    target: str = ""
    of: str = ""
    over: str = ""
    title: str = ""
    caption: str = ""
    unit: str = ""

    @classmethod
    def read(cls, study: Study) -> "Curves":
        """Read the key; without it nothing is drawn."""
        if not study.mapping(("curves",), ("target", "saving", "caption")):
            return cls()
        saving = study.mapping(_SAVING, ("of", "over", "title"))
        for keys in [("curves", "target"), *([(*_SAVING, "of"), (*_SAVING, "over")] if saving else [])]:
            if not study.text(keys):
                what = "a target of the case" if keys[-1] == "target" else "a group of runs"
                study.refuse(keys[:-1], f"The key {quote(keys[-1])} is missing.", f"Add it, with the name of {what}.")
        of, over, title = (study.text((*_SAVING, key)) for key in ("of", "over", "title"))
        title = title or f"What {of} saves over {over}"
        return cls(study.text(("curves", "target")), of, over, title, study.text(("curves", "caption")))

    def check_groups(self, study: Study, planned: Sequence[PlannedRun]) -> None:
        """Refuse a saving that names a group which no run is in."""
        groups = sorted({self._group(run) for run in planned})
        for key, name in (("of", self.of), ("over", self.over)):
            if name and groups and name not in groups:
                study.refuse((*_SAVING, key), f"No run is in the group {quote(name)}.", did_you_mean(name, groups))

    def labels(self, study: Study, run: PlannedRun, case: Case) -> dict[str, Any]:
        """Give the columns that place a run on a curve. With periods, the target is that of the last."""
        if not self.target:
            return {}
        if (at := (own := single_rows(case.data)).get(self.target)) is not None:
            self.unit = str(case.data["constraint_unit"].values[at]).replace("/yr", " a year")
            least, most = (case.data[f"constraint_{side}"].values[at].flat[-1] for side in ("min", "max"))
            return {"group": self._group(run), "target": float(most if np.isfinite(most) else least)}
        if self.target not in (names := [*case.data["target"].values.tolist(), *own]):
            fix = did_you_mean(self.target, names) if names else "Give the case that target, or remove 'curves'."
            study.refuse(("curves", "target"), f"The case of a run has no target {quote(self.target)}.", fix)
            return {}
        target = case.data[["target_kind", "target_value"]].sel(target=self.target)
        kind = str(target["target_kind"].values)
        self.unit = restated(_UNITS.get(kind, kind), counted_in(case.data.variables, names.index(self.target)))
        return {"group": self._group(run), "target": float(target["target_value"].values.flat[-1])}

    def sections(self, table: pd.DataFrame, *, yearly: bool) -> list[Section]:
        """Draw the curves and the saving."""
        if not self.target:
            return []
        plots = [self._plot(table, column, yearly) for column in COSTS if proven(table, column).notna().any()]
        blocks: list[Block] = [*([Text(self.caption)] if self.caption and plots else []), *plots]
        saving = self._saving_blocks(self._savings(table), yearly)
        return [Section("Cost against target", blocks), Section(self.title, saving)]

    def tables(self, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """Give ``savings.csv``, if a saving is asked for."""
        return {"savings.csv": self._savings(table).reset_index()} if self.of else {}

    def _group(self, run: PlannedRun) -> str:
        """Tell curves apart by group, and by each axis of the grid that does not set the target."""
        own = [("targets", self.target), ("constraints", self.target)]
        others = [name for key, name in run.levels.items() if (split_key(key) or ())[:2] not in own]
        return ",".join(filter(None, (run.group, *others)))

    def _along(self, values: Any) -> Any:
        return values * (100 if self.unit == "%" else 1)

    def _plot(self, table: pd.DataFrame, column: str, yearly: bool) -> Plot:
        divisor, unit = cost_unit(proven(table, column), column, yearly=yearly)
        series = []
        for place, group in enumerate(table["group"].unique()):
            rows = table[table["group"] == group].sort_values("target", kind="stable")
            x, paint, tips = self._along(rows["target"].to_numpy()), paint_number(place), list(rows["run"])
            series.append(Series(group, proven(rows, column) / divisor, paint, x=x, style="line+points", tips=tips))
            if (published := proven(rows, PREFIX + column)).notna().any():
                series.append(
                    Series(
                        group,
                        published / divisor,
                        paint,
                        x=x,
                        style="rings",
                        tips=[f"{tip}, published" for tip in tips],
                    )
                )
        caption = "Lines are ours; open marks are the published values." if PREFIX + column in table else ""
        x_label = f"Target {self.target}, {self.unit}"
        return Plot(f"{column}_by_target", COSTS[column], caption=caption, series=series, x_label=x_label, y_label=unit)

    def _savings(self, table: pd.DataFrame) -> pd.DataFrame:
        """Give, by target, the saving as a share of the cost of the group `over`, and the energy that each wastes."""
        if not self.of:
            return pd.DataFrame()
        of, over = (
            table[table["group"] == group].drop_duplicates("target", keep=False).set_index("target")
            for group in (self.of, self.over)
        )
        savings = {"saving_eur": proven(over, "total_cost_eur") - proven(of, "total_cost_eur")}
        for column, name in zip(COSTS, ("share_of_total_cost", "share_of_average_cost"), strict=True):
            for prefix in ("", PREFIX) if PREFIX + column in table else ("",):
                dearer = proven(over, prefix + column)
                savings[prefix + name] = (dearer - proven(of, prefix + column)) / dearer.abs().where(dearer != 0)
        for group, rows in ((self.of, of), (self.over, over)):
            savings[f"{group}_wasted_mwh_per_year"] = proven(rows, "wasted_mwh_per_year")
        return pd.DataFrame(savings).loc[of.index.intersection(over.index).sort_values()]

    def _saving_blocks(self, savings: pd.DataFrame, yearly: bool) -> list[Block]:
        if savings.empty or savings["saving_eur"].isna().all():
            return []
        targets = [f"{self._along(target):g} {self.unit}".replace(" %", "%") for target in savings.index]
        divisor, unit = cost_unit(savings["saving_eur"], "total_cost_eur", yearly=yearly)
        shown = pd.DataFrame({"Target": targets, f"Saving, {unit}": _without_traces(savings["saving_eur"] / divisor)})
        blocks: list[Block] = []
        for key in ("total_cost", "average_cost"):
            named = (("ours", f"share_of_{key}"), ("published", f"{PREFIX}share_of_{key}"))
            shares = {name: _without_traces(100 * savings[column]) for name, column in named if column in savings}
            words = key.replace("_", " ")
            series = [Series(name * (len(shares) > 1), values.to_numpy()) for name, values in shares.items()]
            label = f"% of the {words} of {self.over}"
            blocks.append(
                Bars(
                    f"saving_{key}", f"Saving in {words}", categories=targets, series=series, label=label, stacked=False
                )
            )
            shown = shown.assign(**{f"{words.capitalize()}, % ({name})": values for name, values in shares.items()})
        wasted = savings[f"{self.over}_wasted_mwh_per_year"]
        if wasted.max() > 1:
            divisor, unit = unit_for(wasted, "MWh a year")
            shown[f"Wasted in {self.over}, {unit}"] = _without_traces(wasted / divisor)
            blocks.append(
                Text(
                    f"The runs of {self.over} lose up to {number(wasted.max() / divisor)} {unit} by charging while "
                    "discharging, or by sending both ways at once. Where that serves to meet a share, part of the "
                    "saving is an artefact of the target."
                )
            )
        return [*blocks, Table(f"{self.of} against {self.over}", shown)]


def _without_traces(values: pd.Series) -> pd.Series:
    """Show as 0 what is too small beside the rest of its column to be more than the solver's noise."""
    return values.mask(values.abs() < 1e-4 * values.abs().max(), 0.0)
