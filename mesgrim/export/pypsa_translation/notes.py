"""What a PyPSA user should know of each device of the translation."""

from mesgrim.export.pypsa_translation.parts import Parts

_NOTES = {
    "auxiliary": "Buses of the carrier 'auxiliary' carry no energy. Each is one equation of the case, fed by further "
    "ports of links; a generator there holds its bounds. Give the statistics a bus_carrier to leave them out.",
    "tie": "Links that share one capacity (the ways of an edge, a store's charge and discharge) are tied by a global "
    "constraint, which uses their 'length' as a factor. The first bears the cost, and the statistics count each.",
    "mirror": "A global constraint reaches the capacity of a generator or a store through an idle link '... mirror', "
    "whose capacity is minus that.",
    "duration": "The links of a store of fixed duration have its MWh as their p_nom, and p_max_pu turns that into MW.",
    "rating": "A link's p_nom is the capacity on the carrier that the converter is rated on; p_max_pu converts it.",
    "ramps": "PyPSA's ramp limits are per snapshot, so they are the ramps times the hours between the steps, widened "
    "where the least output changes by more. Those of a sink are swapped, as its output is negative.",
    "commitment": "Nothing is committable, as PyPSA's rule is whole, charges the first start and ramps the whole flow. "
    "A link '... online' carries what is online, and generators of the carrier 'start' add up and pay for its rises.",
    "outlet": "A generator that counts in an equation delivers through a link '... output'.",
    "carbon": "The price of CO2 is part of each marginal_cost.",
    "shifting": "Shiftable demand is a store that may go below 0, with a link up and a link down.",
    "closed": "An idle link '... closed' holds what has closed of a store or an edge, since no capex is refunded.",
    "lines": "The carrier under power flow is called AC, as PyPSA's lines require. Their v_nom only scales the "
    "reactances, and an edge that can have no capacity is a link, so that it is in no cycle.",
    "cycles": "PyPSA's lines have no losses or costs, and never leave a cycle. So the edges under power flow are "
    "links, and the buses 'cycle ...' hold the voltage law.",
    "vintages": "What is built in a period is an auxiliary link '... built', which bears the investment. A global "
    "constraint makes each capacity the sum of those that stand and of what exists.",
    "joined": "A generator '... opening' gives a store what the store of the period before was left with.",
    "constant": "The capital cost of '... constant' is the part of the total that no choice changes: fixed_cost and "
    "the costs of fixed capacity, less capex that existing capacity does not pay, less revenue on demand.",
}


def notes_on(parts: Parts) -> tuple[str, ...]:
    """Give a note on each device that `parts` use."""
    return tuple(note for device, note in _NOTES.items() if device in parts.devices)
