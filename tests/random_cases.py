"""Seeded random cases that use every feature of the model, and are always feasible and bounded.

Feasible, because each carrier with demand has a dear, clean and unlimited backup everywhere. Bounded, because whatever
earns money has a limited capacity.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd


def random_case(seed, folder, **options):
    """Write `random_content` as case.yaml and CSV files, and return the folder."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)

    def on_disk(value, key):
        if isinstance(value, pd.DataFrame):
            value.to_csv(folder / f"{key}.csv", index_label="time")
            return f"{key}.csv"
        if isinstance(value, dict):
            return {name: on_disk(item, f"{key}-{name}".lstrip("-")) for name, item in value.items()}
        return value

    (folder / "case.yaml").write_text(json.dumps(on_disk(random_content(seed, **options), ""), indent=1))
    return folder


def random_content(
    seed,
    *,
    steps=24,
    nodes=3,
    step_hours=1,
    wide_costs=False,
    zero_demand=False,
    islands=False,
    twins=False,
    stores=True,
    targets=True,
    hourly_costs=True,
    cost_factor=1.0,
    periods=0,
    draws=0,
    limits=False,
    whole_units=False,
    ramps=False,
    operation=False,
    inflow=False,
    power_flow=False,
    lengths=False,
):
    """Make a case as a dict for `mesgrim.load`.

    wide_costs    each technology's costs get their own factor, from 0.001 to 1000
    zero_demand   no demand at all at the first node, none for hydrogen, and none in a third of the steps;
                  "all" leaves no demand anywhere
    islands       the edges leave the nodes in two groups, and one node alone
    twins         exact copies of a source, a converter, a store and a network
    hourly_costs  prices, efficiencies and emissions that vary by step, and standing losses
    cost_factor   scales every cost and price, and changes nothing else
    periods       so many periods, with growing demand, learning, retirement, build limits and an emission budget
    draws         so many draws of unequal probability, with their own demand, wind and outages
    limits        store windows and power limits, a store that is not cyclic, one-way edges, a group, dumping, and caps
                  on investment and unserved energy
    whole_units   converters in standard sizes, and a store that keeps its flows apart
    ramps         ramps on sources, a sink and converters, sized and fixed
    operation     least output and commitment on each kind, and shiftable demand
    inflow        a renewable reservoir, and limits on stores that are series
    power_flow    the grid obeys the voltage law, and has a parallel edge
    lengths       steps of unequal length
    """
    draw = _Draw(seed, steps, nodes, step_hours, wide_costs, hourly_costs, cost_factor)
    content = {
        "format": 1,
        "name": f"random-{seed}",
        "nodes": draw.nodes,
        "carriers": ["electricity", "heat", "hydrogen", "gas"],
        "discount_rate": draw.number(0.02, 0.1),
        "demand": _demand(draw, zero_demand),
        "sources": _sources(draw),
        "sinks": _sinks(draw),
        "converters": _converters(draw),
        "stores": _stores(draw) if stores else {},
        "networks": _networks(draw, islands),
    }
    content["targets"] = _targets(draw) if targets else {}
    if limits:
        _add_limits(draw, content)
    if draws:
        _add_draws(draw, content, draws)
    if periods:
        _add_periods(draw, content, periods)
    if whole_units:
        content["converters"]["electrolyser"] |= {"unit_size": draw.number(2, 9), "max_units": 4}
        if stores:
            content["stores"]["cavern"] |= {"simultaneous": False, "max_charge": 30, "max_discharge": 40}
    if ramps:
        _add_ramps(draw, content)
    if operation:
        _add_operation(draw, content, whole_units)
    if inflow and stores:
        _add_inflow(draw, content)
    if power_flow and content["networks"]:
        grid = content["networks"]["grid"]
        edges = [edge | {"reactance": 10 ** draw.number(-2, 0)} for edge in [*grid["edges"], grid["edges"][0]]]
        grid |= {"edges": edges, "power_flow": True}
    if lengths:
        content["time"] = {"lengths": (step_hours * draw.rng.integers(1, 6, steps)).tolist()}
    if twins:
        for section in ("sources", "converters", "stores", "networks"):
            for name in list(content[section])[:1]:
                content[section][f"{name}_twin"] = content[section][name]
    return content


