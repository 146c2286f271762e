"""What every vent has in common: a mounting, and a discharge that its kind works out."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from acs.maths.quantities import Direction, Duration, Factor, Flag, Force, Mass, Name, Position
from acs.maths.records import Array
from acs.maths.specs import BadKey, Spec
from disturbances.protocol import Profile, running_integral


@dataclass(frozen=True)
class Discharge:
    """Piecewise-linear thrust [N] and mass flow [kg/s] against seconds from the opening."""

    times: Array
    thrust: Array
    flow: Array

    @classmethod
    def steady(cls, thrust: float, flow: float, duration: float) -> Self:
        return cls(np.array([0.0, duration]), np.full(2, thrust), np.full(2, flow))

    @property
    def mass(self) -> float:
        return float(running_integral(self.times, self.flow[:, None], self.times[-1])[0])

    def scaled(self, thrust: float, flow: float) -> "Discharge":
        return Discharge(self.times, thrust * self.thrust, flow * self.flow)

    def between(self, start: float, end: float) -> "Discharge":
        """The part from `start` to `end`, timed from `start`."""
        end = max(start, min(end, float(self.times[-1])))
        inside = (self.times > start) & (self.times < end)
        # Just inside each end, so that a jump there is taken on the right side.
        at = [np.nextafter(start, math.inf), np.nextafter(end, -math.inf)]

        def cut(values: Array) -> Array:
            first, last = np.interp(at, self.times, values)
            return np.concatenate([[first], values[inside], [last]])

        return Discharge(np.concatenate([[start], self.times[inside], [end]]) - start, cut(self.thrust), cut(self.flow))

    def through(self, lever: "Lever") -> Profile:
        return Profile(self.times, self.thrust[:, None] * lever.torque, self.thrust[:, None] * lever.force, self.flow)


@dataclass(frozen=True)
class Lever:
    """Net force, and torque [m] about the mass centre, per unit of thrust. Body axes."""

    force: Array
    torque: Array

    @classmethod
    def of_nozzle(
        cls, position: tuple[float, ...], direction: tuple[float, ...], mass_center: tuple[float, ...]
    ) -> Self:
        (x, y, z), (u, v, w) = np.subtract(position, mass_center), direction
        return cls(np.array(direction), np.array([y * w - z * v, z * u - x * w, x * v - y * u]))


class Vent(Spec):
    """A kind of vent adds its own keys and says, in `natural_discharge`, what comes out."""

    kind: str
    position: Position | None = None
    direction: Direction | None = None  # of the thrust on the vehicle
    pair: Name | None = None  # a pair of opposed nozzles, in place of position and direction
    thrust: Force | None = None  # at its peak; replaces what the kind would work out
    efficiency: Factor = 1.0  # the share of thrust left after diffusion
    duration: Duration | None = None  # for events that give none
    amount: Mass | None = None  # likewise
    continuous: Flag = False  # runs to the end unless its event says otherwise
    resource: Name | None = None  # something that one event at a time can use, such as an airlock

    alternatives: ClassVar[tuple[tuple[tuple[str, ...], ...], ...]] = (
        (("position", "direction"), ("pair",)),
        (("duration",), ("amount",)),
    )

    @model_validator(mode="after")
    def _check_mounting(self) -> Self:
        for key in ("position", "direction"):
            if self.pair is None and getattr(self, key) is None:
                raise BadKey(key, "is missing: a vent needs position and direction, or the name of a pair")
        return self

    def natural_discharge(self, duration: float | None, amount: float | None, horizon: float) -> Discharge:
        """The discharge for `duration`, or of `amount`, or with neither for as long as it lasts by itself.

        Nothing after `horizon` seconds is needed. Raises `BadKey` for what the kind cannot do.
        """
        raise NotImplementedError

    def discharge(
        self, duration: float | None = None, amount: float | None = None, horizon: float = 86400.0
    ) -> Discharge:
        """One venting, with the vent's own duration or amount unless one is given."""
        if duration is None and amount is None:
            duration, amount = self.duration, self.amount
        return self.natural_discharge(duration, amount, horizon).scaled(self.efficiency * self._thrust_factor(), 1.0)

    def _thrust_factor(self) -> float:
        if self.thrust is None:
            return 1.0
        usual = self.natural_discharge(self.duration or (None if self.amount else 86400.0), self.amount, 86400.0)
        return self.thrust / float(usual.thrust.max())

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
