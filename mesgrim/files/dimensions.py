"""Kinds of unit, as powers of MW, h, t, m3, km and EUR, for values whose unit is the user's own choice."""

from dataclasses import astuple, dataclass

from mesgrim.files.units import has_dimension, unit_powers


@dataclass(frozen=True)
class Dimension:
    """The power of each base unit. "A year" is left out: MWh a year is an amount of energy, and no power."""

    mw: int = 0
    h: int = 0
    t: int = 0
    m3: int = 0
    km: int = 0
    eur: int = 0

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def __pow__(self, power: int) -> "Dimension":
        return Dimension(*(each * power for each in astuple(self)))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __str__(self) -> str:
        energy = min(self.mw, self.h, key=abs) if self.mw * self.h > 0 else 0
        powers = {"EUR": self.eur, "t": self.t, "m3": self.m3, "MWh": energy, "MW": self.mw - energy}
        powers |= {"km": self.km, "h": self.h - energy}
        above, below = ([name for name, power in powers.items() for _ in range(power * sign)] for sign in (1, -1))
        return "/".join([" ".join(above) or "1", *below]) if below else " ".join(above)


PURE, POWER, HOUR, MASS, LENGTH, MONEY = Dimension(), *(Dimension(**{k: 1}) for k in ("mw", "h", "t", "km", "eur"))
_KINDS = (PURE, POWER, HOUR, POWER * HOUR, MASS, LENGTH, LENGTH**2, Dimension(m3=1), MONEY)


def dimension_of(unit: str) -> tuple[Dimension, bool]:
    """Give the kind of a unit, and whether it is one "a year"."""
    dimension, yearly = PURE, False
    for name, power in unit_powers(unit):
        if name == "yr" and power == -1 and not yearly:
            yearly = True
        elif abs(power) == 3 and has_dimension(f"1 {name}", "km"):
            dimension *= Dimension(m3=power // 3)
        else:
            dimension *= next(each for each in _KINDS if has_dimension(f"1 {name}", str(each))) ** power
    return dimension, yearly
