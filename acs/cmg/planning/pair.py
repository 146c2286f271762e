"""The best null motion of two double-gimbal CMGs along the momentum ahead.

Two rotors that hold h sit at h / 2 +- d, with d square to h. Their one freedom is to turn d about h. A law that only
avoids the nearest stop winds a rotor round its pole, orbit by orbit, into the outer stop. So d is chosen for the whole
path, by dynamic programming over a lattice of bearings:

    minimise sum_k [ sum_stops barrier(clearance) + TURN_COST sum_gimbals (q_k+1 - q_k)^2 ]

The barrier goes on rising past a stop, so where no way keeps clear, the one that asks least beyond it is found. For
that, a state also says whether each rotor is wound past the back of its outer gimbal.
"""

import math
from typing import NamedTuple

import numpy as np

from acs.cmg.cluster import INNER, JOINTS, OUTER, Cluster, joints_of, rotor_direction
from acs.cmg.planning.rehearsal import STOP_MARGIN
from acs.jit.compiling import entry, kernel
from acs.jit.records import Array, packed
from acs.maths.vectors import Vec3, add_scaled, cross, dot, norm, scale, sub, unit, vec

BEARINGS = 36  # places for d round h
LONGEST_MOVE = 5  # bearings in one interval, which null motion follows with little lag
TURN_COST = 30.0  # a move of one bearing then costs as much as a rotor 0.7 rad from a stop
BARRIER_WIDTH = 0.2  # rad
INSET = STOP_MARGIN + math.pi / BEARINGS  # of an inner stop: as in a rehearsal, and half a bearing more
_CIRCLE = np.exp(2j * np.pi * np.arange(BEARINGS) / BEARINGS).view(float).reshape(-1, 2)


class Lattice(NamedTuple):
    """A winding has one bit for each rotor."""

    angles: Array  # (node, bearing, rotor, 2): outer, within half a turn, and inner
    cost: Array  # (node, bearing, winding): of the best way on from here
    onward: Array  # (node, bearing, winding): the next bearing on that way


def is_pair(cluster: Cluster) -> bool:
    """Whether exactly two units are working, and each has both of its gimbals."""
    return bool(cluster.state.spherical and len(cluster.free) == 4)


def pair_reference(cluster: Cluster, momenta: Array, from_here: bool) -> Array | None:
    """Joint positions (n, joint) for the pair's `momenta` (n, 3). Unless `from_here`, they may begin anywhere.

    None if the cluster is no pair, or has an inner gimbal beyond 90 deg, where the lattice does not reach.
    """
    now = cluster.joints["position"]
    if not is_pair(cluster) or np.abs(now[INNER::JOINTS]).max() > 0.5 * math.pi:
        return None
    shape, positions = (len(momenta), BEARINGS), np.tile(now, (len(momenta), 1))
    lattice = Lattice(np.empty((*shape, 2, 2)), np.empty((*shape, 4)), np.empty((*shape, 4), int))
    first, second = np.flatnonzero(cluster.rotors["working"]).tolist()
    _search(cluster, (first, second), packed(momenta), _CIRCLE, lattice, from_here, positions)
    return positions


@entry
def _search(
    cluster: Cluster, pair: tuple[int, int], momenta: Array, circle: Array, lattice: Lattice, here: bool, found: Array
) -> None:
    _lay_out(cluster, pair, momenta, circle, lattice)
    outer = joints_of(cluster, pair[0])[0]
    for node in range(len(momenta) - 2, -1, -1):
        _choose_moves(lattice, node, outer.stop < math.tau)
    bearing = winding = 0
    for member in range(2 if here and outer.stop < math.tau else 0):
        position = joints_of(cluster, pair[member])[0].position
        winding |= int(abs(position - lattice.angles[0, 0, member, 0]) > math.pi) << member
    for other in range(0 if here else BEARINGS):
        if lattice.cost[0, other, 0] < lattice.cost[0, bearing, 0]:
            bearing = other
    for node in range(len(momenta)):
        for member in range(2):
            angle, tilt = lattice.angles[node, bearing, member, 0], lattice.angles[node, bearing, member, 1]
            place = JOINTS * pair[member]
            before = found[max(node - 1, 0), place + OUTER]
            if node or here or outer.stop >= math.tau:  # a gimbal carries on by the short way
                angle = before + (angle - before + math.pi) % math.tau - math.pi
            found[node, place + OUTER], found[node, place + INNER] = angle, tilt
        if node < len(momenta) - 1:
            onward = lattice.onward[node, bearing, winding]
            winding ^= _move(lattice, node, bearing, onward, outer.stop < math.tau)[1]
            bearing = onward


