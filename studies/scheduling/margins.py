"""The room that a schedule must leave for its scenario's dispersions.

Along a direction n at a time t, an event whose impulse so far is I(t) can add to the planned momentum

    max(0, n . (I(t + shift) - I(t)), n . (I(t - shift) - I(t))) + SIGMAS size |n . (I(t) - I(t - unseen))|

by starting early or late, and by pushing harder or more gently than planned. A manager corrects what it has measured,
so only the impulse of the last `unseen` seconds counts. Events' margins are added up, which errs on the safe side
and keeps the program linear.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from acs.jit.records import Array
from acs.momentum.budget import ReferenceTrajectory
from studies.monte_carlo.drawing import Dispersed, Input
from studies.scheduling.tasks import Slot
from timeline import Event

SIGMAS = 2.0  # of a normal draw, which one case in forty passes on the bad side. A uniform one counts in full
UNSEEN = 1.5  # orbits: an error waits up to one for the next dusk, and then for that night to shed it
SIZES = ("amount", "duration", "scale", "torque", "efficiency", "flow", "specific_impulse")  # impulse is in proportion


class DispersionMargins:
    """It is false if nothing that a schedule could guard against is dispersed."""

    def __init__(self, dispersed: Dispersed | None, events: Sequence[Event], period: float | None) -> None:
        """`period` is the orbit's, if nights unload the cluster."""
        inputs = {dispersed.named_path(given): given for given in dispersed.inputs} if dispersed else {}
        self._unseen = UNSEEN * period if period else math.inf
        self._spreads = {event.name: _spread_of(event, inputs) for event in events}

    def __bool__(self) -> bool:
        return any(shift or size for shift, size in self._spreads.values())

    def swings(self, slots: Sequence[Slot], impulses: Array, reference: ReferenceTrajectory) -> Array:
        """In body axes (3, n, 3, slots): what each slot's inertial `impulses` (n, 3, slots) gain if it is early,
        if it is late, and if it is too large."""
        times, swings = reference.times, np.zeros((3, *impulses.shape))
        shifts, sizes = np.array([self._spreads[slot.piece.event.name] for slot in slots]).reshape(-1, 2).T
        for shift in np.unique(shifts[shifts > 0]):
            own = impulses[:, :, shifts == shift]
            for side, sign in enumerate((1, -1)):
                swings[side][:, :, shifts == shift] = _at(own, times, times + sign * shift) - own
        swings[2] = sizes * (impulses - _at(impulses, times, times - self._unseen))
        return np.asarray(reference.to_inertial.swapaxes(1, 2) @ swings * (times >= 0)[:, None, None])


def margin_along(swings: Array, directions: Array) -> Array:
    """For each time and slot (n, slots), along one unit vector in body axes for each time."""
    early, late, larger = (directions[:, None] @ swings)[:, :, 0]
    return np.asarray(np.maximum(np.maximum(early, late), 0.0) + np.abs(larger))


def _spread_of(event: Event, inputs: Mapping[tuple[str, ...], Input]) -> tuple[float, float]:
    """How far its start [s] and its size [as a share] can be off."""
    shift, squares = 0.0, 0.0
    for path, given in inputs.items():
        if path[:2] not in (("events", event.name), ("vents", event.vent)):
            continue
        spread = np.linalg.norm(given.spread) * (1.0 if given.dispersion.normal is None else SIGMAS)
        width = float(spread + np.linalg.norm(given.centre - given.nominal))
        if given.path[-1] == "start":
            shift = width
        elif given.path[-1] in SIZES and given.nominal.any():
            squares += (width / np.linalg.norm(given.nominal)) ** 2
    return shift, math.sqrt(squares)


def _at(values: Array, times: Array, wanted: Array) -> Array:
    """By straight lines between `times`, and level beyond them."""
    place = np.interp(wanted, times, np.arange(len(times)))
    index = np.minimum(place.astype(int), len(times) - 2)
    return np.asarray(values[index] + (place - index)[:, None, None] * (values[index + 1] - values[index]))
