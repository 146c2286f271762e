"""Kinematics of a cluster.

Every unit is a rotor with three joints: outer gimbal, inner gimbal and spin. Its kind says which are free.
A single-gimbal CMG has the first, a double-gimbal CMG the first two, a wheel the last. A fault locks joints.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, Array33, Records
from acs.maths.vectors import ZERO, Vec3, add_scaled, cross, put, scale, vec

OUTER, INNER, SPIN = 0, 1, 2
JOINTS = 3

# Why the cluster did not deliver the torque asked of it.
DELIVERED, SATURATION, SINGULARITY, STOP, RATE_LIMIT, LAW = range(6)
CAUSES = ("delivered", "saturation", "singularity", "stop", "rate_limit", "steering_law")

LONGEST_TURN = 0.25  # rad in one control period: beyond it the steering law's linearisation fails


class Joint:
    position: float  # a gimbal's angle, or a rotor's share of its full momentum
    cos: float
    sin: float
    rate: float
    stop: float
    rate_limit: float
    free: bool
    column: Array3  # dh / d position
    null_rate: float  # of null motion: the rate that it would like, torque aside
    blocked: bool  # by its stop, while steering is solved
    stopping_rate: float  # which just takes it there
    next_cos: float
    next_sin: float


class Rotor:
    axis: Array3
    zero: Array3
    side: Array3  # axis x zero
    full: float  # its momentum at full speed
    direction: Array3  # where `momentum_ahead` last found it
    working: bool


class ClusterState:
    momentum_body: Array3
    dying_momentum: Array3  # of failed rotors that still turn
    dying_rate: Array3
    rotor_momentum: float
    capacity: float
    spherical: bool
    torque_limit: float
    null_gain: float
    null_rate_limit: float
    plan_row: int  # the last that has been passed
    may_start_anywhere: bool  # the run has yet to begin, and was given no angles
    reconfiguring: bool
    crossing_end: float
    covers_crossing: bool  # whether thrusters may make up what it borrows
    may_reconfigure: bool  # these two are the steering law's
    patience: float
    cause: int
    missing: Array3  # the latest shortfall
    shortfall_time: Annotated[Array, (len(CAUSES),)]
    shortfall_impulse: Annotated[Array, (len(CAUSES),)]
    stalled_periods: int
    known_direction: Array3
    known_reach: float


class LawCall:
    """Where a steering law that is not inlined is, and what it is asked."""

    hook: int  # an address, or 0 for the default law
    in_python: bool
    settings: int  # an address too, as are `joints` and `free`
    joints: int
    joint_count: int
    free: int
    free_count: int
    time: float
    rotor_momentum: float
    momentum_rate: Array3
    gram: Array33
    weights: Array33


class Cluster(NamedTuple):
    rotors: Records
    joints: Records  # three per rotor
    free: NDArray[np.uint64]  # indices of the joints that steering may move
    state: ClusterState
    law: LawCall
    plan: Array  # rows of a time, the working units' momentum, and perhaps a position for every joint to seek


NO_PLAN = np.full((1, 1), -np.inf)
PLANNED_MOMENTUM, PLANNED_POSITIONS = 1, 4  # the columns of a plan at which they begin


@kernel
def plan_at(cluster: Cluster, time: float) -> tuple[Array, Array, float]:
    """The rows of the plan before and after a `time` within it, and the share of the way between. Time only rises."""
    state, plan = cluster.state, cluster.plan
    while plan[state.plan_row + 1, 0] <= time:
        state.plan_row += 1
    before, after = plan[state.plan_row], plan[state.plan_row + 1]
    return before, after, max(time - before[0], 0.0) / (after[0] - before[0])


@kernel
def joints_of(cluster: Cluster, index: int) -> tuple[Joint, Joint, Joint]:
    first = np.uint64(JOINTS * index)
    return cluster.joints[first], cluster.joints[first + np.uint64(INNER)], cluster.joints[first + np.uint64(SPIN)]


@kernel
def rotor_direction(rotor: Rotor, cos_outer: float, sin_outer: float, cos_inner: float, sin_inner: float) -> Vec3:
    """cos(inner) (cos(outer) z + sin(outer) a x z) + sin(inner) a, for outer axis a and zero direction z."""
    return _tilted(rotor, _level(rotor, cos_outer, sin_outer), cos_inner, sin_inner)


@kernel
def _level(rotor: Rotor, cos_outer: float, sin_outer: float) -> Vec3:
    return add_scaled(scale(cos_outer, vec(rotor.zero)), sin_outer, vec(rotor.side))


@kernel
def _tilted(rotor: Rotor, level: Vec3, cos_inner: float, sin_inner: float) -> Vec3:
    return add_scaled(scale(cos_inner, level), sin_inner, vec(rotor.axis))


@kernel
def set_columns(cluster: Cluster) -> None:
    """The Jacobian of the cluster's momentum, a column to each free joint."""
    for index in range(len(cluster.rotors)):
        rotor = cluster.rotors[index]
        outer, inner, spin = joints_of(cluster, index)
        momentum = rotor.full * spin.position
        if outer.free:
            put(outer.column, scale(momentum, cross(vec(rotor.axis), vec(rotor.direction))))
        if inner.free:
            put(inner.column, scale(momentum, rotor_direction(rotor, outer.cos, outer.sin, -inner.sin, inner.cos)))
        if spin.free:
            put(spin.column, scale(rotor.full, vec(rotor.direction)))


