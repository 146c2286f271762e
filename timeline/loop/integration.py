"""One step of attitude, total momentum and the laws' levels.

It is classical Runge-Kutta, but for the gentle step that a held vehicle takes nearly all day. In that the attitude
hardly changes, so the torques are taken once, in the middle. What does change is the rate, as the gimbals turn:

    w = J^-1 (L - h),    dL/dt = torque - w x L,    for the total momentum L in body axes

Kutta's third-order rule integrates that, with no need of the attitude. Both kinds of step end on the total inertial
momentum, so both conserve it exactly.

Runge-Kutta asks the laws at each stage. But if all are gradual and the vehicle is held, it asks once, in the middle.
"""

import math

from acs.cmg.cluster import momentum_ahead
from acs.dynamics.gravity_gradient import gradient_gain, gravity_gradient_torque
from acs.dynamics.rigid_body import body_rate
from acs.jit.compiling import kernel, rare_kernel
from acs.maths.constants import TICK
from acs.maths.hermite import is_moving, scalar_at, vector_at, vector_rate_at
from acs.maths.rotations import Quat, add_scaled_quat, compose, quat, quat_rate, renormalised, to_matrix
from acs.maths.vectors import (
    ZERO,
    ZERO_MATRIX,
    Mat3,
    Vec3,
    add,
    add_scaled,
    add_scaled_mat,
    cross,
    dot,
    inverse,
    mat,
    matvec,
    put,
    put_mat,
    put_sum,
    scale,
    sub,
    transposed_matvec,
    vec,
)
from disturbances.runtime.laws import Laws, are_gradual, begin_step, law_torque, shaped_inertia
from timeline.loop.appendages import are_present, internal_momentum, pose, posed_inertia
from timeline.loop.state import Appendages, Body, Loop, Plant, Step, Surroundings

GENTLE_TURN = 0.05  # of `step_angle`: by default a thousandth of a radian, whose square bounds the error
GENTLE_SPAN = 1.0  # s: the lowest orbit turns little more than that
HELD_TURN = 0.1  # of `step_angle`: enough for a vehicle that turns with the lowest orbit for that long


@kernel
def integrate(loop: Loop, span: float) -> Step:
    """Try a step of `span` seconds. Nothing that the next try would see is changed."""
    midway, at_end = momentum_ahead(loop.cluster, span)
    middle = _orbit_at(loop, 0.5 * span)
    if _may_be_gentle(loop, span):
        step = _gentle_step(loop, span, midway, at_end, middle)
        # The middle attitude was found at the first rate, so that must have held.
        if _turns_less(sub(step.rate, vec(loop.body.rate)), span, (GENTLE_TURN * loop.plant.step_angle) ** 2):
            return step
    return _runge_kutta_step(loop, span, midway, at_end, middle)


@kernel
def _may_be_gentle(loop: Loop, span: float) -> bool:
    """Laws have paces of their own, and with no control even so small an error would add up."""
    plant, stored = loop.plant, vec(loop.cluster.state.momentum_body)
    if not plant.controlled or len(loop.laws.slots) > 0 or are_present(loop.appendages) or span > GENTLE_SPAN:
        return False
    nutates_slowly = span * span * dot(stored, stored) <= (plant.step_angle * plant.least_inertia) ** 2
    return nutates_slowly and _turns_less(vec(loop.body.rate), span, GENTLE_TURN * plant.step_angle)


@kernel
def _turns_less(rate: Vec3, span: float, angle: float) -> bool:
    return span * span * dot(rate, rate) <= angle * angle


@kernel
def _gentle_step(loop: Loop, span: float, midway: Vec3, at_end: Vec3, middle: tuple[Vec3, float]) -> Step:
    body, half = loop.body, 0.5 * span
    _begin_trial(loop)
    attitude, rate, inverse_inertia = quat(body.attitude), vec(body.rate), mat(body.inverse_inertia)
    to_inertial = to_matrix(add_scaled_quat(attitude, half, quat_rate(attitude, rate)))
    torque, push = _torques(loop, half, span, to_inertial, middle)
    momentum = add_scaled(vec(body.momentum_inertial), span, push)

    total = add(matvec(mat(body.inertia), rate), vec(loop.cluster.state.momentum_body))
    first = sub(torque, cross(rate, total))
    total_midway = add_scaled(total, half, first)
    if body.pushed:  # a rising torque gives less in the first half
        total_midway = add_scaled(total_midway, -0.5 * half * half, vec(loop.schedule.line.slope))
    rate_midway = matvec(inverse_inertia, sub(total_midway, midway))
    second = sub(torque, cross(rate_midway, total_midway))
    last_rate = matvec(inverse_inertia, sub(add_scaled(total, span, sub(scale(2.0, second), first)), at_end))

    x, y, z = half_turn = scale(span / 12.0, add(add_scaled(rate, 4.0, rate_midway), last_rate))
    attitude = renormalised(compose(attitude, (x, y, z, 1.0 - 0.5 * dot(half_turn, half_turn))))
    return Step(attitude, momentum, at_end, body_rate(to_matrix(attitude), momentum, at_end, inverse_inertia))


