"""A station's attitude and momentum manager: one LQR law that leans on gravity gradient to keep the cluster empty.

    u = -K (e, dw, h - bias, f)    minimises the sum of x' Q x + u' R u on the model in `plant.py`
    df/dt = y,                     for y = pitch momentum, nadir momentum and yaw
    d2f/dt2 + (k n)^2 f = k n y,   for y = roll momentum, pitch and yaw, and k = 1 and 2 at orbit rate n

The scheme is that of Wie, Byun, Warren, Geller, Long and Sunkel (1989) for the Space Station, with the three axes
designed together. The integrators bring the mean pitch and nadir momentum to their bias, and hold the mean yaw. The
undamped filters keep the air's cyclic torque out of pitch, yaw and the roll momentum. (Roll attitude cannot be held
at the orbit rate: rolling is the only way to shed momentum that lies in the orbit plane.)

The design is made in local axes, and in units in which the orbit rate and the largest inertia are 1.
"""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from acs.controller.design import Design, adopt
from acs.controller.equilibrium import Equilibrium
from acs.controller.execution import INPUTS
from acs.controller.margins import Margins, margins_of, sampled_loop
from acs.controller.plant import LinearModel, plant_of
from acs.controller.settings import ControllerSettings
from acs.dynamics.gravity_gradient import gradient_change
from acs.jit.cache import remembered
from acs.jit.records import Array
from acs.maths.vectors import IDENTITY, mat, vec

if TYPE_CHECKING:
    from control import StateSpace

ROLL, PITCH, YAW, ROLL_MOMENTUM, PITCH_MOMENTUM, YAW_MOMENTUM = 0, 1, 2, 6, 7, 8  # among the controller's inputs
INTEGRATED = (PITCH_MOMENTUM, YAW_MOMENTUM, YAW)
FILTERED = (ROLL_MOMENTUM, PITCH, YAW)
HARMONICS = (1, 2)  # the air's bulge acts once an orbit, and arrays that follow the Sun twice

USUAL_BANDWIDTH = 10.0  # orbit rates: well above the filters and the gravity-gradient modes, which lie below 2
# The weights are assumed. With them one design stays stable when an inertia is 30 % off, which a test holds.
MOMENTUM_WEIGHT = 0.2  # an axis's momentum at the orbit rate costs as much as this many radians
INTEGRAL_WEIGHT, FILTER_WEIGHT = 0.5, 0.4  # against what they integrate or filter: below 1, so they settle over orbits
SHORTEST_STEP = 1e-3  # rad of orbit: faster sampling leaves the gains as they are, and only spoils the arithmetic
LEAST_AUTHORITY = 0.003  # of the largest inertia: below this, a lean of 10 deg sheds under 1 % of J n in an orbit

Key = tuple[Any, ...]  # an equilibrium's inertia, momentum and stiffness in the design's units, as plain numbers


def equilibrium_design(flown: Equilibrium, assumed: Equilibrium, settings: ControllerSettings) -> Design:
    """The manager for a vehicle that is thought to be as `assumed`, with the margins that it has on `flown`."""
    redesign = functools.partial(equilibrium_design, flown, assumed)
    true_inertia = flown.to_local.T @ flown.inertia @ flown.to_local
    model = orbiting_model(flown, settings.feed_forward_inertia(true_inertia))
    if settings.has_own_controller:
        return adopt(model, settings, redesign)
    thought = assumed if settings.design_inertia else flown
    rate, size = flown.orbit_rate, float(np.linalg.eigvalsh(thought.inertia)[-1])
    bandwidth = settings.bandwidth or min(USUAL_BANDWIDTH * rate, settings.natural_frequency)
    known = model.feed_forward_inertia
    forward = None if known is None else tuple(np.ravel(flown.to_local @ known @ flown.to_local.T / size).tolist())
    rows, margins = _lqr(
        _key(flown, size), _key(thought, size), forward, bandwidth / rate, settings.damping, rate / settings.rate
    )
    gains = np.array(rows)
    gains[:, :INPUTS] = gains[:, :INPUTS] @ np.kron(np.diag([1, 1 / rate, 1 / (size * rate)]), flown.to_local)
    gains[:3] = size * rate**2 * flown.to_local.T @ gains[:3]
    return Design(gains, Margins(*margins), model, settings, redesign, first_state=_trimmed(gains, model))


