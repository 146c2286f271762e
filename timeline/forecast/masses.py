"""What dockings do to the momentum ahead."""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from acs.dynamics.vehicle import Vehicle
from acs.jit.records import Array
from acs.momentum.budget import ReferenceTrajectory
from timeline.actions.berths import Aboard, changed, laden
from timeline.actions.dispatch import Occurrence


class Masses:
    """What is aboard from each time on."""

    def __init__(
        self, vehicle: Vehicle, occurrences: Sequence[Occurrence], aboard: Aboard = (), now: float = -math.inf
    ) -> None:
        """`aboard` is what is there `now`, with all earlier changes made."""
        self._vehicle, self.times, self.stages = vehicle, [-math.inf], [aboard]
        changes = [(one.start + delay, change) for one in occurrences for delay, change in one.effects.masses]
        for time, change in sorted(changes, key=lambda change: change[0]):
            if time >= now - 1e-6 and (after := changed(self.stages[-1], change)) != self.stages[-1]:
                self.times.append(time)
                self.stages.append(after)

    def aboard_at(self, time: float) -> Aboard:
        return self.stages[bisect.bisect(self.times, time) - 1]

    def vehicle_at(self, time: float) -> Vehicle:
        return laden(self._vehicle, self.aboard_at(time))

    def within(self, start: float, end: float) -> Iterator[tuple[float, float, Aboard]]:
        """The parts of that time, each with what is aboard."""
        for since, until, aboard in zip(self.times, [*self.times[1:], end], self.stages, strict=True):
            if max(since, start) < min(until, end):
                yield max(since, start), min(until, end), aboard

    def added_momentum(self, reference: ReferenceTrajectory) -> Array:
        """What to add (n, 3) to the total, for `reference` to give the right cluster momentum with its one inertia.

        Its times must include those of the changes. A visitor comes and goes turning with the command, so the cluster
        sees no step but that of its closing velocity.
        """
        added, times = np.zeros_like(reference.rate), reference.times
        for time, before, after in zip(self.times[1:], self.stages, self.stages[1:], strict=False):
            if time >= times[-1]:
                break
            first, was = int(times.searchsorted(time)), laden(self._vehicle, before)
            later, change = (
                reference.part(slice(first, None)),
                np.subtract(laden(self._vehicle, after).inertia, was.inertia),
            )
            spin = np.einsum("nij,nj->ni", later.to_inertial, later.rate @ change)
            pulled = replace(later, inertia=change)
            added[first:] += pulled.gradient_impulse - spin + spin[0] * (time >= times[0])
            if time >= times[0] and len(after) > len(before):
                added[first + 1 :] += later.to_inertial[0] @ after[-1].visitor.closing_impulse(was)
        return added
