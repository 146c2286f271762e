"""A scenario's devices and environment, as laws."""

import numpy as np
from numpy.typing import ArrayLike

from disturbances.devices import Host
from disturbances.environment.magnetism import EddyCurrents, ResidualDipole
from disturbances.environment.model import EnvironmentModel
from disturbances.protocol import Law
from disturbances.retrieval.despinner import PAPER_FIELD, Despinner, Job
from timeline.actions.docking import DockEvent
from timeline.schema.data import ScenarioData


def despinners(scenario: ScenarioData) -> dict[str, Despinner]:
    return {name: device for name, device in scenario.devices.items() if isinstance(device, Despinner)}


def host_of(scenario: ScenarioData, rate: ArrayLike | None = None) -> Host:
    """The vehicle as its devices see it, turning at `rate` or else at the scenario's initial one."""
    vehicle = scenario.vehicle
    inertia, mass_center, bias = map(np.array, (vehicle.inertia, vehicle.mass_center, scenario.control.momentum_bias))
    turning = np.array(scenario.initial.rate or (0, 0, 0) if rate is None else rate, float)
    detumbles = bool(scenario.devices) and any(mode.detumbles for mode in scenario.pointing_modes)
    in_orbit, arrays = scenario.orbit is not None, tuple(scenario.arrays.values())
    start = scenario.orbit_period, scenario.initial.quaternion
    return Host(vehicle.mass, inertia, mass_center, turning, in_orbit, bias, detumbles, scenario.epoch, arrays, *start)


def environment_models(scenario: ScenarioData) -> list[EnvironmentModel]:
    """Those with tables of their own, and those that follow from what the vehicle is made of."""
    vehicle, models = scenario.vehicle, list(scenario.environment.models.values())
    if vehicle.dipole:
        models.append(ResidualDipole(dipole=vehicle.dipole))
    if vehicle.magnetic_tensor:
        models.append(EddyCurrents(tensor=vehicle.magnetic_tensor))
    return models


def added_areas(scenario: ScenarioData) -> list[str]:
    """The keys of the areas that arrays and visitors bring to the air and the sunlight."""
    visitors = [event.name for event in scenario.events if isinstance(event, DockEvent) and event.dock.area]
    arrays = [name for name, array in scenario.arrays.items() if array.area]
    return [*(f"arrays.{name}.area" for name in arrays), *(f"events.{name}.dock.area" for name in visitors)]


def laws_of(scenario: ScenarioData, rate: ArrayLike | None = None) -> dict[str, Law]:
    """Fresh laws for one run, by the name that reports give each: the environment's, then the devices'."""
    host = host_of(scenario, rate)
    always = {model.source: model.law(host) for model in environment_models(scenario)}
    return always | {name: device.law(host) for name, device in scenario.devices.items()}


def job_of(scenario: ScenarioData, rate: ArrayLike | None = None) -> Job:
    """The goal is the capture rate, or else the rate at which the run stops."""
    field = scenario.environment.magnetic_field
    strength = float(np.linalg.norm(field)) if isinstance(field, tuple) else 0.0
    goal = (scenario.retrieval and scenario.retrieval.capture_rate) or scenario.stop_rate
    return Job(host_of(scenario, rate), goal, strength or PAPER_FIELD)
