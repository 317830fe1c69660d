"""Seeded PyPSA networks that use all of the linear model, and their optimum by PyPSA with HiGHS."""

import numpy as np
import pandas as pd
import pypsa

YEARS = (2030, 2035, 2045)


def random_network(seed, *, periods=None, scenarios=None, richness=1):
    """Make a network with `richness` times a few components of each kind. Most are feasible.

    PyPSA takes seconds to build any model, so a few rich networks test more than many small ones.
    """
    return _Maker(seed, periods, scenarios, richness).network


def pypsa_optimum(network):
    """Solve PyPSA's model of a network, and give its objective, or None if it has no optimum."""
    network.calculate_dependent_values()
    with pypsa.option_context("optimization.model_snapshot_index", "flat"):
        model = network.optimize.create_model(
            multi_investment_periods=network.has_periods, include_objective_constant=False, consistency_check=False
        )
    model.solve("highs", io_api="direct", output_flag=False)
    return model.objective.value if model.status == "ok" else None


class _Maker:
    def __init__(self, seed, periods, scenarios, richness):
        self.rng, self.richness = np.random.default_rng(seed), richness
        self.periods = self.chance(0.35) if periods is None else periods
        scenarios = self.chance(0.25) if scenarios is None else scenarios
        self.network = pypsa.Network()
        for add in (self.time, self.buses, self.generators, self.links, self.storage, self.grid):
            add()
        self.limits(scenarios)
        self.network.snapshots.name = "snapshot"  # PyPSA needs it, and loses it where periods have their own stamps
        if scenarios:
            self.scenarios()

    def chance(self, share):
        return bool(self.rng.random() < share)

    def several(self, least, most):
        return range(self.richness * self.rng.integers(least, most + 1))

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def value(self, low, high, series=0.3):
        values = self.rng.uniform(low, high, len(self.network.snapshots)).round(3)
        return pd.Series(values, self.network.snapshots) if self.chance(series) else values[0]

    def some(self, share, **ranges):
        """Give each attribute with a chance, as a number or a series from its range."""
        return {name: self.value(*limits) for name, limits in ranges.items() if self.chance(share)}

    def set_points(self, share, **ranges):
        gaps = self.rng.random(len(self.network.snapshots)) < 0.75
        return {name: self.value(*ends, 1).mask(gaps) for name, ends in ranges.items() if self.chance(share)}

    def add(self, kind, **attributes):
        name = f"{kind} {len(self.network.c[kind].static)}"
        # PyPSA cannot build the rows of these attributes for a component that is not active.
        is_off = self.chance(0.05) and not any(key.startswith("e_sum") or key.endswith("nom_set") for key in attributes)
        self.network.add(kind, name, **attributes, active=not is_off)

    def size(self, nominal="p_nom", scale=1.0):
        size = {nominal: self.value(10, 60, 0) * scale, "capital_cost": self.value(5, 80, 0) / scale}
        if self.chance(0.55):
            size |= {f"{nominal}_extendable": True, f"{nominal}_max": self.value(60, 200, 0) * scale}
            size |= self.some(0.2, **{f"{nominal}_min": (0, 20 * scale, 0), "fom_cost": (0, 9, 0)})
            size |= self.some(0.05, **{f"{nominal}_set": (20 * scale, 50 * scale, 0)})
            if self.chance(0.1) and self.same_years:
                size |= {"overnight_cost": self.value(1e4, 1e5, 0), "discount_rate": 0.06, "lifetime": 25.0}
                size |= {"build_year": 2025}
        if self.periods and self.chance(0.5):
            size |= {"build_year": self.pick((2025, *YEARS, 2033)), "lifetime": self.pick((6.0, 14.0, 40.0))}
        return size

    def time(self):
        network, count = self.network, self.pick((1, 3, 4, 5, 6))
        stamps = pd.date_range("2030-01-01", periods=count, freq=self.pick(("h", "3h")))
        network.set_snapshots(stamps if self.chance(0.7) else pd.RangeIndex(count))
        if self.periods and count > 1 and self.chance(0.25):
            own = [(year, stamp + pd.DateOffset(year=year)) for year in YEARS for stamp in stamps]
            own = pd.MultiIndex.from_tuples(own[:-1] if self.chance(0.6) else own, names=["period", "timestep"])
            network.set_snapshots(own)
        if self.periods:
            network.set_investment_periods(YEARS)
            network.investment_period_weightings["objective"] = self.rng.uniform(1, 8, 3)
            network.investment_period_weightings["years"] = self.pick(([1, 1, 1], [5, 10, 10], [7, 3, 2]))
        weightings, style = network.snapshot_weightings, self.rng.integers(4)
        rows = len(weightings) if self.chance(0.3) else count
        if style == 1:
            weightings.loc[:] = 3.0
        elif style > 1:
            hours = self.rng.integers(1, 5, (rows, 1 if style == 2 else 3)).astype(float)
            weightings.loc[:] = np.resize(hours, (len(weightings), hours.shape[1])) * np.ones(3)
        self.same_years = not self.periods or weightings["objective"].groupby(level=0).sum().nunique() == 1

    def buses(self):
        network, placed = self.network, self.pick(("coordinates", "location", "not"))
        network.add("Carrier", ["wind", "gas", "coal", "tank"], co2_emissions=[0, 0.2, 0.4, 0.1], color="tab:blue")
        self.regions = [f"R{number}" for number in range(self.pick((1, 3, 4, 5)))]
        for number, region in enumerate(self.regions):
            place = {"coordinates": {"x": 4.0 + number, "y": 52.0}, "location": {"location": region}, "not": {}}[placed]
            network.add("Bus", region, carrier="AC", v_nom=self.pick((110.0, 220.0)), **place)
            for carrier in ("heat", "H2"):
                if self.chance(0.6):
                    network.add("Bus", f"{region} {carrier}", carrier=carrier, **place)
        for carrier in ("gas", "co2"):
            if self.chance(0.5):
                network.add("Bus", f"world {carrier}", carrier=carrier)
        self.all = list(network.buses.index)
        vents = {"p_nom": 1e4, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": -30}
        network.add("Generator", self.all, suffix=" dear", bus=self.all, p_nom=np.inf, marginal_cost=400)
        network.add("Generator", self.all, suffix=" vent", bus=self.all, **vents)
        for bus in self.all:
            for _ in range(self.pick((0, 1, 1, 2))):
                load = self.value(self.pick((5, 5, -20)), 50, 0.8)
                self.add("Load", bus=bus, p_set=load, **self.some(0.1, sign=(-2, 1, 0)))

    def operation(self):
        limits = self.some(0.5, p_max_pu=(0.4, self.pick((1, 1, 1.5)))) | self.some(0.7, marginal_cost=(-3, 60))
        limits |= self.some(0.35, p_min_pu=(self.pick((-1.2, -0.5, 0)), 0.25))
        limits |= self.some(0.2, ramp_limit_up=(0.1, 0.6), ramp_limit_down=(0.1, 0.6))
        size = self.size()
        if "p_min_pu" not in limits:
            limits |= self.set_points(0.15, p_set=(2, 2.5))
            limits |= self.some(0.3 * ("p_nom_extendable" not in size), p_init=(2, 2.5, 0))
        return limits | size

    def generators(self):
        for _ in self.several(2, 7):
            more = self.some(0.5, efficiency=(0.3, 0.6)) | self.operation()
            is_free = not {"p_min_pu", "p_set", "p_init", "p_nom_min", "p_nom_set"} & set(more)
            more |= self.some(0.2 * is_free, e_sum_max=(20, 90, 0), e_sum_min=(0, 1, 0))
            more |= {"sign": self.pick((-1, 0.5, 3))} if self.chance(0.15) else {}
            carrier = self.pick(("wind", "gas", "coal", "") if is_free else ("plant", ""))
            self.add("Generator", bus=self.pick(self.all), carrier=carrier, **more)

    def links(self):
        sorts = ((0.3, 1), (0.3, 1), (1, 3), (-1, -0.1), (-0.5, 0.5), (30, 300))
        for _ in self.several(1, 6):
            buses = [self.pick(self.all) for _ in range(self.pick((2, 2, 2, 3, 4)))]
            ratios = [self.value(*self.pick(sorts)) for _ in buses]
            ports = {f"bus{number}": bus for number, bus in enumerate(buses)}
            if self.chance(0.2):
                rates = {f"rate{number}": ratio for number, ratio in enumerate(ratios)}
                self.add("Process", carrier="plant", **ports, **rates, **self.operation())
            else:
                ratios = {f"efficiency{number}".removesuffix("1"): ratios[number] for number in range(1, len(buses))}
                self.add("Link", carrier=self.pick(("plant", "")), **ports, **ratios, **self.operation())
        for _ in self.several(0, 2) if len(self.regions) > 1 else ():
            one, other = map(str, self.rng.choice(self.regions, 2, replace=False))
            limits = self.some(0.5, efficiency=(0.8, 1, 0), p_max_pu=(0.3, 1.2), marginal_cost=(-1, 4))
            limits["p_min_pu"] = self.pick((0, -1, self.value(-1.3, 0)))
            self.add("Link", bus0=one, bus1=other, carrier="DC", length=self.value(10, 99, 0), **limits, **self.size())

    def storage(self):
        years_are_one = (self.network.investment_period_weightings["years"] == 1).all()

        def ends(initial, cyclic):
            flags = {name: self.chance(0.4) for name in (cyclic, f"{cyclic}_per_period", f"{initial}_per_period")}
            more = self.some(0.3, standing_loss=(0, 0.1), marginal_cost=(-1, 6), marginal_cost_storage=(-0.2, 1))
            carrier = self.pick(("tank", "cell")) if years_are_one or flags[f"{initial}_per_period"] else "cell"
            more |= self.some(0.6, **{initial: (0, 2, 0)})
            return flags | more | {"bus": self.pick(self.all), "carrier": carrier}

        for _ in self.several(1, 3):
            limits = self.some(0.4, e_min_pu=(self.pick((-1.5, 0)), 0.3), e_max_pu=(0.5, 1.2))
            fixed = self.pick(({"p_set": (-0.3, 0)}, {"e_set": (5, 7)}))
            limits |= self.set_points(0.25 * ("e_min_pu" not in limits), **fixed) | self.some(0.07, sign=(0.5, 2, 0))
            self.add("Store", **ends("e_initial", "e_cyclic"), **limits, **self.size("e_nom", 2))
        for _ in self.several(1, 3):
            limits = self.some(0.6, efficiency_store=(0.7, 1.02, 0.15), efficiency_dispatch=(0.7, 1, 0.15))
            limits |= self.some(0.3, p_min_pu=(-1.2, -0.2), p_max_pu=(0.3, 1.2), spill_cost=(-2, 9))
            limits |= self.some(0.4, inflow=(self.pick((0, 0, -1)), 30, 0.7)) | self.some(0.05, sign=(0.5, 2, 0))
            limits["max_hours"] = self.pick((0.5, 2, 6, 6, 0))
            if self.chance(0.15):
                limits |= {"p_min_pu": self.pick((0, -1)), "efficiency_store": 0, "inflow": self.value(0, 30)}
            elif limits["max_hours"]:
                fixed = self.pick(("p_set", "p_store_set", "p_dispatch_set", "state_of_charge_set"))
                limits |= self.set_points(0.25, **{fixed: (0, 0.2)})
            self.add(
                "StorageUnit", **ends("state_of_charge_initial", "cyclic_state_of_charge"), **limits, **self.size()
            )

    def grid(self):
        for _ in self.several(0, 3) if len(self.regions) > 1 else ():
            one, other = map(str, self.rng.choice(self.regions, 2, replace=False))
            common = {"bus0": one, "bus1": other, **self.some(0.3, s_max_pu=(0.5, 1.2)), **self.size("s_nom")}
            common |= self.some(0.1, v_ang_max=(0.2, 2, 0))
            if self.chance(0.25):
                self.add("Transformer", x=self.value(0.02, 0.2, 0), tap_ratio=self.pick((1, 1.05)), **common)
            elif self.chance(0.3):
                circuits = self.pick((1.0, 2.0, 0.0))
                self.add("Line", type="Al/St 240/40 2-bundle 220.0", length=60, num_parallel=circuits, **common)
            else:
                self.add("Line", x=self.pick((0, 8, 20, 35)), r=1, length=self.value(10, 99, 0), **common)

    def limits(self, scenarios):
        def limit(kind, subject, low, high, senses=("<=", "<=", ">=")):
            if self.chance(0.6):
                keys = {"type": kind, "carrier_attribute": subject, "sense": self.pick(senses)}
                keys |= {"investment_period": self.pick(YEARS)} if self.periods and self.chance(0.5) else {}
                if kind == "primary_energy" and self.refills_a_tank(keys.get("investment_period")):
                    del keys["investment_period"]  # PyPSA fails to build that
                bound = self.value(low, high, 0) * (self.richness if keys["sense"] == "<=" else 0.3)
                self.network.add("GlobalConstraint", kind, constant=bound, **keys)

        limit("primary_energy", "co2_emissions", 20, 300)
        limit("operational_limit", self.pick(("gas", "tank", "wind")), 20, 300)
        limit("transmission_volume_expansion_limit", "AC, DC", 2500, 5000, ("<=",))
        limit("transmission_expansion_cost_limit", "AC, DC", 4000, 9000)
        if not scenarios:
            limit("tech_capacity_expansion_limit", self.pick(("wind", "coal", "cell")), 30, 90, ("<=", ">=", "=="))
            if self.chance(0.1):
                self.network.buses.loc[self.pick(self.all), "nom_max_wind"] = 25.0
        if self.periods and self.chance(0.3):
            growth = 30.0, self.pick((0, 0.5))
            self.network.carriers.loc[["wind", "gas"], ["max_growth", "max_relative_growth"]] = growth

    def refills_a_tank(self, period):
        rules = {
            "Store": "e_initial_per_period and not e_cyclic",
            "StorageUnit": "state_of_charge_initial_per_period and not cyclic_state_of_charge",
        }
        stands = f"carrier == 'tank' and active and build_year <= {period} < build_year + lifetime"
        return period and any(len(self.network.c[kind].static.query(f"{stands} and {rules[kind]}")) for kind in rules)

    def scenarios(self):
        network = self.network
        network.set_scenarios({"low": 0.3, "high": 0.7})
        for kind, attributes in {
            "Generator": ("marginal_cost", "capital_cost", "p_nom", "p_nom_max", "efficiency"),
            "Load": ("p_set",),
            "Link": ("efficiency", "p_nom"),
            "Store": ("e_initial", "e_nom", "standing_loss"),
            "StorageUnit": ("inflow", "max_hours", "efficiency_store", "p_nom"),
            "GlobalConstraint": ("constant",),
        }.items():
            tables = network.c[kind]
            for attribute in (each for each in attributes if len(tables.static) and self.chance(0.4)):
                tables.static[attribute] *= np.where(tables.static.index.get_level_values(0) == "high", 0.8, 1)
                if len((series := tables.dynamic.get(attribute, pd.DataFrame())).columns):
                    series *= np.where(series.columns.get_level_values(0) == "high", 0.8, 1)
