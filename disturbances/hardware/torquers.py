"""Magnetic torquers, which unload a cluster or detumble the vehicle.

    unloading    m = (h - bias) x B / (time_constant |B|^2)      whose torque m x B opposes the part of h across B
    detumbling   m = -k dB/dt / |B|^2                            B-dot, with dB/dt as the body sees it

If a rod would pass its limit, all are scaled back together. The laws are continuous: a B-dot that differences
samples of the field speeds the tumble up beyond a quarter turn a sample, and this one damps at any rate.
The usual k is 2 n (1 + sin i) J_min (Avanzini and Giulietti 2012), for orbit rate n and inclination i.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, Array33, new_record
from acs.maths.vectors import ZERO, Vec3, cross, dot, mat, matvec, norm, put, scale, sub, transposed_matvec, vec
from acs.specs.quantities import Direction, Duration, Positive, Unit
from disturbances.devices import Device, Host
from disturbances.protocol import Effect, Law, Motion

MOST_RODS = 12
GRADUAL_TIME = 100.0  # s: with a time constant this long, the torque hardly changes in a second
SHORTEST_SPAN = 1e-4  # s: over less, the field's change would be lost in rounding


class Rods:
    gain: float
    bias: Array3
    count: int
    drives: Annotated[Array, (MOST_RODS, 3)]  # from the dipole wanted, to each rod's share of its strongest
    reachable: Array33  # from the dipole wanted, to the part of it that the rods can make
    detumbling: bool
    damping: float  # k, or 0 for the usual one
    least_inertia: float
    field: Array3  # at the end of the last step, in inertial axes, and its rate of change there
    field_rate: Array3
    seen_at: float


class MagneticTorquers(Device):
    kind: Literal["magnetic-torquers"] = "magnetic-torquers"
    dipole: Annotated[float, Positive, Unit("A*m^2")]  # the most that each rod gives
    axes: Annotated[tuple[Direction, ...], Field(min_length=1, max_length=MOST_RODS)] = (
        (1.0, 0.0, 0.0),
        (0.0, 1.0, 0.0),
        (0.0, 0.0, 1.0),
    )
    time_constant: Duration = 1000.0
    detumble_gain: Annotated[float, Positive, Unit("N*m*s")] | None = None  # torque for each rad/s across the field

    can_detumble = True

    @property
    def dipoles(self) -> Array:
        return self.dipole * np.array(self.axes)

    def law(self, host: Host) -> Law:
        axes = np.array(self.axes).T
        sharing = np.linalg.pinv(axes, 1e-6)
        rods = new_record(
            Rods, gain=1 / self.time_constant, bias=host.momentum_bias, count=len(self.axes), reachable=axes @ sharing
        )
        rods.drives[: len(self.axes)] = sharing / self.dipole
        rods.damping, rods.least_inertia = self.detumble_gain or 0.0, np.linalg.eigvalsh(host.inertia)[0]
        update, gradual = _sense if host.detumbles else None, self.time_constant >= GRADUAL_TIME
        return Law(rods, _drive, update=update, levels=("effort_s",), needs_field=True, gradual=gradual)

    def set_detumbling(self, law: Law, on: bool) -> None:
        law.settings.detumbling = on


@kernel
def _sense(motion: Motion, rods: Rods, effect: Effect) -> None:
    """The field changes slowly in inertial axes, so a difference there is good however fast the body turns."""
    field, span = matvec(mat(motion.to_inertial), vec(motion.field)), motion.time - rods.seen_at
    if span >= SHORTEST_SPAN:
        put(rods.field_rate, scale(1.0 / span, sub(field, vec(rods.field))))
    if span >= SHORTEST_SPAN or motion.time == 0.0:
        put(rods.field, field)
        rods.seen_at = motion.time
    effect.longest_step = 0.5 * rods.least_inertia / _damping(motion, rods) if rods.detumbling else 0.0


@kernel
def _damping(motion: Motion, rods: Rods) -> float:
    """k. With no orbit, it damps the lightest axis in `time_constant`."""
    position = vec(motion.position)
    if rods.damping > 0.0 or dot(position, position) == 0.0:
        return rods.damping if rods.damping > 0.0 else rods.gain * rods.least_inertia
    orbit = scale(1.0 / dot(position, position), cross(position, vec(motion.velocity)))
    return 2.0 * (norm(orbit) + norm(cross(orbit, vec(motion.to_inertial[2])))) * rods.least_inertia


@kernel
def _against_the_change(motion: Motion, rods: Rods, field: Vec3) -> Vec3:
    along_orbit = transposed_matvec(mat(motion.to_inertial), vec(rods.field_rate))
    return scale(_damping(motion, rods) / dot(field, field), sub(cross(vec(motion.rate), field), along_orbit))


@kernel
def _drive(motion: Motion, rods: Rods, effect: Effect) -> None:
    field, wanted = vec(motion.field), ZERO
    if rods.detumbling and dot(field, field) > 0.0:
        wanted = _against_the_change(motion, rods, field)
    elif effect.on and dot(field, field) > 0.0:
        wanted = scale(rods.gain / dot(field, field), cross(sub(vec(motion.cluster_momentum), vec(rods.bias)), field))
    hardest = 0.0
    for index in range(rods.count):
        hardest = max(hardest, abs(dot(vec(rods.drives[index]), wanted)))
    put(effect.torque, scale(1.0 / max(hardest, 1.0), cross(matvec(mat(rods.reachable), wanted), field)))
    effect.level_rates[0] = min(hardest, 1.0)
