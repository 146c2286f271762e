"""The nominal attitude of each pointing mode, as a table of quaternions."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from acs.jit.records import Array
from acs.maths.hermite import HermiteTable, constant_table, tabulate
from acs.maths.rotations import compose, matrices_of, quat, quaternions_of
from acs.orbit.ephemeris import ORBIT_STEP, SUN_STEP, Ephemeris
from acs.orbit.path import unit_vectors

# About 10 deg an hour. A faster roll takes more momentum than gravity gradient adds while the roll lags: in a low orbit
# the two costs meet near (3/2 n^2 v)^(1/3), where the Sun passes the orbit's pole at v, which is 1 to 5 deg a day.
FASTEST_ROLL = 5e-5  # rad/s
NEAR_POLE = math.radians(0.25)  # closer than this to the pole, any roll keeps +x in the plane, so the limit falls to 0


def solar_inertial(ephemeris: Ephemeris, sun_axis: ArrayLike, end: float) -> HermiteTable:
    """`sun_axis` at the Sun, and +x in the orbit plane along the velocity at noon, as far as `_steadied` allows."""
    axis = np.asarray(sun_axis, float)[None]
    forward = np.eye(3)[[0 if abs(axis[0, 0]) < 0.999 else 1]]
    body = _frames(axis, forward)[0]

    def attitudes(times: Array) -> Array:
        assert ephemeris.path is not None
        noon, normal = ephemeris.path.plane(times)
        sun = ephemeris.sun(times)
        along = _steadied(sun, normal, noon) if ephemeris.held_beta is None else np.cross(normal, noon)
        return quaternions_of(_frames(sun, along) @ body.T)

    table = tabulate(attitudes, end, SUN_STEP)
    return table if np.abs(table.nodes[:, 1]).max() > 1e-14 else constant_table(table.nodes[0, 0])


def _steadied(sun: Array, normal: Array, noon: Array) -> Array:
    """The direction of +x at each `SUN_STEP`: normal x sun, followed at a limited rate of roll about the Sun.

    That direction swings through half a turn as the Sun passes the orbit's pole. Gravity gradient cannot tell +x from
    -x, so a roll that has fallen behind makes for whichever of the two is nearer, and may stay reversed.
    """
    along = np.cross(normal, sun)
    from_pole = np.linalg.norm(along, axis=1)
    along = np.where(from_pole[:, None] > 1e-12, along, np.cross(normal, noon))
    swings = np.arctan2(np.vecdot(sun[1:], np.cross(along[:-1], along[1:])), np.vecdot(along[:-1], along[1:]))
    limits = FASTEST_ROLL * SUN_STEP * np.minimum(from_pole[1:] / NEAR_POLE, 1.0)
    if np.all(np.abs(swings) <= limits):
        return along
    lags = [0.0]
    for swing, limit in zip(swings.tolist(), limits.tolist(), strict=True):
        lag = lags[-1] + swing
        lags.append(lag - min(max(math.remainder(lag, math.pi), -limit), limit))
    along, behind = unit_vectors(along), np.array(lags)[:, None]
    return np.cos(behind) * along - np.sin(behind) * np.cross(sun, along)


def local_axes(positions: Array, velocities: Array) -> Array:
    """Local-to-inertial matrices (n, 3, 3): +z to nadir, +y against the orbit normal, and so +x forward."""
    return _frames(-positions, velocities)[:, :, [1, 2, 0]]


def local_vertical(ephemeris: Ephemeris, to_local: Array, end: float) -> HermiteTable:
    """A body that is fixed in the local axes."""
    local, turn = _local_table(ephemeris, end), quat(quaternions_of(to_local[None])[0])
    turning = np.array([compose(quat(unit), turn) for unit in np.eye(4)])  # which is linear, so it suits the rates too
    first = local.nodes[0, 0] @ turning
    sign = np.sign(first @ quaternions_of(matrices_of(first[None]))[0])
    return local._replace(nodes=(local.nodes.reshape(-1, 4) @ (sign * turning)).reshape(local.nodes.shape))


@functools.lru_cache(maxsize=1)
def _local_table(ephemeris: Ephemeris, end: float) -> HermiteTable:
    """The last is kept, because each docking moves a torque equilibrium and so asks again."""

    def attitudes(times: Array) -> Array:
        assert ephemeris.path is not None
        return quaternions_of(local_axes(*ephemeris.path.states(times)))

    return tabulate(attitudes, end, ORBIT_STEP)


def _frames(first: Array, second: Array) -> Array:
    """Right-handed triads as columns: along `first`, then as near `second` as can be."""
    third = np.cross(first, second)
    columns = np.stack([first, np.cross(third, first), third], axis=-1)
    return columns / np.linalg.norm(columns, axis=1, keepdims=True)
