"""The scenario as its operations leave it, and the checks that they can be flown."""

from collections.abc import Iterator, Mapping

import numpy as np

from acs.dynamics.docking import as_tensor
from acs.maths.rotations import Quat
from acs.modes.mode import PointingMode
from acs.specs.spec import BadKey
from acs.specs.suggestions import suggestion
from acs.thrusters.nozzles import cheapest_trios
from disturbances.environment.magnetic import check_field
from disturbances.environment.plates import PlateModel
from timeline.actions.berths import Aboard, Berth, Change, changed, laden
from timeline.actions.docking import DockEvent, UndockEvent
from timeline.actions.event import Event
from timeline.actions.mode import ModeEvent
from timeline.actions.unload import UnloadEvent
from timeline.schema.data import Data, ScenarioData
from timeline.schema.environment import Environment
from timeline.schema.modes import mode_context


def refitted(scenario: Data, aboard: Aboard) -> Data:
    """With these aboard. The controller is told of them truly, even if it has the vehicle itself wrong."""
    if not aboard:
        return scenario
    vehicle, control = laden(scenario.vehicle, aboard), scenario.control
    if control.design_inertia:
        designed = np.add(control.design_inertia, np.subtract(vehicle.inertia, scenario.vehicle.inertia))
        control = control.model_copy(update={"design_inertia": as_tensor(designed)})
    environment = _with_areas(scenario.environment, aboard)
    return scenario.model_copy(update={"vehicle": vehicle, "control": control, "environment": environment})


def _with_areas(environment: Environment, aboard: Aboard) -> Environment:
    for _, visitor, _ in aboard:
        if visitor.area:
            shaped = {kind: model for kind, model in environment.models.items() if isinstance(model, PlateModel)}
            center = visitor.center_of_pressure or visitor.position
            grown = {kind: model.with_body(visitor.area, center) for kind, model in shaped.items()}
            environment = environment.model_copy(update=grown)
    return environment


def repointed(scenario: Data, attitude: Quat | None) -> Data:
    return scenario.model_copy(update={"control": scenario.control.model_copy(update={"attitude": attitude})})


def attitude_for(scenario: ScenarioData, mode: PointingMode, given: Quat | None) -> Quat | None:
    """A return to `control.mode` is a return to `control.attitude`."""
    return given or (scenario.control.attitude if mode.kind == scenario.mode else None)


def check_operations(scenario: ScenarioData) -> None:
    """Raises `BadKey` with a full dotted key."""
    if scenario.pointing_mode.detumbles:
        _check_detumble("control.mode", scenario)
    operations = (DockEvent, UndockEvent, ModeEvent, UnloadEvent)
    events = {f"events[{index}]": one for index, one in enumerate(scenario.events) if type(one) in operations}
    visitors = [event.name for event in events.values() if isinstance(event, DockEvent)]
    for key, event in events.items():
        if isinstance(event, UndockEvent) and event.undock not in visitors:
            hint = suggestion(event.undock, visitors) if visitors else "Add one."
            raise BadKey(f"{key}.undock", f'no dock event has the id "{event.undock}". {hint}')
        if isinstance(event, UnloadEvent) and scenario.thrusters is None:
            raise BadKey(f"{key}.unload", "needs a [thrusters] table with their nozzles and propellant; add one")
        if isinstance(event, ModeEvent) and event.aim.mode.detumbles:
            _check_detumble(f"{key}.mode", scenario)
    mode, attitude, tried = scenario.pointing_mode, scenario.control.attitude, set()
    aboard: Aboard = ()
    for _, key, step in sorted(_steps(events), key=lambda step: step[0]):
        if isinstance(step, ModeEvent):
            mode, attitude = step.aim.mode, attitude_for(scenario, step.aim.mode, step.attitude)
        else:
            aboard = changed(aboard, step)
        if (mode, attitude, aboard) not in tried:
            tried.add((mode, attitude, aboard))
            _check_flyable(key, repointed(refitted(scenario, aboard), attitude), mode, bool(aboard))


def _steps(events: Mapping[str, Event]) -> Iterator[tuple[float, str, ModeEvent | Change]]:
    for key, event in events.items():
        if isinstance(event, ModeEvent):
            yield event.start, f"{key}.mode", event
        elif isinstance(event, UndockEvent):
            yield event.start, f"{key}.undock", event.undock
        elif isinstance(event, DockEvent):
            yield event.start, f"{key}.dock", Berth(event.name, event.dock)
            if event.duration:
                yield event.start + event.duration, f"{key}.duration", event.name


def _check_flyable(key: str, scenario: ScenarioData, mode: PointingMode, has_visitors: bool) -> None:
    thrusters = scenario.thrusters if scenario.uses_thrusters else None
    if thrusters and cheapest_trios(thrusters.torques(scenario.vehicle.mass_center))[2] == 0:
        problem = "moves the mass centre to where the thrusters cannot give torque both ways about all three axes"
        raise BadKey(key, f"{problem}; add or turn nozzles")
    try:
        if scenario.orbit or not mode.needs_orbit:
            mode.check(mode_context(scenario, has_visitors))
    except BadKey as fault:
        raise BadKey(key, f"after this event, {fault.key}: {fault}") from None


def _check_detumble(key: str, scenario: ScenarioData) -> None:
    if not any(device.can_detumble for device in scenario.devices.values()):
        raise BadKey(key, '"detumble" needs a device of kind "magnetic-torquers"; add one')
    check_field(scenario.environment.magnetic_field, scenario.orbit is not None)
