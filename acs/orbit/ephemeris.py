"""Where the vehicle is and where the Sun is: beta angle and eclipses."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

import numpy as np

from acs.jit.records import Array
from acs.maths.constants import EARTH_RADIUS
from acs.maths.hermite import STILL, HermiteTable, table_through, tabulate
from acs.orbit.frames import days_from_j2000
from acs.orbit.path import Path

ORBIT_STEP = 20.0  # cubic interpolation of a low orbit is then good to 1e-9 of its radius
SUN_STEP = 600.0
SHADOW_STEP = 60.0  # the depth in shadow is smooth over this, so each of its peaks shows in the samples
SHADOW_TOLERANCE = 1e-5  # s
MOST_KEPT, LONGEST_KEPT = 6, 7 * 86400.0  # tables, and their span [s]: up to 1.5 MB each

Table = TypeVar("Table")


def sun_direction(days: Array) -> Array:
    """Unit vectors to the Sun in EME2000, `days` from J2000: the Astronomical Almanac's series, to 0.01 deg."""
    anomaly = np.radians(357.528 + 0.9856003 * days)
    of_date = 280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    longitude = np.radians(of_date - 1.396971 * days / 36525)  # less the precession since J2000
    obliquity = math.radians(23.43929)
    sine = np.sin(longitude)
    return np.column_stack([np.cos(longitude), math.cos(obliquity) * sine, math.sin(obliquity) * sine])


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """The surroundings of one run. Times are seconds from `epoch`; `path` is None in free space."""

    epoch: datetime
    path: Path | None = None
    held_beta: float | None = None
    _recent: dict[tuple[str, float], Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def sun(self, times: Array) -> Array:
        if self.path is None or self.held_beta is None:
            return sun_direction(days_from_j2000(self.epoch, times))
        noon, normal = self.path.plane(times)
        return math.cos(self.held_beta) * noon + math.sin(self.held_beta) * normal

    def beta(self, times: Array) -> Array:
        """Positive when the Sun is on the side of the orbit normal."""
        assert self.path is not None
        return np.arcsin(np.clip(np.einsum("ni,ni->n", self.sun(times), self.path.plane(times)[1]), -1, 1))

    def eclipses(self, end: float) -> list[tuple[float, float]]:
        """Entry and exit of each pass through Earth's cylindrical shadow that begins before `end`.

        A run that starts in shadow has its first entry at 0.
        """
        if self.path is None:
            return []
        return list(self._kept("eclipses", end, self._find_eclipses))

    def _kept(self, what: str, end: float, make: Callable[[float], Table]) -> Table:
        """The cases of a study mostly share an orbit, so the last few are kept, unless they are very large."""
        table: Table | None = self._recent.get((what, end))
        if table is None:
            table = make(end)
            if len(self._recent) >= MOST_KEPT:
                self._recent.clear()
            if end <= LONGEST_KEPT:
                self._recent[what, end] = table
        return table

    def _find_eclipses(self, end: float) -> list[tuple[float, float]]:
        assert self.path is not None
        times = np.arange(-SHADOW_STEP, end + min(self.path.period, 86400.0) + 2 * SHADOW_STEP, SHADOW_STEP)
        times, depth = self._with_grazes(times, self._shadow_depth(times))
        edges = np.flatnonzero((depth[:-1] > 0) != (depth[1:] > 0))
        crossings = self._crossings(times[edges], times[edges + 1], depth[edges], depth[edges + 1])
        bounds = [0.0] * int(depth[0] > 0) + crossings.tolist() + [float(times[-1])] * int(depth[-1] > 0)
        passes = zip(bounds[::2], bounds[1::2], strict=True)
        return [(max(dusk, 0.0), dawn) for dusk, dawn in passes if dusk < end and dawn > 0]

    def _with_grazes(self, times: Array, depth: Array) -> tuple[Array, Array]:
        """The samples, and the deepest point of each pass that might touch the shadow between two of them."""
        before, here, after = depth[:-2], depth[1:-1], depth[2:]
        # A parabola's peak passes its best sample by at most an eighth of the second difference; allow all of it.
        near = np.flatnonzero((here <= 0) & (here > before) & (here >= after) & (3 * here - before - after > 0)) + 1
        if not len(near):
            return times, depth
        peaks, reach = times[near], SHADOW_STEP
        while reach > 1e-3:
            tried = peaks[:, None] + np.linspace(-reach, reach, 17)
            deepest = self._shadow_depth(tried.ravel()).reshape(tried.shape).argmax(axis=1)
            peaks, reach = tried[np.arange(len(near)), deepest], reach / 8
        places = times.searchsorted(peaks)
        return np.insert(times, places, peaks), np.insert(depth, places, self._shadow_depth(peaks))

    def _crossings(self, old: Array, new: Array, at_old: Array, at_new: Array) -> Array:
        """Where the depth is zero between each pair of times, by the Illinois form of regula falsi."""
        for _ in range(60):
            step = (old - new) * at_new / (at_new - at_old)
            crossing = new + step
            if np.abs(step).max(initial=0.0) < SHADOW_TOLERANCE:
                break
            at_crossing = self._shadow_depth(crossing)
            same = (at_crossing > 0) == (at_new > 0)
            old, at_old = np.where(same, old, new), np.where(same, at_old / 2, at_new)
            new, at_new = crossing, at_crossing
        return crossing

    def _shadow_depth(self, times: Array) -> Array:
        assert self.path is not None
        positions = self.path.states(times)[0]
        to_horizon = np.sqrt(np.maximum(np.einsum("ni,ni->n", positions, positions) - EARTH_RADIUS**2, 0.0))
        return -np.einsum("ni,ni->n", positions, self.sun(times)) - to_horizon

    def position_table(self, end: float) -> HermiteTable:
        return STILL if self.path is None else self._kept("positions", end, self._tabulate_positions)

    def _tabulate_positions(self, end: float) -> HermiteTable:
        assert self.path is not None
        return table_through(0.0, ORBIT_STEP, *self.path.states(ORBIT_STEP * np.arange(int(end / ORBIT_STEP) + 2)))

    def sun_table(self, end: float) -> HermiteTable:
        return tabulate(self.sun, end, SUN_STEP)
