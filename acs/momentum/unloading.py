"""The price of propellant, and the cheapest single unloading.

Jet selection makes an angular impulse u with the nozzles of one face of their torques' convex hull, so it takes

    propellant(u) = max_f (p_f . u),  for the prices p_f [N s for each N m s] of the faces f

which is convex. A nozzle on a long arm makes its axis cheap, and one that turns two axes gives the second for nothing.

The cheapest u that brings momenta h_k, which are in the same axes, inside radii r_k minimises

    propellant(u) + PENALTY max_f |p_f| max(0, max_k (|h_k + u| - r_k))

and a wall, which keeps the momenta on one side of a plane, counts in the same way.
With three unknowns the ellipsoid method suits it (Boyd and Barratt, Linear Controller Design, 1991, chapter 14):
each step halves an ellipsoid that holds the answer, along a subgradient.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from acs.cmg.planning.usable_envelope import UsableEnvelope
from acs.jit.compiling import entry, kernel
from acs.jit.records import Array
from acs.maths.vectors import ZERO, Vec3, add, add_scaled, dot, norm, scale, unit, vec
from acs.momentum.budget import ReferenceTrajectory
from acs.thrusters.nozzles import Thrusters, cheapest_trios

PENALTY = 20.0  # above what the last N m s of room can cost, unless the momenta only just fit
CUTS = 250  # each leaves 84 % of the volume, so together they shrink each axis a millionfold

Unloads = Sequence[tuple[float, Array]]  # when each begins, and its impulse [N m s, body axes]


@dataclass(frozen=True)
class Unloader:
    """The thrusters, as a momentum manager sees them."""

    prices: Array  # (faces, 3), body axes
    unload_to: float  # the share of the envelope that is left filled after a saturation
    minimum_impulse: float = 0.0  # N s, of one pulse
    torque: float = math.inf  # at which the cluster can take an unloading

    @property
    def highest_price(self) -> float:
        """Of a unit impulse in the costliest direction."""
        return float(np.linalg.norm(self.prices, axis=1).max())

    def gas(self, impulse: Array) -> float:
        """What an angular impulse [N m s, body axes] costs [N s]."""
        return float((self.prices @ impulse).max())

    def deliverable(self, impulse: Array) -> Array:
        """`impulse`, made a little larger than one pulse if it is less, for otherwise no nozzle would fire."""
        return impulse * max(1.1 * self.minimum_impulse / self.gas(impulse), 1.0)

    def cheapest(self, momenta: Array, radii: Array, floors: Array | None = None) -> Array:
        """The impulse of least propellant that brings each of `momenta` (n, 3) inside its radius, or nearest to it.

        Each of `floors` (m, 4) is a unit vector, and the least that the impulse must have along it.
        """
        size = float(np.linalg.norm(momenta, axis=1).max() + radii.max())
        penalty = PENALTY * self.highest_price
        spheres = np.ascontiguousarray(np.c_[momenta, radii] / size)
        planes = np.empty((0, 4)) if floors is None else np.ascontiguousarray(floors / [1, 1, 1, size])
        return size * np.array(_cheapest(self.prices, spheres, planes, penalty))


def unloader_of(thrusters: Thrusters, mass_center: ArrayLike) -> Unloader:
    prices = thrusters.thrust * cheapest_trios(thrusters.torques(mass_center))[1].sum(axis=1)
    distinct = np.unique((prices / np.abs(prices).max()).round(9) + 0.0, axis=0, return_index=True)[1]
    return Unloader(prices[distinct], thrusters.unload_to, thrusters.minimum_impulse)


def impulse_given(unloads: Unloads, reference: ReferenceTrajectory, torque: float = math.inf) -> Array:
    """The running inertial impulse (n, 3) of `unloads`, each of which is given at this `torque`."""
    times, given = reference.times, np.zeros((len(reference.times), 3))
    for start, impulse in unloads:
        if size := math.hypot(*impulse):
            index = max(int(times.searchsorted(start, "right")), 1)
            shares = np.minimum((times[index:] - start) * (torque / size), 1.0)
            given[index:] += shares[:, None] * (reference.to_inertial[index - 1] @ impulse)
    return given


def relieved(momenta: Array, envelope: UsableEnvelope, unload_to: float) -> Array:
    """`momenta` (n, 3) once thrusters take the cluster back, each time that it saturates, as from its limit to this."""
    momenta, node = momenta.copy(), 0
    while len(over := np.flatnonzero(np.linalg.norm(momenta[node + 1 :], axis=1) > envelope.limit)):
        node += 1 + int(over[0])
        if (usage := np.linalg.norm(momenta[node]) / envelope.room(momenta[node : node + 1])[0]) > 1:
            momenta[node + 1 :] -= (1 - min(unload_to / envelope.limit, 1.0) / usage) * momenta[node]
            momenta[node] /= usage
    return momenta


@entry
def _cheapest(prices: Array, spheres: Array, floors: Array, penalty: float) -> Vec3:
    """The ellipsoid is centre + a x + b y + c z for |(a, b, c)| <= 1. It starts as the unit ball."""
    centre, x, y, z = ZERO, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    best, least = ZERO, math.inf
    across, along = math.sqrt(9 / 8), 3 / 4  # what a cut does to the axes, in three dimensions
    for _ in range(CUTS):
        cost, slope = _cost(prices, spheres, floors, penalty, centre)
        if cost < least:
            best, least = centre, cost
        a, b, c = unit((dot(x, slope), dot(y, slope), dot(z, slope)))
        uphill = add_scaled(add_scaled(scale(a, x), b, y), c, z)
        centre = add_scaled(centre, -1 / 4, uphill)
        x = add_scaled(scale(across, x), (along - across) * a, uphill)
        y = add_scaled(scale(across, y), (along - across) * b, uphill)
        z = add_scaled(scale(across, z), (along - across) * c, uphill)
    return best


@kernel
def _cost(prices: Array, spheres: Array, floors: Array, penalty: float, impulse: Vec3) -> tuple[float, Vec3]:
    """With a subgradient."""
    price, excess, outward = vec(prices[0]), 0.0, ZERO
    for face in range(1, len(prices)):
        if dot(vec(prices[face]), impulse) > dot(price, impulse):
            price = vec(prices[face])
    for index in range(len(spheres)):
        left = add(vec(spheres[index]), impulse)
        if norm(left) - spheres[index, 3] > excess:
            excess, outward = norm(left) - spheres[index, 3], unit(left)
    for index in range(len(floors)):
        if floors[index, 3] - dot(vec(floors[index]), impulse) > excess:
            excess, outward = floors[index, 3] - dot(vec(floors[index]), impulse), scale(-1.0, vec(floors[index]))
    return dot(price, impulse) + penalty * excess, add_scaled(price, penalty, outward)
