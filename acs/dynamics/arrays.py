"""A rigid part, such as a solar array, that turns about one body axis through its own mass centre."""

import math
from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from acs.dynamics.vehicle import Inertia, Vehicle, check_inertia
from acs.maths.vectors import cross, norm
from acs.specs.quantities import Angle, AngularRate, Area, Direction, Position, Unit
from acs.specs.spec import BadKey, Spec

MOST_ARRAYS = 16
USUAL_RATE_LIMIT = math.radians(0.2)  # assumed: three times the rate of a low orbit
LEAST_CANT = 1e-3  # rad, of the normal from the axis


class TurningArray(Spec):
    """In body axes, at zero angle. Its angle is right-handed about `axis`."""

    axis: Direction
    normal: Direction  # of the side that is turned toward the Sun
    inertia: Inertia  # about its own mass centre; the vehicle's includes it
    area: Area | None = None
    center_of_pressure: Position | None = None
    angle: Angle | None = None  # at the start; by default toward the Sun
    rate: Annotated[float, Unit("rad/s")] | None = None  # steady; without it the array follows the Sun
    rate_limit: AngularRate | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if norm(cross(self.axis, self.normal)) < LEAST_CANT:
            raise BadKey("normal", "lies along the axis, so turning cannot aim it; give the normal of the array's face")
        if (self.area is None) != (self.center_of_pressure is None):
            missing = "center_of_pressure" if self.area else "area"
            raise BadKey(missing, "is missing: area and center_of_pressure go together")
        if abs(self.rate or 0.0) > self.fastest:
            raise BadKey("rate", "is faster than rate_limit; lower it, or raise the limit")
        return self

    @property
    def fastest(self) -> float:
        """The rate [rad/s] that its drive never passes."""
        return self.rate_limit or max(USUAL_RATE_LIMIT, abs(self.rate or 0.0))


def check_arrays(arrays: Mapping[str, TurningArray], vehicle: Vehicle) -> None:
    """What the arrays leave of the vehicle must be a possible body. Raises `BadKey` with a full dotted key."""
    if len(arrays) > MOST_ARRAYS:
        raise BadKey("arrays", f"has {len(arrays)} arrays; the limit is {MOST_ARRAYS}, so join those that turn as one")
    rest = np.array(vehicle.inertia)
    for name, array in arrays.items():
        rest -= array.inertia
        try:
            check_inertia(rest)
        except ValueError as fault:
            problem = "is too large for vehicle.inertia, which includes every array at zero angle"
            raise BadKey(f"arrays.{name}.inertia", f"{problem}. What is left {fault}") from None
