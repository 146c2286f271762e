"""A rigid body that joins the vehicle.

With masses M and m, and the visitor's mass centre at d from the vehicle's, the two together have

    mass centre  c + m d / (M + m)        inertia  J + J_visitor + mu (|d|^2 I - d d^T),   mu = M m / (M + m)

and a visitor that closes at velocity v brings the angular momentum mu d x v about that centre.
"""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from acs.dynamics.vehicle import Inertia, Vehicle, point_mass_inertia
from acs.jit.records import Array
from acs.specs.quantities import Area, Mass, Position, Triple, Unit
from acs.specs.spec import BadKey, Spec


class Visitor(Spec):
    """In the vehicle's body axes."""

    mass: Mass
    position: Position  # of its mass centre, from the same origin as the vehicle's
    inertia: Inertia | None = None  # about its own mass centre; by default it is a point
    velocity: Annotated[Triple, Unit("m/s")] | None = None  # at which it closes
    area: Area | None = None  # in air and sunlight, the same from every side
    center_of_pressure: Position | None = None  # by default its `position`

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.center_of_pressure and self.area is None:
            raise BadKey("area", "is missing: center_of_pressure needs it")
        return self

    def joined_to(self, vehicle: Vehicle) -> Vehicle:
        arm, mass = np.subtract(self.position, vehicle.mass_center), vehicle.mass + self.mass
        inertia = vehicle.inertia + point_mass_inertia(vehicle.mass * self.mass / mass, arm) + (self.inertia or 0.0)
        center = tuple((vehicle.mass_center + self.mass / mass * arm).tolist())
        return vehicle.model_copy(update={"mass": mass, "mass_center": center, "inertia": as_tensor(inertia)})

    def closing_impulse(self, vehicle: Vehicle) -> Array:
        """Angular impulse [N m s, body axes] as it meets `vehicle`."""
        arm = np.subtract(self.position, vehicle.mass_center)
        return vehicle.mass * self.mass / (vehicle.mass + self.mass) * np.cross(arm, self.velocity or np.zeros(3))


def as_tensor(matrix: Array) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))
