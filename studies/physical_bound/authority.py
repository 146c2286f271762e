"""What a law has to work with besides the cluster: offsets, torque rods and nozzles, as each changes through a day."""

from collections.abc import Sequence

import numpy as np

from acs.jit.records import Array
from acs.maths.hermite import sample
from acs.maths.rotations import skew
from acs.momentum.budget import MomentumForecast
from acs.momentum.model import OffsetResponse, turning
from studies.physical_bound.envelope import thruster_arms
from timeline import Forecast, Occurrence, Scenario

NUDGE = 1e-6  # rad, and rad/s
ROUNDING = 1e-6  # of what an offset or its rate moves at once: less in an interval is the error of the differences
FIELD_SAMPLES = 4  # in each interval


def offset_response(
    forecast: Forecast, unmanaged: MomentumForecast, total: Array, occurrences: Sequence[Occurrence]
) -> OffsetResponse:
    """By differences of the forecast from `total`, so that it has all that a lean changes: gravity gradient, the air,
    sunlight, the direction of the events' torques, and the spin that a visitor comes and goes with."""
    reference, free = unmanaged.reference, unmanaged.cluster_momentum
    inertia = forecast.inertias(reference)
    nudged = [
        forecast.turned(nudge).momentum(reference.times, total, occurrences, precise=True).cluster_momentum
        for nudge in NUDGE * np.eye(6).reshape(6, 2, 3)
    ]
    at_once = np.concatenate([turning(reference, inertia, free), -inertia], axis=2)
    gathered = reference.to_inertial @ ((np.stack(nudged, axis=2) - free[..., None]) / NUDGE - at_once)
    impulses = np.diff(gathered, axis=0)
    return OffsetResponse(inertia, impulses * (np.abs(impulses) > ROUNDING * np.abs(at_once).max(axis=(0, 1))))


def rod_impulses(scenario: Scenario, forecast: Forecast, occurrences: Sequence[Occurrence], times: Array) -> Array:
    """Inertial (n - 1, 3, rods): what each rod's strongest dipole gives in each interval, while its device is on."""
    steps, impulses = np.diff(times) / FIELD_SAMPLES, [np.zeros((len(times) - 1, 3, 0))]
    within = (times[:-1, None] + steps[:, None] * (np.arange(FIELD_SAMPLES) + 0.5)).ravel()
    for name, device in scenario.devices.items():
        if device.dipoles is None:
            continue
        on = np.zeros(len(within), bool)
        for one in occurrences:
            if one.event.device == name:
                on |= (one.start <= within) & (within < one.end)
        field = sample(forecast.setting.field, within)[0] * on[:, None]
        torques = -skew(field) @ forecast.reference(within, occurrences).to_inertial @ device.dipoles.T
        impulses.append(torques.reshape(len(steps), FIELD_SAMPLES, 3, -1).sum(axis=1) * steps[:, None, None])
    return np.concatenate(impulses, axis=2)


def nozzle_arms(scenario: Scenario, forecast: Forecast, times: Array) -> Array:
    """`thruster_arms` (n - 1, nozzles, 3) about the mass centre of each interval."""
    masses = forecast.events.masses
    laden = [scenario.model_copy(update={"vehicle": masses.vehicle_at(time)}) for time in masses.times]
    stages = np.searchsorted(masses.times, 0.5 * (times[1:] + times[:-1]), "right") - 1
    return np.asarray(np.array([thruster_arms(one) for one in laden])[stages])
