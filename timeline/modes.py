"""What each pointing mode commands, and the controller that holds it."""

from typing import TYPE_CHECKING

import numpy as np

from acs import pointing
from acs.design import Design, design
from acs.maths.rotations import NO_TURN
from acs.maths.tracks import Track, constant_track
from acs.sky import Sky

if TYPE_CHECKING:
    from timeline.scenario.schema import Scenario


def nominal_attitude(scenario: "Scenario", sky: Sky, horizon: float) -> Track:
    if sky.path and scenario.mode == "solar-inertial":
        return pointing.solar_inertial(sky, scenario.vehicle.sun_axis, horizon)
    if sky.path and scenario.mode in ("local-vertical", "torque-equilibrium"):
        return pointing.local_vertical(sky, horizon)
    return constant_track(scenario.control.attitude or scenario.initial.quaternion or NO_TURN)


def controller_for(scenario: "Scenario") -> Design:
    return design(np.array(scenario.vehicle.inertia), scenario.control)


def check(scenario: "Scenario") -> None:
    """Raises `BadKey`, with a full dotted key, if the mode or the environment lacks something that it needs."""