@rare_kernel
def _runge_kutta_step(loop: Loop, span: float, midway: Vec3, at_end: Vec3, middle: tuple[Vec3, float]) -> Step:
    body, half = loop.body, 0.5 * span
    _begin_trial(loop)
    attitude, momentum = quat(body.attitude), vec(body.momentum_inertial)
    start, end, stored = _orbit_at(loop, 0.0), _orbit_at(loop, span), vec(loop.cluster.state.momentum_body)
    asks_once = len(loop.laws.slots) > 0 and _is_held(loop, span) and are_gradual(loop.laws)
    staged = len(loop.laws.slots) > 0 and not asks_once

    pose(loop.appendages, loop, 0.0)
    turn1, push1 = _slopes(loop, 0.0, span / 6.0, attitude, momentum, stored, start, staged)
    pose(loop.appendages, loop, half)
    turned, pushed = add_scaled_quat(attitude, half, turn1), add_scaled(momentum, half, push1)
    if asks_once:
        gained = _gradual_impulse(loop, span, to_matrix(turned), pushed, midway)
        momentum, pushed = add_scaled(momentum, 0.5, gained), add_scaled(pushed, 0.5, gained)
    else:
        gained = ZERO
    turn2, push2 = _slopes(loop, half, span / 3.0, turned, pushed, midway, middle, staged)
    turned, pushed = add_scaled_quat(attitude, half, turn2), add_scaled(momentum, half, push2)
    turn3, push3 = _slopes(loop, half, span / 3.0, turned, pushed, midway, middle, staged)
    pose(loop.appendages, loop, span)
    momentum = add_scaled(momentum, 0.5, gained)
    turned, pushed = add_scaled_quat(attitude, span, turn3), add_scaled(momentum, span, push3)
    turn4, push4 = _slopes(loop, span, span / 6.0, turned, pushed, at_end, end, staged)

    turn = add_scaled_quat(add_scaled_quat(add_scaled_quat(turn1, 2.0, turn2), 2.0, turn3), 1.0, turn4)
    attitude = renormalised(add_scaled_quat(attitude, span / 6.0, turn))
    momentum = add_scaled(momentum, span / 6.0, add(add_scaled(add_scaled(push1, 2.0, push2), 2.0, push3), push4))
    rate = _rate(loop, span, True, to_matrix(attitude), momentum, at_end, staged)
    return Step(attitude, momentum, at_end, rate)


@kernel
def _is_held(loop: Loop, span: float) -> bool:
    plant = loop.plant
    return (
        plant.controlled
        and span <= GENTLE_SPAN
        and _turns_less(vec(loop.body.rate), span, HELD_TURN * plant.step_angle)
    )


@kernel
def _gradual_impulse(loop: Loop, span: float, to_inertial: Mat3, momentum: Vec3, cluster_momentum: Vec3) -> Vec3:
    """The laws' inertial impulse over the whole step, from the state in its middle. Their levels go to its end."""
    _rate(loop, 0.5 * span, False, to_inertial, momentum, cluster_momentum, True)
    torque = law_torque(loop.laws, span)
    shaped_inertia(loop.laws, ZERO_MATRIX, span, True)
    return scale(span, matvec(to_inertial, torque))


@kernel
def _begin_trial(loop: Loop) -> None:
    put(loop.trial.gradient, ZERO)
    if loop.body.pushed:
        put_mat(loop.trial.swept, ZERO_MATRIX)
        put_mat(loop.trial.swept_moment, ZERO_MATRIX)
    begin_step(loop.laws)


@kernel
def _orbit_at(loop: Loop, lead: float) -> tuple[Vec3, float]:
    """Inertial position, and gravity gradient's gain there."""
    if not loop.plant.gravity_gradient:
        return ZERO, 0.0
    position = vector_at(loop.surroundings.position, loop.body.now * TICK + lead)
    return position, gradient_gain(position)


