"""The compiled parts of a reference trajectory. Planners trace a hundred a day, each too short to repay NumPy."""

from acs.dynamics.gravity_gradient import gradient_change, gradient_gain, gravity_gradient_torque
from acs.jit.compiling import entry
from acs.jit.records import Array
from acs.maths.hermite import HermiteTable, blend_quat, vector_at, weights_at
from acs.maths.rotations import Quat, compose, conjugate, from_rotation_vector, to_matrix, vector_part
from acs.maths.vectors import (
    IDENTITY,
    ZERO,
    add,
    add_scaled,
    add_scaled_mat,
    cross,
    mat,
    matvec,
    put,
    put_mat,
    scale,
    sub,
    transposed_matvec,
    vec,
)


@entry
def pose(
    times: Array,
    nominal: HermiteTable,
    turn: Quat,
    orbit: HermiteTable,
    to_inertial: Array,
    rate: Array,
    position: Array,
) -> None:
    """Fill in the matrices and body rates of `nominal` with a fixed `turn` added, and any positions in body axes."""
    for index in range(len(times)):
        node, for_value, for_rate = weights_at(nominal, times[index])
        attitude = compose(blend_quat(nominal, node, for_value), turn)
        matrix, turning = to_matrix(attitude), compose(blend_quat(nominal, node, for_rate), turn)
        put_mat(to_inertial[index], matrix)
        put(rate[index], scale(2.0, vector_part(compose(conjugate(attitude), turning))))
        if len(position):
            put(position[index], transposed_matvec(matrix, vector_at(orbit, times[index])))


@entry
def add_offsets(offset: Array, offset_rate: Array, to_inertial: Array, rate: Array, position: Array) -> None:
    """Turn each pose by a rotation vector."""
    for index in range(len(offset)):
        angle, speed = vec(offset[index]), vec(offset_rate[index])
        turn, (x, y, z) = to_matrix(from_rotation_vector(angle)), mat(to_inertial[index])
        put_mat(
            to_inertial[index], (transposed_matvec(turn, x), transposed_matvec(turn, y), transposed_matvec(turn, z))
        )
        put(rate[index], add_scaled(add(transposed_matvec(turn, vec(rate[index])), speed), -0.5, cross(angle, speed)))
        if len(position):
            put(position[index], transposed_matvec(turn, vec(position[index])))


@entry
def gather_gradient(times: Array, to_inertial: Array, position: Array, inertia: Array, impulse: Array) -> None:
    """Fill in gravity gradient's running inertial impulse, by trapezoids."""
    total, before = ZERO, ZERO
    for index in range(len(times)):
        place = vec(position[index])
        torque = matvec(mat(to_inertial[index]), gravity_gradient_torque(gradient_gain(place), place, mat(inertia)))
        if index > 0:
            total = add_scaled(total, 0.5 * (times[index] - times[index - 1]), add(before, torque))
        put(impulse[index], total)
        before = torque


@entry
def gather(to_inertial: Array, impulses: Array, total: Array) -> None:
    """Fill in the running inertial sum of body-axis impulses, each at the mean attitude of its interval."""
    for index in range(len(impulses)):
        twice_midway = add_scaled_mat(mat(to_inertial[index]), 1.0, mat(to_inertial[index + 1]))
        put(total[index + 1], add_scaled(vec(total[index]), 0.5, matvec(twice_midway, vec(impulses[index]))))


@entry
def stiffen(to_inertial: Array, position: Array, inertia: Array, stiffness: Array) -> None:
    """Fill in gravity gradient's inertial torque per radian of offset about each body axis."""
    for index in range(len(position)):
        place, tensor = vec(position[index]), mat(inertia)
        gain = gradient_gain(place)
        torque = gravity_gradient_torque(gain, place, tensor)
        for axis in range(3):
            # The torque also turns with the body, and that is the only authority about a long axis.
            change = add(gradient_change(gain, place, tensor, IDENTITY[axis]), cross(IDENTITY[axis], torque))
            put(stiffness[index, :, axis], matvec(mat(to_inertial[index]), change))


@entry
def respond(
    times: Array,
    to_inertial: Array,
    rate: Array,
    inertia: Array,
    stiffness: Array,
    momentum: Array,
    offset: Array,
    offset_rate: Array,
    response: Array,
) -> None:
    """Fill in the change of cluster momentum for an offset of each shape about each axis. For an offset a it is

    R^T integral(K a) + (h + J w) x a - J (w x a) - J da/dt
    """
    tensor = mat(inertia)
    for column in range(response.shape[2]):
        shape, axis = column // 3, IDENTITY[column % 3]
        gained, before = ZERO, ZERO
        for index in range(len(times)):
            angle, turning = scale(offset[index, shape], axis), vec(rate[index])
            torque = matvec(mat(stiffness[index]), angle)
            if index > 0:
                gained = add_scaled(gained, 0.5 * (times[index] - times[index - 1]), add(before, torque))
            carried = cross(add(vec(momentum[index]), matvec(tensor, turning)), angle)
            taken = matvec(tensor, add_scaled(cross(turning, angle), offset_rate[index, shape], axis))
            change = add(transposed_matvec(mat(to_inertial[index]), gained), sub(carried, taken))
            response[index, 0, column], response[index, 1, column], response[index, 2, column] = change
            before = torque
