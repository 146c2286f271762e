"""What a scenario tells its pointing mode."""

import functools
import math

import numpy as np

from acs.cmg.assembly import assemble
from acs.controller.equilibrium import SteadyTorque
from acs.guidance.pointing import local_axes
from acs.jit.records import Array
from acs.maths.rotations import NO_TURN
from acs.modes.mode import ModeContext
from acs.momentum.nights import in_sunlight
from disturbances.environment.nrlmsise import SolarActivity
from disturbances.runtime.ahead import Passage, law_torques
from timeline.schema.arrays import SettledArrays, gradient_torque, own_momentum
from timeline.schema.data import ScenarioData
from timeline.schema.laws import host_of
from timeline.schema.options import chosen

ORBIT_SAMPLES = 48


def mode_context(scenario: ScenarioData, has_visitors: bool = False) -> ModeContext:
    held = scenario.control.attitude or scenario.initial.quaternion or NO_TURN
    steady = functools.cache(lambda: _steady_torque(chosen(scenario)))
    offset = scenario.control.attitude or NO_TURN
    known = scenario.ephemeris, scenario.vehicle, scenario.control, held, scenario.has_gravity_gradient, steady, offset
    capacity = functools.partial(_capacity, scenario)
    return ModeContext(*known, capacity=capacity, has_visitors=has_visitors)


def _capacity(scenario: ScenarioData) -> float:
    return float(assemble(scenario.cmgs, dead=scenario.dead_units).state.capacity)


def _steady_torque(scenario: ScenarioData) -> SteadyTorque:
    """The mean of the environment and the arrays over the first orbit, and the torque events that last the whole run.

    Magnetic torques are left to the controller's integrators, since their mean changes as Earth turns.
    """
    lasting = np.zeros(3)
    for event in scenario.events:
        if event.torque and event.start == 0 and (event.duration or math.inf) >= scenario.duration:
            lasting += np.multiply(event.torque, 1.0 if event.scale is None else event.scale)
    every = (model.law(host_of(scenario)) for model in scenario.environment.models.values())
    laws, ephemeris = [law for law in every if not law.needs_field], scenario.ephemeris
    if not (laws or scenario.arrays):
        return lambda _: lasting
    assert ephemeris.path is not None
    period, inertia = ephemeris.path.period, np.array(scenario.vehicle.inertia)
    times = np.linspace(0, period, ORBIT_SAMPLES, endpoint=False)
    positions, velocities = ephemeris.path.states(times)
    frames, nothing = local_axes(positions, velocities), np.zeros_like(positions)
    seen = (
        positions,
        velocities,
        ephemeris.sun(times),
        nothing,
        nothing,
        in_sunlight(ephemeris.eclipses(period), times),
        next(
            (SolarActivity(*law.solar_activity).density(ephemeris, times) for law in laws if law.solar_activity),
            np.empty(0),
        ),
    )
    arrays = SettledArrays(scenario) if scenario.arrays else None

    def torque(to_local: Array) -> Array:
        passage = Passage(times, frames @ to_local, nothing - math.tau / period * to_local[1], nothing, *seen)
        if arrays is None:
            return lasting + law_torques(laws, passage, inertia).mean(axis=0)
        position, sun = (np.einsum("nji,nj->ni", passage.to_inertial, vectors) for vectors in (positions, passage.sun))
        sweep = arrays.along(times, sun, passage.rate[0])
        torques = gradient_torque(sweep, position) - np.cross(passage.rate, own_momentum(sweep, passage.rate))
        torques += law_torques(laws, passage._replace(array_normals=sweep.normals), inertia)
        return lasting + torques.mean(axis=0)

    return torque
