"""One classical Runge-Kutta step of attitude, total momentum and the laws' levels."""

from acs.cmg.cluster import momentum_ahead
from acs.maths.compiling import kernel
from acs.maths.constants import TICK
from acs.maths.rotations import add_scaled_quat, quat, quat_rate, renormalised, to_matrix
from acs.maths.tracks import vector_at, vector_rate_at
from acs.maths.vectors import (
    ZERO,
    ZERO_MATRIX,
    Mat3,
    Vec3,
    add,
    add_scaled,
    add_scaled_mat,
    inverse,
    mat,
    matvec,
    put,
    put_mat,
    transposed_matvec,
    vec,
)
from acs.rigid_body import body_rate
from disturbances.environment.gravity_gradient import gradient_gain, gravity_gradient_torque
from disturbances.laws import begin_step, law_torque, shaped_inertia
from timeline.loop.state import Loop, Step

# Where each stage is in the step, and how much of the step it stands for. The fifth only looks at the result.
PLACES = (0.0, 0.5, 0.5, 1.0, 1.0)
WEIGHTS = (1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0)


@kernel
def integrate(loop: Loop, span: float) -> Step:
    """Try a step of `span` seconds. Nothing that the next try would see is changed."""
    body, line, plant = loop.body, loop.schedule.line, loop.plant
    start, since = body.now * TICK, (body.now - line.since) * TICK
    first_attitude, first_momentum = quat(body.attitude), vec(body.momentum)
    midway, at_end = momentum_ahead(loop.cluster, span)
    inertia, inverse_inertia = mat(plant.inertia), mat(plant.inverse_inertia)
    has_laws, is_pushed = len(loop.laws.slots) > 0, line.count > 0 or body.thrusting
    begin_step(loop.laws)

    attitude, momentum, cluster_momentum = first_attitude, first_momentum, vec(loop.cluster.state.momentum)
    last_attitude, last_momentum = first_attitude, first_momentum
    gradient_impulse, swept, swept_moment = ZERO, ZERO_MATRIX, ZERO_MATRIX
    position, gain = ZERO, 0.0
    for stage in range(5):
        lead = PLACES[stage] * span
        to_inertial = to_matrix(attitude)
        if has_laws:
            loop.laws.motion.time = start + lead
            inertia = shaped_inertia(loop.laws, mat(plant.inertia), lead, stage == 4)
            inverse_inertia = inverse(inertia)
        rate = body_rate(to_inertial, momentum, cluster_momentum, inverse_inertia)
        if has_laws:
            _show_motion(loop, to_inertial, rate, inertia, cluster_momentum)
        if stage == 4:
            break

        weight, torque = WEIGHTS[stage] * span, ZERO
        if is_pushed:
            torque = add_scaled(add(vec(line.torque), vec(body.thruster_torque)), since + lead, vec(line.slope))
            swept = add_scaled_mat(swept, weight, to_inertial)
            swept_moment = add_scaled_mat(swept_moment, weight * (since + lead), to_inertial)
        if has_laws:
            torque = add(torque, law_torque(loop.laws, to_inertial, weight))
        inertial_torque = matvec(to_inertial, torque)
        if plant.gravity_gradient:
            if stage != 2:
                position = vector_at(loop.surroundings.position, start + lead)
                gain = gradient_gain(position)
            gradient = matvec(
                to_inertial, gravity_gradient_torque(gain, transposed_matvec(to_inertial, position), inertia)
            )
            gradient_impulse = add_scaled(gradient_impulse, weight, gradient)
            inertial_torque = add(inertial_torque, gradient)

        turning = quat_rate(attitude, rate)
        last_attitude = add_scaled_quat(last_attitude, weight, turning)
        last_momentum = add_scaled(last_momentum, weight, inertial_torque)
        if stage == 3:
            attitude, momentum = renormalised(last_attitude), last_momentum
        else:
            attitude = add_scaled_quat(first_attitude, PLACES[stage + 1] * span, turning)
            momentum = add_scaled(first_momentum, PLACES[stage + 1] * span, inertial_torque)
            cluster_momentum = at_end if stage == 2 else midway
    return Step(attitude, momentum, at_end, rate, inertia, gradient_impulse, swept, swept_moment)


@kernel
def _show_motion(loop: Loop, to_inertial: Mat3, rate: Vec3, inertia: Mat3, cluster_momentum: Vec3) -> None:
    motion, surroundings = loop.laws.motion, loop.surroundings
    put_mat(motion.to_inertial, to_inertial)
    put_mat(motion.inertia, inertia)
    put(motion.rate, rate)
    put(motion.cluster_momentum, cluster_momentum)
    put(motion.position, transposed_matvec(to_inertial, vector_at(surroundings.position, motion.time)))
    put(motion.velocity, transposed_matvec(to_inertial, vector_rate_at(surroundings.position, motion.time)))
    put(motion.sun, transposed_matvec(to_inertial, vector_at(surroundings.sun, motion.time)))
    put(motion.field, transposed_matvec(to_inertial, vector_at(surroundings.field, motion.time)))
