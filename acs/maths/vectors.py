"""Three-vectors and 3 x 3 matrices as tuples, which compiled code keeps in registers."""

import math

import numpy as np

from acs.jit.compiling import kernel
from acs.jit.records import Array

Vec3 = tuple[float, float, float]
Mat3 = tuple[Vec3, Vec3, Vec3]

ZERO: Vec3 = (0.0, 0.0, 0.0)
ZERO_MATRIX: Mat3 = (ZERO, ZERO, ZERO)
IDENTITY: Mat3 = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@kernel
def vec(stored: Array) -> Vec3:
    return (stored[0], stored[1], stored[2])


@kernel
def put(stored: Array, v: Vec3) -> None:
    stored[0], stored[1], stored[2] = v


@kernel
def put_sum(stored: Array, v: Vec3) -> None:
    """Add `v` to what is stored."""
    put(stored, add(vec(stored), v))


@kernel
def mat(stored: Array) -> Mat3:
    return (
        (stored[0, 0], stored[0, 1], stored[0, 2]),
        (stored[1, 0], stored[1, 1], stored[1, 2]),
        (stored[2, 0], stored[2, 1], stored[2, 2]),
    )


@kernel
def put_mat(stored: Array, m: Mat3) -> None:
    stored[0, 0], stored[0, 1], stored[0, 2] = m[0]
    stored[1, 0], stored[1, 1], stored[1, 2] = m[1]
    stored[2, 0], stored[2, 1], stored[2, 2] = m[2]


@kernel
def add(a: Vec3, b: Vec3) -> Vec3:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


@kernel
def sub(a: Vec3, b: Vec3) -> Vec3:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


@kernel
def scale(k: float, v: Vec3) -> Vec3:
    return (k * v[0], k * v[1], k * v[2])


@kernel
def add_scaled(a: Vec3, k: float, b: Vec3) -> Vec3:
    """a + k b."""
    return (a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2])


@kernel
def dot(a: Vec3, b: Vec3) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vec3, b: Vec3) -> Vec3:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def crossed(a: Array, b: Array) -> Array:
    """The same for two arrays of three, in a tenth of the time that `np.cross` takes."""
    return np.array(cross(vec(a), vec(b)))


@kernel
def norm(v: Vec3) -> float:
    return math.sqrt(dot(v, v))


@kernel
def unit(v: Vec3) -> Vec3:
    """The direction of `v`; zero for zero."""
    length = norm(v)
    return scale(1.0 / length if length > 0.0 else 0.0, v)


@kernel
def matvec(m: Mat3, v: Vec3) -> Vec3:
    return (dot(m[0], v), dot(m[1], v), dot(m[2], v))


@kernel
def transposed_matvec(m: Mat3, v: Vec3) -> Vec3:
    return add_scaled(add_scaled(scale(v[0], m[0]), v[1], m[1]), v[2], m[2])


@kernel
def add_scaled_mat(a: Mat3, k: float, b: Mat3) -> Mat3:
    """a + k b."""
    return (add_scaled(a[0], k, b[0]), add_scaled(a[1], k, b[1]), add_scaled(a[2], k, b[2]))


@kernel
def _mirrored(m: Mat3) -> Mat3:
    """The upper triangle copied to the lower, so that the compiler does not work that out."""
    return (m[0], (m[0][1], m[1][1], m[1][2]), (m[0][2], m[1][2], m[2][2]))


@kernel
def add_outer(symmetric: Mat3, v: Vec3) -> Mat3:
    """`symmetric` + v v^T."""
    a, b, c = symmetric
    return _mirrored((add_scaled(a, v[0], v), add_scaled(b, v[1], v), add_scaled(c, v[2], v)))


@kernel
def adjugate(symmetric: Mat3) -> Mat3:
    a, b, c = symmetric
    return _mirrored((cross(b, c), cross(c, a), cross(a, b)))


@kernel
def inverse(symmetric: Mat3) -> Mat3:
    a, b, c = adjugate(symmetric)
    k = 1.0 / dot(symmetric[0], a)
    return (scale(k, a), scale(k, b), scale(k, c))
