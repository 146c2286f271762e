"""How arrays turn, and what that does to the vehicle.

With R the turn by its angle about its axis a, an array of inertia I0 at zero angle has

    I = R I0 R^T,    and relative to the body the momentum    I a (d angle / dt)

Its drive is ideal: it holds a rate from one update to the next, and changes that rate at once.
"""

import math
from collections.abc import Iterable
from typing import Annotated, NamedTuple

import numpy as np

from acs.dynamics.arrays import TurningArray
from acs.jit.compiling import entry, kernel
from acs.jit.records import Array, Array3, Records, copied, new_records, packed
from acs.maths.rotations import from_rotation_vector, into_frame, to_matrix
from acs.maths.vectors import (
    ZERO,
    ZERO_MATRIX,
    Mat3,
    Vec3,
    add_scaled,
    add_scaled_mat,
    dot,
    mat,
    matvec,
    put,
    put_mat,
    scale,
    vec,
)

SHORTEST_SPAN = 1e-6  # s: over less, the rate that reaches an angle would be lost in rounding
ON_THE_AXIS = 1e-9  # rad: a Sun this near the axis shows no way to turn
SMALL_TURN = 0.01  # rad: series for sine, cosine and arctangent are then good to rounding, and faster


class Drive:
    axis: Array3
    spin_inertia: Array3  # I0 a
    normal: Annotated[Array, (3, 3)]  # its terms in 1, cos and sin of the angle
    harmonics: Annotated[Array, (4, 3, 3)]  # those of I - I0 in cos - 1 and sin, of the angle and of twice it
    follows_sun: bool
    steady_rate: float
    rate_limit: float
    parked: float  # the angle at which it is feathered, or NaN
    since: float  # the time of the last update, at which the rest were set
    angle: float
    cos: float
    sin: float
    rate: float


class Sweep(NamedTuple):
    """What k arrays do at n times."""

    inertia: Array  # (n, 3, 3), added to the vehicle's
    momentum: Array  # (n, 3), relative to the body
    normals: Array  # (n, k, 3)
    midway_normals: Array  # (n - 1, k, 3), halfway to the next time


def assemble_drives(arrays: Iterable[TurningArray]) -> Records:
    """They have no angle until `start_drives` gives them one."""
    arrays = list(arrays)
    drives, angles = new_records(Drive, len(arrays)), math.tau / 5 * np.arange(1, 5)
    terms = np.column_stack([np.cos(angles) - 1, np.sin(angles), np.cos(2 * angles) - 1, np.sin(2 * angles)])
    for array, drive in zip(arrays, drives, strict=True):
        axis, inertia = np.array(array.axis), np.array(array.inertia)
        turns = np.array([to_matrix(from_rotation_vector(vec(angle * axis))) for angle in angles])
        drive.harmonics = np.linalg.solve(terms, (turns @ inertia @ turns.mT - inertia).reshape(4, 9)).reshape(4, 3, 3)
        along = axis @ array.normal * axis
        drive.normal = [along, array.normal - along, np.cross(axis, array.normal)]
        drive.axis, drive.spin_inertia, drive.rate_limit = axis, inertia @ axis, array.fastest
        drive.follows_sun, drive.steady_rate, drive.parked = array.rate is None, array.rate or 0.0, math.nan
        drive.angle = math.nan if array.angle is None else array.angle
    return drives


def start_drives(drives: Records, sun: Array, body_rate: Array) -> Records:
    """A copy at time 0, with each array already turning: steadily, or as the `sun` in body axes does."""
    started, moment = copied(drives), 1e-3
    now, soon = vec(sun), sun_after(vec(sun), vec(body_rate), moment)
    for drive in started:
        drive.cos, drive.sin = 1.0, 0.0
        toward = turn_to_sun(drive, now)
        following = _clipped(drive, math.remainder(turn_to_sun(drive, soon) - toward, math.tau) / moment)
        drive.rate = following if drive.follows_sun else drive.steady_rate
        place(drive, toward if math.isnan(drive.angle) else drive.angle, 0.0)
    return started


@kernel
def place(drive: Drive, angle: float, time: float) -> None:
    drive.since, drive.angle, drive.cos, drive.sin = time, angle, math.cos(angle), math.sin(angle)


@kernel
def angle_at(drive: Drive, time: float) -> float:
    return drive.angle + drive.rate * (time - drive.since)


