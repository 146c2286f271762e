"""The water spray report's selection (its section 5.1), and the water that each satellite would need."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from acs.maths.constants import EARTH_MU, EARTH_RADIUS
from disturbances.retrieval.despinner import Job
from disturbances.retrieval.spray import WaterSpray
from studies.screening.catalogue import Satellite

Standing = Literal["candidate", "possible", "rejected"]


class Limit(NamedTuple):
    si: str
    default: str
    assumed: str = ""  # why the default is what it is, unless the report gives it


_APPENDIX = (
    "The report's figure of the shuttle's reach is lost. This range holds all that its Appendix B puts within it"
)
_SHUTTLE = "The report gives no figure. This is the one commonly quoted for the shuttle"
LIMITS = {
    "min_altitude": Limit("m", "200 km", _APPENDIX),
    "max_altitude": Limit("m", "1150 km", _APPENDIX),
    "min_inclination": Limit("rad", "32 deg"),
    "max_inclination": Limit("rad", "57 deg"),
    "max_mass": Limit("kg", "32000 lb", f"{_SHUTTLE}'s landing"),
    "max_diameter": Limit("m", "15 ft", f"{_SHUTTLE}'s bay"),
    "max_length": Limit("m", "60 ft", f"{_SHUTTLE}'s bay"),
}
ROUNDING = 1e-12  # a value on a limit passes, whichever unit each was written in


@dataclass(frozen=True)
class Screened:
    satellite: Satellite
    reasons: list[str]  # the tests that it fails
    unknown: list[str]  # the tests that the catalogue lacks a figure for
    water: float | None  # kg, by the report's closed form
    real_water: float | None = None  # kg, with the real heat; not worked out for one that is rejected

    @property
    def standing(self) -> Standing:
        return "rejected" if self.reasons else "possible" if self.unknown else "candidate"


@dataclass(frozen=True)
class Screen:
    limits: Mapping[str, float]  # in SI, by the names of `LIMITS`
    owners: frozenset[str]  # in lower case, as are the types; none means any
    types: frozenset[str]
    capture_rate: float | None
    spray: WaterSpray  # the report's example, as is the next
    example: Job

    def applied_to(self, satellite: Satellite) -> Screened:
        tests = dict(self._tests(satellite))
        reasons = [name for name, passes in tests.items() if passes is False]
        unknown = [name for name, passes in tests.items() if passes is None]
        if satellite.spin is not None and satellite.spin <= (self.capture_rate or 0.0):
            return Screened(satellite, reasons, unknown, 0.0, 0.0)
        if not (despin := self.despin(satellite)):
            return Screened(satellite, reasons, unknown, None)
        spray, job = despin
        real = None if reasons else spray.real_water(job)
        return Screened(satellite, reasons, unknown, spray.estimate(job).figures.mass_kg, real)

    def _tests(self, satellite: Satellite) -> Iterator[tuple[str, bool | None]]:
        yield "not in orbit", satellite.is_in_orbit
        yield "orbit not given", satellite.perigee is not None and satellite.inclination is not None
        yield "owner", not self.owners or satellite.owner.lower() in self.owners
        yield "type", not self.types or satellite.type.lower() in self.types
        # A rendezvous matches the whole orbit, so both of its ends must be within reach.
        yield "altitude", self._within("altitude", satellite.perigee) and self._within("altitude", satellite.apogee)
        for name in ("inclination", "mass", "diameter", "length"):
            yield name, self._within(name, getattr(satellite, name))

    def _within(self, name: str, value: float | None) -> bool | None:
        least, most = self.limits.get(f"min_{name}", -math.inf), self.limits[f"max_{name}"]
        return None if value is None else least * (1 - ROUNDING) <= value <= most * (1 + ROUNDING)

    def despin(self, satellite: Satellite) -> tuple[WaterSpray, Job] | None:
        """The example's spray on this satellite. With no inertia and diameter, it is OSO-5 scaled at one density."""
        spray, host = self.spray, self.example.host
        if satellite.spin and satellite.inertia and satellite.diameter:
            radius, moment = satellite.diameter / 2, satellite.inertia
            height = satellite.length or spray.height * radius / spray.radius
        elif satellite.spin and satellite.mass:
            scale = (satellite.mass / host.mass) ** (1 / 3)
            radius, height, moment = scale * spray.radius, scale * spray.height, scale**5 * self.example.moment
        else:
            return None
        distance = EARTH_RADIUS + ((satellite.perigee or 0.0) + (satellite.apogee or 0.0)) / 2
        period = math.tau * math.sqrt(distance**3 / EARTH_MU) if distance > 0 else None
        host = replace(
            host, inertia=moment * np.eye(3), rate=satellite.spin * np.array(spray.axis), orbit_period=period
        )
        return spray.model_copy(update={"radius": radius, "height": height}), Job(host, self.capture_rate)
