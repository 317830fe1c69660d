"""Targets, restated from the saved inputs and flows: in each period or over all, for the mean over the draws."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.verification.building import new_capacity
from mesgrim.verification.carriers import is_energy
from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families.emissions import emission_factors
from mesgrim.verification.records import Tied


@dataclass(frozen=True)
class TargetRow:
    """A target, written as: the sum of `coefficient` x the variable `on` is at most `bound`.

    `on` is ``supply``, ``unserved`` or ``new``. `years` is how often a period's amount counts. With `credited`, what
    the stores gain in the last step is taken off the sum. `further` holds the coefficients of other flows.
    """

    name: str
    on: str
    coefficient: xr.Variable
    bound: xr.Variable
    unit: str
    cumulative: bool
    years: xr.Variable
    credited: bool
    further: dict[str, xr.Variable]

    @property
    def coefficients(self) -> dict[str, xr.Variable]:
        """The coefficient of each variable."""
        return {self.on: self.coefficient} | self.further

    def amounts(self, saved: Evidence) -> tuple[xr.Variable, xr.Variable]:
        """Give the sum, and that of its terms' magnitudes: by period, unless the target is cumulative."""
        if self.on == "new":
            terms = new_capacity(saved) * self.coefficient
            net, gross = (each.sum("asset", skipna=False) for each in (terms, abs(terms)))
        else:
            terms = saved[self.on] * self.coefficient
            net, gross = (saved.expected(saved.per_year(each)) for each in (terms, abs(terms)))
        for variable, coefficient in self.further.items():
            terms = saved[variable] * coefficient
            net, gross = net + saved.expected(saved.per_year(terms)), gross + saved.expected(saved.per_year(abs(terms)))
        if self.credited:
            last_two = saved["level"].isel(time=slice(-2, None)).sum(["store", "node"], skipna=False)
            gain = saved.expected(last_two.isel(time=-1) - last_two.isel(time=0))
            net, gross = net - gain, gross + abs(gain)
        if self.cumulative:
            return (net * self.years).sum(skipna=False), (gross * self.years).sum(skipna=False)
        return net, gross


def targets(saved: Evidence) -> Iterator[TargetRow]:
    """Yield each target of the case."""
    for index, (name, kind) in enumerate(zip(saved.text("target"), saved.text("target_kind"), strict=True)):
        counts, bound = saved["target_sources"][index].astype(float), saved["target_value"][index]
        further = _of_inflow(saved, index)
        match kind:
            case "min_share":
                is_set = np.isfinite(bound)
                on, coefficient, unit = (
                    "supply",
                    bound.where(is_set, 0.0) * is_energy(saved, "source_carrier") - counts,
                    "MWh/yr",
                )
                bound = bound.where(~is_set, 0.0)
            case "max_emissions":
                further = _of_emissions(saved, index)
                on, coefficient, unit = "supply", further.pop("supply"), "t/yr"
            case "max_supply":
                on, coefficient, unit = "supply", counts, "MWh/yr"
            case "max_unserved":
                on, coefficient, unit = "unserved", saved["target_demands"][index].astype(float), "MWh/yr"
            case "max_investment":
                on, coefficient, unit = "new", saved["asset_capex"], "EUR"
            case _:
                raise ValueError(f"unknown kind of target {kind!r}")
        years = xr.Variable((), 1.0)
        if cumulative := bool(saved["target_cumulative"].values[index]):
            bound, unit = bound.isel(period=0, missing_dims="ignore"), unit.removesuffix("/yr")
            years = years if on == "new" else saved["period_span"]
        credited = bool(saved["target_credits_last_step"].values[index])
        yield TargetRow(name, on, coefficient, bound, unit, cumulative, years, credited, further)


def _of_emissions(saved: Evidence, index: int) -> dict[str, xr.Variable]:
    here = ~saved["target_skips_node"][index]
    return {name: t * saved[f"target_{t.dims[0]}s"][index] * here for name, t in emission_factors(saved).items()}


def _of_inflow(saved: Evidence, index: int) -> dict[str, xr.Variable]:
    """Count inflow as the supply that it becomes on leaving its store."""
    kind, share = saved.text("target_kind")[index], saved["target_value"][index]
    if "inflow" not in saved or kind not in ("min_share", "max_supply"):
        return {}
    counts = saved["target_stores"][index].astype(float)
    if kind == "min_share":
        counts = share.where(np.isfinite(share), 0.0) * is_energy(saved, "store_carrier") - counts
    return {"inflow": counts * saved["store_discharge_efficiency"]}


def checks(saved: Evidence) -> Iterator[Check]:
    """Check that no target is exceeded."""
    for target in targets(saved):
        net, gross = target.amounts(saved)
        reach = saved.scale * (1.0 if target.on == "new" else saved.hours)
        floor = max(reach * max(np.abs(each.values).max(initial=0) for each in target.coefficients.values()), 1.0)
        excess = net - target.bound
        size = gross + floor + abs(target.bound).where(np.isfinite(target.bound), 0.0)
        for position, (over, of) in enumerate(zip(excess.values.flat, size.values.flat, strict=True)):
            place = f"{target.name}, period {saved['period'].values[position]}" if excess.dims else target.name
            yield Check("targets", max(float(over), 0.0), float(of), target.unit, place)


def tied(_: Evidence) -> Tied:
    """Tie nothing: the prices of targets are saved."""
    return {}
