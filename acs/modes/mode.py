"""What a pointing mode gives, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from acs.controller.design import Design, design
from acs.controller.equilibrium import Equilibrium, SteadyTorque
from acs.controller.settings import ControllerSettings
from acs.dynamics.vehicle import Vehicle
from acs.jit.records import Array
from acs.maths.hermite import HermiteTable, tabulate
from acs.maths.rotations import NO_TURN, Quat, quaternions_of, to_matrix
from acs.orbit.ephemeris import ORBIT_STEP, Ephemeris
from acs.specs.spec import Spec


@dataclass(frozen=True)
class ModeContext:
    """What a pointing mode is given, from which to work out its attitudes."""

    ephemeris: Ephemeris
    vehicle: Vehicle
    control: ControllerSettings
    held_attitude: Quat  # `control.attitude`, or else the initial one
    has_gravity_gradient: bool
    steady_torque: Callable[[], SteadyTorque]  # of all but gravity gradient; slow, so made only if asked for
    offset: Quat = NO_TURN  # `control.attitude`, for a mode that takes it from a frame of its own
    capacity: Callable[[], float] = field(default=float, kw_only=True)  # of the working units
    has_visitors: bool = field(default=False, kw_only=True)  # `vehicle` includes them
    equilibria: dict[bool, Equilibrium] = field(default_factory=dict, init=False, repr=False, compare=False)  # found

    @property
    def to_frame(self) -> Array:
        """`offset`, as a matrix from body axes to that frame's."""
        return np.array(to_matrix(self.offset))


class PointingMode(Spec):
    """A value of `control.mode`. Give `attitudes`, and change whatever else differs."""

    kind: str
    needs_orbit: ClassVar[bool] = True
    is_controlled: ClassVar[bool] = True
    holds_attitude: ClassVar[bool] = False  # it uses `control.attitude`
    detumbles: ClassVar[bool] = False  # magnetic torquers damp the body's rate
    usual_manager: ClassVar[str] = "off"
    manages_momentum: ClassVar[bool] = False  # it leans to unload the cluster, so it takes no other manager

    def attitudes(self, context: ModeContext, times: Array) -> Array:
        """Body-to-inertial matrices (n, 3, 3). They must turn smoothly, and be known a little outside the run."""
        raise NotImplementedError

    def attitude_table(self, context: ModeContext, end: float) -> HermiteTable:
        """The commanded quaternions from 0 to `end`, as the loop takes them."""
        return tabulate(lambda times: quaternions_of(self.attitudes(context, times)), end, ORBIT_STEP)

    def controller(self, context: ModeContext) -> Design:
        """The law that flies this mode. By default it is the one that `[control]` gives."""
        return design(np.array(context.vehicle.inertia), context.control)

    def check(self, context: ModeContext) -> None:
        """Raises `BadKey`, with a full dotted key, if the scenario lacks something that the mode needs."""