def _key(equilibrium: Equilibrium, size: float) -> Key:
    _, rate, *parts = equilibrium
    return tuple(tuple((np.ravel(part) / (size * rate**power)).tolist()) for power, part in enumerate(parts))


def _from_key(key: Key) -> Equilibrium:
    inertia, momentum, stiffness = map(np.array, key)
    return Equilibrium(np.eye(3), 1.0, inertia.reshape(3, 3), momentum, stiffness.reshape(3, 3))


def _trimmed(gains: Array, model: LinearModel) -> Array:
    """Integrators that start by cancelling the feed-forward, since equilibrium needs no torque from the cluster."""
    state = np.zeros(len(gains) - 3)
    if model.feed_forward_inertia is not None:
        torque = -np.cross(model.rate, model.feed_forward_inertia @ model.rate + model.momentum)
        state[:3] = np.linalg.solve(gains[:3, INPUTS : INPUTS + 3], torque)
    return state


def lacks_authority(equilibrium: Equilibrium) -> str | None:
    """The axis, if any, about which leaning gives too little torque to manage momentum."""
    x, y, z = np.diag(equilibrium.inertia)
    extra = np.diag(equilibrium.stiffness) / (3 * equilibrium.orbit_rate**2)
    for name, authority in (("roll", z - y + extra[ROLL]), ("pitch", z - x + extra[PITCH])):
        if abs(authority) < LEAST_AUTHORITY * max(x, y, z):
            return name
    return None


def orbiting_model(equilibrium: Equilibrium, feed_forward_inertia: Array | None) -> LinearModel:
    """Small motions about `equilibrium`, in body axes."""
    to_local, rate = equilibrium.to_local, equilibrium.orbit_rate
    inertia, stiffness = (to_local.T @ tensor @ to_local for tensor in (equilibrium.inertia, equilibrium.stiffness))
    stiffness += np.transpose([gradient_change(3 * rate**2, vec(to_local[2]), mat(inertia), axis) for axis in IDENTITY])
    momentum = equilibrium.momentum @ to_local
    return LinearModel(inertia, feed_forward_inertia, momentum, -rate * to_local[1], stiffness, channels=to_local)


@remembered
def _lqr(
    flown: Key, assumed: Key, forward: Key | None, bandwidth: float, damping: float, period: float
) -> tuple[list[list[float]], Margins]:
    """`forward` is the inertia that the feed-forward uses, or None if it is off."""
    import control

    model, step = _from_key(assumed), max(period, SHORTEST_STEP)
    memory, weights = _filters(), _weights(np.diag(model.inertia), bandwidth, damping)
    plant = control.c2d(plant_of(orbiting_model(model, model.inertia if forward else None)), step)
    sampled = control.c2d(memory, step)
    a = np.block([[plant.A, np.zeros((INPUTS, memory.nstates))], [sampled.B, sampled.A]])
    b = np.vstack([plant.B, np.zeros((memory.nstates, 3))])
    feedback = control.dlqr(a, b, *weights)[0]
    held = control.c2d(memory, period)
    gains = np.vstack([-feedback, np.hstack([held.B, held.A])])
    truth = orbiting_model(_from_key(flown), np.reshape(forward, (3, 3)) if forward else None)
    return gains.tolist(), margins_of(sampled_loop(truth, gains, period))


def _filters() -> "StateSpace":
    """The controller's memory: the integrators, then two states for each filtered signal at each harmonic."""
    import control

    inputs = np.eye(INPUTS)
    parts = [control.ss(0, inputs[[signal]], 1, 0) for signal in INTEGRATED] + [
        control.ss([[0, harmonic], [-harmonic, 0]], np.outer([0, 1], inputs[signal]), [1, 0], 0)
        for signal in FILTERED
        for harmonic in HARMONICS
    ]
    return control.parallel(*parts)


def _weights(moments: Array, bandwidth: float, damping: float) -> tuple[Array, Array]:
    """Q and R. With no weight on momentum, each axis would have the natural frequency and damping asked for."""
    rate = np.sqrt(max(4 * damping**2 - 2, 0)) / bandwidth
    signals = np.r_[np.ones(3), np.full(3, rate), MOMENTUM_WEIGHT / moments]
    filters = np.repeat(signals[list(FILTERED)], 2 * len(HARMONICS))
    states = np.r_[signals, INTEGRAL_WEIGHT * signals[list(INTEGRATED)], FILTER_WEIGHT * filters]
    return np.diag(states**2), np.diag((moments * bandwidth**2) ** -2.0)
