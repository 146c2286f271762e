"""Coils that push against Earth's field: the space ball's three, and the one that the space winch winds."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, Array33, new_record
from acs.maths.vectors import ZERO, Vec3, cross, dot, mat, norm, put, scale, sub, vec
from acs.specs.quantities import Area, Count, Direction, Duration, Flag, Length, Positive, Power, Unit
from acs.specs.spec import BadKey
from disturbances.devices import Host
from disturbances.protocol import Effect, Law, Motion
from disturbances.retrieval.advice import Advice, rounded
from disturbances.retrieval.despinner import (
    MOMENT,
    SWITCHING,
    Despinner,
    Estimate,
    Figures,
    Job,
    Status,
    Usage,
    carry_hardware,
    easing,
    switch,
)

STRONG_FIELD = 5e-5  # T, in low orbit
FIELD_TURN = 2e-3  # rad/s, likewise: twice an orbit
LARGEST_LAG = math.radians(30)  # of turn between readings; the damping is then down by a seventh


class Driving(Status):
    axes: Array33  # a row for each coil; zero for one that is not there
    strength: float  # A m^2
    power: float
    ideal: bool
    sunlight_only: bool
    period: float  # 0 to read at every step
    gentle: float
    due: float
    read_at: float  # negative before the first reading
    reading: Array3
    drive: Array3  # the dipole, as a share of `strength`


@kernel
def eased(coils: Driving, change: Vec3, field: Vec3) -> Vec3:
    """The drive against a `change` of the field [T/s]: full, but for a rate that one step would reverse."""
    slowest = coils.gentle * coils.strength * dot(field, field)
    return scale(-1.0 / max(norm(change), slowest, 1e-300), change)


@kernel
def push(motion: Motion, coils: Driving, effect: Effect) -> None:
    field, drive = vec(motion.field), ZERO
    if coils.working and (motion.sunlit or not coils.sunlight_only):
        drive = eased(coils, cross(field, vec(motion.rate)), field) if coils.ideal else vec(coils.drive)
    put(effect.torque, scale(coils.strength, cross(drive, field)))
    effect.level_rates[0] = coils.power * norm(drive)


@kernel
def sense(motion: Motion, coils: Driving, effect: Effect) -> None:
    """Drive the coil whose flux has changed most since the last reading, against that change."""
    switch(coils, effect)
    field = vec(motion.field)
    if not coils.working:
        coils.read_at, coils.due = -1.0, 0.0
        put(coils.drive, ZERO)
    elif not coils.ideal and motion.time > coils.due - MOMENT:
        if coils.read_at >= 0.0:
            change = scale(1.0 / (motion.time - coils.read_at), sub(field, vec(coils.reading)))
            best, largest = ZERO, 0.0
            for axis in mat(coils.axes):
                if abs(dot(axis, change)) > abs(largest):
                    best, largest = axis, dot(axis, change)
            put(coils.drive, eased(coils, scale(largest, best), field))
        else:
            coils.due = motion.time
        coils.read_at, coils.due = motion.time, max(coils.due + coils.period, motion.time + 2.0 * MOMENT)
        put(coils.reading, field)


class Coils(Despinner):
    diameter: Length | None = None
    area: Area | None = None
    turns: Count = 1
    current: Annotated[float, Positive, Unit("A")] | None = None
    bus_voltage: Annotated[float, Positive, Unit("V")] = 26.0
    bus_power: Power | None = None
    sunlight_only: Flag = False
    period: Duration | None = None  # between readings of the field; by default every step, which follows the rate

    alternatives = ((("diameter",), ("area",)),)

    @model_validator(mode="after")
    def _check_coils(self) -> Self:
        if self.diameter is None and self.area is None:
            raise BadKey("diameter", "is missing: give a coil's diameter or its area")
        if self.current is None and self.bus_power is None:
            raise BadKey("current", "is missing: give the current, or the bus_power that limits it")
        if self.period and self.period < 1e-3:
            raise BadKey("period", "is under 1 ms; lengthen it, or remove it to read the field at every step")
        return self

    @property
    def loop_area(self) -> float:
        return self.area or math.pi * (self.diameter or 0.0) ** 2 / 4

    @property
    def driven_current(self) -> float:
        return min(self.current or math.inf, (self.bus_power or math.inf) / self.bus_voltage)

    @property
    def strength(self) -> float:
        """One coil's dipole [A m^2]."""
        return self.turns * self.driven_current * self.loop_area

    def _law(self, host: Host, axes: Array, ideal: bool) -> Law:
        step, gentle = easing(host, self.strength * STRONG_FIELD)
        period = 0.0 if ideal else self.period or 0.0
        coils = new_record(
            Driving,
            hardware=self.hardware(host),
            axes=axes,
            strength=self.strength,
            power=self.bus_voltage * self.driven_current,
            ideal=ideal,
            sunlight_only=self.sunlight_only,
            period=period,
            step=period / 4 or step,
            gentle=gentle * (period / step or 1.0),
            read_at=-1.0,
        )
        shape = carry_hardware if coils.hardware.any() else None
        return Law(coils, push, shape, sense, ("energy_J",), signals=SWITCHING, needs_field=True)

    def _estimate(self, job: Job, left_out: str) -> Estimate:
        """McKnight's equations 3 and 4."""
        time = job.time_at(self.strength * job.field)
        why = (
            f"The paper takes the full torque of {job.field * 1e9:,.0f} nT at all times. "
            f"No torque acts along the field{left_out}."
        )
        if job.host.in_orbit:
            why += " Along an orbit the field also turns and changes strength."
            if self.strength * job.field > job.moment * (job.goal or 0.0) * FIELD_TURN > 0:
                why += " Near the goal a coil this strong can drag the spin axis along with the field, and then stalls."
        if self.sunlight_only:
            why += " The coils rest in eclipse."
        return Estimate(Figures(time, job.goal or 0.0, 0.0, time * self.bus_voltage * self.driven_current), why)

    def usage(self, host: Host, law: Law, levels: Array) -> Usage:
        return Usage(energy=float(levels[0]), details={"current_A": self.driven_current, "dipole_Am2": self.strength})

    def cautions(self, host: Host) -> Iterator[str | Advice]:
        if self.current and self.driven_current < 0.99 * self.current:
            yield f"bus_power limits the current to {self.driven_current:.3g} A."
        rate = math.hypot(*host.rate)
        if self.period and rate * self.period > LARGEST_LAG:
            yield Advice(
                f"the body turns {math.degrees(rate * self.period):.0f} deg between readings, which weakens the "
                "damping and past 90 deg speeds the tumble up; add {} to read the field often enough.",
                {"period": rounded(0.9 * LARGEST_LAG / rate, "s", up=False)},
            )


