"""Global constraints, and the other limits on sums over components or snapshots."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mesgrim.importing.components import Component, Kind
from mesgrim.importing.parts import Plan, Row, Term, capacity_term, flow_terms
from mesgrim.importing.steps import ONE, ZERO, compact
from mesgrim.importing.storage import Ends

_SENSES = {"<=": "max", ">=": "min", "==": "equals", "=": "equals"}
_ONE_PORTS = ("Generator", "StorageUnit", "Store")
_OF_A_BUS = re.compile(r"nom_(min|max)_(.+)")
CO2 = "co2_emissions"


class Limits:
    """Adds the limits to a plan that holds all components."""

    def __init__(self, plan: Plan, kinds: dict[str, Kind]) -> None:
        self.plan, self.steps, self.kinds = plan, plan.steps, kinds
        self.components = [each for each in plan.parts_of if each is not None]
        self.extendable = [each for each in self.components if each.flag(f"{each.nominal}_extendable")]
        self.carriers = {carrier.name: carrier for carrier in kinds["Carrier"]}

    def add_all(self) -> None:
        """Add the emissions of generators, and every limit."""
        for generator, tonnes in self._fuel_use(CO2):
            for part in self.plan.parts_of[generator]:
                part.values["emissions",] = tonnes / part.per_flow
        for generator in (each for each in self.components if each.kind == "Generator"):
            self._add_energy_sums(generator)
        for limit in self.kinds["GlobalConstraint"]:
            self._add_global(limit)
        self._add_of_buses()
        if self.steps.periods:
            self._add_growth()

    def _add_energy_sums(self, generator: Component) -> None:
        bounds = {side: generator[f"e_sum_{side}"] for side in ("min", "max")}
        if bounds := {side: bound for side, bound in bounds.items() if np.isfinite(bound).any()}:
            factor = self.steps.sum_factor / (compact(self.steps.span) if self.steps.periods else 1)
            terms = flow_terms(self.plan.parts_of[generator], factor)
            self.plan.rows.append(
                Row("energy", terms, bounds, per=("node", *self._per_draw), cumulative=bool(self.steps.periods))
            )

    @property
    def _per_draw(self) -> tuple[str, ...]:
        """PyPSA's limits hold in each scenario."""
        return ("draw",) if len(self.steps.draws) > 1 else ()

    def _add_global(self, limit: Component) -> None:
        kind, subject, year = limit.text("type"), limit.text("carrier_attribute"), limit["investment_period"]
        if year.size > 1 or limit.text("sense") not in _SENSES:
            limit.refuse("sense" if year.size == 1 else "investment_period", "PyPSA can do nothing with this value.")
            return
        period = None if np.isnan(year.item()) else int(year.item())
        if period is not None and period not in self.steps.periods:
            limit.remark("investment_period", "The network has no such period, so the constraint does not hold.")
            return
        side, bound = _SENSES[limit.text("sense")], limit["constant"]
        if np.isinf(bound).any():
            if (bound != {"max": np.inf, "min": -np.inf}.get(side)).any():
                limit.lose("constant", "An infinite bound must lift its constraint, and in every scenario.")
            return
        bounds = {side: bound}
        if kind in ("primary_energy", "operational_limit"):
            self._add_on_energy(limit, period, bounds)
        elif kind == "tech_capacity_expansion_limit":
            bus = limit.text("bus")
            chosen = [each for each in self._of_carriers([subject]) if bus in ("", next(iter(each.buses.values())))]
            self._add_on_capacity(limit.name, chosen, period, bounds, lambda _: 1.0)
        elif kind in ("transmission_volume_expansion_limit", "transmission_expansion_cost_limit"):
            carriers = [name.strip() for name in re.sub(r"[][()]", "", subject).split(",")]
            chosen = [each for each in self._of_carriers(carriers) if each.kind in ("Line", "Link")]
            if "volume" in kind:
                self._add_on_capacity(limit.name, chosen, period, bounds, lambda each: each["length"], "MW km")
            else:
                self._add_on_capacity(limit.name, chosen, period, bounds, lambda each: self._cost(each, period), "EUR")
        else:
            limit.remark("type", f"PyPSA builds no constraint of the type {kind!r} by itself, so there is none.")

    def _of_carriers(self, carriers: list[str]) -> list[Component]:
        return [each for each in self.extendable if each.kind != "Transformer" and each.text("carrier") in carriers]

    def _cost(self, branch: Component, period: int | None) -> np.ndarray:
        """Give what PyPSA's limit on cost counts for a MW: no ``fom_cost``, and over all periods a weighted sum."""
        yearly = compact(branch.of.yearly_costs[branch.at][None]) - branch["fom_cost"]
        return yearly * (self.steps.period_weight @ branch.stands if self.steps.periods and period is None else 1)

    def _add_on_capacity(
        self,
        name: str,
        components: list[Component],
        period: int | None,
        bounds: dict[str, np.ndarray],
        factor: Callable[[Component], np.ndarray | float],
        unit: str = "",
    ) -> None:
        """Bound the capacities that stand in a period or, without one, all that are ever built."""
        ever = bool(self.steps.periods) and period is None
        counted = [each for each in components if period is None or each.stands[self.steps.periods.index(period)]]
        if terms := [self._capacity(each, factor(each), new=ever) for each in counted]:
            by_draw = any(np.size(each) > 1 for each in (*bounds.values(), *(term[2] for term in terms)))
            per = self._per_draw if by_draw else ()
            self.plan.rows.append(Row(name, terms, bounds, per=per, cumulative=ever, period=period, unit=unit))

    def _capacity(self, component: Component, factor: np.ndarray | float, *, new: bool) -> Term:
        holder = next(part for part in self.plan.parts_of[component] if part.is_sized)
        return capacity_term(holder, factor, new=new)

    def _add_of_buses(self) -> None:
        """Add the limits in columns such as ``nom_max_wind`` and ``nom_max_wind_2030`` of the buses."""
        buses = self.kinds["Bus"]
        for match in filter(None, (_OF_A_BUS.fullmatch(str(column)) for column in buses.tables.static)):
            carrier, _, year = (match[2], "", "") if match[2] in self.carriers else match[2].rpartition("_")
            if carrier not in self.carriers or (year and year not in map(str, self.steps.periods)):
                continue
            of_carrier = [each for each in self._of_carriers([carrier]) if each.kind in _ONE_PORTS]
            for bus in (bus for bus in buses if np.isfinite(buses.static(match[0])[bus.at].astype(float)).all()):
                chosen = [each for each in of_carrier if each.text("bus") == bus.name]
                name, bounds = f"{match[0]} at {bus.name}", {match[1]: bus[match[0]]}
                self._add_on_capacity(name, chosen, int(year) if year else None, bounds, lambda _: 1.0)

    def _add_growth(self) -> None:
        """Bound what is built of a carrier in each period, by an amount and a multiple of what was built before."""
        for name, carrier in self.carriers.items():
            most, relative = carrier["max_growth"].min(), max(carrier["max_relative_growth"].min(), 0)
            chosen = self._of_carriers([name]) if most < np.inf else []
            for at, period in enumerate(self.steps.periods):
                factors = {at - 1: -relative, at: 1.0}
                counted = [(each, factor) for each in chosen if (factor := factors.get(int(each.stands.argmax())))]
                if terms := [self._capacity(each, factor, new=True) for each, factor in counted]:
                    self.plan.rows.append(Row(f"growth of {name} in {period}", terms, {"max": most}, cumulative=True))

    def _per_unit(self, attribute: str, kinds: tuple[str, ...]) -> Iterator[tuple[Component, np.ndarray]]:
        """Yield the components whose carrier has a value for an attribute, such as its emissions, with that value."""
        carriers = self.kinds["Carrier"]
        values = {name: compact(carriers.static(attribute)[each.at][None]) for name, each in self.carriers.items()}
        for component in (each for each in self.components if each.kind in kinds):
            if (value := np.nan_to_num(values.get(component.text("carrier"), ZERO))).any():
                yield component, value

    def _fuel_use(self, attribute: str) -> Iterator[tuple[Component, np.ndarray]]:
        for generator, value in self._per_unit(attribute, ("Generator",)):
            efficiency = generator["efficiency"]
            yield generator, value / np.where(efficiency == 0, 1, efficiency)

    def _add_on_energy(self, limit: Component, period: int | None, bounds: dict[str, np.ndarray]) -> None:
        """Bound what generators give and stores lose of their content, in the years of one period or of all."""
        subject, steps = limit.text("carrier_attribute"), self.steps
        if limit.text("type") == "operational_limit":
            counted = [
                (each, ONE) for each in self.components if each.kind in _ONE_PORTS and each.text("carrier") == subject
            ]
        elif subject in self.kinds["Carrier"].tables.static:
            counted = [*self._fuel_use(subject), *self._per_unit(subject, _ONE_PORTS[1:])]
            for generator in (each for each, _ in counted if each.kind == "Generator" and not each["efficiency"].all()):
                generator.refuse("efficiency", "A limit on primary energy divides by this, and it is 0.")
        else:
            limit.refuse("carrier_attribute", "The carriers have no such attribute.")
            return
        # A row for one period is stated for one of its years. A cumulative row counts each period for its span.
        cumulative = bool(steps.periods) and period is None
        within = ONE if period is None else compact(np.array(steps.periods) == period)
        years = 1.0 if period is None else steps.years[steps.periods.index(period)]
        repeats = compact(steps.years / steps.span) if cumulative else ONE
        terms, constant = list[Term](), ZERO
        for component, factor in (each for each in counted if (compact(each[0].stands) * within).any()):
            if component.kind == "Generator":
                terms += flow_terms(self.plan.parts_of[component], factor * repeats * steps.sum_factor)
            elif not (ends := Ends.of(component)).declared_cyclic:
                own, held = self._depletion(component, ends, within, cumulative=cumulative)
                terms += [(part, quantity, factor * each) for part, quantity, each in own]
                constant = constant + factor * held
        if terms:
            bounds = {side: (bound - constant) / years for side, bound in bounds.items()}
            row = Row(limit.name, terms, bounds, per=self._per_draw, cumulative=cumulative, period=period)
            self._add_row_or_target(
                replace(row, unit="t") if subject == CO2 else row, steady=bool((repeats == 1).all())
            )

    def _depletion(
        self, store: Component, ends: Ends, within: np.ndarray, *, cumulative: bool
    ) -> tuple[list[Term], np.ndarray]:
        """Give the initial less the last level as terms and a constant."""
        steps, part, stands = self.steps, self.plan.parts_of[store][0], compact(store.stands)
        counts = ONE
        if steps.periods and ends.initial_per_period:
            counts = compact(steps.years) * stands * within
        elif steps.periods:
            if (steps.years * within.ravel() > 1).any() or (steps.years < 1).any():
                store.refuse(
                    "carrier", "PyPSA limits a store that runs on through the periods only if each is one year."
                )
            counts = compact(np.arange(len(store.stands)) == np.flatnonzero(store.stands * within.ravel())[-1])
        lossless = store.kind == "Store" and not store["standing_loss"].any() and not ends.cyclic
        once = compact(steps.span) if cumulative else compact(steps.years) if steps.periods else ONE
        if lossless and (ends.per_period or cumulative or not steps.periods):
            # The same sum in flows, which still stands for a year when only some hours are selected.
            factor = (counts if ends.per_period else stands) / once * compact((steps.hours / steps.weight)[None, None])
            return [(part, "discharge", factor), (part, "charge", -factor)], ZERO
        return [(part, "final_level", -counts / once)], ends.initial * counts.sum()

    def _add_row_or_target(self, row: Row, *, steady: bool) -> None:
        """Make a target of a plain cap on the CO2 of all generators, as a person would write it."""
        of_sources = all(part.section == "sources" and quantity == "flow" for part, quantity, _ in row.terms)
        plain = of_sources and steady and not row.per and (self.steps.sum_factor == 1).all()
        if row.unit != "t" or not plain or list(row.bounds) != ["max"]:
            self.plan.rows.append(row)
            return
        cap = row.bounds["max"].item()
        value = cap if row.period is None else {"by_period": {str(row.period): cap, "otherwise": np.inf}}
        self.plan.targets[row.name] = {"max_emissions": value} | ({"cumulative": True} if row.cumulative else {})
