"""How much momentum a vehicle needs, and how much a cluster holds. None of it uses desat, which it is to judge.

Vectors are in perifocal axes: x to perigee, where the run starts, and z along the orbit normal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import newton
from scipy.spatial.transform import Rotation

EARTH_MU, EARTH_RADIUS = 3.986004418e14, 6378137.0
SAMPLES = 6001  # along a run: enough to resolve the perigee pass of a twelve-hour orbit
DIRECTIONS = 20_000  # in which an envelope is measured, which puts them about 1.4 deg apart

DAY_SIDE_DENSITY, DENSITY_ALTITUDE, SCALE_HEIGHT = 8e-12, 400e3, 85e3  # kg/m^3, m, m: a high estimate
DRAG_COEFFICIENT = 2.2
TIME_AT_PERIGEE = 1 / 6  # the share of an ellipse that is taken to be as deep in the air as its perigee
SOLAR_PRESSURE = 4.7e-6  # Pa, at perihelion


@dataclass(frozen=True)
class Orbit:
    """Altitudes in m and angles in rad. The Sun stands `beta` above perigee, which is at the ascending node."""

    perigee: float
    apogee: float
    inclination: float
    beta: float

    @property
    def is_circular(self) -> bool:
        return self.apogee == self.perigee

    @property
    def semi_major_axis(self) -> float:
        return EARTH_RADIUS + (self.perigee + self.apogee) / 2

    @property
    def eccentricity(self) -> float:
        return (self.apogee - self.perigee) / (2 * self.semi_major_axis)

    @property
    def period(self) -> float:
        return math.tau * math.sqrt(self.semi_major_axis**3 / EARTH_MU)

    @property
    def specific_angular_momentum(self) -> float:
        return math.sqrt(EARTH_MU * self.semi_major_axis * (1 - self.eccentricity**2))

    def positions(self, times: np.ndarray) -> np.ndarray:
        """By Kepler's equation, M = E - e sin E."""
        mean, e = math.tau * times / self.period, self.eccentricity
        anomaly = newton(lambda x: x - e * np.sin(x) - mean, mean, lambda x: 1 - e * np.cos(x))
        in_plane = [np.cos(anomaly) - e, math.sqrt(1 - e**2) * np.sin(anomaly), np.zeros_like(times)]
        return self.semi_major_axis * np.column_stack(in_plane)


class Turn(NamedTuple):
    """A slew, taken as a step at its midpoint."""

    time: float
    rotation_vector: np.ndarray


class Load(NamedTuple):
    """The most that something asks of the cluster."""

    momentum: float  # N m s
    torque: float  # N m


def gravity_gradient_load(inertia: np.ndarray, orbit: Orbit, mode: str, span: float, turns: Sequence[Turn]) -> Load:
    """The peaks of h = integral of 3 mu / r^5 (r x J r) dt - (J w - J w at the start), and of that torque."""
    times = np.linspace(0, span, SAMPLES)
    positions = orbit.positions(times)
    attitudes, rates = _nominal_motion(orbit, mode, positions)
    for turn in turns:
        attitudes[times >= turn.time] @= Rotation.from_rotvec(turn.rotation_vector).as_matrix()
    inertias = attitudes @ inertia @ attitudes.mT
    radii = np.linalg.norm(positions, axis=1, keepdims=True)
    torques = 3 * EARTH_MU / radii**5 * np.cross(positions, np.einsum("nij,nj->ni", inertias, positions))
    in_body = np.einsum("nij,nj->ni", inertias, rates)
    stored = cumulative_trapezoid(torques, times, axis=0, initial=0) - (in_body - in_body[0])
    return Load(*(float(np.linalg.norm(vectors, axis=1).max()) for vectors in (stored, torques)))


def _nominal_motion(orbit: Orbit, mode: str, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pointing mode's body-to-perifocal matrices, and its angular rates."""
    normal, radii = np.array([0.0, 0.0, 1.0]), np.linalg.norm(positions, axis=1, keepdims=True)
    if mode in ("local-vertical", "torque-equilibrium"):
        nadir, right = -positions / radii, np.broadcast_to(-normal, positions.shape)
        attitudes = np.stack([np.cross(right, nadir), right, nadir], axis=-1)
        return attitudes, orbit.specific_angular_momentum / radii**2 * normal
    if mode == "solar-inertial":
        forward, shade = np.array([0.0, 1.0, 0.0]), -np.array([math.cos(orbit.beta), 0.0, math.sin(orbit.beta)])
        held = np.column_stack([forward, np.cross(shade, forward), shade])
    else:
        held = Rotation.from_euler("x", -orbit.inclination).as_matrix()
    return np.tile(held, (len(positions), 1, 1)), np.zeros_like(positions)


def drag_torque(orbit: Orbit, area: float, arm: float) -> float:
    """A high estimate of its mean: rho v^2 C_D A l / 2, at perigee by day."""
    density = DAY_SIDE_DENSITY * math.exp((DENSITY_ALTITUDE - orbit.perigee) / SCALE_HEIGHT)
    speed = orbit.specific_angular_momentum / (EARTH_RADIUS + orbit.perigee)
    return density * speed**2 * DRAG_COEFFICIENT * area * arm / 2 * (1 if orbit.is_circular else TIME_AT_PERIGEE)


def slew_load(inertia: np.ndarray, rotation_vector: np.ndarray, duration: float) -> Load:
    """A cubic profile peaks at a rate of 1.5 a / T, and at an acceleration of 6 a / T^2."""
    moment = float(np.linalg.norm(inertia @ rotation_vector))
    return Load(1.5 * moment / duration, 6 * moment / duration**2)


def point_inertia(mass: float, position: np.ndarray) -> np.ndarray:
    return mass * (position @ position * np.eye(3) - np.outer(position, position))


def capacity(kind: str, axes: np.ndarray) -> float:
    """The radius of the largest sphere inside the envelope, in rotor momenta: the least of its support function.

    Along u, a wheel with spin axis a gives |u . a|, a single-gimbal CMG with gimbal axis a gives |u x a|, and a
    double-gimbal CMG gives 1. That measures the convex hull. Single gimbals fall short of it in a dimple round each
    gimbal axis, by 11 % in a pyramid of four and by 17 % with one of them failed, which the tiers' margins cover.
    """
    if kind == "double-gimbal":
        return float(len(axes))
    # The least is often at a kink of the function: along a gimbal axis, or across two wheels.
    kinks = np.vstack([axes, np.cross(axes[:, None], axes).reshape(-1, 3)])
    lengths = np.linalg.norm(kinks, axis=1)
    directions = np.vstack([_fibonacci_sphere(), kinks[lengths > 1e-9] / lengths[lengths > 1e-9, None]])
    cosines = directions @ axes.T
    reach = np.abs(cosines) if kind == "wheel" else np.sqrt((1 - cosines**2).clip(0))
    return float(reach.sum(axis=1).min())


def _fibonacci_sphere() -> np.ndarray:
    steps = np.arange(DIRECTIONS)
    heights, azimuths = 1 - (2 * steps + 1) / DIRECTIONS, steps * math.pi * (3 - math.sqrt(5))
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(azimuths), radii * np.sin(azimuths), heights])
