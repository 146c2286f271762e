"""What every vent has in common: a mounting, and a discharge that its kind works out."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from acs.jit.records import Array
from acs.specs.quantities import Direction, Duration, Factor, Flag, Force, Mass, Name, Position, Series, Triple, Unit
from acs.specs.spec import BadKey, Spec
from disturbances.protocol import Profile, running_integral
from disturbances.vents.expansion import SONIC, Expansion
from disturbances.vents.plume import Plume

DAY = 86400.0
MOUNTING = ("position", "direction", "plume", "pair")

DischargeCoefficient = Annotated[float, Field(gt=0, le=1), Unit("")]


@dataclass(frozen=True)
class Discharge:
    """Piecewise-linear thrust [N] and mass flow [kg/s] against seconds from the opening."""

    times: Array
    thrust: Array
    flow: Array
    torque: Array | None = None  # (n, 3), for a vent known by its torque and not by its thrust

    @classmethod
    def steady(cls, thrust: float, flow: float, duration: float) -> Self:
        """A constant thrust and flow, for `duration` seconds."""
        return cls(np.array([0.0, duration]), np.full(2, thrust), np.full(2, flow))

    @property
    def mass(self) -> float:
        """All that leaves [kg]."""
        return 0.5 * float((self.times[1:] - self.times[:-1]) @ (self.flow[1:] + self.flow[:-1]))

    def scaled(self, thrust: float, flow: float) -> "Discharge":
        """With its thrust and its flow multiplied by these factors."""
        torque = None if self.torque is None else thrust * self.torque
        return Discharge(self.times, thrust * self.thrust, flow * self.flow, torque)

    def between(self, start: float, end: float) -> "Discharge":
        """The part from `start` to `end`, timed from `start`."""
        end = max(start, min(end, float(self.times[-1])))
        inside = (self.times > start) & (self.times < end)
        # Just inside each end, so that a jump there is taken on the right side.
        at = [np.nextafter(start, math.inf), np.nextafter(end, -math.inf)]

        def cut(values: Array) -> Array:
            first, last = np.interp(at, self.times, values)
            return np.concatenate([[first], values[inside], [last]])

        times = np.concatenate([[start], self.times[inside], [end]]) - start
        torque = None if self.torque is None else np.column_stack([cut(axis) for axis in self.torque.T])
        return Discharge(times, cut(self.thrust), cut(self.flow), torque)

    def limited(self, duration: float | None, amount: float | None) -> "Discharge":
        """Shut after `duration`, or once `amount` has left, if either is given."""
        if amount is not None:
            duration = self._time_to_pass(amount)
        return self if duration is None else self.between(0.0, duration)

    def _time_to_pass(self, amount: float) -> float:
        passed = running_integral(self.times, self.flow[:, None], self.times)[:, 0]
        if amount > passed[-1] * (1 + 1e-9):
            raise BadKey("amount", f"is more than the {passed[-1]:.6g} kg that the vent is known to pass; lower it")
        after = int(passed.searchsorted(min(amount, passed[-1])))
        rest, span = amount - passed[after - 1], self.times[after] - self.times[after - 1]
        first, last = self.flow[after - 1 : after + 1]
        reached = math.sqrt(max(first**2 + 2 * rest * (last - first) / span, 0.0))
        return float(self.times[after - 1] + 2 * rest / (first + reached))

    def through(self, lever: "Lever") -> Profile:
        """The loads on the vehicle when it leaves by a mounting with this lever."""
        torque = self.thrust[:, None] * lever.torque if self.torque is None else self.torque
        return Profile(self.times, torque, self.thrust[:, None] * lever.force, self.flow)


def emptying_times(masses: Array, flows: Array) -> Array:
    """When a store holds each of the falling `masses`, so that `flows`, linear between them, conserve its mass."""
    return np.r_[0.0, np.cumsum(-2 * np.diff(masses) / (flows[1:] + flows[:-1]))]


def check_history(times: Series, **columns: Series | None) -> None:
    if len(times) < 2 or times[0] != 0 or times[-1] <= 0 or (np.diff(times) < 0).any():
        raise BadKey("times", "must start at 0 and rise, with at least two values")
    for key, values in columns.items():
        if values is not None and len(values) != len(times):
            raise BadKey(key, f"needs {len(times)} values, one for each time, not {len(values)}")
        if values is not None and (min(values) < 0 or not np.trapezoid(values, times) > 0):
            raise BadKey(key, "must have no negative value, and not be zero throughout")


@dataclass(frozen=True)
class Lever:
    """Net force, and torque [m] about the mass centre, per unit of thrust. Body axes."""

    force: Array
    torque: Array

    @classmethod
    def of_nozzle(
        cls,
        position: Triple,
        direction: Triple,
        mass_center: Triple,
        plume: Plume | None = None,
        expansion: Expansion = SONIC,
    ) -> Self:
        force, couple = np.array(direction), np.zeros(3)
        if plume:
            struck = plume.impingement(position, direction, expansion)
            force, couple = force + struck.force, struck.torque
        (x, y, z), (u, v, w) = np.subtract(position, mass_center), force
        return cls(force, couple + np.array([y * w - z * v, z * u - x * w, x * v - y * u]))

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(3), np.zeros(3))


class Vent(Spec):
    """A kind of vent adds its own keys and says, in `natural_discharge`, what comes out."""

    kind: str
    position: Position | None = None
    direction: Direction | None = None  # of the thrust on the vehicle
    plume: Plume | None = None
    pair: Name | None = None  # a pair of opposed nozzles, in place of position and direction
    thrust: Force | None = None  # at its peak; replaces what the kind would work out
    efficiency: Factor = 1.0  # the share of thrust left after diffusion
    duration: Duration | None = None  # for events that give none
    amount: Mass | None = None  # likewise
    continuous: Flag = False  # runs to the end unless its event says otherwise
    resource: Name | None = None  # something that one event at a time can use, such as an airlock

    alternatives: ClassVar[tuple[tuple[tuple[str, ...], ...], ...]] = (
        (("position", "direction", "plume"), ("pair",)),
        (("duration",), ("amount",)),
    )

    @model_validator(mode="after")
    def _check_mounting(self) -> Self:
        for key in ("position", "direction"):
            if self.needs_mounting and self.pair is None and getattr(self, key) is None:
                raise BadKey(key, "is missing: a vent needs position and direction, or the name of a pair")
        if self.plume and self.position:
            self.plume.check_clear(self.position)
        return self

    @property
    def needs_mounting(self) -> bool:
        """False for a vent that gives its torque outright, and so takes no position, direction or pair."""
        return True

    @property
    def expansion(self) -> Expansion:
        """What shapes its plume."""
        return SONIC

    def lever(self, mass_center: Triple) -> Lever:
        """Of its own nozzle. A vent that names a pair takes the pair's instead."""
        if self.position is None or self.direction is None:
            return Lever.none()
        return Lever.of_nozzle(self.position, self.direction, mass_center, self.plume, self.expansion)

    def natural_discharge(self, duration: float | None, amount: float | None, horizon: float) -> Discharge:
        """The discharge for `duration`, or of `amount`, or with neither for as long as it lasts by itself.

        Nothing after `horizon` seconds is needed. Raises `BadKey` for what the kind cannot do.
        """
        raise NotImplementedError

    def discharge(self, duration: float | None = None, amount: float | None = None, horizon: float = DAY) -> Discharge:
        """One venting, with the vent's own duration or amount unless one is given."""
        if duration is None and amount is None:
            duration, amount = self.duration, self.amount
        return self.natural_discharge(duration, amount, horizon).scaled(self.efficiency * self._thrust_factor(), 1.0)

    def _thrust_factor(self) -> float:
        if self.thrust is None:
            return 1.0
        try:
            usual = self.natural_discharge(self.duration, self.amount, 1.0)
        except BadKey:  # it has no length of its own, so it is steady
            usual = self.natural_discharge(1.0, None, 1.0)
        return self.thrust / (float(usual.thrust.max()) or math.inf)

    def steady_for(
        self, thrust: float, flow: float, duration: float | None, amount: float | None, horizon: float
    ) -> Discharge:
        """`natural_discharge` for a kind whose thrust and flow are constant."""
        if amount is not None:
            if not flow:
                raise BadKey("amount", "needs the vent's flow or specific_impulse; add one, or give a duration")
            duration = amount / flow
        if duration is None and not self.continuous:
            raise BadKey("duration", "is missing: give a duration or an amount, or mark the vent continuous = true")
        return Discharge.steady(thrust, flow, horizon if duration is None else duration)
