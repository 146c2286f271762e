"""Nano-tugs: small ion thrusters stuck to the side of the derelict, each firing only while that slows it."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, new_record
from acs.maths.constants import STANDARD_GRAVITY
from acs.maths.vectors import ZERO, add_scaled, dot, norm, put, vec
from acs.specs.quantities import Density, Direction, Duration, Force, Length, Mass, Position, Positive, Power, Unit
from acs.specs.spec import BadKey, Spec
from disturbances.devices import Host
from disturbances.protocol import Effect, Law, Motion
from disturbances.retrieval.advice import Advice
from disturbances.retrieval.despinner import (
    MOMENT,
    SPENT,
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

MOST_TUGS = 64
EachTug = Annotated[Array, (MOST_TUGS,)]


class Swarm(Status):
    count: int
    torques: Annotated[Array, (MOST_TUGS, 3)]
    least_help: EachTug  # N m against the spin, for it to be worth firing
    endurance: float  # s of firing that each has
    flow: float
    power: float
    slowest: float  # rad/s: below this the tugs throttle back
    chosen_at: float
    throttles: EachTug
    fired: EachTug  # s at full thrust
    total_throttle: float
    total_torque: Array3


@kernel
def thrust(motion: Motion, swarm: Swarm, effect: Effect) -> None:
    put(effect.torque, vec(swarm.total_torque))
    effect.level_rates[0] = swarm.total_throttle * swarm.flow
    effect.level_rates[1] = swarm.total_throttle * swarm.power


@kernel
def choose(motion: Motion, swarm: Swarm, effect: Effect) -> None:
    rate, elapsed, alive = vec(motion.rate), motion.time - swarm.chosen_at, False
    for tug in range(swarm.count):
        swarm.fired[tug] += elapsed * swarm.throttles[tug]
        alive |= swarm.endurance - swarm.fired[tug] >= MOMENT
    if swarm.working and not alive:
        swarm.spent = True
        effect.signal |= SPENT
    switch(swarm, effect)

    speed, torque, total, step = norm(rate), ZERO, 0.0, effect.longest_step
    throttle = min(speed / swarm.slowest, 1.0) if swarm.working else 0.0
    for tug in range(swarm.count):
        own = (swarm.torques[tug, 0], swarm.torques[tug, 1], swarm.torques[tug, 2])
        left = swarm.endurance - swarm.fired[tug]
        fires = throttle > 0.0 and left >= MOMENT and -dot(own, rate) > swarm.least_help[tug] * speed
        swarm.throttles[tug] = throttle if fires else 0.0
        if fires:
            torque, total, step = add_scaled(torque, throttle, own), total + throttle, min(step, left / throttle)
    swarm.chosen_at, swarm.total_throttle = motion.time, total
    put(swarm.total_torque, torque)
    effect.longest_step = step


def sphere_diameter(volume: float) -> float:
    return (6 * volume / math.pi) ** (1 / 3)


class Mount(Spec):
    position: Position
    direction: Direction  # of the thrust


class NanoTugs(Despinner):
    kind: Literal["nano-tugs"] = "nano-tugs"
    radius: Length  # of the cylinder that they land on
    height: Length
    axis: Direction = (0.0, 0.0, 1.0)
    count: Annotated[StrictInt, Field(ge=1, le=MOST_TUGS)] | None = None
    seed: Annotated[StrictInt, Field(ge=0)] | None = None
    mounts: Annotated[tuple[Mount, ...], Field(min_length=1, max_length=MOST_TUGS)] | None = None

    thrust: Force  # This and the rest are for each tug.
    specific_impulse: Duration
    power: Power
    alignment: Annotated[float, Field(ge=0, lt=1), Unit("")] = 0.2  # least cosine from its torque to against the spin
    xenon: Mass | None = None
    battery: Annotated[float, Positive, Unit("J")] | None = None
    battery_density: Annotated[float, Positive, Unit("J/kg")] = 150 * 3600.0
    xenon_density: Density = 2271.0  # the real gas at the paper's 4,000 psi and 293 K

    alternatives = ((("count", "seed"), ("mounts",)),)
    title = "Nano-tugs"

    @model_validator(mode="after")
    def _check_swarm(self) -> Self:
        if self.count is None and self.mounts is None:
            raise BadKey("count", "is missing: say how many tugs land at random, or list their mounts")
        return self

    @property
    def flow(self) -> float:
        return self.thrust / (STANDARD_GRAVITY * self.specific_impulse)

    def torques(self, host: Host) -> Array:
        """Each tug's [N m]. One that lands at random is anywhere on the side, with its exhaust pointing any way out."""
        if self.mounts:
            arms = np.array([mount.position for mount in self.mounts]) - host.mass_center
            return self.thrust * np.cross(arms, [mount.direction for mount in self.mounts])
        draws = np.random.default_rng(self.seed or 0).random((self.count or 0, 4, 1))
        along, around, steepness, heading = draws.swapaxes(0, 1)
        axis = np.array(self.axis)
        first = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
        first /= np.linalg.norm(first)
        outward = np.cos(math.tau * around) * first + np.sin(math.tau * around) * np.cross(axis, first)
        sideways = np.cos(math.tau * heading) * axis + np.sin(math.tau * heading) * np.cross(axis, outward)
        exhaust = steepness * outward + np.sqrt(1 - steepness**2) * sideways
        return -self.thrust * np.cross((along - 0.5) * self.height * axis + self.radius * outward, exhaust)

    def law(self, host: Host) -> Law:
        torques = self.torques(host)
        sizes = np.linalg.norm(torques, axis=1)
        step, gentle = easing(host, float(sizes.sum()))
        swarm = new_record(
            Swarm,
            hardware=self.hardware(host),
            count=len(torques),
            endurance=min((self.xenon or math.inf) / self.flow, (self.battery or math.inf) / self.power),
            flow=self.flow,
            power=self.power,
            step=step,
            slowest=gentle * sizes.sum() + 1e-300,
        )
        swarm.torques[: len(torques)], swarm.least_help[: len(torques)] = torques, self.alignment * sizes
        shape = carry_hardware if swarm.hardware.any() else None
        signals = SWITCHING | {SPENT: "tugs spent"}
        return Law(swarm, thrust, shape, choose, ("xenon_kg", "energy_J"), consumed="xenon_kg", signals=signals)

    def estimate(self, job: Job) -> Estimate:
        """McKnight's equations 9 and 11."""
        time = job.time_at(self.thrust * self.height / 4)
        why = (
            "The paper has one tug, a quarter of the length from the centre and aimed perfectly. "
            "Here several may fire at once, but each only as well as its place and aim allow."
        )
        return Estimate(Figures(time, job.goal or 0.0, self.flow * time, self.power * time), why)

    def sizing(self, firing: float) -> dict[str, float]:
        """What a tug must carry to fire for `firing` seconds."""
        xenon, energy = self.flow * firing, self.power * firing
        return {
            "tug_firing_s": firing,
            "tug_xenon_kg": xenon,
            "tug_battery_Wh": energy / 3600,
            "tug_battery_kg": energy / self.battery_density,
            "tug_tank_m3": xenon / self.xenon_density,
            "tug_tank_diameter_m": sphere_diameter(xenon / self.xenon_density),
        }

    def usage(self, host: Host, law: Law, levels: Array) -> Usage:
        """Nobody knows which tug will land where, so each is sized for the busiest."""
        return Usage(float(levels[0]), float(levels[1]), self.sizing(float(law.settings.fired.max())))

    def _opposes_spin(self, host: Host) -> bool:
        torques, rate = self.torques(host), math.hypot(*host.rate)
        return bool((-torques @ host.rate > self.alignment * rate * np.linalg.norm(torques, axis=1)).any())

    def cautions(self, host: Host) -> Iterator[str | Advice]:
        if not host.rate.any() or self._opposes_spin(host):
            return
        for count in range((self.count or MOST_TUGS) + 1, MOST_TUGS + 1):
            if self.model_copy(update={"count": count})._opposes_spin(host):
                yield Advice("no tug opposes the initial spin; with {} one does.", {"count": count})
                return
        yield "no tug opposes the initial spin as well as alignment asks."
