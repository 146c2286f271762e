"""What turning arrays do to the momentum ahead, from the kernels that drive them in flight."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from acs.dynamics.array_drives import Sweep, angle_at, place, swept, turn_to_sun
from acs.jit.records import Array, Records, copied
from acs.maths.hermite import sample
from acs.maths.vectors import vec
from acs.momentum.budget import ReferenceTrajectory
from timeline.actions.dispatch import Occurrence
from timeline.forecast.setting import Setting
from timeline.schema.arrays import gradient_torque, own_momentum
from timeline.schema.data import ScenarioData


class ArrayForecast:
    def __init__(self, scenario: ScenarioData, setting: Setting) -> None:
        self._names, self._setting, self._drives = list(scenario.arrays), setting, setting.drives(scenario)
        self._has_gradient = scenario.has_gravity_gradient

    def along(
        self, reference: ReferenceTrajectory, occurrences: Sequence[Occurrence], flown: Records | None = None
    ) -> Sweep:
        """`flown` is the drives as they are at the first time."""
        times, sun = reference.times, reference.in_body(sample(self._setting.sun, reference.times)[0])
        parked = np.full((len(times), len(self._names)), math.nan)
        for start, end, name, angle in feathers_of(occurrences):
            if name in self._names:  # the planners may not know of every array that is flown
                parked[times.searchsorted(start) : times.searchsorted(end), self._names.index(name)] = angle
        drives = copied(self._drives)
        if flown is not None and len(flown) == len(drives):
            for drive, now in zip(drives, flown, strict=True):
                drive.rate = now.rate
                place(drive, angle_at(now, times[0]), times[0])
        elif times[0] != 0:
            _settle(drives, times[0], sun[0], parked[0])
        return swept(drives, times, sun, parked)

    def added_momentum(self, reference: ReferenceTrajectory, sweep: Sweep) -> Array:
        """What to add (n, 3) to the total, for the rigid `reference` to give the right cluster momentum."""
        held = np.einsum("nij,nj->ni", reference.to_inertial, own_momentum(sweep, reference.rate))
        if not self._has_gradient:
            return held[0] - held
        torque = gradient_torque(sweep, reference.in_body(sample(self._setting.positions, reference.times)[0]))
        return held[0] - held + reference.integral(np.einsum("nij,nj->ni", reference.to_inertial, torque))


def _settle(drives: Records, time: float, sun: Array, parked: Array) -> None:
    """With no flight to go by, each array is taken to be where it is meant to be."""
    for drive, angle in zip(drives, parked, strict=True):
        if not math.isnan(angle):
            drive.rate = 0.0
        else:
            angle = drive.angle + turn_to_sun(drive, vec(sun)) if drive.follows_sun else angle_at(drive, time)
        place(drive, angle, time)


def feathers_of(occurrences: Sequence[Occurrence]) -> Iterator[tuple[float, float, str, float]]:
    """The start, end, array and angle of each, in order of starting."""
    for one in sorted((one for one in occurrences if one.effects.feathers), key=lambda one: one.start):
        for delay, lasts, name, angle in one.effects.feathers:
            yield one.start + delay, one.start + delay + lasts, name, angle
