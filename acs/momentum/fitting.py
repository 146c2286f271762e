"""The one unloading with which an orbit's momentum fits the cluster."""

import bisect

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN, Walls
from acs.jit.records import Array
from acs.momentum.budget import ReferenceTrajectory
from acs.momentum.horizon import Aims, Manoeuvres, momentum_with
from acs.momentum.unloading import Unloader
import os
K=lambda n,d: float(os.environ.get(n,d))


def coming_orbit(reference: ReferenceTrajectory, planned: Manoeuvres, momentum: Array) -> Array:
    """The momentum (n, 3) under gravity gradient and the `planned` manoeuvres, from this at the first time."""
    from_empty = momentum_with(reference, planned, np.zeros(3))
    return np.asarray(from_empty + reference.to_inertial[0] @ (momentum - from_empty[0]) @ reference.to_inertial)


def fitting_impulse(reference: ReferenceTrajectory, cycle: Array, aims: Aims, thrusters: Unloader, level: float) -> Array:
    """The impulse of least propellant that brings a `cycle` of momentum within `level` of the limit, and the walls.

    A cycle that is too large for that level is given the room that it needs. One that is too large for the cluster is
    followed only as far as it fits.
    """
    to_now = reference.to_inertial[0].T @ reference.to_inertial
    momenta, room = np.einsum("nij,nj->ni", to_now, cycle), aims.room(cycle)

    def need(count: int) -> float:
        centred = momenta[:count] + thrusters.cheapest(momenta[:count], 0.0 * room[:count])
        return float((np.linalg.norm(centred, axis=1) / room[:count]).max())

    def on_impulse(walls: Walls) -> Array:
        nodes, normals, heights = walls
        return np.c_[-np.einsum("nij,nj->ni", to_now[nodes], normals), (normals * cycle[nodes]).sum(axis=1) - heights]

    count, impulse, level = len(cycle), np.zeros(3), min(level, 1 - MARGIN)
    planes = on_impulse(aims.floor(cycle, np.arange(count)))
    if (np.linalg.norm(momenta, axis=1) > level * room).any() or K("ALWAYS",0):
        if (least := need(count)) > 1 - MARGIN:
            count = max(bisect.bisect(range(1, count), 1 - MARGIN, key=need), 1)
            least = need(count)
        level = min(max(level, least + MARGIN), 1 - MARGIN)
        impulse = thrusters.cheapest(momenta[:count], level * room[:count], planes)
    if not aims.has_stops or (K('ONLY',0) and not impulse.any()):
        return impulse
    walls = aims.walls(reference.times[:count], (cycle + impulse @ to_now)[:count])
    if walls.nodes.size:
        impulse = thrusters.cheapest(momenta[:count], level * room[:count], np.r_[planes, K("WP",0.1) * on_impulse(walls)])
    return impulse
