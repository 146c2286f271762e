"""The one unloading with which the coming orbit's momentum fits the cluster."""

import bisect

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN, Walls
from acs.jit.records import Array
from acs.momentum.budget import ReferenceTrajectory
from acs.momentum.horizon import STEPS, Aims, Manoeuvres, momentum_with
from acs.momentum.unloading import PENALTY, Unloader

UNLOADING_STEPS = 8  # at which the gimbals are rehearsed through the largest unloading
WALL_PASSES = 2


def fitting_times(now: float, span: float, aims: Aims, thrusters: Unloader) -> Array:
    unloading = min(2 * aims.limit / thrusters.torque, span) * np.arange(UNLOADING_STEPS) / UNLOADING_STEPS
    return aims.refined(now + np.union1d(np.linspace(0, span, STEPS + 1), unloading))


def coming_orbit(reference: ReferenceTrajectory, planned: Manoeuvres, momentum: Array) -> Array:
    """The momentum (n, 3) under gravity gradient and the `planned` manoeuvres, from this at the first time."""
    from_empty = momentum_with(reference, planned, np.zeros(3))
    return np.asarray(from_empty + reference.to_inertial[0] @ (momentum - from_empty[0]) @ reference.to_inertial)


def fitting_impulse(
    reference: ReferenceTrajectory, cycle: Array, aims: Aims, thrusters: Unloader, level: float
) -> Array:
    """Zero if a `cycle` of momentum is within `level` of the limit and meets no stop; else the cheapest that mends it.

    A cycle that is too large for that level is given the room that it needs. One that is too large for the cluster is
    followed only as far as it fits. An unloading also lifts the cycle to the floor.
    """
    to_now, times = reference.to_inertial[0].T @ reference.to_inertial, reference.times
    momenta, room, count = np.einsum("nij,nj->ni", to_now, cycle), aims.room(cycle), len(cycle)
    fits = (np.linalg.norm(momenta, axis=1) <= min(level, 1 - MARGIN) * room).all()
    if fits and not (aims.has_stops and aims.walls(times, cycle)):
        return np.zeros(3)

    def need(count: int) -> float:
        centred = momenta[:count] + thrusters.cheapest(momenta[:count], 0.0 * room[:count])
        return float((np.linalg.norm(centred, axis=1) / room[:count]).max())

    def planes_of(walls: Walls, given: Array) -> Array:
        inward = -np.einsum("nij,nj,n->ni", to_now[walls.nodes], walls.normals, given[walls.nodes])
        return np.column_stack([inward, (walls.normals * cycle[walls.nodes]).sum(axis=1) - walls.heights])

    if (least := need(count)) > 1 - MARGIN:
        count = max(bisect.bisect(range(1, count), 1 - MARGIN, key=need), 1)
        least = need(count)
    radii = min(max(level, least + MARGIN), 1 - MARGIN) * room[:count]
    planes = planes_of(aims.floor(cycle, np.arange(count)), np.ones(count))
    impulse = thrusters.cheapest(momenta[:count], radii, planes)
    for _ in range(WALL_PASSES * aims.has_stops):
        given = np.r_[0.0, np.minimum((times[1:] - times[0]) * thrusters.torque / (np.linalg.norm(impulse) or 1), 1)]
        if not (walls := aims.walls(times[:count], (cycle + given[:, None] * (impulse @ to_now))[:count])):
            break
        planes = np.r_[planes, 2 / PENALTY * planes_of(walls, given)]  # a wall is worth only what covering it costs
        impulse = thrusters.cheapest(momenta[:count], radii, planes)
    return impulse
