"""The things that events name and share."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import model_validator

from acs.cmg.kinds import Cmgs
from acs.dynamics.vehicle import Vehicle
from acs.specs.quantities import Count, Duration, Flow, Instant, Mass, Name, NotNegative, Unit
from acs.specs.spec import BadKey, Spec
from disturbances.devices import Device
from disturbances.protocol import Profile
from disturbances.vents.pairs import SIDES, Pair
from disturbances.vents.vent import Discharge, Lever, Vent
from timeline.actions.berths import Aboard, laden


class Resource(Spec):
    """Something that only so many events can use at once. The others queue."""

    capacity: Count = 1
    hold: Duration | None = None  # how long each event keeps it; by default, until the event ends


class Tank(Spec):
    """A tank that fills steadily, and that events on its vent empty."""

    vent: Name
    capacity: Mass
    initial: Annotated[float, NotNegative, Unit("kg")] = 0.0
    fill_rate: Flow
    fill_until: Instant | None = None
    when_full: Literal["warn", "dump"] = "warn"
    when: dict[Name, Name] | None = None  # the options under which it is there

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.initial > self.capacity:
            raise BadKey("initial", "is more than the capacity; lower it")
        return self

    def inflow(self, time: float) -> float:
        """The mass [kg] that has come to it by `time`."""
        return self.fill_rate * (time if self.fill_until is None else min(time, self.fill_until))


@dataclass(frozen=True)
class Hardware:
    """As much of a scenario as its events need."""

    duration: float  # of the run
    vehicle: Vehicle
    cmgs: Cmgs | None
    vents: Mapping[str, Vent]
    pairs: Mapping[str, Pair]
    devices: Mapping[str, Device]
    tanks: Mapping[str, Tank]
    resources: Mapping[str, Resource]
    epoch: datetime
    in_orbit: bool
    arrays: Collection[str] = ()

    def lever(self, name: str, frozen: Collection[str] = ()) -> Lever:
        """A vent's force and torque per unit thrust, with these sides of its pair frozen."""
        vent = self.vents[name]
        if vent.pair:
            return self.pairs[vent.pair].lever(self.vehicle.mass_center, frozen, vent.expansion)
        return vent.lever(self.vehicle.mass_center)

    def profile(self, name: str, discharge: Discharge, frozen: Collection[str] = ()) -> Profile:
        """The loads of a discharge as it leaves by a vent."""
        return (discharge.scaled(0.0, 0.0) if is_blocked(frozen) else discharge).through(self.lever(name, frozen))

    def carrying(self, aboard: Aboard) -> "Hardware":
        return replace(self, vehicle=laden(self.vehicle, aboard)) if aboard else self

    def has_tank(self, vent: str) -> bool:
        return any(tank.vent == vent for tank in self.tanks.values())


def is_blocked(frozen: Collection[str]) -> bool:
    return len(frozen) == len(SIDES)
