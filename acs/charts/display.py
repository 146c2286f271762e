"""Numbers as people read them, in SI or in the memo's US units."""

import math
from dataclasses import dataclass
from typing import Literal, TypeVar

from acs.maths.constants import FOOT, FOOT_POUND, POUND, POUND_FORCE

Units = Literal["si", "us"]
Values = TypeVar("Values")

# For each quantity: its SI unit, its US unit, and the size of the latter in SI.
_QUANTITIES = {
    "momentum": ("N m s", "ft lbf s", FOOT_POUND),
    "torque": ("N m", "ft lbf", FOOT_POUND),
    "impulse": ("N s", "lbf s", POUND_FORCE),
    "force": ("N", "lbf", POUND_FORCE),
    "mass": ("kg", "lb", POUND),
    "flow": ("kg/s", "lb/s", POUND),
    "length": ("m", "ft", FOOT),
}


@dataclass(frozen=True)
class Display:
    units: Units = "si"

    def unit(self, quantity: str) -> str:
        return _QUANTITIES[quantity][1] if self.units == "us" else _QUANTITIES[quantity][0]

    def label(self, name: str, quantity: str) -> str:
        return f"{name} ({self.unit(quantity)})"

    def convert(self, values: Values, quantity: str) -> Values:
        return values / _QUANTITIES[quantity][2] if self.units == "us" else values  # type: ignore[operator, return-value]

    def number(self, value: float, quantity: str) -> str:
        return number(self.convert(value, quantity))

    def amount(self, value: float, quantity: str) -> str:
        return f"{self.number(value, quantity)} {self.unit(quantity)}"


def number(value: float | None, digits: int = 3) -> str:
    """Whole from 100 up, and to `digits` significant figures below."""
    if value is None:
        return "-"
    if abs(value) < 1e-12 or not math.isfinite(value):
        return "0" if math.isfinite(value) else str(value)
    return f"{value:,.0f}" if 10 ** (digits - 1) - 0.5 <= abs(value) < 1e12 else f"{value:.{digits}g}"


def time_unit(seconds: float) -> tuple[str, float]:
    """A unit that suits a time of this length, and its size."""
    units = (("days", 86400.0, 3), ("h", 3600.0, 3), ("min", 60.0, 20))
    return next(((name, size) for name, size, least in units if seconds >= least * size), ("s", 1.0))


def printable(text: str) -> str:
    """`text` with control characters, which a terminal would obey, replaced."""
    return "".join(character if character.isprintable() else " " if character.isspace() else "?" for character in text)
