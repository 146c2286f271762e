"""Checks that span several tables of a scenario. Each raises `BadKey` with a full dotted key."""

import math
from collections.abc import Collection, Iterable

from acs.dynamics.arrays import check_arrays
from acs.specs.spec import BadKey
from acs.specs.suggestions import suggestion
from acs.thrusters.nozzles import cheapest_trios
from disturbances.environment.magnetic import check_field
from disturbances.environment.plates import PlateModel
from disturbances.hardware.torquers import MagneticTorquers
from disturbances.retrieval.spray import WaterSpray
from timeline import limits
from timeline.actions.event import ACTIONS, Event
from timeline.actions.hardware import Hardware
from timeline.schema.constraints import Constraints
from timeline.schema.data import ScenarioData
from timeline.schema.laws import added_areas, despinners, environment_models, host_of
from timeline.schema.modes import mode_context
from timeline.schema.operations import check_operations

_MOST_RESISTED = 0.01  # rad/s^2; a controller may hold a gentler torque for as long as it lasts


def check(scenario: ScenarioData) -> None:
    _check_size(scenario)
    check_arrays(scenario.arrays, scenario.vehicle)
    _check_spin_up(scenario)
    _check_control(scenario)
    _check_plumbing(scenario)
    _check_events(scenario)
    _check_environment(scenario)
    _check_mode(scenario)
    check_operations(scenario)
    _check_despinners(scenario)
    _check_periods(scenario)


def _check_size(scenario: ScenarioData) -> None:
    duration = scenario.duration
    if (excess := duration - limits.DURATION_S) > 0:
        over = f"{excess / 86400:,.0f} days" if excess >= 2 * 86400 else f"{excess:g} s"
        raise BadKey("duration", f"is {over} over the limit of {limits.DURATION_S / 86400:.0f} days")
    if (rows := duration / scenario.sample_period) > limits.SAMPLES:
        least = duration / limits.SAMPLES
        raise BadKey(
            "sample", f"gives {math.ceil(rows):,} rows; the limit is {limits.SAMPLES:,}, so use over {least:.2g} s"
        )
    if (periods := duration * scenario.control.rate) > limits.CONTROL_PERIODS:
        raise BadKey("control.rate", f"gives {math.ceil(periods):,} updates; the limit is {limits.CONTROL_PERIODS:,}")
    if (steps := duration * math.hypot(*scenario.initial.rate or (0,)) / scenario.step_angle) > limits.STEPS:
        raise BadKey("initial.rate", f"needs {steps:,.0f} steps; the limit is {limits.STEPS:,}, so shorten the run")
    for name, array in scenario.arrays.items():
        if (steps := duration * abs(array.rate or 0.0) / scenario.step_angle) > limits.STEPS:
            raise BadKey(f"arrays.{name}.rate", f"needs {steps:,.0f} steps; the limit is {limits.STEPS:,}")
    total = 0
    for index, event in enumerate(scenario.events):
        total += event.repeats(duration)
        if total > limits.EVENTS:
            key = f"events[{index}].every" if event.every else "events"
            raise BadKey(key, f"makes more than {limits.EVENTS:,} events, which is the limit")


def _check_spin_up(scenario: ScenarioData) -> None:
    """A torque with the wrong unit, or with no duration, can spin the vehicle until a run would take days."""
    if scenario.stop_rate or scenario.devices:
        return
    inertia = sum(scenario.vehicle.inertia[axis][axis] for axis in range(3)) / 2  # no moment is larger
    for index, event in enumerate(scenario.events):
        if event.torque and (left := scenario.duration - event.start) > 0:
            speeding = math.hypot(*event.torque) * (1.0 if event.scale is None else event.scale) / inertia
            lasts = min(event.duration or left, left)
            coasts = left - lasts if len(scenario.events) == 1 else 0.0  # another event may stop it
            steps = speeding * lasts * (lasts / 2 + coasts) / scenario.step_angle
            if steps > limits.STEPS and (speeding > _MOST_RESISTED or not scenario.is_controlled):
                raise BadKey(
                    f"events[{index}].torque",
                    f"spins the vehicle up to {speeding * lasts:.3g} rad/s, which needs more than the limit of "
                    f"{limits.STEPS:,} steps; check its unit and its duration",
                )


def _check_control(scenario: ScenarioData) -> None:
    control = scenario.control
    if scenario.orbit is None:
        if scenario.environment.gravity_gradient:
            raise BadKey("environment.gravity_gradient", "needs an [orbit] table; add one, or set it to false")
        if scenario.cmgs and scenario.pointing_mode.needs_orbit:
            raise BadKey("control.mode", f'"{scenario.mode}" needs an [orbit] table; add one, or use "inertial"')
    if control.attitude and not scenario.pointing_mode.holds_attitude:
        raise BadKey("control.attitude", f"means nothing in {scenario.mode} mode; remove it, or add a slew event")
    if control.thrusters and scenario.is_controlled and scenario.thrusters is None:
        raise BadKey(
            "control.thrusters", "needs a [thrusters] table with their nozzles and propellant; add one, or set false"
        )
    if scenario.thrusters and scenario.cmgs and scenario.uses_thrusters:
        if cheapest_trios(scenario.thrusters.torques(scenario.vehicle.mass_center))[2] == 0:
            raise BadKey("thrusters.nozzles", "cannot give torque both ways about all three axes; add or turn nozzles")
        if (scenario.thrusters.unload_at or 0.0) >= scenario.cmgs.saturation_limit:
            raise BadKey("thrusters.unload_at", "must be below cmgs.saturation_limit")
        if scenario.thrusters.unload_to >= scenario.cmgs.saturation_limit:
            raise BadKey("thrusters.unload_to", "must be below cmgs.saturation_limit")
    if scenario.initial.momentum and any(scenario.initial.momentum) and scenario.cmgs is None:
        raise BadKey("initial.momentum", "is the cluster's, but there is no [cmgs] table; add one, or remove it")
    if scenario.initial.momentum and scenario.cmgs and scenario.cmgs.start_angles:
        raise BadKey("initial.momentum", "follows from cmgs.start_angles; keep one of them")


