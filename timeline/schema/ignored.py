"""Finds the settings that a scenario gives but that cannot take effect in it."""

from collections.abc import Iterator

from acs.specs.spec import Spec
from disturbances.environment.plates import PlateModel
from disturbances.hardware.torquers import MagneticTorquers
from timeline.schema.data import ScenarioData
from timeline.schema.laws import added_areas, despinners, host_of

_OF_THE_DESIGN = ("bandwidth", "damping")
_OF_THE_MANAGER = ("max_offset", "daytime_offsets")


def ignored_settings(scenario: ScenarioData) -> Iterator[str]:
    """A warning for each reason, naming the keys."""
    for keys, why in _ignored(scenario):
        if keys:
            yield f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect, because {why}."


def _given(table: str, spec: Spec | None, *keys: str) -> list[str]:
    """Those of `keys` that differ from their defaults, and do not merely switch something off."""
    fields = type(spec).model_fields if spec else {}
    return [
        f"{table}.{key}"
        for key in keys
        if key in fields and getattr(spec, key) not in (fields[key].default, "off", False)
    ]


def _ignored(scenario: ScenarioData) -> Iterator[tuple[list[str], str]]:
    control, mode = scenario.control, scenario.pointing_mode
    rods = [name for name, device in scenario.devices.items() if isinstance(device, MagneticTorquers)]
    detumbles = bool(rods) and host_of(scenario).detumbles
    for name in rods if not detumbles else ():
        yield _given(f"devices.{name}", scenario.devices[name], "detumble_gain"), 'the mode is never "detumble"'
    yield (
        ["[slew]"] * bool(scenario.slew),
        "only desat slew plans that turn. The scenario.toml that it writes flies it",
    )
    if not any(isinstance(model, PlateModel) for model in scenario.environment.models.values()):
        yield added_areas(scenario), "there is no [environment.air] or [environment.solar_pressure] table"
    for name, array in scenario.arrays.items():
        if array.rate is not None and not any(e.action == "feather" and e.subject == name for e in scenario.events):
            yield _given(f"arrays.{name}", array, "rate_limit"), "the array turns steadily and is never feathered"
    if not scenario.is_controlled:
        keys = _given(
            "control", control, "controller", "python_controller", "design_inertia", "thrusters", "momentum_management"
        )
        keys += _given("control", control, *_OF_THE_DESIGN, *_OF_THE_MANAGER) + _given(
            "cmgs", scenario.cmgs, "steering"
        )
        keys += _given("requirements", scenario.requirements, "pointing", *["margin"] * (scenario.cmgs is None))
        keys += [f"devices.{name}" for name in rods if not detumbles]
        keys += [f"events.{event.name}" for event in scenario.events if event.action in ("slew", "follow", "unload")]
        yield keys, "control is off" if scenario.cmgs else "there is no [cmgs] table to control the vehicle"
        if scenario.cmgs is None and mode.is_controlled and control.mode:
            yield ["control.mode"], "there is no [cmgs] table: it gives only the attitude at the start"
        return
    if control.controller or control.python_controller:
        yield _given("control", control, *_OF_THE_DESIGN), "the given controller takes the place of the usual design"
    leans = any(one.manages_momentum for one in scenario.pointing_modes) and not control.has_own_controller
    of_the_manager = ("daytime_offsets",) if leans else _OF_THE_MANAGER
    if scenario.momentum_management == "off":
        why = "momentum management is off" if scenario.orbit else "there is no orbit in which to manage momentum"
        why = f"{mode.kind} mode has a momentum manager of its own" if mode.manages_momentum else why
        yield _given("control", control, "momentum_management", *of_the_manager), why
    elif not scenario.has_gravity_gradient:
        keys = _given("control", control, *_OF_THE_MANAGER, *["momentum_management"] * (not scenario.uses_thrusters))
        yield keys, "without gravity gradient, attitude offsets unload nothing"
    if not scenario.uses_thrusters:
        unloads = [f"events.{event.name}" for event in scenario.events if event.action == "unload"]
        yield _given("thrusters", scenario.thrusters, "unload_at") + unloads, "control.thrusters is false"
    switched = (
        {*(rods if detumbles else ())} | {event.device for event in scenario.events} | set(despinners(scenario))
    )  # whose report says so
    yield [f"devices.{name}" for name in scenario.devices if name not in switched], "no event switches it on"
