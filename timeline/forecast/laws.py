"""What the environment and the devices will do along a path, from their own compiled hooks."""

import functools
from collections.abc import Sequence

import numpy as np

from acs.jit.records import Array
from acs.maths.hermite import sample
from acs.momentum.budget import ReferenceTrajectory
from acs.momentum.nights import in_sunlight
from disturbances.protocol import Law
from disturbances.runtime.ahead import Passage, law_torques
from timeline.actions.berths import Aboard, laden
from timeline.actions.dispatch import Occurrence
from timeline.forecast.setting import Setting
from timeline.schema.data import ScenarioData
from timeline.schema.laws import laws_of
from timeline.schema.operations import refitted


class LawForecast:
    def __init__(self, scenario: ScenarioData, setting: Setting, period: float) -> None:
        self._scenario, self._setting, self._period = scenario, setting, period
        self._laws: dict[Aboard, dict[str, Law]] = {}

    @property
    def is_empty(self) -> bool:
        return not self._laws_with(())

    def _laws_with(self, aboard: Aboard) -> dict[str, Law]:
        if aboard not in self._laws:
            self._laws[aboard] = laws_of(refitted(self._scenario, aboard), self._setting.rate)
        return self._laws[aboard]

    @functools.cached_property
    def _eclipses(self) -> list[tuple[float, float]]:
        return self._setting.ephemeris.eclipses(self._scenario.duration + self._period)

    def impulse(
        self,
        edges: Array,
        midway: ReferenceTrajectory,
        momentum: Array,
        occurrences: Sequence[Occurrence],
        aboard: Aboard,
        array_normals: Array | None = None,
    ) -> Array:
        """The running inertial impulse of the environment and the devices. Each law starts as it does in a run."""
        times, names, laws = midway.times, list(self._laws_with(aboard)), list(self._laws_with(aboard).values())
        seen = self._setting.surroundings(laws)
        around = (*sample(seen.position, times), sample(seen.sun, times)[0], *sample(seen.field, times))
        stored = 0.5 * (momentum[1:] + momentum[:-1])
        passage = Passage(times, midway.to_inertial, midway.rate, stored, *around, in_sunlight(self._eclipses, times))
        if any(law.solar_activity for law in laws):
            passage = passage._replace(density=np.exp(sample(seen.log_density, times)[0][:, 0]))
        if array_normals is not None:
            passage = passage._replace(array_normals=array_normals)
        switched = np.zeros((len(edges), len(laws)))
        for time, device, on in switches_of(occurrences):
            switched[times.searchsorted(time), names.index(device)] += 1 if on else -1
        spans, inertia = np.diff(edges) * (times > 0), np.array(laden(self._scenario.vehicle, aboard).inertia)
        torques = law_torques(laws, passage, inertia, spans, switched.cumsum(axis=0)[:-1] > 0)
        steps = np.einsum("nij,nj->ni", midway.to_inertial, torques * spans[:, None])
        return np.vstack([np.zeros(3), steps.cumsum(axis=0)])


def switches_of(occurrences: Sequence[Occurrence]) -> list[tuple[float, str, bool]]:
    return [(one.start + delay, device, on) for one in occurrences for delay, device, on in one.effects.switches]
