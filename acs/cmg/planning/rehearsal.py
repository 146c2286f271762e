"""Rehearses steering along a path of momentum, in long steps and with no vehicle, to see where it would fall short.

It runs the loop's own kernels with the default law, and with the stops drawn in, so what holds here holds in flight.
"""

import math
from typing import NamedTuple

import numpy as np

from acs.cmg.cluster import (
    LONGEST_TURN,
    NO_PLAN,
    PLANNED_POSITIONS,
    Cluster,
    ClusterState,
    LawCall,
    joints_of,
    momentum_ahead,
    move_joints,
)
from acs.cmg.steering.enforcement import gram_of, steer
from acs.jit.compiling import entry, kernel
from acs.jit.records import Array, copied, new_record, packed
from acs.maths.vectors import Vec3, adjugate, dot, norm, put, scale, sub, vec

STOP_MARGIN = 0.05  # rad: room for the errors of the forecast and of the long steps
STEP = 0.12  # rad of null motion, or rotors of momentum. It errs by half its square, which the next step takes back
NULL_STEPS, CLOSING_STEPS = 8, 6  # at most, in one interval: with null motion, and then without
HELD = 0.005  # of a rotor's momentum: a smaller shortfall is the rehearsal's own error


class Path(NamedTuple):
    """The momentum (n, 3) [N m s, body axes] that the cluster is to hold. Its times may run backward."""

    times: Array
    momenta: Array

    def part(self, nodes: slice) -> "Path":
        return Path(self.times[nodes], self.momenta[nodes])


class Rehearsal(NamedTuple):
    """Each is by (trial, node)."""

    positions: Array  # and by joint
    shortfall: Array  # and by axis: the momentum wanted less that reached, in rotors' momenta
    volume: Array  # det A A^T, with the Jacobian A in rotors' momenta


def rehearse(
    cluster: Cluster, starts: Array, path: Path, references: Array | None = None, exact: bool = False
) -> Rehearsal:
    """From each row of `starts`, with null motion drawn to its row of `references` (trial, node, joint) if given.

    If `exact`, the stops are the real ones and no step is saved, so that the positions reached can be flown from.
    """
    shape = (len(starts), len(path.times))
    plans = NO_PLAN[None].repeat(len(starts), axis=0)
    if references is not None:
        plans = np.empty((*shape, PLANNED_POSITIONS + starts.shape[1]))
        plans[:, :, 0], plans[:, :, PLANNED_POSITIONS:] = np.arange(shape[1]), references
    model = Cluster(copied(cluster.rotors), copied(cluster.joints), cluster.free, *_blank_records(), NO_PLAN)
    found = Rehearsal(np.empty((*shape, starts.shape[1])), np.empty((*shape, 3)), np.empty(shape))
    _rehearse(model, cluster.state, packed(starts), plans, Path(*map(packed, path)), exact, found)
    return found


def settle(cluster: Cluster, starts: Array, momentum: Array, rounds: int, exact: bool = False) -> Rehearsal:
    """From each row of `starts`, go to one `momentum`, and then give null motion some `rounds` of its steps."""
    times = np.arange(rounds + 1) * NULL_STEPS * STEP / cluster.state.null_rate_limit
    path = Path(times, np.tile(momentum, (rounds + 1, 1)))
    return Rehearsal(*(part[:, -1] for part in rehearse(cluster, starts, path, exact=exact)))


def _blank_records() -> tuple[ClusterState, LawCall]:
    return new_record(ClusterState), new_record(LawCall)


@entry
def _rehearse(
    model: Cluster, real: ClusterState, starts: Array, plans: Array, path: Path, exact: bool, found: Rehearsal
) -> None:
    state, rotor = model.state, real.rotor_momentum
    state.rotor_momentum = rotor
    for unit in range(0 if exact else len(model.rotors)):
        outer, inner, _ = joints_of(model, unit)
        outer.stop, inner.stop = max(outer.stop - STOP_MARGIN, STEP), max(inner.stop - STOP_MARGIN, STEP)
    for index in range(len(starts)):
        trial = Cluster(model.rotors, model.joints, model.free, state, model.law, plans[index])
        for place in range(len(trial.joints)):
            joint, position = trial.joints[place], starts[index, place]
            joint.position = min(max(position, -joint.stop), joint.stop) if joint.free else position
            joint.cos, joint.sin, joint.rate = math.cos(joint.position), math.sin(joint.position), 0.0
        state.plan_row = 0
        move_joints(trial, 1.0, momentum_ahead(trial, 1.0)[1])
        for node in range(len(path.times)):
            span = abs(path.times[node] - path.times[max(node - 1, 0)])
            goal = vec(path.momenta[node])
            _reach(trial, real, goal, node, span, 0.0 if exact else 0.5 * HELD * rotor)
            put(found.shortfall[index, node], scale(1.0 / rotor, sub(goal, vec(state.momentum_body))))
            gram = gram_of(trial)
            found.volume[index, node] = max(dot(gram[0], adjugate(gram)[0]), 0.0) / math.pow(rotor, 6.0)
            for place in range(len(trial.joints)):
                found.positions[index, node, place] = trial.joints[place].position


@kernel
def _reach(trial: Cluster, real: ClusterState, goal: Vec3, node: int, span: float, tolerance: float) -> None:
    """One interval, in steps of unit time. The joints may travel as far as `span` would let them in flight."""
    state, rotor = trial.state, real.rotor_momentum
    null_travel = min(real.null_rate_limit * span, NULL_STEPS * STEP)
    moves = max(math.ceil(min(norm(sub(goal, vec(state.momentum_body))) / rotor, 6.0) / STEP), 1)
    steps = max(moves, math.ceil(null_travel / STEP))
    longest = min(real.torque_limit / rotor * span / steps, LONGEST_TURN) if node else LONGEST_TURN
    for index in trial.free:
        trial.joints[index].rate_limit = longest
    for step in range(steps + CLOSING_STEPS):
        wanted = sub(goal, vec(state.momentum_body))
        if step >= moves and norm(wanted) < tolerance and (step >= steps or _is_still(trial)):
            break
        state.null_rate_limit = null_travel / steps if step < steps else 0.0
        state.null_gain = 1.5 * state.null_rate_limit  # more would overshoot at the barriers
        left = max(moves - step, 1)
        steer(trial, scale(1.0 / left, wanted), 1.0, node - 1e-9 - (left - 1) / moves)
        move_joints(trial, 1.0, momentum_ahead(trial, 1.0)[1])


@kernel
def _is_still(trial: Cluster) -> bool:
    fastest = 0.0
    for index in trial.free:
        fastest = max(fastest, abs(trial.joints[index].rate))
    return fastest < 0.2 * STEP
