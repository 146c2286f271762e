"""Measurements from real spacecraft, flown through the ordinary simulator."""

import functools
import json
import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from acs.jit.records import Array
from acs.maths.constants import EARTH_MU, EARTH_RADIUS, FOOT, POUND, STANDARD_GRAVITY, YEAR
from acs.maths.rotations import quaternions_of
from studies.validation.check import Check
from timeline import build, load, simulate

DAY = 86400.0
SLUG_FT2 = POUND * STANDARD_GRAVITY * FOOT

# Chandra's inertia is unpublished. The differences and the products are calibrated to the flight team's predictions,
# not to telemetry. The first moment hardly matters, and is assumed.
CHANDRA_INERTIA = SLUG_FT2 * (20_000 * np.eye(3) + [[0, 134, -627], [134, 30_125, 137], [-627, 137, 32_247]])
CHANDRA = "Chandra X-ray Observatory: momentum through perigee, 2012"
CHANDRA_ERROR = 2.5  # N m s rms. The flight team's own predictions are out by 2.07


class Pass(NamedTuple):
    """Changes of inertial momentum [N m s] through one perigee."""

    date: str
    measured: Array
    flight_team: Array
    flown: Array


class Spinner(NamedTuple):
    name: str
    inertia: tuple[float, float]  # transverse, and about the spin axis
    tensor: float  # S m^4, fitted by Sagnieres and Sharf to the measured decay
    epoch: datetime
    axis_km: float
    inclination_deg: float
    spin_s: float
    pole_deg: tuple[float, float]  # the spin axis: declination, right ascension
    e_folding_days: float  # measured by laser ranging


SPHERES = (
    Spinner("LARES", (4.76, 4.77), 450, datetime(2012, 2, 15, tzinfo=UTC), 7820, 69.49, 11.8, (-73, 186.5), 341),
    Spinner("Ajisai", (485, 525), 625, datetime(2003, 1, 1, tzinfo=UTC), 7867, 50.01, 1.905, (-87.5, -20), 24_670),
    Spinner(
        "LAGEOS-2", (11.0, 11.45), 5900, datetime(2000, 3, 3, tzinfo=UTC), 12_162, 52.64, 17.2712, (-65.78, 272.36), 800
    ),
)
ENVISAT_YEARS = 6.4  # its measured e-folding time
NODES, EARTH_TURNS = 8, 3  # one orbit at each node, while Earth's phase under the node goes round this many times


@functools.cache
def chandra_passes() -> list[Pass]:
    """From the flight operations team's telemetry and predictions, published in the repository aarvai/solar_torque."""
    recorded = json.loads((files("studies.validation") / "chandra-passes.json").read_text("utf-8"))
    return [
        Pass(one["epoch"][:10], np.array(one["measured_Nms"]), np.array(one["flight_team_Nms"]), _fly_pass(one))
        for one in recorded
    ]


def _fly_pass(one: dict[str, Any]) -> Array:
    slews = [
        {
            "slew": {"value": slew["rotation_deg"], "unit": "deg"},
            "start": slew["start_s"],
            "duration": slew["duration_s"],
            "profile": "trapezoid",
            "ramp": min(slew["ramp_s"], slew["duration_s"] / 2),
        }
        for slew in one["slews"]
    ]
    sunlight = [
        {"torque": part["torque_Nm"], "start": part["start_s"], "duration": part["duration_s"]}
        for part in one["solar_torque"]
    ]
    scenario = build(
        epoch=one["epoch"],
        duration=one["duration_s"],
        vehicle={"mass": 4800, "inertia": CHANDRA_INERTIA},  # the mass plays no part
        orbit={key: {"value": one[f"{key}_{unit.replace('/', '_')}"], "unit": unit} for key, unit in _STATE.items()},
        cmgs={"kind": "wheel", "momentum": 1000},  # assumed: large enough not to matter
        initial={"quaternion": one["quaternion"], "momentum": [0, 0, 0]},
        events=slews + sunlight,
    )
    columns = simulate(scenario).columns
    ends = [
        np.interp([one["from_s"], one["to_s"]], columns["t_s"].values, columns[f"total_{axis}_Nms"].values)
        for axis in "xyz"
    ]
    return np.diff(ends)[:, 0]


_STATE = {"position": "km", "velocity": "km/s"}


