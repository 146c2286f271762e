"""The null motion that a steering law is advised to add: joint rates that leave the cluster better placed.

    n = gain (grad m + PLAN_PULL (plan - position))
    m = log det(A A^T) / 2 + STOP_AVERSION sum log(1 - (position / stop)^2)

The first term is the singularity measure, with a barrier at each stop. It knows only the present. The second is there
while a plan has a null-motion reference, and draws the joints to the configuration that suits the momentum ahead.
"""

import math

import numpy as np

from acs.cmg.cluster import PLANNED_POSITIONS, Cluster, Joint, joints_of, plan_at
from acs.jit.compiling import kernel
from acs.maths.vectors import ZERO, Mat3, cross, dot, matvec, vec

STOP_AVERSION = 0.5  # as the measure's own weight: a stop takes a joint away, much as a singularity takes a direction
PLAN_PULL = 6.0  # per rad: half a radian off the plan outweighs the measure's usual slope, but not a barrier's
BARRIER_EDGE = 1.001  # of the stop's square, so that the barrier is finite on the stop itself


@kernel
def set_null_rates(cluster: Cluster, weights: Mat3, time: float) -> None:
    """`weights` is (A A^T)^-1, damped."""
    state = cluster.state
    planned = cluster.plan.shape[1] > PLANNED_POSITIONS and time < cluster.plan[-1, 0]
    if planned:
        gain, limit = 1.0, math.inf
    else:
        gain, limit = state.null_gain, state.null_rate_limit
    _climb(cluster, weights, gain, limit)
    if planned:
        _follow_plan(cluster, time)


@kernel
def _climb(cluster: Cluster, weights: Mat3, gain: float, limit: float) -> None:
    """Set each joint's `null_rate` up the slope of the singularity measure."""
    for index in range(len(cluster.rotors)):
        rotor = cluster.rotors[index]
        outer, inner, spin = joints_of(cluster, index)
        axis, outer_slope = vec(rotor.axis), 0.0
        outer_pull = matvec(weights, vec(outer.column)) if outer.free else ZERO
        if inner.free:
            pull, twist = matvec(weights, vec(inner.column)), cross(axis, vec(inner.column))
            outer_slope = dot(pull, twist)
            slope = dot(outer_pull, twist) - rotor.full * spin.position * dot(pull, vec(rotor.direction))
            _set_null_rate(inner, slope, gain, limit)
        if outer.free:
            outer_slope += dot(outer_pull, cross(axis, vec(outer.column)))
            _set_null_rate(outer, outer_slope, gain, limit)
        if spin.free:
            _set_null_rate(spin, 0.0, gain, limit)


@kernel
def _set_null_rate(joint: Joint, slope: float, gain: float, limit: float) -> None:
    joint.null_rate = min(max(gain * (slope - _barrier_slope(joint)), -limit), limit)


@kernel
def _barrier_slope(joint: Joint) -> float:
    if joint.stop > 1e9:
        return 0.0
    room = BARRIER_EDGE * joint.stop * joint.stop - joint.position * joint.position
    return 2.0 * STOP_AVERSION * joint.position / room


@kernel
def _follow_plan(cluster: Cluster, time: float) -> None:
    """Add the plan's pull. The rates are cut back together, for clipping each would leave false resting places."""
    state, (before, after, share), fastest = cluster.state, plan_at(cluster, time), 0.0
    for index in cluster.free:
        joint, column = cluster.joints[index], index + np.uint64(PLANNED_POSITIONS)
        planned = before[column] + share * (after[column] - before[column])
        joint.null_rate += PLAN_PULL * (planned - joint.position)
        fastest = max(fastest, abs(joint.null_rate))
    gain = min(state.null_gain, state.null_rate_limit / (fastest + 1e-300))
    for index in cluster.free:
        cluster.joints[index].null_rate *= gain
