"""Every variable in the data of a Case, with its dimensions, unit and meaning.

Dimensions
----------
``node``, ``carrier``, ``source``, ``sink``, ``converter``, ``store`` and ``target`` are labelled by name, and ``time``
by the start of each step (UTC, without a zone). ``asset``, ``edge`` and ``output`` are numbered from 0. Any but
``node``, ``carrier`` and ``time`` may be empty. What is disabled in the case is absent.

An *asset* is one limited capacity: a source, sink or converter at a node, the energy or the power of a store at a node,
or an edge. The ``*_asset`` variables give its number, or ``NO_ASSET`` where the thing is unlimited or absent.

A variable marked `series` also has ``time``, as its last dimension, if any of its values varies over time.
Where a ``*_at`` variable is false, the technology's other values are finite placeholders.
"""

from dataclasses import dataclass

NO_ASSET = -1


@dataclass(frozen=True)
class Variable:
    """How one variable of a Case is laid out."""

    dims: tuple[str, ...]
    dtype: type
    unit: str
    meaning: str
    series: bool = False


def _on(dims: str, dtype: type, unit: str, meaning: str, *, series: bool = False) -> Variable:
    return Variable(tuple(dims.split()), dtype, unit, meaning, series)


NAMED_DIMENSIONS = ("node", "carrier", "source", "sink", "converter", "store", "target")
NUMBERED_DIMENSIONS = ("asset", "edge", "output")

VARIABLES: dict[str, Variable] = {
    "step_hours": _on("time", float, "h", "length of the step; moves store levels"),
    "step_weight": _on("time", float, "h", "hours a year that the step stands for: MWh a year = weight x MW"),
    "step_first_row": _on("time", int, "", "first row of the series that the step covers"),
    "step_rows": _on("time", int, "", "number of rows averaged into the step"),
    "node_lon": _on("node", float, "degrees_east", "longitude; NaN if unknown"),
    "node_lat": _on("node", float, "degrees_north", "latitude; NaN if unknown"),
    "asset_technology": _on("asset", str, "", "name of the source, sink, converter, store or network"),
    "asset_part": _on("asset", str, "", "'power' (MW) or 'energy' (MWh)"),
    "asset_node": _on("asset", str, "", "node, or the first end of an edge"),
    "asset_to_node": _on("asset", str, "", "other end of an edge; otherwise empty"),
    "asset_carrier": _on("asset", str, "", "carrier that the capacity is rated on"),
    "asset_sized": _on("asset", bool, "", "whether the model may add capacity; if not, it stays at the existing one"),
    "asset_existing": _on("asset", float, "MW or MWh", "capacity already there"),
    "asset_max_capacity": _on("asset", float, "MW or MWh", "bound on existing plus new capacity; inf if none"),
    "asset_capex": _on("asset", float, "EUR/MW or EUR/MWh", "cost of new capacity; for an edge, of its whole route"),
    "asset_fom": _on("asset", float, "EUR/MW/yr or EUR/MWh/yr", "fixed cost of existing and new capacity"),
    "asset_lifetime": _on("asset", float, "yr", "lifetime; inf if none was given, and then capex is 0"),
    "asset_discount_rate": _on("asset", float, "", "rate of the annuity"),
    "asset_existing_pays_capex": _on("asset", bool, "", "whether existing capacity is charged capex as if it were new"),
    "demand_load": _on("carrier node", float, "MW", "demand; 0 where there is none", series=True),
    "demand_may_go_unserved": _on("carrier node", bool, "", "whether demand may be left unserved, at a cost"),
    "demand_unserved_cost": _on("carrier node", float, "EUR/MWh", "cost of unserved demand", series=True),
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
        "store node", float, "", "NaN, or the level before the first step and after the last, as a share of capacity"
    ),
    "store_charge_efficiency": _on("store node", float, "", "MWh stored per MWh charged"),
    "store_discharge_efficiency": _on("store node", float, "", "MWh delivered per MWh taken from the level"),
    "store_standing_loss": _on("store node", float, "1/h", "share of the level lost each hour; compounds over a step"),
    "store_charge_cost": _on("store node", float, "EUR/MWh", "wear cost of charging, on the node's side"),
    "store_discharge_cost": _on("store node", float, "EUR/MWh", "wear cost of discharging, on the node's side"),
    "edge_network": _on("edge", str, "", "network that the edge belongs to"),
    "edge_carrier": _on("edge", str, "", "carrier moved"),
    "edge_from": _on("edge", str, "", "first end"),
    "edge_to": _on("edge", str, "", "other end"),
    "edge_length": _on("edge", float, "km", "length, without the detour"),
    "edge_efficiency": _on("edge", float, "", "MW delivered per MW sent, either way"),
    "edge_asset": _on("edge", int, "", "capacity that limits what is sent, each way separately"),
    "target_kind": _on("target", str, "", "'min_share' (of all supply), 'max_emissions' or 'max_supply'"),
    "target_value": _on("target", float, "share, t/yr or MWh/yr", "the bound, by kind"),
    "target_sources": _on("target source", bool, "", "the sources whose supply or emissions count"),
    "target_share_of_demand": _on("target", float, "", "NaN, or the share of demand that gave a max_supply its value"),
}