class SpaceBall(Coils):
    kind: Literal["space-ball"] = "space-ball"
    drive: Literal["one-coil", "ideal"] = "one-coil"

    title = "Space ball"

    @model_validator(mode="after")
    def _check_drive(self) -> Self:
        if self.period and self.drive == "ideal":
            raise BadKey("period", 'means nothing for drive = "ideal", which reads no coil; remove it')
        return self

    def law(self, host: Host) -> Law:
        return self._law(host, np.eye(3), self.drive == "ideal")

    def estimate(self, job: Job) -> Estimate:
        return self._estimate(job, ", and one coil at a time averages 90% at best" * (self.drive == "one-coil"))


class SpaceWinch(Coils):
    kind: Literal["space-winch"] = "space-winch"
    axis: Direction = (0.0, 0.0, 1.0)  # that the lanyard is wound about

    title = "Space winch"

    def law(self, host: Host) -> Law:
        return self._law(host, np.array([self.axis, ZERO, ZERO]), False)

    def estimate(self, job: Job) -> Estimate:
        return self._estimate(job, " or about the coil's axis, and a single coil averages 64% at best")

    def cautions(self, host: Host) -> Iterator[str | Advice]:
        yield from super().cautions(host)
        if abs(host.rate @ self.axis) > 0.9 * math.hypot(*host.rate):
            yield "the coil is wound about the spin axis, so it gives no torque against the spin."
