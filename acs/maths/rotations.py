"""Quaternions: scalar last, turning body axes into inertial axes."""

import math

import numpy as np

from acs.jit.compiling import kernel
from acs.jit.records import Array
from acs.maths.vectors import Mat3, Vec3, add_scaled, cross, dot, scale

Quat = tuple[float, float, float, float]

NO_TURN: Quat = (0.0, 0.0, 0.0, 1.0)


@kernel
def quat(stored: Array) -> Quat:
    return (stored[0], stored[1], stored[2], stored[3])


@kernel
def put_quat(stored: Array, q: Quat) -> None:
    stored[0], stored[1], stored[2], stored[3] = q


@kernel
def vector_part(q: Quat) -> Vec3:
    return (q[0], q[1], q[2])


@kernel
def conjugate(q: Quat) -> Quat:
    return (-q[0], -q[1], -q[2], q[3])


@kernel
def compose(a: Quat, b: Quat) -> Quat:
    """Turn by `a`, then by `b` about the axes that result."""
    return (
        (a[3] * b[0] + a[0] * b[3]) + (a[1] * b[2] - a[2] * b[1]),
        (a[3] * b[1] + a[1] * b[3]) + (a[2] * b[0] - a[0] * b[2]),
        (a[3] * b[2] + a[2] * b[3]) + (a[0] * b[1] - a[1] * b[0]),
        (a[3] * b[3] - a[0] * b[0]) - (a[1] * b[1] + a[2] * b[2]),
    )


@kernel
def add_scaled_quat(a: Quat, k: float, b: Quat) -> Quat:
    return (a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2], a[3] + k * b[3])


@kernel
def renormalised(q: Quat) -> Quat:
    """One Newton step to unit length: exact to rounding for a quaternion within 1e-8 of it."""
    k = 1.5 - 0.5 * ((q[0] * q[0] + q[1] * q[1]) + (q[2] * q[2] + q[3] * q[3]))
    return (k * q[0], k * q[1], k * q[2], k * q[3])


@kernel
def quat_rate(q: Quat, rate_body: Vec3) -> Quat:
    x, y, z, w = 0.5 * q[0], 0.5 * q[1], 0.5 * q[2], 0.5 * q[3]
    a, b, c = rate_body
    return (w * a + y * c - z * b, w * b + z * a - x * c, w * c + x * b - y * a, -x * a - y * b - z * c)


@kernel
def to_matrix(q: Quat) -> Mat3:
    x, y, z, w = q
    x2, y2, z2 = x + x, y + y, z + z
    return (
        (1.0 - y * y2 - z * z2, x * y2 - w * z2, x * z2 + w * y2),
        (x * y2 + w * z2, 1.0 - x * x2 - z * z2, y * z2 - w * x2),
        (x * z2 - w * y2, y * z2 + w * x2, 1.0 - x * x2 - y * y2),
    )


@kernel
def into_frame(q: Quat, v: Vec3) -> Vec3:
    """`v` in the axes that `q` turns to."""
    twice = scale(2.0, cross(v, vector_part(q)))
    return add_scaled(add_scaled(v, q[3], twice), 1.0, cross(twice, vector_part(q)))


@kernel
def from_rotation_vector(turn: Vec3) -> Quat:
    x = 0.25 * dot(turn, turn)  # the half angle, squared
    if x < 0.01:  # the series are then good to rounding, and several times faster than sin and cos
        k = 0.5 + x * (-1.0 / 12.0 + x * (1.0 / 240.0 + x * (-1.0 / 10080.0 + x * (1.0 / 725760.0))))
        cos = 1.0 + x * (-0.5 + x * (1.0 / 24.0 + x * (-1.0 / 720.0 + x * (1.0 / 40320.0))))
    else:
        half = math.sqrt(x)
        k, cos = 0.5 * math.sin(half) / half, math.cos(half)
    return (k * turn[0], k * turn[1], k * turn[2], cos)


@kernel
def to_rotation_vector(q: Quat) -> Vec3:
    """Axis times angle, the short way round, so that q and -q agree."""
    v = vector_part(q)
    sine_squared = dot(v, v)
    if sine_squared < 1e-6:
        k = 2.0 + sine_squared * (1.0 / 3.0 + 0.15 * sine_squared)
    else:
        sine = math.sqrt(sine_squared)
        k = 2.0 * math.atan2(sine, abs(q[3])) / sine
    return scale(k if q[3] >= 0.0 else -k, v)


def matrices_of(quaternions: Array) -> Array:
    """Rotation matrices (n, 3, 3) of unit quaternions (n, 4)."""
    return np.array(to_matrix(quat(quaternions.T))).transpose(2, 0, 1)


def matrix_of(quaternion: Array) -> Array:
    return np.array(to_matrix(quaternion.tolist()))


def quaternions_of(matrices: Array) -> Array:
    """Quaternions (n, 4) of rotation matrices (n, 3, 3), with no change of sign from one to the next.

    scipy's `Rotation` does the same, but importing it takes longer than flying a day.
    """
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(matrices, 0, -1)
    products = np.array(
        [
            [1 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
            [xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx],
            [xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy],
            [zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz],
        ]
    )
    each = np.arange(len(matrices))
    best = products[np.einsum("iin->in", products).argmax(axis=0), :, each]
    best /= np.linalg.norm(best, axis=1, keepdims=True)
    flips = np.where(np.einsum("ni,ni->n", best[1:], best[:-1]) < 0, -1.0, 1.0)
    return best * np.cumprod(np.r_[1.0, flips])[:, None]


def skew(vectors: Array) -> Array:
    """Cross-product matrices (n, 3, 3)."""
    return (vectors @ _GENERATORS).reshape(-1, 3, 3)


_GENERATORS = np.array([np.cross(np.eye(3), axis).ravel() for axis in np.eye(3)])
