"""The built-in PID law, and the sampling of a user's linear one.

    u = -J (kp e + kd dw + ki T sum(e))

On each axis the plant is then a double integrator behind a zero-order hold of period T. Ackermann's formula places the
three poles of that sampled loop at z = exp(s T), for the roots s of

    (s^2 + 2 zeta wn s + wn^2) (s + INTEGRAL_POLE wn)

with wn = control.bandwidth and zeta = control.damping. The law is quaternion feedback with gains in proportion to the
inertia (Wie, Weiss and Arapostathis 1989), with the rotation vector as the error and an integrator added.

python-control does the design, and is imported only when one is not in the cache.
"""

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acs.controller.execution import INPUTS, Controller, Regulation, in_blocks
from acs.controller.margins import Margins, SampledLoop, margins_of, sampled_loop
from acs.controller.plant import LinearModel, plant_of, signal
from acs.controller.settings import ControllerSettings, LinearSystem
from acs.jit.cache import remembered
from acs.jit.records import Array, new_record

if TYPE_CHECKING:
    from control import StateSpace

INTEGRAL_POLE = 0.2  # of wn: slow enough to cost the main pair little phase, yet clears a steady error in a few cycles
APPROACH_SHARE = (
    0.5  # of the cluster's momentum and torque, to close a large error; the rest is for what it already does
)


class Design(NamedTuple):
    """A discrete controller, ready to run."""

    gains: Array  # [[D, C], [B, A]], with all nine inputs; zero for a controller written in Python
    margins: Margins | None  # on `model`; None for a controller written in Python
    model: LinearModel  # the true vehicle
    settings: ControllerSettings
    redesign: Callable[[ControllerSettings], "Design"]  # for the same vehicle
    lead: float = 0.0  # rate gain over attitude gain, if large errors are to be approached at a bounded rate
    first_state: Array | None = None  # zero if None
    # With a station's momentum manager, `gains` has both loops. The flight runs them apart, so as to limit the lean.
    hold: "Design | None" = None
    lean: Mapping[str, Any] | None = None  # fields of `acs.controller.lean.Lean`

    @property
    def period(self) -> float:
        return 1 / self.settings.rate

    def loop(self, momentum: Array) -> SampledLoop:
        """With that momentum stored."""
        return sampled_loop(self.model._replace(momentum=momentum), self.gains, self.period)

    def changed(self, **settings: Any) -> "Design":
        return self.redesign(self.settings.model_copy(update=settings))


def linear_plant(inertia: ArrayLike) -> "StateSpace":
    """The vehicle at rest, from control torque to attitude error, rate error and cluster momentum."""
    return plant_of(LinearModel(np.asarray(inertia, float), None))


def design_controller(inertia: ArrayLike, settings: ControllerSettings | None = None) -> "StateSpace":
    """The controller that `settings` gives, as a discrete `control.StateSpace` with nine inputs."""
    settings = settings or ControllerSettings()
    if settings.python_controller:
        raise ValueError(f'the controller "{settings.python_controller}" is Python code, so it has no state space')
    return as_state_space(design(np.asarray(inertia, float), settings).gains, 1 / settings.rate)


def as_state_space(gains: Array, period: float) -> "StateSpace":
    import control

    d, c, b, a = gains[:3, :INPUTS], gains[:3, INPUTS:], gains[3:, :INPUTS], gains[3:, INPUTS:]
    inputs = signal("error", "rate_error", "momentum")
    return control.ss(a, b, c, d, period, inputs=inputs, outputs=signal("torque"), name="controller")


def gains_of(system: "StateSpace") -> Array:
    """The table of gains of a discrete system with three, six or nine inputs."""
    padding = np.zeros((3 + system.nstates, INPUTS - system.ninputs))
    return np.hstack([np.vstack([system.D, system.B]), padding, np.vstack([system.C, system.A])])


def design(inertia: Array, settings: ControllerSettings) -> Design:
    """For a vehicle whose command turns too slowly to matter to the loop."""
    period, redesign = 1 / settings.rate, functools.partial(design, inertia)
    model = LinearModel(inertia, settings.feed_forward_inertia(inertia))
    if settings.has_own_controller:
        return adopt(model, settings, redesign)
    rows, margins, lead = _unit_pid(settings.natural_frequency, settings.damping, period)
    gains = np.array(rows)
    # So every axis has the same loop, whatever the products of inertia.
    gains[:3] = np.array(settings.design_inertia or inertia) @ gains[:3]
    if settings.design_inertia:
        margins = margins_of(sampled_loop(model, gains, period))
    return Design(gains, Margins(*margins), model, settings, redesign, lead)


@remembered
def _unit_pid(frequency: float, damping: float, period: float) -> tuple[list[list[float]], Margins, float]:
    """The gains for unit inertia, their margins, and kd / kp."""
    import control

    axis = control.c2d(control.ss([[0, 1], [0, 0]], [[0], [1]], np.eye(2), 0), period)
    a = np.block([[axis.A, np.zeros((2, 1))], [np.array([[period, 0, 1]])]])
    poles = frequency * np.r_[np.roots([1, 2 * damping, 1]), -INTEGRAL_POLE]
    attitude, rate, integral = np.ravel(control.place_acker(a, np.vstack([axis.B, 0]), np.exp(poles * period)))
    one = np.eye(3)
    system = control.ss(one, np.kron([period, 0], one), -integral * one, np.kron([-attitude, -rate], one), period)
    gains = gains_of(system)
    return gains.tolist(), margins_of(sampled_loop(LinearModel(one, None), gains, period)), float(rate / attitude)


def adopt(model: LinearModel, settings: ControllerSettings, redesign: Callable[[ControllerSettings], Design]) -> Design:
    """The user's own controller."""
    if settings.controller is None:
        return Design(np.zeros((3, INPUTS)), None, model, settings, redesign)
    gains = _sampled_gains(settings.controller, 1 / settings.rate)
    return Design(gains, margins_of(sampled_loop(model, gains, 1 / settings.rate)), model, settings, redesign)


def _sampled_gains(given: LinearSystem, period: float) -> Array:
    import control

    system = control.ss(*given.matrices(), period if given.sample_time else 0)
    if not given.sample_time and system.nstates:
        system = control.c2d(system, period, "tustin")
    return gains_of(system)


def assemble_controller(
    chosen: Design | None, bias: ArrayLike, inertia: Array, capacity: float, torque: float
) -> Controller:
    """`capacity` and `torque` are the cluster's; they bound the rate at which a large error is approached."""
    if chosen is None:
        return in_blocks(np.zeros((3, INPUTS)), np.zeros(0), new_record(Regulation, bias=bias))
    chosen, settings = chosen.hold or chosen, chosen.settings
    known = np.array(settings.design_inertia or inertia)
    heaviest = np.linalg.eigvalsh(known)[-1]
    regulation = new_record(
        Regulation,
        bias=bias,
        feed_forward=settings.feed_forward,
        design_inertia=known,
        has_design_inertia=settings.design_inertia is not None,
        lead=chosen.lead,
        top_rate=APPROACH_SHARE * capacity / heaviest,
        braking=APPROACH_SHARE * torque / heaviest,
    )
    state = np.zeros(len(chosen.gains) - 3) if chosen.first_state is None else chosen.first_state
    return in_blocks(chosen.gains, state, regulation)
