"""A vehicle's outside, as air and sunlight see it. No part shades another."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from acs.dynamics.arrays import MOST_ARRAYS
from acs.jit.records import Array
from acs.specs.quantities import Area, Direction, Flag, Position, Triple
from acs.specs.spec import BadKey, Spec
from disturbances.devices import Host
from disturbances.environment.model import EnvironmentModel

MOST_PLATES = 64


class Plate(Spec):
    area: Area
    center_of_pressure: Position
    normal: Direction | None = None
    faces_sun: Flag | None = None  # as a solar array does
    one_sided: Flag = False  # a face of a solid body, which can be reached only from in front

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.normal) == bool(self.faces_sun):
            raise BadKey("normal", "give either the plate's normal, or faces_sun = true")
        return self


class PlateModel(EnvironmentModel):
    area: Area | None = None  # the same from every side
    center_of_pressure: Position | None = None
    plates: Annotated[tuple[Plate, ...], Field(max_length=MOST_PLATES)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.area is None) != (self.center_of_pressure is None):
            missing = "center_of_pressure" if self.area else "area"
            raise BadKey(missing, "is missing: area and center_of_pressure go together")
        return self

    def with_body(self, area: float, center_of_pressure: Triple) -> Self:
        """With a further body that looks the same from every side."""
        whole = area + (self.area or 0.0)
        center = np.array(self.center_of_pressure or center_of_pressure)
        center += area / whole * (center_of_pressure - center)
        return self.model_copy(update={"area": whole, "center_of_pressure": tuple(center.tolist())})


def array_moments(host: Host) -> Array:
    """Each turning array's area times its arm from the mass centre, in `MOST_ARRAYS` rows."""
    moments = np.zeros((MOST_ARRAYS, 3))
    for index, array in enumerate(host.arrays):
        if array.area:
            moments[index] = array.area * (np.array(array.center_of_pressure) - host.mass_center)
    return moments
