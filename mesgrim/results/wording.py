"""Amounts, as the warnings of a result write them."""


def energy(mwh: float, unit: str = "MWh") -> str:
    """Write MWh, or what stands for them, in full from 100 upwards, and to three digits below that."""
    return f"{mwh:,.0f} {unit}" if mwh >= 100 else f"{mwh:.3g} {unit}"