def _e_folding(
    vehicle: dict[str, Any], epoch: datetime, axis_km: float, inclination: float, rate: float, pole: Any
) -> float:
    """The mean over short flights of how fast eddy currents take momentum about z. `pole(node)` is that axis."""
    period, rates = math.tau * math.sqrt((1e3 * axis_km) ** 3 / EARTH_MU), []
    for index in range(NODES):
        node, axis = math.tau * index / NODES, pole(math.tau * index / NODES)
        across = np.cross(axis, (1.0, 0.0, 0.0)) / np.linalg.norm(np.cross(axis, (1.0, 0.0, 0.0)))
        result = simulate(
            build(
                epoch=epoch + timedelta(days=(EARTH_TURNS + 1) * index / NODES),
                duration=period,
                step_angle="0.1 rad",
                vehicle=vehicle,
                orbit={
                    "altitude": 1e3 * axis_km - EARTH_RADIUS,
                    "inclination": f"{inclination} deg",
                    "raan": f"{node} rad",
                },
                initial={
                    "quaternion": quaternions_of(np.column_stack([across, np.cross(axis, across), axis])[None])[0],
                    "rate": {"value": [0, 0, rate], "unit": "rad/s"},
                },
            )
        )
        momentum = np.array(result.scenario.vehicle.inertia)[2, 2] * rate
        rates.append(-(result.impulses["eddy currents"] @ axis) / momentum / period)
    return float(1 / np.mean(rates))


@functools.cache
def sphere_e_folding(sphere: Spinner) -> float:
    """[s]"""
    (across, about), (declination, ascension) = sphere.inertia, np.radians(sphere.pole_deg)
    pole = np.r_[np.cos(declination) * np.array([np.cos(ascension), np.sin(ascension)]), np.sin(declination)]
    vehicle = {"mass": 400, "inertia": [across, across, about], "magnetic_tensor": [sphere.tensor] * 3}
    rate = math.tau / sphere.spin_s
    return _e_folding(vehicle, sphere.epoch, sphere.axis_km, sphere.inclination_deg, rate, lambda _: pole)


@functools.cache
def envisat_e_folding() -> float:
    """[s], turning against the orbit normal. The tensor is Sagnieres and Sharf's, from the structure."""
    tilt = math.radians(98.43)
    vehicle = load("envisat").to_dict()["vehicle"] | {"magnetic_tensor": [931_500, 1_059_000, 1_059_000]}

    def pole(node: float) -> Array:
        return -np.array([math.sin(tilt) * math.sin(node), -math.sin(tilt) * math.cos(node), math.cos(tilt)])

    return _e_folding(vehicle, datetime(2013, 5, 7, tzinfo=UTC), 7144, 98.43, math.radians(2.9), pole)


def _rms(vectors: list[Array]) -> float:
    return math.sqrt(np.mean(np.square(vectors).sum(axis=1)))


def checks() -> Iterator[Check]:
    passes = chandra_passes()
    size, theirs = _rms([one.measured for one in passes]), _rms([one.flight_team - one.measured for one in passes])
    note = (
        f"The measured change is {size:.1f} N m s rms, and the flight team's own predictions are out by {theirs:.2f}. "
        "The inertia is calibrated to those predictions, and nothing is fitted to the telemetry. The data are the "
        "flight operations team's, from the repository aarvai/solar_torque; the slews' ramps are assumed"
    )
    error = _rms([one.flown - one.measured for one in passes])
    yield Check(
        CHANDRA, "Error against telemetry, rms over seven passes", 0.0, error, "N m s", CHANDRA_ERROR, note=note
    )
    note = "Sagnieres and Sharf (2018, 2019) fitted each magnetic tensor to this decay, which is read off their figures"
    for sphere in SPHERES:
        source, days = f"{sphere.name}: spin-down by eddy currents", sphere.e_folding_days
        yield Check(source, "E-folding time", days, sphere_e_folding(sphere) / DAY, "days", 0.1 * days, True, note=note)
    note = (
        "Envisat's magnetic tensor comes from its structure, not from flight, and brakes it too hard: its real "
        "conducting paths are not known. An orbit-averaged model with the same tensor gives 3.6 to 4.3 years"
    )
    years = envisat_e_folding() / YEAR
    yield Check(
        "Envisat: spin-down by eddy currents",
        "E-folding time",
        ENVISAT_YEARS,
        years,
        "years",
        0.1 * ENVISAT_YEARS,
        note=note,
        known_range=(0.9 * 3.6, 1.1 * 4.3),
    )
