"""Executes a discrete linear controller, once per control period."""

import math
from typing import NamedTuple

from acs.guidance import Tracking
from acs.maths.compiling import kernel
from acs.maths.records import Array, Array3
from acs.maths.vectors import Mat3, Vec3, add, cross, dot, matvec, norm, scale, sub, vec

INPUTS = 9  # attitude error, rate error, cluster momentum less its bias


class Regulation:
    """Settings and counters of the controller."""

    bias: Array3
    # A large error is cut to `lead` times the rate from which the cluster can still stop the vehicle.
    lead: float
    top_rate: float
    braking: float
    updates: int


class Controller(NamedTuple):
    gains: Array  # [[D, C], [B, A]]
    state: Array
    next_state: Array
    regulation: Regulation


@kernel
def control(controller: Controller, tracking: Tracking, momentum: Vec3, starved: bool) -> Vec3:
    """Feedback torque on the vehicle [N m, body axes]. The states hold while the actuators cannot follow."""
    regulation, state = controller.regulation, controller.state
    error, cut = _approachable(regulation, tracking.attitude_error)
    inputs = (error, tracking.rate_error, sub(momentum, vec(regulation.bias)))
    torque = (_row(controller, 0, inputs), _row(controller, 1, inputs), _row(controller, 2, inputs))
    if not (starved or cut):
        for i in range(len(state)):
            controller.next_state[i] = _row(controller, 3 + i, inputs)
        for i in range(len(state)):
            state[i] = controller.next_state[i]
    regulation.updates += 1
    return torque


@kernel
def _row(controller: Controller, index: int, inputs: Mat3) -> float:
    row = controller.gains[index]
    total = dot((row[6], row[7], row[8]), inputs[2])
    for j in range(len(controller.state)):
        total += row[INPUTS + j] * controller.state[j]
    return total + (dot(vec(row), inputs[0]) + dot((row[3], row[4], row[5]), inputs[1]))


@kernel
def _approachable(regulation: Regulation, error: Vec3) -> tuple[Vec3, bool]:
    lead = regulation.lead
    surely_small = lead * min(regulation.top_rate, 2.0 * regulation.braking * lead)
    if lead == 0.0 or dot(error, error) <= surely_small * surely_small:
        return error, False
    angle = norm(error)
    return scale(lead * min(regulation.top_rate, math.sqrt(2.0 * regulation.braking * angle)) / angle, error), True


@kernel
def momentum_rate_for(feedback: Vec3, tracking: Tracking, inertia: Mat3, momentum: Vec3) -> Vec3:
    """The dh/dt [N m, body axes] that gives the feedback torque and carries the vehicle along its command."""
    target_rate = tracking.target_rate
    carrying = add(matvec(inertia, tracking.target_acceleration), cross(target_rate, matvec(inertia, target_rate)))
    gyroscopic = cross(add(target_rate, tracking.rate_error), momentum)
    return scale(-1.0, add(feedback, add(carrying, gyroscopic)))
