"""The water spray: ice forms on the side of the equivalent cylinder, takes a share of the momentum, and sublimes."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acs.jit.compiling import kernel
from acs.jit.records import Array, Array3, new_record
from acs.maths.constants import EARTH_RADIUS
from acs.maths.rotations import NO_TURN, matrices_of
from acs.maths.vectors import (
    ZERO_MATRIX,
    add_scaled,
    cross,
    dot,
    mat,
    matvec,
    norm,
    put,
    put_mat,
    scale,
    transposed_matvec,
    unit,
    vec,
)
from acs.specs.quantities import Density, Direction, Flow, Length, Mass, Name, NotNegative, Position, Share, Unit
from acs.specs.spec import BadKey
from disturbances.devices import Host
from disturbances.protocol import Effect, Law, Motion
from disturbances.retrieval import ice
from disturbances.retrieval.advice import Advice
from disturbances.retrieval.despinner import (
    CLEAR,
    MOMENT,
    SPENT,
    SWITCHING,
    Despinner,
    Estimate,
    Figures,
    Job,
    Status,
    Usage,
    add_symmetric,
    carried,
    work_until,
)

WATER, ICE, DRIFT, TEMPERATURE = range(4)
PAPER_SHARE_LEFT = 0.02  # of the rate
LOW_ORBIT = EARTH_RADIUS + 200e3
REAL_WATER = "water_with_real_heat_kg"
DECAY_STEP = 0.05  # the most that the rate changes, as a share, in each step of `real_water`
MOST_DECAY_STEPS = 2000


class Spraying(Status):
    flow: float
    tank: float
    accumulation: float
    axis: Array3
    radius: float
    height: float
    thickening: float  # of the squared radius, per kg of ice
    speed: float
    lever: Array3  # angular momentum that each kg brings, inertial axes
    dry_mass: float
    matched: bool
    radiative: bool
    absorptance: float
    emissivity: float
    speed_up: float
    warmed_at: float
    subliming: float  # kg/s, held through a step


@kernel
def sticking(spray: Spraying) -> float:
    return spray.accumulation * spray.flow if spray.working else 0.0


@kernel
def outer_radius_squared(spray: Spraying, mass: float) -> float:
    return spray.radius**2 + spray.thickening * mass


@kernel
def coat(motion: Motion, spray: Spraying, effect: Effect) -> None:
    """The ice is a tube around the cylinder."""
    effect.levels[WATER] = min(effect.levels[WATER], spray.tank)  # These two trim only rounding.
    effect.levels[ICE] = mass = max(effect.levels[ICE], 0.0)
    axial = mass * outer_radius_squared(spray, 0.5 * mass)
    transverse = 0.5 * axial + mass * spray.height**2 / 12.0
    put_mat(effect.inertia, add_symmetric(carried(spray), vec(spray.axis), axial, transverse))


@kernel
def exchange(motion: Motion, spray: Spraying, effect: Effect) -> None:
    """Water arrives with the stream's momentum, and vapour leaves with that of the ice's surface."""
    arriving, squared = sticking(spray), outer_radius_squared(spray, effect.levels[ICE])
    surface = add_symmetric(ZERO_MATRIX, vec(spray.axis), squared, 0.5 * squared + spray.height**2 / 12.0)
    brought = scale(arriving, transposed_matvec(mat(motion.to_inertial), vec(spray.lever)))
    put(effect.torque, add_scaled(brought, -spray.subliming, matvec(surface, vec(motion.rate))))
    effect.level_rates[WATER] = spray.flow if spray.working else 0.0
    effect.level_rates[ICE] = arriving - spray.subliming
    effect.level_rates[DRIFT] = arriving * spray.speed / (spray.dry_mass + effect.levels[ICE])


@kernel
def regulate(motion: Motion, spray: Spraying, effect: Effect) -> None:
    work_until(spray, effect, spray.tank, spray.flow)
    spray.icy |= spray.working
    arriving = sticking(spray)
    spray.subliming = arriving if spray.matched else 0.0
    if spray.radiative and spray.icy:
        spray.subliming = sublime(motion, spray, effect)
    spray.warmed_at = motion.time
    if spray.subliming > arriving:
        left = effect.levels[ICE] / (spray.subliming - arriving)
        if left < MOMENT:
            effect.levels[ICE], spray.subliming = 0.0, arriving
        elif not 0.0 < effect.longest_step < left:
            effect.longest_step = left
    if spray.icy and not spray.working and effect.levels[ICE] == 0.0:
        spray.icy = False
        effect.signal |= CLEAR


@kernel
def sublime(motion: Motion, spray: Spraying, effect: Effect) -> float:
    """Warm or cool the ice over the step just taken. Returns how fast it sublimes [kg/s]."""
    mass, elapsed = effect.levels[ICE], motion.time - spray.warmed_at
    area = 2.0 * math.pi * math.sqrt(outer_radius_squared(spray, mass)) * spray.height
    if elapsed > 0.0 or mass == 0.0:
        sun, position = vec(motion.sun), vec(motion.position)
        lit = norm(cross(vec(spray.axis), sun)) / math.pi if motion.sunlit else 0.0
        view, sun_height = ice.earth_view(norm(position)), dot(unit(position), sun)
        absorbed = ice.absorbed_heat(spray.absorptance, spray.emissivity, lit, view, sun_height)
        storing = ice.HEAT_CAPACITY * mass / (area * elapsed) if mass > 0.0 else 0.0
        before = effect.levels[TEMPERATURE]
        effect.levels[TEMPERATURE] = ice.next_temperature(before, absorbed, spray.emissivity, storing)
    return spray.speed_up * area * ice.vapour_flux(effect.levels[TEMPERATURE])


def water_needed(equivalent_mass: float, share_left: float, accumulation: float) -> float:
    """The paper's equations 7 and 8 [kg]. `equivalent_mass` is I / r^2."""
    return equivalent_mass * math.log(1 / share_left) / accumulation


