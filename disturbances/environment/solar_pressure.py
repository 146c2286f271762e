"""The torque of sunlight on flat plates, and on a body that looks the same from every side.

With s the unit vector to the Sun, n the normal of a plate's lit side and c = n . s, the force on the plate is

    F = -P A c [(1 - specular) s + 2 (specular c + diffuse / 3) n]

What is neither mirrored nor scattered is absorbed, and its heat leaves evenly. Summed over a sphere of section A, that
is F = -P A (1 + 4 diffuse / 9) s. P falls with the square of the Sun's distance, and is zero in eclipse.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acs.dynamics.arrays import MOST_ARRAYS
from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, new_record
from acs.maths.constants import J2000
from acs.maths.vectors import ZERO, Vec3, add, add_scaled, cross, dot, put, scale, vec
from acs.specs.quantities import Unit
from acs.specs.spec import BadKey
from disturbances.devices import Host
from disturbances.environment.plates import MOST_PLATES, Plate, PlateModel, array_moments
from disturbances.protocol import Effect, Law, Motion

PRESSURE_AT_1_AU = 1361.0 / 299_792_458.0  # Pa: the IAU's nominal irradiance, over the speed of light
ANOMALY_AT_J2000, ANOMALY_RATE = math.radians(357.528), math.radians(0.9856003) / 86400  # Earth's mean anomaly

Reflectance = Annotated[float, Field(ge=0, le=1), Unit("")]


def _check_reflectances(specular: float, diffuse: float) -> None:
    if specular + diffuse > 1 + 1e-12:
        raise BadKey("diffuse", "and specular add up to more than all the light; keep their sum to 1")


class LitPlate(Plate):
    specular: Reflectance | None = None  # by default, like the next, the table's own
    diffuse: Reflectance | None = None


class Sunlight:
    """Each moment is an area times its arm from the mass centre."""

    anomaly: float  # at the start of the run
    bluff_moment: Array3
    count: int
    moments: Annotated[Array, (MOST_PLATES, 3)]
    normals: Annotated[Array, (MOST_PLATES, 3)]
    faces_sun: Annotated[Array, (MOST_PLATES,)]
    one_sided: Annotated[Array, (MOST_PLATES,)]
    specular: Annotated[Array, (MOST_PLATES,)]
    diffuse: Annotated[Array, (MOST_PLATES,)]
    array_count: int
    array_moments: Annotated[Array, (MOST_ARRAYS, 3)]
    array_specular: float
    array_diffuse: float


class SolarPressure(PlateModel):
    kind: Literal["solar_pressure"] = "solar_pressure"
    needs_orbit = False
    plates: Annotated[tuple[LitPlate, ...], Field(max_length=MOST_PLATES)] = ()
    specular: Reflectance = 0.0
    diffuse: Reflectance = 0.0

    @classmethod
    def completed(cls, table: dict[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
        """With no shape of its own, it takes the air's."""
        air, shape = others.get("air"), PlateModel.model_fields.keys() - {"kind"}
        if isinstance(air, dict) and not shape & table.keys():
            return {**{key: air[key] for key in shape & air.keys()}, **table}
        return table

    @model_validator(mode="after")
    def _check_light(self) -> Self:
        _check_reflectances(self.specular, self.diffuse)
        for index, plate in enumerate(self.plates):
            try:
                _check_reflectances(*self._reflectances(plate))
            except BadKey as fault:
                raise BadKey(f"plates[{index}].{fault.key}", str(fault)) from None
        return self

    def _reflectances(self, plate: LitPlate) -> tuple[float, float]:
        return (
            self.specular if plate.specular is None else plate.specular,
            self.diffuse if plate.diffuse is None else plate.diffuse,
        )

    def law(self, host: Host) -> Law:
        arm = np.array(self.center_of_pressure or ZERO) - host.mass_center
        light = new_record(
            Sunlight,
            anomaly=ANOMALY_AT_J2000 + ANOMALY_RATE * (host.epoch - J2000).total_seconds(),
            bluff_moment=(self.area or 0.0) * (1 + 4 * self.diffuse / 9) * arm,
            count=len(self.plates),
            array_count=len(host.arrays),
            array_moments=array_moments(host),
            array_specular=self.specular,
            array_diffuse=self.diffuse,
        )
        for index, plate in enumerate(self.plates):
            light.moments[index] = plate.area * (np.array(plate.center_of_pressure) - host.mass_center)
            light.normals[index], light.faces_sun[index] = plate.normal or ZERO, bool(plate.faces_sun)
            light.one_sided[index] = plate.one_sided
            light.specular[index], light.diffuse[index] = self._reflectances(plate)
        return Law(light, _load, gradual=True)


@kernel
def sun_distance(anomaly: float) -> float:
    """In astronomical units, by the Astronomical Almanac's series."""
    cos = math.cos(anomaly)
    return 1.00014 - 0.01671 * cos - 0.00014 * (2.0 * cos * cos - 1.0)


@kernel
def _on_plate(sun: Vec3, normal: Vec3, moment: Vec3, specular: float, diffuse: float, back_share: float) -> Vec3:
    """Its torque for each unit of -P."""
    facing = dot(normal, sun)
    if facing < 0.0:
        normal, facing = scale(-1.0, normal), -facing * back_share
    push = add_scaled(scale(1.0 - specular, sun), 2.0 * (specular * facing + diffuse / 3.0), normal)
    return scale(facing, cross(moment, push))


@kernel
def _load(motion: Motion, light: Sunlight, effect: Effect) -> None:
    if not motion.sunlit:
        put(effect.torque, ZERO)
        return
    sun = vec(motion.sun)
    turning = cross(vec(light.bluff_moment), sun)
    for index in range(light.count):
        normal = add_scaled(vec(light.normals[index]), light.faces_sun[index], sun)
        moment, back_share = vec(light.moments[index]), 1.0 - light.one_sided[index]
        turning = add(turning, _on_plate(sun, normal, moment, light.specular[index], light.diffuse[index], back_share))
    for index in range(light.array_count):
        normal, moment = vec(motion.array_normals[index]), vec(light.array_moments[index])
        turning = add(turning, _on_plate(sun, normal, moment, light.array_specular, light.array_diffuse, 1.0))
    distance = sun_distance(light.anomaly + ANOMALY_RATE * motion.time)
    put(effect.torque, scale(-PRESSURE_AT_1_AU / (distance * distance), turning))
