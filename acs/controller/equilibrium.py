"""The torque-equilibrium attitude: where a vehicle that turns with the local vertical gathers no momentum.

    3 n^2 (c x J c) + steady torque = w x (J w + h)

c points to nadir, w is the orbit's rate n about its normal, and h is the cluster's bias, all in body axes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from acs.dynamics.gravity_gradient import gravity_gradient_torque
from acs.jit.records import Array
from acs.maths.rotations import from_rotation_vector, to_matrix
from acs.maths.vectors import cross, mat, vec

FARTHEST = math.radians(50)  # about any axis: beyond 45 deg gravity gradient weakens again
NUDGE = 1e-5  # rad, for central differences: about the cube root of the rounding error
LONGEST_STEP = 0.15  # rad, of Newton's method: small beside the 90 deg between equilibria, so it finds the nearest
LEAST_AUTHORITY = 0.003  # of the largest inertia: below this, a lean of 10 deg sheds under 1 % of J n in an orbit

SteadyTorque = Callable[[Array], Array]  # from the body-to-local matrix, to a mean torque in body axes


class Equilibrium(NamedTuple):
    """Vectors and tensors are in local axes: x forward, y against the orbit normal, z to nadir."""

    to_local: Array  # from body axes
    orbit_rate: float
    inertia: Array
    momentum: Array  # the cluster's
    stiffness: Array  # change of the steady torque, in axes that turn with the body, per radian of error

    @property
    def body_inertia(self) -> Array:
        return np.asarray(self.to_local.T @ self.inertia @ self.to_local)

    @property
    def weak_axis(self) -> str | None:
        """The axis, if any, about which leaning gives too little torque to manage momentum."""
        x, y, z = np.diag(self.inertia)
        roll, pitch, _ = np.diag(self.stiffness) / (3 * self.orbit_rate**2)
        authorities = {"roll": z - y + roll, "pitch": z - x + pitch}
        return next((name for name, one in authorities.items() if abs(one) < LEAST_AUTHORITY * max(x, y, z)), None)

    @property
    def yaw_pitch_roll(self) -> tuple[float, float, float]:
        """The turns about z, y and x, in that order, from the local axes to the body's."""
        (xx, _, _), (yx, _, _), (zx, zy, zz) = self.to_local
        return math.atan2(yx, xx), -math.asin(zx), math.atan2(zy, zz)


def torque_equilibrium(inertia: Array, orbit_rate: float, momentum: Array, steady: SteadyTorque) -> Equilibrium | None:
    """The attitude near the local vertical that strikes this balance; None if there is none.

    Where no yaw gives that balance, as when the roll and pitch inertias are nearly equal, yaw stays at zero.
    A steady momentum along the velocity then takes up the yaw torque.
    """

    def unbalanced(turn: Array) -> Array:
        to_local = _matrix(turn)
        nadir, rate = to_local[2], -orbit_rate * to_local[1]
        gradient = gravity_gradient_torque(3 * orbit_rate**2, vec(nadir), mat(inertia))
        return to_local @ (steady(to_local) + gradient - cross(vec(rate), vec(inertia @ rate + momentum)))

    scale = orbit_rate**2 * np.trace(inertia)
    for axes in (3, 2):
        turn = _root(lambda turn: unbalanced(turn) / scale, axes)
        if turn is not None:
            break
    else:
        return None
    to_local = _matrix(turn)
    stiffness = to_local @ _slopes(lambda error: steady(_matrix(error) @ to_local), np.zeros(3))
    return Equilibrium(to_local, orbit_rate, to_local @ inertia @ to_local.T, to_local @ momentum, stiffness)


def _root(function: Callable[[Array], Array], axes: int) -> Array | None:
    """Newton's method from zero in the first `axes` components, with short steps so that it finds the nearest root."""
    turn = np.zeros(3)
    for _ in range(40):
        value = function(turn)[:axes]
        if np.abs(value).max() < 1e-12:
            return turn
        step = np.linalg.lstsq(_slopes(function, turn)[:axes, :axes], -value, rcond=1e-7)[0]
        turn[:axes] += step / max(1.0, np.abs(step).max() / LONGEST_STEP)
        if np.abs(turn).max() > FARTHEST:
            break
    return None


def _slopes(function: Callable[[Array], Array], at: Array) -> Array:
    return np.column_stack([function(at + nudge) - function(at - nudge) for nudge in NUDGE * np.eye(3)]) / (2 * NUDGE)


def _matrix(turn: Array) -> Array:
    return np.array(to_matrix(from_rotation_vector(vec(turn))))
