"""The bound in torque equilibrium, with rods and with dockings, against a closed form and against flights."""

import math

import numpy as np
import pytest
from pytest import approx

import studies
from studies.physical_bound.day import day_of
from tests.studies.stations import ARM, MOMENTS, RODS, THRUSTERS, VISITOR, station
from tests.support import vectors
from timeline import Forecast, simulate


def test_thrusters_must_take_the_pitch_torque_that_the_largest_lean_cannot():
    """Gravity gradient gives 3 n^2 (Jz - Jx) for each radian. Turning to the lean takes a minute or two of the day."""
    lasts, lean = 6 * 3600 - 60, math.radians(2)
    day = station("torque-equilibrium", {"torque": [0, 0.3, 0], "start": 60, "duration": lasts}, thrusters=THRUSTERS)
    result = simulate(day.set({"control.max_offset": "2 deg"}))
    by_lean = 3 * (math.tau / day.orbit_period) ** 2 * (MOMENTS[2] - MOMENTS[0]) * lean * day.duration
    kept = np.diff((vectors(result, "h{}_Nms") + MOMENTS * vectors(result, "w{}_rad_s"))[[0, -1], 1])[0]
    found = studies.bound(result)
    assert found.least_gas_Ns == approx((0.3 * lasts - by_lean - kept) / ARM, rel=0.003)
    assert found.least_gas_Ns < result.summary.thruster_impulse_Ns and found.least_peak_Nms is None


@pytest.mark.parametrize(
    "keys",
    [
        {"events": [VISITOR]},
        {"environment": {"air": {"area": 200, "center_of_pressure": [-8, 0, 0], "density_scale": 20}}},
        {"arrays": {"wing": {"axis": [0, 1, 0], "normal": [0, 0, -1], "inertia": [30e3, 85e3, 90e3]}}},
    ],
    ids=["visitor", "air", "array"],
)
def test_a_lean_gathers_what_a_flight_at_that_lean_does(keys):
    """Each changes it by far more than the tolerance, from what gravity gradient gives the bare station."""
    lean, wheels = math.radians(1), {"kind": "wheel", "momentum": 1e5, "torque_limit": 100}
    level = station("local-vertical", cmgs=wheels, duration="3 h", **keys).set({"control.daytime_offsets": True})
    leaning = level.set({"control.attitude": [0, math.sin(lean / 2), 0, math.cos(lean / 2)]})
    first, second = simulate(level), simulate(leaning)
    gained = vectors(second, "total_{}_Nms") - vectors(first, "total_{}_Nms")
    flown = gained[-1] - gained[0]
    forecast = Forecast(level)
    impulses = day_of(first, forecast, forecast.events.occurrences).response.impulses
    assert impulses[:, :, 1].sum(axis=0) * lean == approx(flown, abs=0.01 * np.linalg.norm(flown))
    bare = 3 * (math.tau / level.orbit_period) ** 2 * (MOMENTS[2] - MOMENTS[0]) * lean * level.duration
    assert np.linalg.norm(flown) != approx(bare, rel=0.1)


@pytest.mark.parametrize("mode", ["torque-equilibrium", "local-vertical"])
@pytest.mark.parametrize("event", [VISITOR, {"device": "rods"}], ids=["docking", "rods"])
def test_a_station_that_must_fire_has_a_least_below_its_flight_and_of_its_order(mode, event):
    """The vent brings over five times what the cluster holds, in a third of an orbit."""
    vent = {"torque": [1, 3, 1], "start": "3 h", "duration": "30 min"}
    result = simulate(station(mode, event, vent, thrusters=THRUSTERS, devices=RODS))
    found, flown = studies.bound(result), result.summary.thruster_impulse_Ns
    assert not result.summary.control_lost and 0.3 * flown < found.least_gas_Ns < flown


def test_a_leaning_station_is_not_advised_to_take_a_manager_that_it_cannot_have():
    """1,500 N m s fits only if the cluster is prepared for it."""
    vent = {"torque": [0, 2.5, 0], "start": "3 h", "duration": "10 min"}
    found = studies.bound(simulate(station("torque-equilibrium", vent, thrusters=THRUSTERS)))
    assert found.finding == "law" and "momentum_management" not in found.sentence
