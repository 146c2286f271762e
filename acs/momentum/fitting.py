"""The one unloading with which an orbit's momentum fits the cluster."""

import bisect

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN, Walls
from acs.jit.records import Array
from acs.momentum.budget import ReferenceTrajectory
from acs.momentum.horizon import Aims, Manoeuvres, momentum_with
from acs.momentum.unloading import Unloader
import os
K=lambda n,d: type(d)(os.environ.get(n,d))


def coming_orbit(reference: ReferenceTrajectory, planned: Manoeuvres, momentum: Array) -> Array:
    """The momentum (n, 3) under gravity gradient and the `planned` manoeuvres, from this at the first time."""
    from_empty = momentum_with(reference, planned, np.zeros(3))
    return np.asarray(from_empty + reference.to_inertial[0] @ (momentum - from_empty[0]) @ reference.to_inertial)


def fitting_impulse(reference: ReferenceTrajectory, cycle: Array, aims: Aims, thrusters: Unloader, level: float) -> Array:
    """The impulse of least propellant that brings a `cycle` of momentum within `level` of the limit, if it is not.

    A cycle that is too large for that level is given the room that it needs. One that is too large for the cluster is
    followed only as far as it fits. The impulse also keeps to the floor, and to the walls that the gimbals would meet.
    """
    to_now, times = reference.to_inertial[0].T @ reference.to_inertial, reference.times
    momenta, room, count = np.einsum("nij,nj->ni", to_now, cycle), aims.room(cycle), len(cycle)
    if (np.linalg.norm(momenta, axis=1) <= min(level, 1 - MARGIN) * room).all() and not (aims.has_stops and aims.walls(times, cycle).nodes.size):
        return np.zeros(3)

    def need(count: int) -> float:
        centred = momenta[:count] + thrusters.cheapest(momenta[:count], 0.0 * room[:count])
        return float((np.linalg.norm(centred, axis=1) / room[:count]).max())

    def planes_of(walls: Walls, given: Array) -> Array:
        nodes, normals, heights = walls
        inward = -np.einsum("nij,nj,n->ni", to_now[nodes], normals, given[nodes])
        return np.column_stack([inward, (normals * cycle[nodes]).sum(axis=1) - heights])

    if (least := need(count)) > 1 - MARGIN:
        count = max(bisect.bisect(range(1, count), 1 - MARGIN, key=need), 1)
        least = need(count)
    radii = min(max(level, least + MARGIN), 1 - MARGIN) * room[:count]
    planes = planes_of(aims.floor(cycle, np.arange(count)), np.ones(count))
    impulse = thrusters.cheapest(momenta[:count], radii, planes)
    for _ in range(K("UW",2) * aims.has_stops):
        given = np.minimum((times - times[0]) * thrusters.torque / (np.linalg.norm(impulse) + 1e-300), 1.0)
        walls = aims.walls(times[:count], (cycle + given[:, None] * (impulse @ to_now))[:count])
        if not walls.nodes.size:
            break
        planes = np.r_[planes, K("WP",0.1) * planes_of(walls, given)]
        impulse = thrusters.cheapest(momenta[:count], radii, planes)
    return impulse
