"""What can push on a vehicle.

A `Profile` depends on time alone. A `Law` depends on the state, and is a few small compiled functions.
A `Sampled` disturbance is any Python callable, asked at a period. Each one's angular impulse is booked apart.
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from acs.dynamics.arrays import MOST_ARRAYS
from acs.jit.records import Array, Array3, Array4, Array33

LEVELS = 4


@dataclass(frozen=True)
class Profile:
    """Piecewise-linear loads against seconds from their start, and zero outside. A repeated time is a jump."""

    times: Array
    torque: Array  # (n, 3) about the mass centre, body axes
    force: Array  # (n, 3)
    flow: Array  # (n,) of mass leaving the vehicle

    @classmethod
    def steady(cls, torque: ArrayLike, duration: float) -> Self:
        """A constant torque [N m, body axes] for `duration` seconds, with no force or flow."""
        return cls(np.array([0.0, duration]), np.array([torque, torque], float), np.zeros((2, 3)), np.zeros(2))

    @property
    def duration(self) -> float:
        """Seconds from its start to its last time."""
        return float(self.times[-1])

    def angular_impulse(self, until: ArrayLike) -> Array:
        """Body-axis impulse [N m s] from the start to each of `until`."""
        return running_integral(self.times, self.torque, until, self._impulse_at_knots)

    def mass(self, until: ArrayLike) -> Array:
        """The mass [kg] that has left, from the start to each of `until`."""
        return running_integral(self.times, self.flow[:, None], until)[..., 0]

    @functools.cached_property
    def _impulse_at_knots(self) -> Array:
        return _at_knots(self.times, self.torque)


def _at_knots(times: Array, values: Array) -> Array:
    total = np.zeros_like(values)
    np.cumsum(0.5 * (times[1:] - times[:-1])[:, None] * (values[1:] + values[:-1]), axis=0, out=total[1:])
    return total


def running_integral(times: Array, values: Array, until: ArrayLike, at_knots: Array | None = None) -> Array:
    """The exact integral of piecewise-linear `values` (n, k) up to each of `until`."""
    until = np.minimum(np.maximum(until, times[0]), times[-1])
    index = np.minimum(np.searchsorted(times, until, side="right") - 1, len(times) - 2)
    elapsed = (until - times[index])[..., None]
    span = np.maximum(times[index + 1] - times[index], 1e-300)[..., None]
    within = elapsed * (values[index] + 0.5 * (elapsed / span) * (values[index + 1] - values[index]))
    return np.asarray((_at_knots(times, values) if at_knots is None else at_knots)[index] + within)


class Motion:
    """What a law can see. Vectors are in body axes; the orbit's and the field's are zero where there is none."""

    time: float
    to_inertial: Array33
    rate: Array3
    inertia: Array33  # with everything that laws add
    cluster_momentum: Array3
    position: Array3  # from Earth's centre
    velocity: Array3
    sun: Array3  # a unit vector
    field: Array3  # magnetic
    field_rate: Array3  # as an inertial observer who rides along would see it
    sunlit: bool
    density: float  # of the air, if a law gives a `solar_activity`
    array_normals: Annotated[Array, (MOST_ARRAYS, 3)]  # in the order of the host's `arrays`


class Effect:
    """What a law reads and writes of its own."""

    on: bool  # set by the timeline; a law that is off still runs, as ice goes on subliming
    levels: Array4  # its continuous states, which the loop integrates
    level_rates: Array4
    torque: Array3  # about the mass centre, body axes; includes momentum carried by mass that comes or goes
    inertia: Array33  # added to the vehicle's
    longest_step: float  # if above 0, no step is longer
    signal: int  # set above 0 in `update` to wake the timeline


Hook = Callable[[Motion, Any, Effect], None]


@dataclass(frozen=True)
class Law:
    """A state-dependent disturbance. Each hook is a kernel taking (motion, settings, effect)."""

    settings: Any  # a record from `new_record`, which may also hold the law's discrete state
    load: Hook | None = None  # sets `torque` and `level_rates`, at every stage of every step
    shape: Hook | None = None  # sets `inertia`, before the rate is known: it may use only `levels` and the time
    update: Hook | None = None  # between steps: may change `settings` and `levels`
    levels: tuple[str, ...] = ()  # history columns for the levels, each ending in its unit, as "ice_kg"
    initial_levels: tuple[float, ...] = ()
    consumed: str | None = None  # the level that counts the mass used up
    signals: Mapping[int, str] = field(default_factory=dict)  # what the event log calls each signal
    needs_field: bool = False
    solar_activity: tuple[float, float] | None = None  # F10.7 and Ap, for which it needs NRLMSISE-00's density
    gradual: bool = False  # it has only a `load`, which changes over minutes while the attitude is held


@dataclass(frozen=True)
class State:
    """What a `Sampled` disturbance sees: SI, body axes."""

    time: float
    quaternion: Array
    rate: Array
    cluster_momentum: Array
    sunlit: bool


@dataclass(frozen=True)
class Sampled:
    """A torque [N m, body axes] from plain Python, held for `period` seconds between calls."""

    name: str
    torque: Callable[[State], ArrayLike]
    period: float = 1.0
