"""Devices: hardware that the timeline switches on, and that acts through a `Law`."""

from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar

from acs.dynamics.arrays import TurningArray
from acs.dynamics.docking import Visitor
from acs.jit.records import Array
from acs.maths.constants import J2000
from acs.specs.spec import Spec
from disturbances.protocol import Law


@dataclass(frozen=True)
class Host:
    """The vehicle that a device is on, as the run begins."""

    mass: float
    inertia: Array
    mass_center: Array
    rate: Array  # body axes
    in_orbit: bool
    momentum_bias: Array
    detumbles: bool = False  # at some time in the run
    epoch: datetime = J2000
    arrays: tuple[TurningArray, ...] = ()
    orbit_period: float | None = None
    quaternion: tuple[float, ...] | None = None  # the attitude, where the scenario gives one


class Device(Spec):
    """The base of each table under `[devices]`: hardware that an event switches on, and that acts by its `law`."""

    kind: str
    can_detumble: ClassVar[bool] = False  # it damps the body's rate in detumble mode, whether it is on or not

    @property
    def payload(self) -> Visitor | None:
        """The mass that comes aboard when it is first switched on. Its law adds the inertia."""
        return None

    @property
    def dipoles(self) -> Array | None:
        """If all that it does is drive torque rods: the strongest dipole (rods, 3) of each [A m^2, body axes]."""
        return None

    def set_detumbling(self, law: Law, on: bool) -> None:
        """Tell its law that detumble mode has begun or ended."""

    def law(self, host: Host) -> Law:
        """A fresh law for one run."""
        raise NotImplementedError
