"""Where the energy of a year comes from and goes."""

import numpy as np

from mesgrim.report.figures import Bars, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Section
from mesgrim.report.sankey import Band, sankey
from mesgrim.report.view import View


def section(view: View) -> Section:
    """Make the section."""
    if not view.carriers_in_use:
        return Section("Energy", [])
    balances = [_balance(view, carrier) for carrier in view.carriers_in_use if carrier not in view.fuels]
    return view.section("Energy", [sankey(bands(view), view.palette), *balances])


def bands(view: View) -> list[Band]:
    """List the yearly flows into, between and out of the carriers."""
    kinds = view.technologies["kind"]
    found = [
        Band(row.technology, row.from_carrier, row.to_carrier, row.mwh_in, row.mwh_out)
        for row in view.table("flows", "mwh_in", "mwh_out").itertuples()
        if max(row.mwh_in, row.mwh_out) > view.least_mwh
    ]
    for carrier, name, mwh in view.balances[["carrier", "technology", "mwh_per_year"]].itertuples(index=False):
        if kinds.get(name) != "converter":
            source, target = (None, carrier) if mwh > 0 else (carrier, None)
            found.append(Band(name, source, target, abs(mwh), abs(mwh), loss=mwh < 0 and name in view.passing))
    return found


def _balance(view: View, carrier: str) -> Bars:
    rows = view.balances[view.balances["carrier"] == carrier].sort_values("mwh_per_year", ascending=False)
    mwh = rows["mwh_per_year"].to_numpy()
    divisor, unit = unit_for(mwh, "MWh a year")
    passing = rows["technology"].isin(view.passing).to_numpy() & (mwh < 0)
    return Bars(
        f"balance_{carrier}",
        f"Balance of {carrier}",
        categories=(rows["technology"] + np.where(passing, " losses", "")).tolist(),
        series=[Series("", mwh / divisor, [view.palette[name] for name in rows["technology"]])],
        label=f"Use (−) and supply (+), {unit}",
    )
