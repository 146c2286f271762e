"""What turning arrays add along a flight that is known beforehand."""

import math

import numpy as np

from acs.dynamics.array_drives import Sweep, assemble_drives, place, start_drives, swept
from acs.dynamics.gravity_gradient import gradient_gain
from acs.jit.records import Array, Records
from acs.maths.vectors import vec
from timeline.actions.feather import FeatherEvent
from timeline.schema.data import ScenarioData


def gradient_torque(sweep: Sweep, position: Array) -> Array:
    """Gravity gradient (n, 3) on the inertia that the arrays add, at positions in body axes."""
    return np.c_[gradient_gain(vec(position.T))] * np.cross(position, np.einsum("nij,nj->ni", sweep.inertia, position))


def own_momentum(sweep: Sweep, rate: Array) -> Array:
    """What the arrays add (n, 3) to the momentum of a rigid vehicle that turns at `rate`, in body axes."""
    return np.einsum("nij,nj->ni", sweep.inertia, rate) + sweep.momentum


class SettledArrays:
    """The arrays once any turn from their first angles is over. Only a feathering for the whole run counts."""

    def __init__(self, scenario: ScenarioData) -> None:
        self._drives: Records = assemble_drives(scenario.arrays.values())
        self._drives["angle"][self._drives["follows_sun"]] = math.nan
        for event in scenario.events:
            if (
                isinstance(event, FeatherEvent)
                and event.start == 0
                and (event.duration or math.inf) >= scenario.duration
            ):
                self._drives["parked"][list(scenario.arrays).index(event.feather)] = event.angle

    def along(self, times: Array, sun: Array, rate: Array) -> Sweep:
        """From time 0, with the `sun` (n, 3) and the steady `rate` in body axes."""
        drives = start_drives(self._drives, sun[0], rate)
        for drive in drives:
            if not math.isnan(drive.parked):
                drive.rate = 0.0
                place(drive, drive.parked, 0.0)
        return swept(drives, times, sun, np.tile(drives["parked"], (len(times), 1)))
