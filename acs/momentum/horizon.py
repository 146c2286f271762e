"""What a plan must keep to, and the times at which it looks."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from acs.cmg.planning.search import Tolerance
from acs.cmg.planning.usable_envelope import UsableEnvelope
from acs.jit.records import Array
from acs.maths.hermite import HermiteTable
from acs.momentum.budget import SPANS, Night, ReferenceTrajectory
from acs.thrusters.nozzles import EARLY_GATE, Thrusters

INSTANT = 1e-6  # s: times this close are one, so that rounding never decides which side of an edge a time is on
STEPS = 40  # in an orbit: the trapezoid rule then has gravity gradient's cycle to 1 %
ECCENTRIC = 1.1  # apogee over perigee: below it, even steps of time are within a tenth of even angles
STALL_GATE = 0.25  # of the error limit, with no thrusters: a stall that leads to less leaves room to cross later
CROSSING_GATE = 0.8  # likewise: the rest is for what the controller and the forecast get wrong

Manoeuvres = dict[Night, Array]  # control points (FREE_POINTS, 3)


@dataclass(frozen=True)
class Aims(UsableEnvelope):
    """The cluster's usable envelope, and the limits that the scenario puts on a plan."""

    max_offset: float
    period: float  # of the orbit
    end: float = math.inf  # of the run: no propellant is spent on what comes after
    extra_times: Array = field(default_factory=lambda: np.empty(0))  # in slews and at perigee, which even steps miss

    def refined(self, times: Array) -> Array:
        """Rising `times`, with the extra ones that fall among them."""
        first, last = self.extra_times.searchsorted([times[0], times[-1]])
        if first == last:
            return times
        extra = self.extra_times[first:last]
        is_new = times.searchsorted(extra - INSTANT) == times.searchsorted(extra + INSTANT)
        return np.union1d(times, extra[is_new])


def tolerance_of(inertia: Array, error_limit: float, thrusters: Thrusters | None) -> Tolerance:
    """What the vehicle can bear from its gimbals, with these thrusters in use."""
    deadband = thrusters.deadband / error_limit if thrusters and thrusters.deadband else 1.0
    gates = min(EARLY_GATE if thrusters else STALL_GATE, deadband), min(CROSSING_GATE, deadband)
    return Tolerance(np.linalg.inv(inertia) / error_limit, *gates, thrusters is not None)


def horizon_times(start: float, end: float, nights: Sequence[Night], step: float) -> Array:
    """Times about `step` apart, and closer in a night, where they include every knot of its spline."""
    edges = np.unique(
        np.clip([start, end, *(edge for night in nights for edge in (night.dusk, night.dawn))], start, end)
    )
    pieces = []
    for first, last in itertools.pairwise(edges):
        if night := next((night for night in nights if night.dusk <= first < night.dawn), None):
            # The momentum that turning takes peaks between knots, most sharply in the end spans and in a short night.
            spans = (night.dawn - night.dusk) / SPANS / step
            counts = [max(round(spans), 3 if spans < 1.5 or span in (0, SPANS - 1) else 2) for span in range(SPANS)]
            knots = np.concatenate([span + np.arange(count) / count for span, count in enumerate(counts)])
            within = night.dusk + (night.dawn - night.dusk) / SPANS * knots
            pieces.append(np.r_[first, within[(within > first + INSTANT) & (within < last - INSTANT)]])
        else:
            pieces.append(np.linspace(first, last, max(round((last - first) / step), 1), endpoint=False))
    return np.concatenate([*pieces, [end]])


def perigee_times(positions: HermiteTable, period: float, end: float) -> Array:
    """Times at even angles round an eccentric orbit, where those come much faster than even steps of time.

    Gravity gradient gives nearly all of its impulse there.
    """
    radii = np.linalg.norm(positions.nodes[:, 0], axis=1)
    if radii.max() < ECCENTRIC * radii.min():
        return np.empty(0)
    times = positions.start + np.arange(len(radii)) / positions.frequency
    turning = np.linalg.norm(np.cross(positions.nodes[:, 0], positions.nodes[:, 1]), axis=1) / radii**2
    angles = np.r_[0.0, np.cumsum(0.5 * (turning[1:] + turning[:-1]))]
    even = np.interp(np.arange(0.0, angles[-1], 2 * np.pi / STEPS), angles, times)
    return even[(np.diff(even, append=np.inf) < period / STEPS) & (even < end)]


def last_orbit(times: Array, period: float) -> Array:
    """Which times are in the closing orbit. Its start has the same phase as its end, and is not counted again."""
    return times > times[-1] - period + INSTANT


def momentum_with(reference: ReferenceTrajectory, manoeuvres: Manoeuvres, total_momentum: Array) -> Array:
    """Cluster momentum (n, 3) as these manoeuvres really leave it. `total_momentum` is all but gravity gradient's."""
    offset, offset_rate = np.zeros((2, len(reference.times), 3))
    for night, points in manoeuvres.items():
        dark = slice(*reference.times.searchsorted([night.dusk, night.dawn]))
        offset[dark], offset_rate[dark] = (shape @ points for shape in night.shapes(reference.times[dark]))
    return reference.turned(offset, offset_rate).free_momentum(total_momentum)
