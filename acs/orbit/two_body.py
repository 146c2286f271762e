"""Kepler's orbit, with the secular turning that Earth's bulge gives its node and its line of apsides.

With n the mean motion, p the semi-latus rectum and k = 3/2 n J2 (R / p)^2, first-order theory turns the node at
-k cos i, and the perigee within the plane at k (5 cos^2 i - 1) / 2. The period stays Kepler's.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from acs.jit.records import Array
from acs.maths.constants import EARTH_J2, EARTH_MU, EARTH_RADIUS
from acs.maths.vectors import crossed
from acs.orbit.frames import POLE, Z, turned
from acs.specs.spec import BadKey

# Below this eccentricity (700 m in a low orbit) there is no perigee to turn, and the period is from node to node.
CIRCULAR = 1e-4


@dataclass(frozen=True)
class TwoBody:
    position: Array
    velocity: Array
    noon: Array
    normal: Array
    semi_major_axis: float
    period: float
    node_rate: float
    apse_rate: float
    end: float = math.inf

    @classmethod
    def through(
        cls, position: Array, velocity: Array, noon: Array, drifts: bool, key: str, period: float | None = None
    ) -> Self:
        """Raises `BadKey` with `key` unless the orbit is closed and clears the Earth."""
        radius = math.hypot(*position)
        if radius <= EARTH_RADIUS:
            raise BadKey("period" if period else "position", "puts the vehicle inside the Earth; check its unit")
        energy = float(velocity @ velocity) / 2 - EARTH_MU / radius
        if energy >= 0:
            raise BadKey(key, "reaches escape speed; give a closed orbit")
        axis = -EARTH_MU / (2 * energy)
        momentum = crossed(position, velocity)
        semi_latus = float(momentum @ momentum) / EARTH_MU
        eccentricity = math.sqrt(max(0.0, 1 - semi_latus / axis))
        if axis * (1 - eccentricity) <= EARTH_RADIUS:
            raise BadKey(key, "gives an orbit that meets the Earth; check its size and unit")
        period = period or math.tau * math.sqrt(axis**3 / EARTH_MU)
        normal = momentum / math.hypot(*momentum)
        node_rate, apse_rate = secular_rates(period, semi_latus, normal[2]) if drifts else (0.0, 0.0)
        noon = noon / math.hypot(*noon)
        return cls(position, velocity, noon, normal, axis, period, node_rate, apse_rate * (eccentricity >= CIRCULAR))

    @classmethod
    def osculating(cls, position: Array, velocity: Array) -> Self:
        """The fixed ellipse through a state that is below escape speed, even if it meets the Earth."""
        axis = 1 / (2 / math.hypot(*position) - float(velocity @ velocity) / EARTH_MU)
        momentum, period = crossed(position, velocity), math.tau * math.sqrt(axis**3 / EARTH_MU)
        noon, normal = position / math.hypot(*position), momentum / math.hypot(*momentum)
        return cls(position, velocity, noon, normal, axis, period, 0.0, 0.0)

    def check(self, duration: float, key: str) -> None:
        """It holds for all time."""

    def states(self, times: Array) -> tuple[Array, Array]:
        """Lagrange's f and g, from the change of eccentric anomaly."""
        axis, rate, start = self.semi_major_axis, math.tau / self.period, math.hypot(*self.position)
        e_cos, e_sin = 1 - start / axis, float(self.position @ self.velocity) / math.sqrt(EARTH_MU * axis)
        anomaly = _anomaly_change(rate * times, e_cos, e_sin)
        cos, sin = np.cos(anomaly), np.sin(anomaly)
        radius = axis * (1 - e_cos * cos + e_sin * sin)
        f, g = 1 - axis / start * (1 - cos), (start / axis * sin + e_sin * (1 - cos)) / rate
        f_rate, g_rate = -rate * axis**2 * sin / (radius * start), 1 - axis / radius * (1 - cos)
        basis = np.array([self.position, self.velocity])
        positions, velocities = np.column_stack([f, g]) @ basis, np.column_stack([f_rate, g_rate]) @ basis
        if self.apse_rate:
            positions = self._turned_in_plane(positions, times)
            velocities = self._turned_in_plane(velocities, times) + self.apse_rate * np.cross(self.normal, positions)
        positions, velocities = self._drifted(positions, times), self._drifted(velocities, times)
        if self.node_rate:
            velocities += self.node_rate * np.cross(POLE, positions)
        return positions, velocities

    def plane(self, times: Array) -> tuple[Array, Array]:
        every = np.ones((len(times), 1))
        return self._drifted(every * self.noon, times), self._drifted(every * self.normal, times)

    def _turned_in_plane(self, vectors: Array, times: Array) -> Array:
        angles = self.apse_rate * times[:, None]
        return np.cos(angles) * vectors + np.sin(angles) * np.cross(self.normal, vectors)

    def _drifted(self, vectors: Array, times: Array) -> Array:
        return turned(vectors, Z, self.node_rate * times) if self.node_rate else vectors


def secular_rates(period: float, semi_latus: float, cos_inclination: float) -> tuple[float, float]:
    """Of the node and of the argument of perigee [rad/s]."""
    gain = 1.5 * math.tau / period * EARTH_J2 * (EARTH_RADIUS / semi_latus) ** 2
    return -gain * cos_inclination, gain * (5 * cos_inclination**2 - 1) / 2


def _anomaly_change(mean_change: Array, e_cos: float, e_sin: float) -> Array:
    """Kepler's equation by Newton's method, from Danby's starting value."""
    eccentricity = math.hypot(e_cos, e_sin)
    if eccentricity < 1e-13:
        return mean_change
    first = math.atan2(e_sin, e_cos)
    mean = (first - e_sin + mean_change) % math.tau
    anomaly = mean + 0.85 * eccentricity * np.sign(np.sin(mean))
    for _ in range(50):
        correction = (anomaly - eccentricity * np.sin(anomaly) - mean) / (1 - eccentricity * np.cos(anomaly))
        anomaly -= correction
        if np.abs(correction).max(initial=0.0) < 1e-13:
            break
    return anomaly - first