@kernel
def _swing(joint: Joint, half_step: float) -> tuple[float, float]:
    """Cosine and sine half-way through a step; those at its end are left in the joint."""
    # The series are good to 3e-16 up to half of LONGEST_TURN, and several times faster than sin and cos.
    x = joint.rate * half_step
    xx = x * x
    sin, cos = x - x * xx * (1.0 / 6.0), 1.0 + xx * (-0.5 + xx * (1.0 / 24.0))
    if xx > 4e-6:
        sin += x * xx * xx * (1.0 / 120.0 + xx * (-1.0 / 5040.0 + xx * (1.0 / 362880.0)))
        cos += xx * xx * xx * (-1.0 / 720.0 + xx * (1.0 / 40320.0))
    mid_cos, mid_sin = joint.cos * cos - joint.sin * sin, joint.sin * cos + joint.cos * sin
    joint.next_cos, joint.next_sin = mid_cos * cos - mid_sin * sin, mid_sin * cos + mid_cos * sin
    return mid_cos, mid_sin


@kernel
def momentum_ahead(cluster: Cluster, step: float) -> tuple[Vec3, Vec3]:
    """The cluster's momentum [N m s, body axes] half-way through a step and at its end, at the present rates."""
    middle, end = ZERO, ZERO
    for index in range(len(cluster.rotors)):
        rotor = cluster.rotors[index]
        outer, inner, spin = joints_of(cluster, index)
        cos, sin = _swing(outer, 0.5 * step)
        halfway, there = _level(rotor, cos, sin), _level(rotor, outer.next_cos, outer.next_sin)
        if inner.rate != 0.0 or inner.position != 0.0:
            cos, sin = _swing(inner, 0.5 * step)
            halfway, there = _tilted(rotor, halfway, cos, sin), _tilted(rotor, there, inner.next_cos, inner.next_sin)
        put(rotor.direction, there)
        middle = add_scaled(middle, rotor.full * (spin.position + 0.5 * step * spin.rate), halfway)
        end = add_scaled(end, rotor.full * (spin.position + step * spin.rate), there)
    return middle, end


@kernel
def move_joints(cluster: Cluster, step: float, momentum: Vec3) -> None:
    """Take the step that `momentum_ahead` last looked at."""
    for index in range(len(cluster.rotors)):
        outer, inner, spin = joints_of(cluster, index)
        _turn(outer, step)
        _turn(inner, step)
        spin.position += step * spin.rate
    state = cluster.state
    put(state.momentum_body, momentum)
    put(state.dying_momentum, add_scaled(vec(state.dying_momentum), step, vec(state.dying_rate)))


@kernel
def _turn(gimbal: Joint, step: float) -> None:
    if gimbal.rate != 0.0:
        gimbal.position += step * gimbal.rate
        gimbal.cos, gimbal.sin = gimbal.next_cos, gimbal.next_sin
