"""The [requirements] table: what a run must do besides holding."""

import contextlib
import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo

from acs.specs.quantities import PositiveAngle, Unit
from acs.specs.spec import Spec
from timeline.units.values import Reader


def _mass_or_impulse(written: Any, info: ValidationInfo) -> str:
    """In SI, as text that keeps its unit. A mass stays a mass, whatever the thrusters' specific impulse becomes."""
    found = {}
    for unit in ("kg", "N*s"):
        with contextlib.suppress(ValueError):
            found[unit] = (info.context or Reader()).read(written, Unit(unit))
    for unit, amount in found.items():
        if isinstance(amount, float) and (amount == 0 or (amount > 0 and len(found) == 1)):
            return f"{amount!r} {unit}"
    raise ValueError('must be 0, or a positive mass or impulse with its unit, as in "2 kg" or "500 N*s"')


class Requirements(Spec):
    """A run that misses one of these fails `--check`, though it may hold."""

    margin: Annotated[float, Field(ge=0, lt=1), Unit("")] | None = None  # the least share of the envelope left free
    propellant: Annotated[str, BeforeValidator(_mass_or_impulse)] | None = None  # the most that the thrusters may use
    pointing: PositiveAngle | None = None  # the largest attitude error

    @property
    def most_propellant(self) -> tuple[float, str]:
        """The amount, and its unit: "kg" or "N*s"."""
        amount, unit = (self.propellant or "inf kg").split()
        return float(amount), unit

    def unmet(self, margin: float | None, mass: float, impulse: float, error: float | None) -> list[str]:
        """Those that a run with these figures, in SI, misses. A figure that the run does not have misses nothing."""
        most, unit = self.most_propellant
        missed = {
            "margin": margin is not None and margin < (self.margin or 0.0),
            "propellant": (mass if unit == "kg" else impulse) > most,
            "pointing": error is not None and error > (self.pointing or math.inf),
        }
        return [name for name, is_missed in missed.items() if is_missed]