def _check_plumbing(scenario: ScenarioData) -> None:
    for name, vent in scenario.vents.items():
        _require(f"vents.{name}.pair", "pair", vent.pair, scenario.pairs)
        _require(f"vents.{name}.resource", "resource", vent.resource, scenario.resources)
    for name in scenario.devices:
        if name in scenario.vents:
            raise BadKey(f"devices.{name}", "is also the name of a vent; rename one of them")
    for table in ("vents", "devices"):
        if "thrusters" in getattr(scenario, table):
            raise BadKey(f"{table}.thrusters", "is a name kept for the attitude thrusters; choose another")
    fed: dict[str, str] = {}
    for name, tank in scenario.tanks.items():
        _require(f"tanks.{name}.vent", "vent", tank.vent, scenario.vents)
        if fed.setdefault(tank.vent, name) != name:
            raise BadKey(f"tanks.{name}.vent", f"already empties {fed[tank.vent]}; give each tank its own vent")
        _check_event(f"tanks.{name}", Event(vent=tank.vent, amount=tank.capacity), scenario.hardware)
        if tank.fill_rate * scenario.duration / tank.capacity > limits.EVENTS:
            raise BadKey(f"tanks.{name}.fill_rate", f"fills the tank more than {limits.EVENTS:,} times; check its unit")


def subjects_of(scenario: ScenarioData) -> dict[str, tuple[str, Collection[str]]]:
    """For each action that takes a name, what that is called and the names that there are."""
    return {action: (spec.noun, spec.subjects(scenario.hardware)) for action, spec in ACTIONS.items() if spec.noun}


def _check_events(scenario: ScenarioData) -> None:
    known, hardware = subjects_of(scenario), scenario.hardware
    ids, tried = set(), set()
    for index, event in enumerate(scenario.events):
        key, action = f"events[{index}]", event.action
        if event.name in ids:
            raise BadKey(f"{key}.id", f'"{event.id}" is also the id of another event; rename one of them')
        ids.add(event.name)
        if action in known:
            _require(f"{key}.{action}", known[action][0], event.subject, known[action][1])
        _require(f"{key}.resource", "resource", event.resource, scenario.resources)
        if event.margin is not None and not scenario.cmgs:
            raise BadKey(f"{key}.margin", "needs a [cmgs] table whose momentum it can watch")
        # Trying a discharge is slow, and a long timeline repeats a few.
        if not event.vent or (event.vent, event.duration, event.amount) not in tried:
            tried.add((event.vent, event.duration, event.amount))
            _check_event(key, event, hardware)


def _check_event(key: str, event: Event, hardware: Hardware) -> None:
    try:
        event.check(hardware)
    except BadKey as fault:
        raise BadKey(f"{key}.{fault.key}", str(fault)) from None


def _check_environment(scenario: ScenarioData) -> None:
    for kind, model in scenario.environment.models.items():
        if model.needs_orbit and scenario.orbit is None:
            raise BadKey(f"environment.{kind}", "needs an [orbit] table; add one, or remove it")
        if isinstance(model, PlateModel) and not (model.area or model.plates or added_areas(scenario)):
            fix = "give area with center_of_pressure, or plates, or give an array an area"
            raise BadKey(f"environment.{kind}", f"has nothing to push on; {fix}")
    for model in environment_models(scenario):
        if model.source in scenario.devices:
            raise BadKey(f"devices.{model.source}", f"is a name kept for the {model.kind}; choose another")
    if scenario.vehicle.dipole or scenario.vehicle.magnetic_tensor:
        check_field(scenario.environment.magnetic_field, scenario.orbit is not None)
    for name, device in scenario.devices.items():
        if isinstance(device, MagneticTorquers) and scenario.cmgs is None and not host_of(scenario).detumbles:
            fix = 'add one, or set control.mode = "detumble"'
            raise BadKey(f"devices.{name}", f"unloads a cluster, but there is no [cmgs] table; {fix}")


def _check_mode(scenario: ScenarioData) -> None:
    mode = scenario.pointing_mode
    if scenario.orbit or not mode.needs_orbit:
        mode.check(mode_context(scenario))


def _require(key: str, noun: str, name: str | None, known: Iterable[str]) -> None:
    if name is not None and name not in known:
        raise BadKey(key, f'no {noun} called "{name}". {suggestion(name, known)}')


def _check_despinners(scenario: ScenarioData) -> None:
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


def _check_nozzle(key: str, nozzle: str, chaser: ScenarioData | None) -> None:
    if chaser is None:
        raise BadKey(key, "names a vent of the chaser, but there is no [chaser] table; add one, or remove the key")
    if nozzle not in chaser.vents:
        raise BadKey(key, f'the chaser has no vent called "{nozzle}". {suggestion(nozzle, chaser.vents)}')
    vent = chaser.vents[nozzle]
    if vent.kind not in ("liquid", "steady") or getattr(vent, "flow", None) is None:
        raise BadKey(key, f'"{nozzle}" must be a liquid or steady vent that gives its flow')


def _check_periods(scenario: ScenarioData) -> None:
    for key, period in (scenario.constraints or Constraints()).periods().items():
        if period.repeats(scenario.duration) > limits.EVENTS:
            raise BadKey(f"{key}.every", f"makes more than {limits.EVENTS:,} periods; check its unit")
