"""What every retrieval device has in common: its hardware, its switch, and its paper's estimate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from acs.dynamics.docking import Visitor
from acs.jit.compiling import kernel
from acs.jit.records import Array, Array33
from acs.maths.vectors import IDENTITY, ZERO_MATRIX, Mat3, Vec3, add_outer, add_scaled_mat, mat, put_mat
from acs.specs.quantities import Mass, Position, Triple, Unit
from acs.specs.spec import BadKey
from disturbances.devices import Device, Host
from disturbances.protocol import Effect, Law, Motion
from disturbances.retrieval.advice import Advice

PAPER_FIELD = 23e-6  # T
MOMENT = 1e-6  # s: a level this close to its end has reached it

# Signals are bits, as several can fall on one instant.
ON, SPENT, OFF, CLEAR = 1, 2, 4, 8
SWITCHING = {ON: "device on", OFF: "device off"}


@dataclass(frozen=True)
class Job:
    """What a paper's closed form is asked."""

    host: Host
    goal: float | None = None  # the rate to slow to
    field: float = PAPER_FIELD

    @property
    def rate(self) -> float:
        return math.hypot(*self.host.rate)

    @property
    def spin_axis(self) -> Array:
        return self.host.rate / self.rate

    @property
    def moment(self) -> float:
        """The one inertia [kg m^2] that the papers use: momentum over rate."""
        return math.hypot(*self.host.inertia @ self.spin_axis)

    def time_at(self, torque: float) -> float:
        """McKnight's equation 3, to the goal or else to rest: the whole torque opposes the spin all the time."""
        return self.moment * (self.rate - (self.goal or 0.0)) / torque


@dataclass(frozen=True)
class Figures:
    """What a despin takes."""

    time_s: float | None  # None where a paper gives none
    final_rate_rad_s: float
    mass_kg: float  # sprayed, burnt or deployed; structure is not sized
    energy_J: float  # electrical


@dataclass(frozen=True)
class Estimate:
    figures: Figures
    why: str  # the simulation differs from it
    corrected_rate: float | None = None  # where the paper's law is wrong: the right closed form's


@dataclass(frozen=True)
class Usage:
    """What a device has used so far."""

    mass: float = 0.0
    energy: float = 0.0
    details: dict[str, float] = field(default_factory=dict)  # each name ends in its unit


class Status:
    """The start of every retrieval law's settings."""

    working: bool
    halted: bool  # for good, by the capture sequence
    spent: bool
    attached: bool
    icy: bool  # the capture must wait
    hardware: Array33
    step: float  # the longest, while it works


class Despinner(Device):
    """Its hardware, if given, comes aboard at rest when it is first switched on."""

    mass: Mass | None = None
    position: Position | None = None  # of that mass; by default the vehicle's mass centre
    inertia: Annotated[Triple, Unit("kg*m^2")] | None = None  # its own moments, about the body axes

    title: ClassVar[str]  # in reports; by default the class's name

    def __init_subclass__(cls, **keys: Any) -> None:
        super().__init_subclass__(**keys)
        cls.title = vars(cls).get("title", cls.__name__)

    @model_validator(mode="after")
    def _check_hardware(self) -> Self:
        if self.position and self.mass is None:
            raise BadKey("mass", "is missing: position says where the device's own mass is")
        if self.inertia and (min(self.inertia) < 0 or 2 * max(self.inertia) > sum(self.inertia) * (1 + 1e-9)):
            raise BadKey("inertia", "is impossible: no moment may be negative, or more than the other two together")
        return self

    @property
    def payload(self) -> Visitor | None:
        return Visitor(mass=self.mass, position=self.position) if self.mass and self.position else None

    def hardware(self, host: Host) -> Array:
        """What it adds to the inertia [kg m^2], about the mass centre of the two together."""
        added = np.diag(self.inertia or (0.0, 0.0, 0.0))
        if self.mass and self.position:
            arm, reduced = self.position - host.mass_center, self.mass * host.mass / (self.mass + host.mass)
            added += reduced * (arm @ arm * np.eye(3) - np.outer(arm, arm))
        return added

    def estimate(self, job: Job) -> Estimate:
        """The paper's closed form, for a host that turns faster than the goal."""
        raise NotImplementedError

    def usage(self, host: Host, law: Law, levels: Array) -> Usage:
        raise NotImplementedError

    def needs(self, job: Job, flown: Usage | None) -> dict[str, float]:
        """Details of what the whole job takes. `flown` is what it had used, if it alone did just that job."""
        return {}

    def cautions(self, host: Host) -> Iterator[str | Advice]:
        """Warnings for a run in which it works."""
        yield from ()


def across_spin(host: Host) -> Triple:
    """The principal axis most nearly at right angles to the spin; of equals, that of least inertia."""
    axes = np.linalg.eigh(host.inertia)[1].T
    along = np.abs(axes @ host.rate)
    x, y, z = axes[np.argmax(along <= along.min() + 0.2 * math.hypot(*host.rate))].tolist()
    return (x, y, z)


def easing(host: Host, torque: float) -> tuple[float, float]:
    """A longest step [s], and the rate per unit torque [rad/s / N m] below which to ease off instead of chattering."""
    momentum = math.hypot(*host.inertia @ host.rate)
    step = min(max(1e-3 * momentum / torque, 0.01), 1.0) if momentum and torque else 1.0
    return step, 2.0 * step / float(np.linalg.eigvalsh(host.inertia)[0])


@kernel
def switch(status: Any, effect: Effect) -> None:
    working = effect.on and not (status.halted or status.spent)
    if working != status.working:
        effect.signal |= ON if working else OFF
    status.working = working
    status.attached |= working
    effect.longest_step = status.step if working else 0.0


@kernel
def work_until(status: Any, effect: Effect, full: float, rate: float) -> None:
    """Switch, for a device that is spent when its first level, rising at `rate`, is `full`. A step ends just there."""
    left = (full - effect.levels[0]) / rate
    if status.working and left < MOMENT:
        effect.levels[0], status.spent = full, True
        effect.signal |= SPENT
    switch(status, effect)
    effect.longest_step = min(effect.longest_step, max(left, 0.0) + 1e-4 * MOMENT)


@kernel
def carried(status: Any) -> Mat3:
    return mat(status.hardware) if status.attached else ZERO_MATRIX


@kernel
def carry_hardware(motion: Motion, status: Any, effect: Effect) -> None:
    put_mat(effect.inertia, carried(status))


@kernel
def add_symmetric(inertia: Mat3, axis: Vec3, axial: float, transverse: float) -> Mat3:
    """`inertia` plus that of a body which is symmetric about `axis`."""
    about_axis = add_outer(ZERO_MATRIX, axis)
    return add_scaled_mat(add_scaled_mat(inertia, transverse, IDENTITY), axial - transverse, about_axis)
