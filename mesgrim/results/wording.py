"""Amounts, as the warnings of a result write them."""


def energy(mwh: float) -> str:
    """Write MWh in full from 100 upwards, and to three digits below that."""
    return f"{mwh:,.0f} MWh" if mwh >= 100 else f"{mwh:.3g} MWh"
