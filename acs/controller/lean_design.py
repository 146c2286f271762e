"""Designs a station's momentum manager: the LQR law for its lean, on top of the ordinary attitude controller.

With the lean a held, the model in `plant.py` leaves r, the momentum that the cluster would hold at rest, with

    dr/dt = T_a a + T_w da/dt + T_r r,    h - bias = r - J da/dt

Gravity gradient is in T_a. The law minimises the integral of the squares of a, d2a/dt2, h - bias and that momentum's
integral about pitch, each over the most that it should be (Bryson's rule). So a cluster with room to spare absorbs
a vent and sheds it slowly, and a small one makes the vehicle lean at once. Only pitch needs the integral: a steady
torque about roll or yaw turns with the orbit, and gathers no more than itself over the orbit rate.
"""

import functools
from typing import Any

import numpy as np

from acs.controller.design import Design, adopt, design
from acs.controller.equilibrium import Equilibrium
from acs.controller.execution import INPUTS
from acs.controller.margins import margins_of, sampled_loop
from acs.controller.plant import LinearModel
from acs.controller.settings import ControllerSettings
from acs.dynamics.gravity_gradient import gradient_change
from acs.jit.records import Array
from acs.maths.rotations import skew
from acs.maths.vectors import IDENTITY, mat, vec

MOMENTUM_SHARE = 0.5  # of the capacity, weighed against the whole lean: the rest is for the next vent
QUICKEST = 2.0  # orbit rates. A quicker lean would borrow more momentum than gravity gradient repays meanwhile
LEAK = 1e-4  # orbit rates, in the design alone, so that an axis with no authority still has an answer


def equilibrium_design(
    flown: Equilibrium, assumed: Equilibrium, capacity: float, settings: ControllerSettings
) -> Design:
    """For a vehicle that is thought to be as `assumed`. Its gains and margins are of both loops, on `flown`."""
    redesign = functools.partial(equilibrium_design, flown, assumed, capacity)
    model = orbiting_model(flown, settings.feed_forward_inertia(flown.body_inertia))
    if settings.has_own_controller:
        return adopt(model, settings, redesign)
    hold, thought = design(flown.body_inertia, settings), assumed if settings.design_inertia else flown
    lean = _lean_law(thought._replace(to_local=flown.to_local), capacity, settings)
    gains, trim = _both_loops(hold, lean, model), _trimmed(hold.gains, model)
    margins = margins_of(sampled_loop(model, gains, hold.period))
    hold = hold._replace(first_state=trim)
    return Design(gains, margins, model, settings, redesign, first_state=np.r_[trim, np.zeros(7)], hold=hold, lean=lean)


def orbiting_model(equilibrium: Equilibrium, feed_forward_inertia: Array | None) -> LinearModel:
    """Small motions about `equilibrium`, in body axes."""
    to_local, rate, inertia = equilibrium.to_local, equilibrium.orbit_rate, equilibrium.body_inertia
    stiffness = to_local.T @ equilibrium.stiffness @ to_local
    stiffness += np.transpose([gradient_change(3 * rate**2, vec(to_local[2]), mat(inertia), axis) for axis in IDENTITY])
    momentum = equilibrium.momentum @ to_local
    return LinearModel(inertia, feed_forward_inertia, momentum, -rate * to_local[1], stiffness, channels=to_local)


def _lean_law(equilibrium: Equilibrium, capacity: float, settings: ControllerSettings) -> dict[str, Any]:
    """The design's fields of `Lean`. The states are a, da/dt, r and the integral."""
    from scipy.linalg import solve_continuous_are  # slow to import, and only stations need it

    model, rate, pitch = orbiting_model(equilibrium, None), equilibrium.orbit_rate, equilibrium.to_local[1]
    on_angle, on_rate, on_momentum = np.hsplit(model.inertia @ model.continuous()[0][3:6], 3)
    stored = np.c_[np.zeros((3, 3)), -model.inertia, np.eye(3), np.zeros(3)]
    drift = np.c_[on_angle, on_rate, np.zeros((3, 4))] + on_momentum @ stored
    a, b = np.vstack([np.eye(3, 10, 3), np.zeros((3, 10)), drift, pitch @ stored]), np.eye(10, 3, -3)

    # More than a lean can shed in a few orbits would only make a roomy cluster slow to settle.
    lean, momentum = settings.max_offset, min(MOMENTUM_SHARE * capacity or np.inf, rate * np.trace(model.inertia))
    units = np.r_[np.repeat([lean, lean * rate, momentum], 3), momentum * 2 * np.pi / rate]
    quickest = lean * (QUICKEST * rate) ** 2
    a, b = a * units / units[:, None] / rate - LEAK * np.eye(10), b * quickest / units[:, None] / rate
    costs = np.vstack([np.eye(3, 10), stored * units / momentum, np.eye(1, 10, 9)])
    gains = quickest * b.T @ solve_continuous_are(a, b, costs.T @ costs, np.eye(3)) / units
    names = ("angle", "rate", "momentum")
    return {
        **{f"{name}_gain": part for name, part in zip(names, np.hsplit(gains[:, :9], 3), strict=True)},
        **{f"{name}_torque": part for name, part in zip(names, np.hsplit(drift[:, :9], 3), strict=True)},
        "integral_gain": gains[:, 9],
        "pitch_axis": pitch,
        "inertia": np.array(settings.design_inertia or model.inertia),
        "max_offset": lean,
        "orbit_rate": rate,
    }


def _both_loops(hold: Design, lean: dict[str, Any], model: LinearModel) -> Array:
    """[[D, C], [B, A]] of the controller and the manager as one linear law, which they are within their limits."""
    period, inertia = hold.period, lean["inertia"]
    error, rate_error, excess, held, angle, rate, integral = np.vsplit(np.eye(INPUTS + 10), range(3, INPUTS + 10, 3))
    acceleration = -(lean["angle_gain"] @ angle + lean["rate_gain"] @ rate + lean["integral_gain"][:, None] @ integral)
    acceleration -= lean["momentum_gain"] @ (excess + inertia @ rate_error)
    rows = hold.gains @ np.vstack([error - angle, rate_error - rate, excess, held])
    if (known := model.feed_forward_inertia) is not None:
        turning, spin = skew(np.array([model.rate, known @ model.rate]))
        rows[:3] += known @ acceleration + (known @ turning + turning @ known - spin) @ rate
    gathered = lean["pitch_axis"] @ (excess + inertia @ (rate_error - rate))
    turned = angle + period * (rate + 0.5 * period * acceleration)
    return np.vstack([rows, turned, rate + period * acceleration, integral + period * gathered])


def _trimmed(gains: Array, model: LinearModel) -> Array:
    """Integrators that start by cancelling the feed-forward, since equilibrium needs no torque from the cluster."""
    if model.feed_forward_inertia is None:
        return np.zeros(3)
    torque = -np.cross(model.rate, model.feed_forward_inertia @ model.rate + model.momentum)
    return np.linalg.solve(gains[:3, INPUTS:], torque)
