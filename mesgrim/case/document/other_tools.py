"""Keys that users bring from PyPSA and Calliope, and what a case has in their place."""

from collections.abc import Collection
from typing import NamedTuple

from mesgrim.files.suggestions import quote


class _Term(NamedTuple):
    """Keys of one meaning, between spaces. Of `ours`, the first that fits the section is named."""

    pypsa: str
    calliope: str
    ours: str
    remark: str = ""


_OWN_CONSTRAINT = "Bound the sum under 'constraints'."
_SIZED = "A capacity is sized if it has a capex, and fixed if it has only 'existing'."
_WHOLE_PRICE = "It is the whole price, with its unit and a lifetime, not a cost a year."
_PER_HOUR = "It is a share of the capacity for each hour, not for each snapshot."
_SECTIONS = "A technology's kind is its section: sources, sinks, converters, stores or networks."

# Calliope's are those of versions 0.6 and 0.7.
_TERMS = (
    _Term("p_nom s_nom", "energy_cap_equals", "existing power.existing"),
    _Term("e_nom", "storage_cap_equals", "energy.existing existing"),
    _Term("p_nom_max s_nom_max", "flow_cap_max energy_cap_max", "max_capacity power.max_capacity"),
    _Term("e_nom_max", "storage_cap_max", "energy.max_capacity max_capacity"),
    _Term("p_nom_min s_nom_min", "flow_cap_min energy_cap_min", "min_capacity power.min_capacity"),
    _Term("e_nom_min", "storage_cap_min", "energy.min_capacity min_capacity"),
    _Term("p_nom_extendable s_nom_extendable e_nom_extendable", "", "capex power.capex", _SIZED),
    _Term("p_nom_mod s_nom_mod", "flow_cap_per_unit energy_cap_per_unit", "unit_size power.unit_size"),
    _Term("e_nom_mod", "storage_cap_per_unit", "energy.unit_size unit_size"),
    _Term("", "purchased_units_max units_max", "max_units power.max_units"),
    _Term("", "cost_purchase", "unit_cost power.unit_cost"),
    _Term("capital_cost", "", "annuity power.annuity", "Give its unit. A capex is the whole price, not a cost a year."),
    _Term("overnight_cost", "cost_flow_cap", "capex power.capex", _WHOLE_PRICE),
    _Term("", "cost_storage_cap", "energy.capex capex", _WHOLE_PRICE),
    _Term("", "cost_flow_cap_per_distance", "capex", "Give it per km, as in '1 EUR/kW/km'."),
    _Term("fom_cost", "cost_om_annual om_annual", "fom power.fom"),
    _Term("", "cost_om_annual_investment_fraction om_annual_investment_fraction", "fom_share power.fom_share"),
    _Term("", "cost_interest_rate interest_rate", "discount_rate"),
    _Term("marginal_cost", "cost_flow_out cost_flow_in om_prod om_con", "variable_cost wear_cost"),
    _Term("co2_emissions", "", "emissions", "It is a key of a source, sink or converter, not of a carrier."),
    _Term("p_max_pu s_max_pu", "source_use_max", "availability", "It is a share of the capacity."),
    _Term("p_set", "sink_use_equals", "load"),
    _Term("", "resource", "availability load", "A load is positive."),
    _Term("efficiency efficiency2 efficiency3", "energy_eff flow_out_eff", "outputs efficiency discharge_efficiency"),
    _Term("efficiency_store", "flow_in_eff", "charge_efficiency outputs efficiency"),
    _Term("efficiency_dispatch", "", "discharge_efficiency"),
    _Term("", "flow_out_eff_per_distance energy_eff_per_distance", "loss_per_km", "It is the share lost, not kept."),
    _Term("", "storage_loss", "standing_loss"),
    _Term("max_hours", "", "duration"),
    _Term(
        "", "flow_cap_per_storage_cap_max energy_cap_per_storage_cap_max", "duration", "It is the inverse, and fixed."
    ),
    _Term("cyclic_state_of_charge e_cyclic", "cyclic_storage", "cyclic"),
    _Term("state_of_charge_initial e_initial", "", "initial_level", "It goes with cyclic: false."),
    _Term("", "storage_initial", "start_level", "It is a share of the capacity."),
    _Term("e_min_pu", "storage_discharge_depth", "min_level", "A level below 0 takes an 'overdraft'."),
    _Term("e_max_pu", "", "max_level"),
    _Term("e_sum_max", "", "max_supply", "A target bounds the yearly supply of sources, with max_supply."),
    _Term("bus buses", "locations", "nodes"),
    _Term("bus0", "link_from", "from input edges"),
    _Term("bus1 bus2 bus3", "link_to", "to outputs edges"),
    _Term("", "carrier_in", "input carrier"),
    _Term("", "carrier_out", "outputs carrier"),
    _Term("length", "distance", "length_km edges", "Each edge has its length_km."),
    _Term("terrain_factor", "", "detour"),
    _Term("active", "active exists", "enabled"),
    _Term("build_year", "", "", "List what exists under 'plants', with the years built and closes."),
    _Term("generators", "", "sources"),
    _Term("loads", "", "demand"),
    _Term("storage_units", "", "stores"),
    _Term("lines transformers", "", "networks"),
    _Term("links", "links", "networks", "What turns one carrier into another is in 'converters'."),
    _Term("global_constraints", "group_constraints", "targets", "Other sums go under 'constraints'."),
    _Term("investment_periods", "", "periods"),
    _Term("snapshot_weightings", "", "lengths time", "time.lengths gives the hours of each step."),
    _Term("snapshots", "subset_time", "time", "The series give the steps; --hours selects some."),
    _Term("", "overrides", "scenarios"),
    _Term("", "techs base_tech parent", "", _SECTIONS),
    _Term("", "essentials constraints costs", "", "A technology's keys all stand directly under its name."),
    _Term("", "templates template tech_groups", "", "Share keys with YAML's anchors and <<."),
    _Term("", "data_tables", "", "Name a table where its values are needed, as in 'load: load.csv'."),
    _Term("marginal_cost_storage", "", "level_cost"),
    _Term("p_min_pu", "flow_out_min_relative energy_cap_min_use", "min_output min_load"),
    _Term("", "source_use_equals force_resource", "min_output", "At 1, all that is available must run."),
    _Term("e_sum_min", "", "", _OWN_CONSTRAINT),
    _Term("ramp_limit_up", "", "ramp_up", _PER_HOUR),
    _Term("ramp_limit_down", "", "ramp_down", _PER_HOUR),
    _Term("", "flow_ramping energy_ramping", "ramp_up", "Give ramp_down too."),
    _Term("committable", "integer_dispatch", "commitment", "With a unit_size, whole units go online."),
    _Term("start_up_cost", "", "start_cost commitment.start_cost", "It is the cost for each MW that is started."),
    _Term(
        "shut_down_cost stand_by_cost min_up_time min_down_time",
        "",
        "",
        "A commitment has only a min_load and a start_cost.",
    ),
    _Term("x x_pu x_pu_eff", "", "reactance", "It is on one base for all edges, as x_pu_eff is, and needs power_flow."),
    _Term("r v_nom q_set num_parallel", "", "", "Its power_flow is linear, and takes only a 'reactance'."),
    _Term("marginal_cost_quadratic", "", ""),
    _Term("", "flow_cap_max_systemwide energy_cap_max_systemwide", "", _OWN_CONSTRAINT),
    _Term("", "area_use_max resource_area_max available_area", "", "Turn the area into a max_capacity."),
)


def advice_on_foreign_key(key: str, known: Collection[str]) -> str | None:
    """Name which of the `known` keys stands for one of PyPSA or Calliope, or say that none does."""
    key = key.casefold()
    for term in _TERMS:
        tools = [tool for tool, keys in (("PyPSA", term.pypsa), ("Calliope", term.calliope)) if key in keys.split()]
        if tools:
            ours = next((each for each in term.ours.split() if each.partition(".")[0] in known), None)
            instead = (
                f"here, use {quote(ours)}" if ours else "mesgrim has none like it" + (" here" if term.ours else "")
            )
            return f"{quote(key)} is a key of {' and '.join(tools)}; {instead}. {term.remark}".strip()
    return None