@kernel
def _choose_moves(lattice: Lattice, node: int, has_stops: bool) -> None:
    for bearing in range(BEARINGS):
        best = (math.inf, math.inf, math.inf, math.inf)
        onward = (bearing, bearing, bearing, bearing)
        for move in range(bearing - LONGEST_MOVE, bearing + LONGEST_MOVE + 1):
            there = move + BEARINGS if move < 0 else move - BEARINGS if move >= BEARINGS else move
            travel, back, front = _move(lattice, node, bearing, there, has_stops)
            then, turn = lattice.cost[node + 1, there], TURN_COST * travel
            # A rotor that is wound already is not taken on round to a whole turn.
            costs = (
                turn + then[back],
                math.inf if front & 1 else turn + then[1 ^ back],
                math.inf if front & 2 else turn + then[2 ^ back],
                math.inf if front else turn + then[3 ^ back],
            )
            onward = (
                there if costs[0] < best[0] else onward[0],
                there if costs[1] < best[1] else onward[1],
                there if costs[2] < best[2] else onward[2],
                there if costs[3] < best[3] else onward[3],
            )
            best = (min(best[0], costs[0]), min(best[1], costs[1]), min(best[2], costs[2]), min(best[3], costs[3]))
        for winding in range(4):
            lattice.cost[node, bearing, winding] += best[winding]
            lattice.onward[node, bearing, winding] = onward[winding]


@kernel
def _move(lattice: Lattice, node: int, bearing: int, onward: int, has_stops: bool) -> tuple[float, int, int]:
    """The sum of the squares of the gimbals' turns, and the bits of the rotors that cross the back, and the front."""
    travel, back, front = 0.0, 0, 0
    for member in range(2):
        before, after = lattice.angles[node, bearing, member], lattice.angles[node + 1, onward, member]
        outer, inner = abs(after[0] - before[0]), after[1] - before[1]
        is_across, is_behind = has_stops & (before[0] * after[0] < 0.0), has_stops & (outer > math.pi)
        outer = min(outer, math.tau - outer)
        travel += outer * outer + inner * inner
        back, front = back | int(is_behind) << member, front | int(is_across ^ is_behind) << member
    return travel, back, front


@kernel
def _lay_out(cluster: Cluster, pair: tuple[int, int], momenta: Array, circle: Array, lattice: Lattice) -> None:
    """Bearing 0 starts as the present d, and is carried along without turning about h."""
    first = add_scaled(sub(_direction(cluster, pair[0]), _direction(cluster, pair[1])), 1e-9, (0.3, 0.5, 0.8))
    for node in range(len(momenta)):
        along = unit(vec(momenta[node]))
        size = min(norm(vec(momenta[node])) / (2.0 * cluster.state.rotor_momentum), 0.97)  # or d has no length
        spread = math.sqrt(1.0 - size * size)
        first = unit(add_scaled(first, -dot(first, along), along))
        second = cross(along, first)
        for bearing in range(BEARINGS):
            scissor = add_scaled(scale(circle[bearing, 0], first), circle[bearing, 1], second)
            one = _aim(
                cluster, pair[0], add_scaled(scale(size, along), spread, scissor), lattice.angles[node, bearing, 0]
            )
            two = _aim(
                cluster, pair[1], add_scaled(scale(size, along), -spread, scissor), lattice.angles[node, bearing, 1]
            )
            for winding in range(4):
                lattice.cost[node, bearing, winding] = one[winding & 1] + two[winding >> 1]


@kernel
def _aim(cluster: Cluster, index: int, direction: Vec3, angles: Array) -> tuple[float, float]:
    """Sets the `angles` that point a rotor in a `direction`. Returns its stops' barriers, unwound and wound."""
    rotor, (outer, inner, _) = cluster.rotors[index], joints_of(cluster, index)
    ahead, aside, up = dot(direction, vec(rotor.zero)), dot(direction, vec(rotor.side)), dot(direction, vec(rotor.axis))
    level = math.sqrt(ahead * ahead + aside * aside)
    angles[0], angles[1] = _arctangent(aside, ahead), _arctangent(up, level)
    pole = _barrier(min(inner.stop - INSET, 0.5 * math.pi) - abs(angles[1]))
    if outer.stop >= math.tau:
        return pole, pole
    clearance = outer.stop - abs(angles[0])
    wound = 2.0 * outer.stop - math.tau - clearance
    return pole + _barrier(level * clearance), pole + _barrier(level * wound)


@kernel
def _arctangent(y: float, x: float) -> float:
    """Within 0.004 rad (Rajan, Wang, Inkol and Joyal 2006). With atan2 itself, the search would take twice as long."""
    ratio = min(abs(x), abs(y)) / (max(abs(x), abs(y)) + 1e-300)
    angle = ratio * (0.25 * math.pi + 0.273 * (1.0 - ratio))
    angle = 0.5 * math.pi - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0.0 else angle, y)


@kernel
def _barrier(clearance: float) -> float:
    """An inverse square, continued past the stop along its tangent."""
    inverse = 1.0 / (max(clearance, 0.0) + BARRIER_WIDTH)
    return inverse * inverse * (1.0 - 2.0 * min(clearance, 0.0) / BARRIER_WIDTH)


@kernel
def _direction(cluster: Cluster, index: int) -> Vec3:
    outer, inner, _ = joints_of(cluster, index)
    return rotor_direction(cluster.rotors[index], outer.cos, outer.sin, inner.cos, inner.sin)
