"""The nominal attitude of each pointing mode, as a track of quaternions."""

import numpy as np
from numpy.typing import ArrayLike

from acs.maths.records import Array
from acs.maths.rotations import quaternions_of
from acs.maths.tracks import Track, constant_track, tabulate
from acs.sky import ORBIT_STEP, SUN_STEP, Sky


def solar_inertial(sky: Sky, sun_axis: ArrayLike, end: float) -> Track:
    """`sun_axis` at the Sun, and +x in the orbit plane along the velocity at noon."""
    axis = np.asarray(sun_axis, float)[None]
    forward = np.eye(3)[[0 if abs(axis[0, 0]) < 0.999 else 1]]
    body = _frames(axis, forward)[0]

    def attitudes(times: Array) -> Array:
        assert sky.path is not None
        noon, normal = sky.path.plane(times)
        sun = sky.sun(times)
        along = np.cross(normal, sun if sky.held_beta is None else noon)
        return quaternions_of(_frames(sun, along) @ body.T)

    track = tabulate(attitudes, end, SUN_STEP)
    return track if np.abs(track.nodes[:, 1]).max() > 1e-14 else constant_track(track.nodes[0, 0])


def local_axes(positions: Array, velocities: Array) -> Array:
    """Local-to-inertial matrices (n, 3, 3): +z to nadir, +y against the orbit normal, and so +x forward."""
    return _frames(-positions, velocities)[:, :, [1, 2, 0]]


def local_vertical(sky: Sky, to_local: Array, end: float) -> Track:
    """A body that is fixed in the local axes."""

    def attitudes(times: Array) -> Array:
        assert sky.path is not None
        return quaternions_of(local_axes(*sky.path.states(times)) @ to_local)

    return tabulate(attitudes, end, ORBIT_STEP)


def _frames(first: Array, second: Array) -> Array:
    """Right-handed triads as columns: along `first`, then as near `second` as can be."""
    third = np.cross(first, second)
    columns = np.stack([first, np.cross(third, first), third], axis=-1)
    return columns / np.linalg.norm(columns, axis=1, keepdims=True)
