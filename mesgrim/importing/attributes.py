"""What becomes of each input in PyPSA's table of attributes. One that is not listed here is refused if it is set."""

import re

import numpy as np
import pandas as pd

from mesgrim.importing.components import Component, Kind

# Further ports, such as bus2 and rate0, go by the name without the number.
_TRANSLATED = """
    name bus carrier active sign build_year lifetime length location unit color nice_name
    capital_cost overnight_cost discount_rate fom_cost marginal_cost marginal_cost_storage spill_cost
    p_nom p_nom_extendable p_nom_min p_nom_max p_nom_set p_nom_mod
    e_nom e_nom_extendable e_nom_min e_nom_max e_nom_set e_nom_mod
    s_nom s_nom_extendable s_nom_min s_nom_max s_nom_set s_nom_mod
    p_min_pu p_max_pu p_set p_init e_sum_min e_sum_max efficiency rate
    ramp_limit_up ramp_limit_down ramp_limit_start_up ramp_limit_shut_down
    committable start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before down_time_before
    e_min_pu e_max_pu e_set e_initial e_initial_per_period e_cyclic e_cyclic_per_period standing_loss
    max_hours inflow efficiency_store efficiency_dispatch p_store_set p_dispatch_set state_of_charge_set
    state_of_charge_initial state_of_charge_initial_per_period cyclic_state_of_charge cyclic_state_of_charge_per_period
    s_max_pu x y r v_nom v_ang_max num_parallel tap_ratio tap_position phase_shift phase_shift_min phase_shift_max
    co2_emissions max_growth max_relative_growth type investment_period carrier_attribute sense constant
"""
TRANSLATED = frozenset(_TRANSLATED.split())
HARMLESS = frozenset(
    [
        # for the non-linear power flow, or mere remarks
        *("control", "q_set", "v_mag_pu_set", "v_mag_pu_min", "v_mag_pu_max", "g", "b", "model", "tap_side"),
        *("weight", "terrain_factor", "v_ang_min"),
        # without effect unless an attribute is set that is refused
        *("maintenance_duration", "maintenance_pu", "maintenance_events", "cyclic_delay"),
    ]
)
REFUSED = {
    "marginal_cost_quadratic": "A case is linear, and has no quadratic costs.",
    "maintainable": "A case does not schedule maintenance.",
    "delay": "In a case, what is sent arrives in the same step.",
}
# The types reach the case through PyPSA's own per-unit values, and the rest is in no optimisation.
HARMLESS_KINDS = frozenset(["LineType", "TransformerType", "ShuntImpedance", "Shape", "SubNetwork"])


def stem(attribute: str) -> str:
    """Give the name of an attribute without the number of its port."""
    return re.sub(r"\d+$", "", attribute)


def inputs(defaults: pd.DataFrame) -> list[str]:
    """List the attributes that are no results, from PyPSA's table."""
    return [name for name, status in defaults["status"].items() if not str(status).startswith("Output")]


def check_attributes(kind: Kind) -> None:
    """Record each active component that sets an attribute which is not translated."""

    def lose(names: set[str], attribute: str, problem: str) -> None:
        for each in (Component(kind, at) for at, name in enumerate(kind.names) if name in names):
            if "active" not in kind.defaults or each.stands.any():
                each.lose(attribute, problem)

    for attribute in inputs(kind.tables.defaults):
        if stem(attribute) not in TRANSLATED and stem(attribute) not in HARMLESS:
            problem = REFUSED.get(stem(attribute), "This version of mesgrim does not know the attribute.")
            lose(_setting(kind, attribute), attribute, problem)
    for attribute, curves in kind.tables.piecewise.items():
        if not curves.empty:
            lose(set(curves.columns.get_level_values("name")), attribute, "A case has no piecewise curves.")


def _setting(kind: Kind, attribute: str) -> set[str]:
    """Name the components at which an attribute is not at its default."""
    default, static = kind.defaults[attribute], kind.static(attribute)
    differs = ((static != default) & ~pd.isna(static)).any(1)
    series = [key for key, each in kind.series(attribute).items() if ((each != default) & ~np.isnan(each)).any()]
    return {*np.array(kind.names, object)[differs], *(key[-1] if isinstance(key, tuple) else key for key in series)}