class _Draw:
    def __init__(self, seed, steps, nodes, step_hours, wide_costs, hourly_costs, cost_factor):
        self.rng = np.random.default_rng(seed)
        self.nodes = [f"N{number}" for number in range(nodes)]
        self.time = pd.date_range("2030-01-01", periods=steps, freq=pd.Timedelta(hours=step_hours))
        self.hours = np.arange(steps) * step_hours
        self.wide_costs, self.hourly_costs, self.cost_factor = wide_costs, hourly_costs, cost_factor
        self.scale = cost_factor

    def technology(self):
        """Start on a technology, whose costs share one factor."""
        self.scale = self.cost_factor * (10 ** self.number(-3, 3) if self.wide_costs else 1)

    def number(self, low, high):
        return float(self.rng.uniform(low, high))

    def cost(self, typical, unit="EUR/MWh"):
        return f"{typical * self.scale * self.number(0.6, 1.4)!r} {unit}"

    def by_node(self, low, high, nodes=None):
        return {node: self.number(low, high) for node in nodes or self.nodes}

    def some_nodes(self):
        return sorted(self.rng.choice(self.nodes, (len(self.nodes) + 1) // 2, replace=False).tolist())

    def frame(self, values):
        return pd.DataFrame(values, self.time, self.nodes)

    def wave(self):
        """Give smooth series between 0 and 1, alike from node to node."""
        periods = self.rng.uniform([5, 20, 100], [9, 30, 400])
        phases = self.rng.uniform(0, 2 * np.pi, 3) + self.rng.normal(0, 0.7, (len(self.nodes), 3))
        return 0.5 + np.sin(2 * np.pi * self.hours[:, None, None] / periods + phases).mean(axis=2) / 2

    def hourly(self, low, high, scale=1.0):
        if self.hourly_costs:
            return self.frame(scale * (low + (high - low) * self.wave()))
        return scale * self.number(low, high)

    def capacity(self, capex, unit="EUR/kW"):
        self.technology()
        return {
            "capex": self.cost(capex, unit),
            "fom": self.cost(capex / 50, f"{unit}/yr"),
            "lifetime": self.number(15, 40),
        }


def _demand(draw, zero_demand):
    loads = {}
    for carrier, peak in (("electricity", 100), ("heat", 60), ("hydrogen", 30)):
        load = peak * (0.3 + 0.7 * draw.wave()) * draw.rng.uniform(0.3, 1, len(draw.nodes))
        if zero_demand:
            load[:, 0] = load[::3] = 0
            load *= zero_demand != "all" and carrier != "hydrogen"
        loads[carrier] = draw.frame(load)
    draw.technology()
    return {
        "electricity": {"load": loads["electricity"], "unserved_cost": draw.cost(500)},
        "heat": {"load": loads["heat"], "unserved_cost": draw.cost(150), "revenue": draw.hourly(0, 10, draw.scale)},
        "hydrogen": {"load": loads["hydrogen"]},
    }


def _sources(draw):
    daylight = np.sin(2 * np.pi * (draw.hours[:, None] - 1) / 24).clip(0)
    border, old = draw.some_nodes(), draw.some_nodes()
    sources = {
        "wind": {
            "carrier": "electricity",
            "availability": draw.frame((1.6 * draw.wave() - 0.35).clip(0, 1)),
            **draw.capacity(1200),
            "existing": draw.by_node(0, 20, old),
            "max_capacity": draw.by_node(60, 400),
            "tags": ["renewable"],
        },
        "solar": {
            "carrier": "electricity",
            "availability": draw.frame(daylight * (0.4 + 0.6 * draw.wave())),
            **draw.capacity(500),
            "discount_rate": 0,
            "variable_cost": draw.cost(0.5),
            "tags": ["renewable"],
        },
        "import": {
            "carrier": "electricity",
            "nodes": border,
            "existing": draw.by_node(5, 30, border),
            "fom": draw.cost(5, "EUR/kW/yr"),
            "variable_cost": draw.hourly(-30, 120, draw.scale),
            "emissions": draw.hourly(0.1, 0.5),
        },
    }
    draw.technology()
    sources["gas"] = {"carrier": "gas", "variable_cost": draw.cost(30), "emissions": 0.2}
    for carrier, price in (("electricity", 600), ("heat", 200), ("hydrogen", 120)):
        draw.technology()
        sources[f"{carrier}_backup"] = {"carrier": carrier, "variable_cost": draw.cost(price), "tags": ["renewable"]}
    return sources


def _sinks(draw):
    border = draw.some_nodes()
    draw.technology()
    export = {"existing": draw.by_node(5, 20, border), "price": draw.hourly(-20, 60, draw.scale)}
    return {
        "export": {"carrier": "electricity", "nodes": border, **export},
        "hydrogen_sale": {"carrier": "hydrogen", **draw.capacity(50), "max_capacity": 10, "price": draw.cost(45)},
        "cooler": {"carrier": "heat", "nodes": draw.some_nodes(), "price": draw.cost(-2)},
    }


def _converters(draw):
    return {
        "electrolyser": {
            "input": "electricity",
            "outputs": {"hydrogen": draw.number(0.6, 0.75)},
            **draw.capacity(500),
            "availability": 0.95,
        },
        "heat_pump": {
            "input": "electricity",
            "outputs": {"heat": draw.hourly(2, 4)},
            "rated_on": "heat",
            **draw.capacity(700),
            "variable_cost": draw.cost(1),
        },
        "chp": {
            "input": "gas",
            "outputs": {"electricity": draw.number(0.3, 0.45), "heat": draw.number(0.3, 0.5)},
            "rated_on": "electricity",
            **draw.capacity(900),
            "existing": draw.by_node(0, 10),
            "existing_pays_capex": True,
        },
        "fuel_cell": {
            "input": "hydrogen",
            "outputs": {"electricity": 0.55},
            "nodes": draw.some_nodes(),
            **draw.capacity(400),
        },
        "boiler": {"input": "gas", "outputs": {"heat": 0.9}, "existing": draw.by_node(0, 15)},
    }


def _stores(draw):
    def losses():
        return {
            "charge_efficiency": draw.number(0.85, 0.98),
            "discharge_efficiency": draw.number(0.85, 0.98),
            "standing_loss": draw.number(0, 0.01) * draw.hourly_costs,
        }

    return {
        "battery": {
            "carrier": "electricity",
            "energy": draw.capacity(60, "EUR/kWh"),
            "power": draw.capacity(100),
            "wear_cost": {"charge": draw.cost(0.5), "discharge": draw.cost(1)},
            **losses(),
        },
        "tank": {
            "carrier": "heat",
            "nodes": draw.some_nodes(),
            "energy": draw.capacity(10, "EUR/kWh"),
            "duration": draw.number(3, 8),
            "start_level": draw.number(0.2, 0.8),
            **losses(),
        },
        "cavern": {
            "carrier": "hydrogen",
            "nodes": draw.some_nodes(),
            "energy": {"existing": draw.number(50, 200)},
            "power": draw.capacity(40),
        },
    }


def _networks(draw, islands):
    count = len(draw.nodes)
    groups = [range(count)] if not islands else [range(count // 2), range(count // 2, count - 1)]
    pairs = set()
    for group in groups:
        pairs |= {(int(draw.rng.integers(group.start, end)), end) for end in group[1:]}
        pairs |= {(start, start + 2) for start in group[:-2:2]}
    if not pairs:
        return {}
    edges = [{"from": draw.nodes[a], "to": draw.nodes[b], "length_km": draw.number(20, 120)} for a, b in sorted(pairs)]
    return {
        "grid": {
            "carrier": "electricity",
            "edges": [edge | {"existing": draw.number(0, 5)} for edge in edges],
            **draw.capacity(1, "EUR/kW/km"),
            "loss_per_km": 0.0005,
            "detour": 1.25,
        },
        "pipes": {"carrier": "hydrogen", "edges": edges[::2], "existing": draw.number(2, 10), "loss_per_km": 0.0002},
    }


def _targets(draw):
    return {
        "renewable": {"tag": "renewable", "min_share": draw.number(0.5, 0.95)},
        "co2": {"max_emissions": draw.number(2e4, 8e4) * len(draw.nodes)},
        "independence": {"sources": ["import"], "max_share_of_demand": draw.number(0.01, 0.1)},
    }


def _add_limits(draw, content):
    content |= {"dump": ["heat"], "fixed_cost": f"{1e4 * draw.cost_factor!r} EUR/yr"}
    content["groups"] = {"clean": {"technologies": ["wind", "solar"], "max_flow": 60 * len(draw.nodes)}}
    if content["networks"]:
        content["networks"]["pipes"]["one_way"] = True
        content["groups"]["transit"] = {"technologies": ["grid"], "max_flow": draw.number(10, 30)}
    if content["stores"]:
        content["stores"]["battery"] |= {"min_level": 0.1, "max_level": 0.95, "cyclic": False}
        content["stores"]["cavern"] |= {"min_level": 0.2, "max_discharge": draw.number(3, 9)}
    if content["targets"]:
        content["targets"]["shortage"] = {"max_unserved_share": draw.number(0, 0.001)}
        content["targets"]["budget"] = {"max_investment": draw.number(1e8, 3e8) * len(draw.nodes) * draw.cost_factor}


def _add_ramps(draw, content):
    slow = {"sources": ("wind", "import"), "sinks": ("export",), "converters": ("electrolyser", "chp", "boiler")}
    for section, names in slow.items():
        for name in names:
            content[section][name] |= {"ramp_up": draw.number(0.02, 0.2), "ramp_down": draw.number(0.02, 0.2)}
    content["converters"]["chp"]["ramp_up"] = draw.frame(0.02 + 0.2 * draw.wave())


def _add_inflow(draw, content):
    content["stores"]["reservoir"] = {
        "carrier": "electricity",
        "energy": {"existing": draw.number(20, 200)},
        "inflow": draw.frame(10 * (2 * draw.wave() - 0.7).clip(0)),
        "discharge_efficiency": draw.number(0.8, 0.95),
        "max_charge": 0,
        "max_discharge": draw.frame(3 + 5 * draw.wave()),
        "tags": ["renewable"],
    }
    window = {"min_level": draw.frame(0.3 * draw.wave()), "max_level": draw.frame(0.7 + 0.3 * draw.wave())}
    content["stores"]["battery"] |= window


def _add_operation(draw, content, whole_units):
    content["dump"] = ["electricity", "heat", "hydrogen"]  # an outlet for what must run
    for section, name in (("sources", "wind"), ("sinks", "hydrogen_sale"), ("converters", "electrolyser")):
        content[section][name]["min_output"] = draw.number(0.05, 0.3)
    for section, name in (("sources", "solar"), ("sinks", "hydrogen_sale"), ("converters", "chp")):
        content[section][name]["commitment"] = {
            "min_load": draw.number(0.2, 0.6),
            "start_cost": draw.cost(40, "EUR/MW"),
        }
        if whole_units:
            content[section][name]["unit_size"] = draw.number(2, 5)
    for carrier in ("electricity", "heat"):
        shiftable = {"share": draw.number(0.05, 0.4), "hours": draw.number(1, 6), "cost": draw.cost(3)}
        content["demand"][carrier]["shiftable"] = shiftable


def _add_draws(draw, content, count):
    names, chances = [f"d{number}" for number in range(count)], draw.rng.uniform(0.2, 1, count)
    content["draws"] = dict(zip(names, (chances / chances.sum()).tolist(), strict=True))

    def by_draw(make):
        return {"by_draw": {name: make() for name in names}}

    def outages():
        return (draw.rng.random(len(draw.time)) > 0.2).astype(float).tolist()

    demand = content["demand"]["electricity"]
    demand["load"] = by_draw(lambda: demand["load"] * (0.8 + 0.4 * draw.wave()))
    content["sources"]["wind"]["availability"] = by_draw(lambda: draw.frame((1.6 * draw.wave() - 0.35).clip(0, 1)))
    content["sources"]["gas"]["variable_cost"] = by_draw(lambda: draw.cost(30))
    content["converters"]["chp"]["availability"] = by_draw(outages)
    if content["networks"]:
        content["networks"]["grid"]["availability"] = by_draw(outages)


def _add_periods(draw, content, count):
    years = content["periods"] = (2030 + np.cumsum([0, *draw.rng.integers(4, 13, count - 1)])).tolist()

    def by_period(first, last):
        return {"by_period": dict(zip(map(str, years), np.linspace(first, last, count).tolist(), strict=True))}

    heat = content["demand"]["heat"]
    heat["load"] = {"profile": heat["load"], "share": by_period(1, draw.number(0.7, 1.5))}
    content["sources"]["solar"] |= {"learning_rate": 0.03, "lifetime": 10, "max_build": draw.number(20, 80)}
    content["sources"]["wind"]["existing"] = {
        "profile": by_period(1, 0),
        "share": content["sources"]["wind"]["existing"],
    }
    content["converters"]["chp"]["existing_pays_capex"] = False
    if content["targets"]:
        content["targets"]["renewable"]["min_share"] = by_period(0.3, draw.number(0.6, 0.95))
        tonnes = 0.7 * content["targets"]["co2"]["max_emissions"] * (years[-1] - years[0] + 1)
        content["targets"]["co2_budget"] = {"max_emissions": tonnes, "cumulative": True}
