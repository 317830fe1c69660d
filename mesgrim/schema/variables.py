"""Every variable in the data of a Case, with its dimensions, unit and meaning.

Dimensions
----------
``node``, ``carrier``, ``source``, ``sink``, ``converter``, ``store``, ``target`` and ``group`` are labelled by name,
and ``time`` by the start of each step (UTC, without a zone). ``asset``, ``edge`` and ``output`` are numbered from 0.
Any but ``node``, ``carrier`` and ``time`` may be empty. What is disabled in the case is absent.

``period`` (labelled by year, rising) and ``draw`` (by name) exist only in a case that lists them. The ``period_*``
variables and ``draw_probability`` then have that dimension; otherwise they are the number 1.

An *asset* is one limited capacity: a source, sink or converter at a node, the energy or the power of a store at a node,
or an edge. The ``*_asset`` variables give its number, or ``NO_ASSET`` where the thing is unlimited or absent.

A variable marked `series` may also have ``period``, ``draw`` and ``time``, last and in that order, and one marked
`periodic` may have ``period``. Each is there only if the values vary by it, so broadcast by name.
Where a ``*_at`` variable is false, the technology's other values are finite placeholders.
"""

import math
from dataclasses import dataclass

NO_ASSET = -1
HOURS_A_YEAR = 8760.0


@dataclass(frozen=True)
class Variable:
    """How one variable of a Case is laid out. One with a `default` may be left out, and then has that everywhere."""

    dims: tuple[str, ...]
    dtype: type
    unit: str
    meaning: str
    series: bool = False
    periodic: bool = False
    default: float | None = None


def _on(
    dims: str,
    dtype: type,
    unit: str,
    meaning: str,
    *,
    series: bool = False,
    periodic: bool = False,
    default: float | None = None,
) -> Variable:
    return Variable(tuple(dims.split()), dtype, unit, meaning, series, periodic, default)


NAMED_DIMENSIONS = ("node", "carrier", "source", "sink", "converter", "store", "target", "group")
NUMBERED_DIMENSIONS = ("asset", "edge", "output")
STEP_DIMENSIONS = ("period", "draw", "time")

