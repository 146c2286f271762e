"""Where a run takes place and where it is to point: all that is known of it whatever its events do."""

import functools
from collections.abc import Iterable

import numpy as np

from acs.dynamics.array_drives import assemble_drives, start_drives
from acs.guidance.paths import Motion, along
from acs.jit.records import Records
from acs.maths.hermite import STILL, HermiteTable, constant_table
from acs.maths.rotations import matrices_of, matrix_of
from acs.specs.spec import BadKey
from disturbances.environment.magnetic import field_table
from disturbances.environment.nrlmsise import SolarActivity
from disturbances.protocol import Law
from timeline.actions.follow import FollowEvent
from timeline.errors import InputError
from timeline.forecast.course import Command, Course
from timeline.loop.state import Surroundings
from timeline.schema.data import ScenarioData
from timeline.schema.modes import mode_context

ORBITS_PAST_THE_END = 2.1  # the last night's plan looks an orbit past its dawn
LONGEST_ORBIT = 30 * 86400.0


class Setting:
    def __init__(self, scenario: ScenarioData) -> None:
        self._scenario, self.ephemeris, mode = scenario, scenario.ephemeris, scenario.pointing_mode
        self.end = scenario.duration + ORBITS_PAST_THE_END * min(scenario.orbit_period or 0.0, LONGEST_ORBIT)
        self.positions = self.ephemeris.position_table(self.end)
        self.mode_context = context = mode_context(scenario)
        can_point = self.ephemeris.path or not mode.needs_orbit
        self.nominal = mode.attitude_table(context, self.end) if can_point else constant_table(context.held_attitude)
        self.course, self.command = Course(scenario, self.end), Command(self.nominal, mode, scenario.control.attitude)
        opening = along(self._opening_table(), np.zeros(1))
        self.attitude = np.array(scenario.initial.quaternion or opening.attitude[0])
        turning = opening.rate[0] @ matrices_of(opening.attitude)[0].T @ matrix_of(self.attitude)
        self.rate = np.array(scenario.initial.rate or turning)
        self.warnings: list[str] = []
        self._densities: dict[tuple[float, float], HermiteTable] = {}

    def _opening_table(self) -> HermiteTable:
        """The mode's attitudes, unless a file is followed from the very start."""
        for event in self._scenario.events:
            if isinstance(event, FollowEvent) and event.start == 0 and not event.delay(self._scenario.hardware, 0.0):
                aim = event.aim(self._scenario.hardware)
                return self.course.following(self.command, 0.0, event.lasts(aim, 0.0), aim).table
        return self.nominal

    @property
    def opening(self) -> Motion:
        return Motion(self.attitude[None], self.rate[None])

    @functools.cached_property
    def eclipses(self) -> list[tuple[float, float]]:
        """Those that begin during the run."""
        return self.ephemeris.eclipses(self._scenario.duration)

    def surroundings(self, laws: Iterable[Law]) -> Surroundings:
        """With no more than these laws need."""
        laws = list(laws)
        sun = self.sun if laws or self._scenario.arrays else STILL
        field = self.field if any(law.needs_field for law in laws) else STILL
        activity = next((law.solar_activity for law in laws if law.solar_activity), None)
        return Surroundings(self.positions, sun, field, self._log_density(activity) if activity else STILL)

    def _log_density(self, activity: tuple[float, float]) -> HermiteTable:
        """The planners may believe in another activity than the flight's."""
        if activity not in self._densities:
            self._densities[activity] = SolarActivity(*activity).log_density_table(self.ephemeris, self.end)
        return self._densities[activity]

    def drives(self, scenario: ScenarioData) -> Records:
        """Those of a scenario's arrays, as the run begins."""
        sun = self.ephemeris.sun(np.zeros(1))[0] @ matrix_of(self.attitude)
        return start_drives(assemble_drives(scenario.arrays.values()), sun, self.rate)

    @functools.cached_property
    def sun(self) -> HermiteTable:
        return self.ephemeris.sun_table(self.end)

    @functools.cached_property
    def field(self) -> HermiteTable:
        """The magnetic field [T], in inertial axes."""
        scenario, positions = self._scenario, self.positions if self.ephemeris.path else None
        try:
            given = scenario.environment.magnetic_field
            return field_table(given, scenario.epoch, positions, scenario.duration, self.warnings.append)
        except BadKey as fault:
            raise InputError(f"{scenario.source}: {fault.key}: {fault}") from None
