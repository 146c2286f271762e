"""Gravity gradient. Nearly every run has it, so the loop inlines it instead of calling it as a law."""

import numpy as np

from acs.jit.compiling import kernel
from acs.maths.constants import EARTH_MU
from acs.maths.vectors import Mat3, Vec3, add, cross, dot, matvec, scale


@kernel
def gradient_gain(position: Vec3) -> float:
    """3 mu / |r|^5, which does not depend on the attitude."""
    squared = dot(position, position)
    return 3.0 * EARTH_MU / (squared * squared * np.sqrt(squared))


@kernel
def gravity_gradient_torque(gain: float, position_body: Vec3, inertia: Mat3) -> Vec3:
    """Torque about the mass centre [N m, body axes]: 3 mu / |r|^5 (r x J r)."""
    return scale(gain, cross(position_body, matvec(inertia, position_body)))


@kernel
def gradient_change(gain: float, position_body: Vec3, inertia: Mat3, turn: Vec3) -> Vec3:
    """The change of that torque, in body axes and to first order, when the body turns by a rotation vector."""
    moved = cross(position_body, turn)
    return scale(gain, add(cross(moved, matvec(inertia, position_body)), cross(position_body, matvec(inertia, moved))))
