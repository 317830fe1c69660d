"""What the case says of each carrier, and the price of emissions."""

from mesgrim.case.values.fields import GatheredArrays, enabled
from mesgrim.case.values.forms import read_value
from mesgrim.case.values.reading import Reading


def add_carriers(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the carriers."""
    for carrier in reading.spec.carriers:
        arrays.labels["carrier"].append(carrier.name)
        arrays.add(carrier_unit=carrier.unit, carrier_pooled=carrier.pooled)
    pooled = {carrier.name for carrier in reading.spec.carriers if carrier.pooled}
    for name, network in enabled(reading.spec.networks):
        if network.carrier in pooled:
            reading.note(("networks", name), f"{network.carrier} is pooled, so it gets everywhere without a network.")


def add_co2_price(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the price of emissions at each node."""
    spec, nodes = reading.spec, tuple(reading.nodes)
    arrays.add_blocks(
        co2_price=read_value(reading, ("co2_price",), spec.co2_price, spec.measure("co2_price"), nodes, 0)
    )