VARIABLES: dict[str, Variable] = {
    "step_hours": _on("time", float, "h", "length of the step; moves store levels"),
    "step_weight": _on("time", float, "h", "hours a year that the step stands for: MWh a year = weight x MW"),
    "step_first_row": _on("time", int, "", "first row of the series that the step covers"),
    "step_rows": _on("time", int, "", "number of rows averaged into the step"),
    "period_span": _on("", float, "yr", "calendar years that the period stands for", periodic=True, default=1),
    "period_discount": _on("", float, "", "worth in the first period of 1 EUR paid in this", periodic=True, default=1),
    "period_weight": _on("", float, "yr", "worth of 1 EUR paid in each year of the span", periodic=True, default=1),
    "draw_probability": _on("", float, "", "chance of the draw; above 0, and they add up to 1", default=1),
    "fixed_cost": _on("", float, "EUR/yr", "cost that no decision changes", periodic=True, default=0),
    "carrier_may_dump": _on("carrier", bool, "", "whether a surplus may be thrown away, for free", default=False),
    "node_lon": _on("node", float, "degrees_east", "longitude; NaN if unknown"),
    "node_lat": _on("node", float, "degrees_north", "latitude; NaN if unknown"),
    "asset_technology": _on("asset", str, "", "name of the source, sink, converter, store or network"),
    "asset_part": _on("asset", str, "", "'power' (MW) or 'energy' (MWh)"),
    "asset_node": _on("asset", str, "", "node, or the first end of an edge"),
    "asset_to_node": _on("asset", str, "", "other end of an edge; otherwise empty"),
    "asset_carrier": _on("asset", str, "", "carrier that the capacity is rated on"),
    "asset_sized": _on("asset", bool, "", "whether the model may add capacity; if not, it stays at the existing one"),
    "asset_existing": _on("asset", float, "MW or MWh", "capacity already there", periodic=True),
    "asset_max_capacity": _on(
        "asset", float, "MW or MWh", "bound on existing plus new capacity; inf if none", periodic=True
    ),
    "asset_capex": _on(
        "asset",
        float,
        "EUR/MW or EUR/MWh",
        "cost of new capacity, after learning; of an edge's whole route",
        periodic=True,
    ),
    "asset_fom": _on(
        "asset", float, "EUR/MW/yr or EUR/MWh/yr", "fixed cost of existing and new capacity", periodic=True
    ),
    "asset_lifetime": _on(
        "asset",
        float,
        "yr",
        "of what is built in the period; inf if none, which an annuity allows only at capex 0",
        periodic=True,
    ),
    "asset_discount_rate": _on("asset", float, "", "rate of the annuity"),
    "asset_existing_pays_capex": _on("asset", bool, "", "whether existing capacity is charged capex as if it were new"),
    "asset_unit_size": _on("asset", float, "MW or MWh", "size of a standard unit; NaN if none", default=math.nan),
    "asset_whole_units": _on("asset", bool, "", "whether new capacity is a whole number of units", default=False),
    "asset_max_build": _on(
        "asset", float, "MW or MWh", "most that is built in a period", periodic=True, default=math.inf
    ),
    "demand_load": _on("carrier node", float, "MW", "demand; 0 where there is none", series=True),
    "demand_may_go_unserved": _on("carrier node", bool, "", "whether demand may be left unserved, at a cost"),
    "demand_unserved_cost": _on("carrier node", float, "EUR/MWh", "cost of unserved demand", series=True),
    "demand_unserved_unbounded": _on("carrier node", bool, "", "whether unserved may exceed the load", default=False),
    "demand_revenue": _on("carrier node", float, "EUR/MWh", "earned on the demand that is served", series=True),
    "source_carrier": _on("source", str, "", "carrier supplied"),
    "source_tags": _on("source", str, "", "tags, as a JSON list"),
    "source_at": _on("source node", bool, "", "where the source is"),
    "source_asset": _on("source node", int, "", "its capacity"),
    "source_availability": _on(
        "source node", float, "", "supply <= availability x capacity; if unlimited, no supply at 0", series=True
    ),
    "source_variable_cost": _on("source node", float, "EUR/MWh", "cost of supply; may be negative", series=True),
    "source_emissions": _on("source node", float, "t/MWh", "emissions of supply; may be negative", series=True),
    "sink_carrier": _on("sink", str, "", "carrier taken"),
    "sink_at": _on("sink node", bool, "", "where the sink is"),
    "sink_asset": _on("sink node", int, "", "its capacity"),
    "sink_availability": _on("sink node", float, "", "as for a source", series=True),
    "sink_price": _on("sink node", float, "EUR/MWh", "earned on what the sink takes; may be negative", series=True),
    "converter_input": _on("converter", str, "", "carrier taken"),
    "converter_at": _on("converter node", bool, "", "where the converter is"),
    "converter_asset": _on("converter node", int, "", "its capacity"),
    "converter_rating": _on("converter node", float, "", "rated flow per MW of input; 1 if rated on it", series=True),
    "converter_availability": _on("converter node", float, "", "as for a source, on the rated flow", series=True),
    "converter_variable_cost": _on("converter node", float, "EUR/MWh", "cost of the rated flow", series=True),
    "output_converter": _on("output", str, "", "converter that has this output"),
    "output_carrier": _on("output", str, "", "carrier supplied; never the converter's input"),
    "output_efficiency": _on("output node", float, "", "MW supplied per MW of input; may exceed 1", series=True),
    "store_carrier": _on("store", str, "", "carrier stored"),
    "store_at": _on("store node", bool, "", "where the store is"),
    "store_energy_asset": _on("store node", int, "", "capacity that limits the level"),
    "store_power_asset": _on("store node", int, "", "capacity that limits charge and discharge, on the node's side"),
    "store_duration": _on(
        "store node",
        float,
        "h",
        "NaN, or: charge and discharge <= energy capacity / duration. Then there is an energy asset, which bears the "
        "costs of power too, and no power asset",
    ),
    "store_start_level": _on(
        "store node",
        float,
        "",
        "NaN, or the level before the first step (if cyclic, also after the last), as a share of capacity",
    ),
    "store_cyclic": _on(
        "store node", bool, "", "if not, the store opens at its start level and its end is free", default=True
    ),
    "store_carries_over": _on(
        "store node",
        bool,
        "",
        "whether the level runs on through every year of a period, and into the next. Such a store is not cyclic",
        default=False,
    ),
    "store_min_level": _on("store node", float, "", "least level, as a share of capacity", default=0),
    "store_max_level": _on("store node", float, "", "highest level, as a share of capacity", default=1),
    "store_max_charge": _on("store node", float, "MW", "limit beside any capacity", periodic=True, default=math.inf),
    "store_max_discharge": _on("store node", float, "MW", "limit beside any capacity", periodic=True, default=math.inf),
    "store_simultaneous": _on("store node", bool, "", "whether it may charge and discharge in one step", default=True),
    "store_charge_efficiency": _on("store node", float, "", "MWh stored per MWh charged"),
    "store_discharge_efficiency": _on(
        "store node",
        float,
        "",
        "MWh delivered per MWh taken from the level; above 1 only if a round trip gains nothing",
    ),
    "store_standing_loss": _on("store node", float, "1/h", "share of the level lost each hour; compounds over a step"),
    "store_charge_cost": _on(
        "store node", float, "EUR/MWh", "wear cost of charging, on the node's side", periodic=True
    ),
    "store_discharge_cost": _on(
        "store node", float, "EUR/MWh", "wear cost of discharging, on the node's side", periodic=True
    ),
    "edge_network": _on("edge", str, "", "network that the edge belongs to"),
    "edge_carrier": _on("edge", str, "", "carrier moved"),
    "edge_from": _on("edge", str, "", "first end"),
    "edge_to": _on("edge", str, "", "other end"),
    "edge_length": _on("edge", float, "km", "length, without the detour"),
    "edge_efficiency": _on("edge", float, "", "MW delivered per MW sent, either way"),
    "edge_asset": _on("edge", int, "", "capacity that limits what is sent, each way separately"),
    "edge_one_way": _on("edge", bool, "", "whether it carries only from edge_from to edge_to", default=False),
    "edge_availability": _on("edge", float, "", "as for a source, on what is sent", series=True, default=1),
    "target_kind": _on(
        "target",
        str,
        "",
        "'min_share' (of all supply), 'max_emissions', 'max_supply', 'max_unserved' or 'max_investment' (capex x new "
        "capacity, of all assets). It holds in each period, for the mean over the draws",
    ),
    "target_value": _on(
        "target", float, "share, t/yr, MWh/yr or EUR", "the bound, by kind; inf if none", periodic=True
    ),
    "target_cumulative": _on(
        "target",
        bool,
        "",
        "whether it bounds the sum over all periods instead: of span x the yearly amount, or of the investments",
        default=False,
    ),
    "target_credits_last_step": _on(
        "target", bool, "", "whether the rise of all levels in the last step is taken off the supply", default=False
    ),
    "target_sources": _on("target source", bool, "", "the sources whose supply or emissions count"),
    "target_demands": _on("target carrier node", bool, "", "the demands whose unserved energy counts", default=False),
    "target_share_of_demand": _on(
        "target", float, "", "NaN, or the share of demand that gave the bound its value", periodic=True
    ),
    "group_max_flow": _on("group", float, "MW", "bound on the sum of its members in each step", series=True, default=0),
    "group_sources": _on("group source node", bool, "", "members, by their supply", default=False),
    "group_sinks": _on("group sink node", bool, "", "members, by their intake", default=False),
    "group_converters": _on("group converter node", bool, "", "members, by their input", default=False),
    "group_edges": _on("group edge", bool, "", "members, by what is sent either way", default=False),
}
