"""One period of steering: asks the law for rates, holds them to the stops and rate limits, and finds the shortfall."""

import math

import numpy as np

from acs.cmg.cluster import (
    DELIVERED,
    LAW,
    PLANNED_POSITIONS,
    RATE_LIMIT,
    SINGULARITY,
    STOP,
    Cluster,
    plan_at,
    set_columns,
)
from acs.cmg.steering.calling import ask_law
from acs.cmg.steering.least_squares import damped_inverse
from acs.cmg.steering.null_rates import set_null_rates
from acs.jit.compiling import kernel
from acs.maths.vectors import ZERO, ZERO_MATRIX, Mat3, Vec3, add_outer, add_scaled, put, sub, vec


@kernel
def steer(cluster: Cluster, wanted: Vec3, period: float, time: float) -> tuple[Vec3, int]:
    """Set joint rates for dh/dt = `wanted` over one period. Returns what is missing, and the likely cause."""
    set_columns(cluster)
    wanted = sub(wanted, vec(cluster.state.dying_rate))
    if cluster.state.reconfiguring and time < cluster.state.crossing_end:
        _cross(cluster, period, time)
        cause = cluster.state.cause
    else:
        cluster.state.reconfiguring = False
        wanted, cause = _solve(cluster, wanted, period, time)
    if cause == DELIVERED:
        return (0.0, 0.0, 0.0), cause
    for index in cluster.free:
        joint = cluster.joints[index]
        wanted = add_scaled(wanted, -joint.rate, vec(joint.column))
    return wanted, cause


@kernel
def _solve(cluster: Cluster, wanted: Vec3, period: float, time: float) -> tuple[Vec3, int]:
    """Ask the law, and again whenever a joint meets its stop. Returns what the joints short of their stops owe."""
    gram = gram_of(cluster)
    weights, singular = damped_inverse(gram, cluster.state.rotor_momentum)
    cause, stopped = SINGULARITY if singular else DELIVERED, False
    set_null_rates(cluster, weights, time)
    while True:
        ask_law(cluster, wanted, gram, weights, time)
        if not stopped and _within_limits(cluster, period):
            overspeed = 1.0
            break
        overspeed = _overspeed(cluster, stopped)
        wanted, found = _block_at_stops(cluster, wanted, period / overspeed, period)
        if not found:
            break
        gram, stopped = gram_of(cluster), True
        weights, singular = damped_inverse(gram, cluster.state.rotor_momentum)
        if cause == DELIVERED and singular:
            cause = STOP
    if overspeed > 1.0:
        for index in cluster.free:
            cluster.joints[index].rate /= overspeed
        if cause == DELIVERED:
            cause = RATE_LIMIT
    if stopped:
        _release_blocked(cluster)
    return wanted, LAW if cause == DELIVERED and cluster.law.hook != 0 else cause


@kernel
def gram_of(cluster: Cluster) -> Mat3:
    gram = ZERO_MATRIX
    for index in cluster.free:
        gram = add_outer(gram, vec(cluster.joints[index].column))
    return gram


@kernel
def _within_limits(cluster: Cluster, period: float) -> bool:
    """The usual case, which one pass settles."""
    within = True
    for index in cluster.free:
        joint = cluster.joints[index]
        within &= (abs(joint.rate) <= joint.rate_limit) & (abs(joint.position + joint.rate * period) <= joint.stop)
    return within


@kernel
def _overspeed(cluster: Cluster, stopped: bool) -> float:
    """The factor, at least 1, by which the fastest joint is over its rate limit."""
    overspeed = 1.0
    for index in cluster.free:
        joint = cluster.joints[index]
        if stopped and joint.blocked:
            joint.rate = 0.0
        if abs(joint.rate) > overspeed * joint.rate_limit:
            overspeed = abs(joint.rate) / joint.rate_limit
    return overspeed


@kernel
def _block_at_stops(cluster: Cluster, wanted: Vec3, travel_time: float, period: float) -> tuple[Vec3, bool]:
    """Take from the law each joint that would pass its stop, to go only that far. Says whether there was one."""
    found = False
    for index in cluster.free:
        joint = cluster.joints[index]
        heading = joint.position + joint.rate * travel_time
        if abs(heading) > joint.stop and not joint.blocked:
            joint.stopping_rate = (math.copysign(joint.stop, heading) - joint.position) / period
            wanted = add_scaled(wanted, -joint.stopping_rate, vec(joint.column))
            put(joint.column, ZERO)
            joint.null_rate, joint.blocked, found = 0.0, True, True
    return wanted, found


@kernel
def _release_blocked(cluster: Cluster) -> None:
    for index in cluster.free:
        joint = cluster.joints[index]
        if joint.blocked:
            joint.rate, joint.blocked = joint.stopping_rate, False


@kernel
def _cross(cluster: Cluster, period: float, time: float) -> None:
    """Take each joint to where the plan has it by the end of this period."""
    state = cluster.state
    before, after, share = plan_at(cluster, min(time + period, state.crossing_end))
    for index in cluster.free:
        joint, column = cluster.joints[index], index + np.uint64(PLANNED_POSITIONS)
        rate = (before[column] + share * (after[column] - before[column]) - joint.position) / period
        joint.rate = min(max(rate, -joint.rate_limit), joint.rate_limit)