@kernel
def _slopes(
    loop: Loop,
    lead: float,
    weight: float,
    attitude: Quat,
    momentum: Vec3,
    cluster_momentum: Vec3,
    orbit: tuple[Vec3, float],
    staged: bool,
) -> tuple[Quat, Vec3]:
    """Rates of the attitude and the total momentum `lead` seconds into the step. The stage counts for `weight`."""
    to_inertial = to_matrix(attitude)
    rate = _rate(loop, lead, False, to_inertial, momentum, cluster_momentum, staged)
    push = _torques(loop, lead, weight, to_inertial, orbit)[1]
    if staged:
        push = add(push, matvec(to_inertial, law_torque(loop.laws, weight)))
    return quat_rate(attitude, rate), push


@kernel
def _torques(loop: Loop, lead: float, weight: float, to_inertial: Mat3, orbit: tuple[Vec3, float]) -> tuple[Vec3, Vec3]:
    """All but the laws', in body axes and in inertial axes."""
    position, gain = orbit
    in_body = gravity_gradient_torque(gain, transposed_matvec(to_inertial, position), mat(loop.body.inertia))
    inertial = matvec(to_inertial, in_body)
    put_sum(loop.trial.gradient, scale(weight, inertial))
    if not loop.body.pushed:
        return in_body, inertial
    scheduled = _scheduled_torque(loop, lead, weight, to_inertial)
    return add(in_body, scheduled), add(inertial, matvec(to_inertial, scheduled))


@kernel
def _scheduled_torque(loop: Loop, lead: float, weight: float, to_inertial: Mat3) -> Vec3:
    """Of the profiles and the thrusters, in body axes."""
    line, trial = loop.schedule.line, loop.trial
    since = (loop.body.now - line.since) * TICK + lead
    put_mat(trial.swept, add_scaled_mat(mat(trial.swept), weight, to_inertial))
    put_mat(trial.swept_moment, add_scaled_mat(mat(trial.swept_moment), weight * since, to_inertial))
    return add_scaled(add(vec(line.torque), vec(loop.body.thruster_torque)), since, vec(line.slope))


@kernel
def _rate(
    loop: Loop, lead: float, finished: bool, to_inertial: Mat3, momentum: Vec3, cluster_momentum: Vec3, with_laws: bool
) -> Vec3:
    if not with_laws:
        internal = internal_momentum(loop.appendages, cluster_momentum)
        return body_rate(to_inertial, momentum, internal, mat(loop.body.inverse_inertia))
    motion = loop.laws.motion
    motion.time = loop.body.now * TICK + lead
    put_mat(motion.to_inertial, to_inertial)
    put(motion.cluster_momentum, cluster_momentum)
    _move_with_laws(loop.laws, loop.appendages, loop.plant, loop.body, loop.surroundings, momentum, lead, finished)
    return vec(motion.rate)


@rare_kernel
def _move_with_laws(
    laws: Laws,
    appendages: Appendages | None,
    plant: Plant,
    body: Body,
    surroundings: Surroundings,
    momentum: Vec3,
    lead: float,
    finished: bool,
) -> None:
    """Let the laws set the inertia, find the rate from it, and fill in the rest of what they can see."""
    motion, to_inertial = laws.motion, mat(laws.motion.to_inertial)
    inertia = shaped_inertia(laws, posed_inertia(appendages, mat(plant.inertia)), lead, finished)
    put_mat(motion.inertia, inertia)
    put_mat(body.inertia, inertia)
    put_mat(body.inverse_inertia, inverse(inertia))
    internal = internal_momentum(appendages, vec(motion.cluster_momentum))
    put(motion.rate, body_rate(to_inertial, momentum, internal, mat(body.inverse_inertia)))
    put(motion.position, transposed_matvec(to_inertial, vector_at(surroundings.position, motion.time)))
    put(motion.velocity, transposed_matvec(to_inertial, vector_rate_at(surroundings.position, motion.time)))
    put(motion.sun, transposed_matvec(to_inertial, vector_at(surroundings.sun, motion.time)))
    put(motion.field, transposed_matvec(to_inertial, vector_at(surroundings.field, motion.time)))
    if is_moving(surroundings.field, motion.time):
        put(motion.field_rate, transposed_matvec(to_inertial, vector_rate_at(surroundings.field, motion.time)))
    if is_moving(surroundings.log_density, motion.time):
        motion.density = math.exp(scalar_at(surroundings.log_density, motion.time))
