"""Aerodynamic torque, from a centre of pressure and from flat plates. None shades another, and there is no lift."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acs.dynamics.arrays import MOST_ARRAYS
from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, new_record
from acs.maths.constants import EARTH_RATE
from acs.maths.vectors import ZERO, Vec3, add_scaled, cross, dot, norm, put, scale, vec
from acs.specs.quantities import Density, Factor, Flag, Unit
from acs.specs.spec import BadKey
from disturbances.devices import Host
from disturbances.environment.atmosphere import Layers, density, harris_priester_layers
from disturbances.environment.nrlmsise import check_installed
from disturbances.environment.plates import MOST_PLATES, PlateModel, array_moments
from disturbances.protocol import Effect, Law, Motion


class Drag:
    """Each moment is an area times its arm from the mass centre."""

    layers: Layers
    has_layers: bool  # or else the density comes with the motion
    earth_rate: float
    coefficient: float
    bluff_moment: Array3
    count: int
    moments: Annotated[Array, (MOST_PLATES, 3)]
    normals: Annotated[Array, (MOST_PLATES, 3)]
    faces_sun: Annotated[Array, (MOST_PLATES,)]
    back_share: Annotated[Array, (MOST_PLATES,)]  # 1 if the air can reach its back, else 0
    array_count: int
    array_moments: Annotated[Array, (MOST_ARRAYS, 3)]


class Air(PlateModel):
    kind: Literal["air"] = "air"
    drag_coefficient: Factor = 2.2
    density: Density | None = None  # the same everywhere, in place of the model's
    density_scale: Factor = 1.0
    corotating: Flag = True
    f107: Annotated[float, Field(ge=60, le=400), Unit("")] | None = None  # solar flux units; with ap, NRLMSISE-00
    ap: Annotated[float, Field(ge=0, le=400), Unit("")] | None = None

    alternatives = ((("density",), ("f107", "ap")),)

    @model_validator(mode="after")
    def _check_indices(self) -> Self:
        if (self.f107 is None) != (self.ap is None):
            raise BadKey("ap" if self.f107 else "f107", "is missing: f107 and ap go together")
        if self.f107:
            check_installed()
        return self

    @property
    def source(self) -> str:
        return "air drag"

    def law(self, host: Host) -> Law:
        activity = (self.f107, self.ap or 0.0) if self.f107 else None
        return Law(self._drag(host), _load, solar_activity=activity, gradual=True)

    def _drag(self, host: Host) -> Drag:
        mass_center = host.mass_center
        drag = new_record(
            Drag,
            layers=math.log(self.density) if self.density else harris_priester_layers(),
            has_layers=self.f107 is None,
            earth_rate=EARTH_RATE * self.corotating,
            coefficient=self.drag_coefficient * self.density_scale,
            bluff_moment=(self.area or 0.0) * (np.array(self.center_of_pressure or ZERO) - mass_center),
            count=len(self.plates),
            array_count=len(host.arrays),
            array_moments=array_moments(host),
        )
        for index, plate in enumerate(self.plates):
            drag.moments[index] = plate.area * (np.array(plate.center_of_pressure) - mass_center)
            drag.normals[index], drag.faces_sun[index] = plate.normal or ZERO, bool(plate.faces_sun)
            drag.back_share[index] = not plate.one_sided
        return drag


@kernel
def _exposed_moment(drag: Drag, motion: Motion, heading: Vec3) -> Vec3:
    """The sum of each part's moment, times the share of its area that it shows along `heading`."""
    moment = vec(drag.bluff_moment)
    for index in range(drag.count):
        facing = dot(heading, add_scaled(vec(drag.normals[index]), drag.faces_sun[index], vec(motion.sun)))
        exposed = 0.5 * (abs(facing) + facing + drag.back_share[index] * (abs(facing) - facing))
        moment = add_scaled(moment, exposed, vec(drag.moments[index]))
    for index in range(drag.array_count):
        moment = add_scaled(moment, abs(dot(heading, vec(motion.array_normals[index]))), vec(drag.array_moments[index]))
    return moment


@kernel
def _load(motion: Motion, drag: Drag, effect: Effect) -> None:
    """The force on each plate is -q Cd A |n . v| v, for the dynamic pressure q and the unit heading v."""
    position, pole = vec(motion.position), vec(motion.to_inertial[2])
    relative = add_scaled(vec(motion.velocity), -drag.earth_rate, cross(pole, position))
    speed = norm(relative)
    heading = scale(1.0 / max(speed, 1e-9), relative)
    air = density(drag.layers, position, vec(motion.sun), pole) if drag.has_layers else motion.density
    pressure = 0.5 * air * speed * speed
    put(effect.torque, scale(-pressure * drag.coefficient, cross(_exposed_moment(drag, motion, heading), heading)))