def _power(watts: float) -> str:
    return f"{watts / 1e3:,.1f} kW" if watts >= 1e3 else f"{watts:.3g} W"


class WaterSpray(Despinner):
    kind: Literal["water-spray"] = "water-spray"
    flow: Flow
    tank: Mass | None = None
    accumulation: Annotated[float, Field(gt=0, le=1), Unit("")]
    radius: Length
    height: Length
    axis: Direction = (0.0, 0.0, 1.0)

    sublimation: Literal["matched", "radiative", "none"] = "matched"
    methanol: Annotated[float, Field(ge=0, le=0.5), Unit("")] = 0.0
    absorptance: Share = 0.5
    emissivity: Annotated[float, Field(ge=0.01, le=1), Unit("")] = 0.95
    ice_density: Density = 917.0

    speed: Annotated[float, NotNegative, Unit("m/s")] = 0.0
    direction: Direction = (1.0, 0.0, 0.0)  # of the stream, inertial axes
    aim: Position = (0.0, 0.0, 0.0)  # from the mass centre to a point of the stream, inertial axes
    nozzle: Name | None = None  # the chaser's vent that it comes from

    title = "Water spray"

    @model_validator(mode="after")
    def _check_aim(self) -> Self:
        miss, reach = math.hypot(*np.cross(self.aim, self.direction)), math.hypot(self.radius, self.height / 2)
        if miss > reach:
            raise BadKey("aim", f"passes {miss:.3g} m from the mass centre and misses; keep it within {reach:.3g} m")
        return self

    @property
    def _thickening(self) -> float:
        return 1 / (self.ice_density * math.pi * self.height)

    def law(self, host: Host) -> Law:
        radiative = self.sublimation == "radiative"
        spray = new_record(
            Spraying,
            hardware=self.hardware(host),
            step=self._step(host),
            flow=self.flow,
            tank=self.tank or math.inf,
            accumulation=self.accumulation,
            axis=self.axis,
            radius=self.radius,
            height=self.height,
            thickening=self._thickening,
            speed=self.speed,
            lever=self.speed * np.cross(self.aim, self.direction),
            dry_mass=host.mass + (self.mass or 0.0),
            matched=self.sublimation == "matched",
            radiative=radiative,
            absorptance=self.absorptance,
            emissivity=self.emissivity,
            speed_up=ice.methanol_factor(self.methanol),
        )
        levels = ("water_kg", "ice_kg", "drift_m_s", "temperature_K")[: 3 + radiative]
        signals = SWITCHING | {SPENT: "tank empty", CLEAR: "ice gone"}
        return Law(spray, exchange, coat, regulate, levels, (0.0, 0.0, 0.0, 200.0), "water_kg", signals)

    def _step(self, host: Host) -> float:
        """A small share of the quickest decay, so that the water used is right however fast the spray."""
        reach_squared = self.radius**2 + self.height**2 / 12
        decay = float(np.linalg.eigvalsh(host.inertia)[0]) / (self.accumulation * self.flow * reach_squared)
        return max(5e-4 * decay, min(0.01 * decay, 0.002), MOMENT)

    def estimate(self, job: Job) -> Estimate:
        along = float(job.spin_axis @ self.axis) ** 2
        squared = along * self.radius**2 + (1 - along) * (self.radius**2 / 2 + self.height**2 / 12)
        final = job.goal or PAPER_SHARE_LEFT * job.rate
        water = water_needed(job.moment / squared, final / job.rate, self.accumulation)
        why = (
            "Both let the ice leave as fast as it forms, so they agree for a spin about a principal axis."
            if self.sublimation == "matched"
            else "The paper lets the ice leave as fast as it forms. Ice that stays makes the body harder to slow."
        )
        if self.speed:
            why += " The paper neglects the stream's own momentum. Here the chaser is taken to follow the drift."
        return Estimate(Figures(water / self.flow, final, water, 0.0), why)

    def heat_needed(self) -> float:
        """[W], for the ice to leave as fast as it forms."""
        return self.accumulation * self.flow * ice.SUBLIMATION_HEAT / ice.methanol_factor(self.methanol)

    def heat_available(self, host: Host) -> float:
        """The most [W] that the bare cylinder absorbs: broadside to the Sun, at noon of a very low orbit."""
        view = ice.earth_view(LOW_ORBIT) if host.in_orbit else 0.0
        area = math.tau * self.radius * self.height
        return area * ice.absorbed_heat(self.absorptance, self.emissivity, 1 / math.pi, view, 1.0)

    def sustained_flow(self, host: Host) -> float:
        """The fastest spray [kg/s] whose ice, on average, really leaves as fast as it forms."""
        flux = ice.methanol_factor(self.methanol) * ice.mean_vapour_flux(
            self.absorptance, self.emissivity, host.orbit_period
        )
        return math.tau * self.radius * self.height * flux / self.accumulation

    def lacks_heat(self, host: Host) -> bool:
        return self.sublimation == "matched" and self.flow > self.sustained_flow(host)

    def real_water(self, job: Job) -> float | None:
        """The water [kg] that takes it to the goal with the mean heat; None if the stream keeps it turning.

        For each kg that sticks, the rate w about a principal axis changes by (push - s w) / J, where s is what a kg on
        the ice's surface adds to J. The axes exchange no momentum, as in a symmetric body. The stream's lever pushes
        along the momentum with one part, and with the other turns the momentum and the body together.
        """
        host, goal = job.host, job.goal or PAPER_SHARE_LEFT * job.rate
        moments, axes = np.linalg.eigh(host.inertia + self.hardware(host))
        rates, along = host.inertia @ host.rate @ axes / moments, (self.axis @ axes) ** 2
        to_inertial = matrices_of(np.array([host.quaternion or NO_TURN]))[0]
        stream = self.speed * np.cross(self.aim, self.direction) @ to_inertial @ axes
        lever = math.hypot(*stream)
        angle = math.atan2(math.hypot(*np.cross(stream, moments * rates)), stream @ (moments * rates))
        bare = (1 + along) / 2 * self.radius**2 + (1 - along) * self.height**2 / 12
        growth, leaving = (1 + along) / 2 * self._thickening, self.sustained_flow(host) / self.flow

        def staying(coat: float) -> float:
            return max(1 - leaving * math.sqrt(1 + self._thickening * coat / self.radius**2), 0.0)

        stuck, coat, rate = 0.0, 0.0, math.hypot(*rates)
        if rate <= goal:
            return 0.0
        for _ in range(MOST_DECAY_STEPS):
            inertia = moments + coat * (bare + growth * coat / 2)
            momentum = math.hypot(*inertia * rates)
            step = DECAY_STEP / (float(((bare + growth * coat) / inertia).max()) + lever / momentum)
            midway = coat + step / 2 * staying(coat)
            surface, inertia = bare + growth * midway, moments + midway * (bare + growth * midway / 2)
            rates = rates * np.exp(step * (lever * math.cos(angle) / momentum - surface / inertia))
            angle -= step * lever * math.sin(angle) / momentum
            before, rate = rate, math.hypot(*rates)
            if rate <= goal:
                return (stuck + step * math.log(before / goal) / math.log(before / rate)) / self.accumulation
            stuck, coat = stuck + step, coat + step * staying(midway)
        return None

    def needs(self, job: Job, flown: Usage | None) -> dict[str, float]:
        water = flown.mass if flown and self.sublimation == "radiative" else self.real_water(job)
        return {} if water is None else {REAL_WATER: water}

    def usage(self, host: Host, law: Law, levels: Array) -> Usage:
        details = {"ice_left_kg": float(levels[ICE]), "drift_m_s": float(levels[DRIFT])}
        if self.sublimation == "matched":
            details |= {"heat_needed_W": self.heat_needed(), "heat_available_W": self.heat_available(host)}
        elif self.sublimation == "radiative" and levels[ICE]:
            widening = math.sqrt(outer_radius_squared(law.settings, levels[ICE])) / self.radius
            fastest = self.accumulation * self.flow * widening * self.heat_available(host) / self.heat_needed()
            details |= {"least_ice_life_s": float(levels[ICE] / fastest)} if fastest else {}
        return Usage(float(levels[WATER]), details=details)

    def heat_shortfall(self, host: Host) -> str:
        subliming = self.heat_needed() * self.sustained_flow(host) / self.flow
        return (
            f"For the ice to leave as fast as it forms takes {_power(self.heat_needed())} of heat. Sunlight and Earth "
            f"supply at most {_power(self.heat_available(host))}, and on average {_power(subliming)} sublimes ice."
        )

    def cautions(self, host: Host) -> Iterator[str | Advice]:
        radiative = {"sublimation": "radiative"}
        if self.lacks_heat(host):
            yield Advice(self.heat_shortfall(host) + " Add {} to see what the ice really does.", radiative)
        if self.methanol and self.sublimation != "radiative":
            yield Advice(
                f'methanol does nothing while sublimation is "{self.sublimation}"; add {{}} for it to act.', radiative
            )
        elif self.methanol > ice.TESTED_METHANOL:
            yield f"the chamber tests timed only {ice.TESTED_METHANOL:.0%} methanol, so that share's rate is used."
        if self.speed == 0 and any(self.aim):
            yield "aim has no effect while speed is 0."