@kernel
def sun_after(sun: Vec3, body_rate: Vec3, span: float) -> Vec3:
    """Where it will be in body axes, if the body goes on turning as it does."""
    return into_frame(from_rotation_vector(scale(span, body_rate)), sun)


@kernel
def turn_to_sun(drive: Drive, sun: Vec3) -> float:
    """From the angle of the last update, the short way round."""
    x, y = dot(vec(drive.normal[1]), sun), dot(vec(drive.normal[2]), sun)
    if x * x + y * y < ON_THE_AXIS * ON_THE_AXIS:
        return 0.0
    x, y = x * drive.cos + y * drive.sin, y * drive.cos - x * drive.sin
    if abs(y) < SMALL_TURN * x:
        squared = (y / x) ** 2
        return y / x * (1.0 - squared * (1 / 3 - squared * (1 / 5 - squared * (1 / 7))))
    return math.atan2(y, x)


@kernel
def _clipped(drive: Drive, rate: float) -> float:
    return min(max(rate, -drive.rate_limit), drive.rate_limit)


@kernel
def update(drive: Drive, time: float, span: float, sun: Vec3) -> None:
    """Choose the rate for the next `span` seconds, at the end of which the Sun is at `sun` in body axes."""
    place(drive, angle_at(drive, time), time)
    if not math.isnan(drive.parked):
        turn = drive.parked - drive.angle
        drive.rate = _clipped(drive, (turn - math.tau * math.floor(turn / math.tau + 0.5)) / span)
    elif drive.follows_sun:
        drive.rate = _clipped(drive, turn_to_sun(drive, sun) / span)
    else:
        drive.rate = drive.steady_rate


@kernel
def pose(drives: Records, time: float, normals: Array) -> tuple[Mat3, Vec3]:
    """The inertia that the arrays add to the vehicle's, and their momentum relative to it. It sets `normals`."""
    inertia, momentum = ZERO_MATRIX, ZERO
    for index in range(len(drives)):
        drive = drives[index]
        cos, sin = _cos_and_sin(drive, time)
        change = add_scaled_mat(ZERO_MATRIX, cos - 1.0, mat(drive.harmonics[0]))
        change = add_scaled_mat(change, sin, mat(drive.harmonics[1]))
        change = add_scaled_mat(change, -2.0 * sin * sin, mat(drive.harmonics[2]))
        change = add_scaled_mat(change, 2.0 * sin * cos, mat(drive.harmonics[3]))
        inertia = add_scaled_mat(inertia, 1.0, change)
        momentum = add_scaled(momentum, drive.rate, vec(drive.spin_inertia))
        momentum = add_scaled(momentum, drive.rate, matvec(change, vec(drive.axis)))
        along, across, ahead = mat(drive.normal)
        put(normals[index], add_scaled(add_scaled(along, cos, across), sin, ahead))
    return inertia, momentum


@kernel
def _cos_and_sin(drive: Drive, time: float) -> tuple[float, float]:
    turn = drive.rate * (time - drive.since)
    if abs(turn) < SMALL_TURN:
        x = turn * turn
        cos, sin = 1.0 - x * (0.5 - x * (1 / 24 - x * (1 / 720))), turn * (1.0 - x * (1 / 6 - x * (1 / 120)))
    else:
        cos, sin = math.cos(turn), math.sin(turn)
    return drive.cos * cos - drive.sin * sin, drive.sin * cos + drive.cos * sin


def swept(drives: Records, times: Array, sun: Array, parked: Array) -> Sweep:
    """Run copies of `drives` along a known flight: `sun` (n, 3) in body axes, and `parked` (n, k) from each time."""
    n, k = parked.shape
    sweep = Sweep(np.empty((n, 3, 3)), np.empty((n, 3)), np.empty((n, k, 3)), np.empty((n - 1, k, 3)))
    _sweep(copied(drives), packed(times), packed(sun), packed(parked), sweep)
    return sweep


@entry
def _sweep(drives: Records, times: Array, sun: Array, parked: Array, sweep: Sweep) -> None:
    for n in range(len(times)):
        inertia, momentum = pose(drives, times[n], sweep.normals[n])
        put_mat(sweep.inertia[n], inertia)
        put(sweep.momentum[n], momentum)
        if n + 1 < len(times):
            span = times[n + 1] - times[n]
            for index in range(len(drives) if span >= SHORTEST_SPAN else 0):
                drives[index].parked = parked[n, index]
                update(drives[index], times[n], span, vec(sun[n + 1]))
            pose(drives, times[n] + 0.5 * span, sweep.midway_normals[n])
