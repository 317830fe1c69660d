"""What the case says of each carrier."""

from mesgrim.case.values.fields import GatheredArrays
from mesgrim.case.values.reading import Reading


def add_carriers(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the carriers."""
    for carrier in reading.spec.carriers:
        arrays.labels["carrier"].append(carrier.name)
        arrays.add(carrier_unit=carrier.unit, carrier_pooled=carrier.pooled)
