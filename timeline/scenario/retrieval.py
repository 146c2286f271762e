"""The capture of a derelict."""

from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from acs.maths.quantities import AngularRate, Delay, Direction, Flag, Length
from acs.maths.specs import BadKey, Spec, suggestion
from disturbances.devices import Host
from disturbances.environment.magnetic import check_field
from disturbances.retrieval.despinner import PAPER_FIELD, Despinner, Job
from disturbances.retrieval.spray import WaterSpray

if TYPE_CHECKING:
    from timeline.scenario.schema import Scenario


class Retrieval(Spec):
    capture_rate: AngularRate | None = None
    switch_off: Flag = True  # the devices at that rate, and go on to capture; if false the moment is only logged
    grapple_time: Delay = 0.0
    stow_time: Delay = 0.0
    end_when_stowed: Flag = False

    # The target as a cylinder, to which a trade fits each device.
    radius: Length | None = None
    height: Length | None = None
    axis: Direction = (0.0, 0.0, 1.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("grapple_time", "stow_time", "end_when_stowed"):
            if getattr(self, key) and self.capture_rate is None:
                raise BadKey("capture_rate", f"is missing: {key} needs it")
        if (self.radius is None) != (self.height is None):
            raise BadKey("height" if self.radius else "radius", "is missing: radius and height go together")
        return self


def despinners(scenario: "Scenario") -> dict[str, Despinner]:
    return {name: device for name, device in scenario.devices.items() if isinstance(device, Despinner)}


def host_of(scenario: "Scenario", rate: ArrayLike | None = None) -> Host:
    """The vehicle as its devices see it, turning at `rate` or else at the scenario's initial one."""
    vehicle = scenario.vehicle
    inertia, mass_center, bias = map(np.array, (vehicle.inertia, vehicle.mass_center, scenario.control.momentum_bias))
    turning = np.array(scenario.initial.rate or (0, 0, 0) if rate is None else rate, float)
    return Host(vehicle.mass, inertia, mass_center, turning, scenario.orbit is not None, bias)


def job_of(scenario: "Scenario", rate: ArrayLike | None = None) -> Job:
    """The goal is the capture rate, or else the rate at which the run stops."""
    field = scenario.environment.magnetic_field
    strength = float(np.linalg.norm(field)) if isinstance(field, tuple) else 0.0
    goal = (scenario.retrieval and scenario.retrieval.capture_rate) or scenario.stop_rate
    return Job(host_of(scenario, rate), goal, strength or PAPER_FIELD)


def check(scenario: "Scenario") -> None:
    """Raises `BadKey` with a full dotted key."""
    fed: dict[str, str] = {}
    for name, device in despinners(scenario).items():
        try:
            law = device.law(host_of(scenario))
        except BadKey as fault:
            raise BadKey(f"devices.{name}.{fault.key}", str(fault)) from None
        if law.needs_field:
            check_field(scenario.environment.magnetic_field, scenario.orbit is not None)
        if isinstance(device, WaterSpray) and device.nozzle:
            _check_nozzle(f"devices.{name}.nozzle", device.nozzle, scenario.chaser)
            if fed.setdefault(device.nozzle, name) != name:
                raise BadKey(f"devices.{name}.nozzle", f"already feeds {fed[device.nozzle]}; give each spray its own")


def _check_nozzle(key: str, nozzle: str, chaser: "Scenario | None") -> None:
    if chaser is None:
        raise BadKey(key, "names a vent of the chaser, but there is no [chaser] table; add one, or remove the key")
    if nozzle not in chaser.vents:
        raise BadKey(key, f'the chaser has no vent called "{nozzle}". {suggestion(nozzle, chaser.vents)}')
    vent = chaser.vents[nozzle]
    if vent.kind not in ("liquid", "steady") or getattr(vent, "flow", None) is None:
        raise BadKey(key, f'"{nozzle}" must be a liquid or steady vent that gives its flow')
