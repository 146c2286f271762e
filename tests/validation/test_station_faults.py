"""Stations in torque equilibrium. The right answer is that of a plain hold, or that more hardware is never worse."""

from pathlib import Path

import numpy as np
import pytest

from tests.benchmarks.fleet import stations
from timeline import load, simulate

STATIONS = Path(__file__).parent / "stations"
OUTPOST = load(STATIONS / "outpost.toml")
VISITOR = {"mass": "12 t", "position": [15, 0, 0], "inertia": [2e4, 5e4, 5e4], "velocity": [-0.1, 0.02, 0]}


def duties(result):
    return [entry.event for entry in result.events if entry.event in ("attitude hold", "momentum manager resumes")]


def test_a_docking_costs_no_more_than_in_a_plain_hold_and_the_log_says_who_had_the_attitude():
    docking = OUTPOST.add_event(id="visitor", start="1 h", dock=VISITOR)
    leaning, held = simulate(docking), simulate(docking.set({"control.mode": "local-vertical"}))
    assert not leaning.summary.control_lost and leaning.summary.peak_attitude_error_deg < 11
    assert 0 < leaning.summary.thruster_impulse_Ns <= 1.2 * held.summary.thruster_impulse_Ns
    assert duties(leaning)[:2] == ["attitude hold", "momentum manager resumes"]


@pytest.mark.parametrize(("torque", "unit"), [(0.3, 250), (0.5, 250), (0.5, 2500)])
def test_a_yaw_vent_is_held_within_the_lean_allowed_with_no_propellant(torque, unit):
    vent = OUTPOST.add_event(torque=[0, 0, torque], start="1 h", duration="15 min").set({"cmgs.momentum": unit})
    summary = simulate(vent).summary
    assert summary.held and summary.thruster_impulse_Ns == 0 and summary.peak_attitude_error_deg < 10.01


def test_a_vent_too_large_for_the_cluster_is_unloaded_and_the_manager_takes_over_again():
    result = simulate(OUTPOST.add_event(torque=[0, 3, 0], start="1 h", duration="10 min").set({"duration": "9 h"}))
    assert result.summary.saturated and not result.summary.control_lost
    assert duties(result)[0] == "attitude hold" and duties(result)[-1] == "momentum manager resumes"
    assert np.linalg.norm(result.summary.final_momentum_Nms) < 0.1 * result.summary.capacity_Nms


@pytest.mark.parametrize("unit", [300, 400, 600, 1200])
def test_three_units_of_four_hold_at_every_size(unit):
    changes = {"duration": "16 h", "orbit.beta": "0 deg", "environment.air.density_scale": 4}
    station = load(STATIONS / "vented-outpost.toml", changes | {"cmgs.count": 4, "cmgs.momentum": unit})
    assert simulate(station.fail("cmg1")).summary.held


def test_the_space_station_keeps_control_when_a_visitor_moves_its_equilibrium_far():
    arms = np.vstack([np.eye(3), -np.eye(3)])
    nozzles = [{"position": 20 * arm, "direction": sign * np.roll(arm, 1)} for arm in arms for sign in (1, -1)]
    thrusters = {"thrust": 130, "specific_impulse": 280, "minimum_impulse": 5, "nozzles": nozzles}
    station = load("iss-day", {"thrusters": thrusters})
    dock = {"mass": "20 t", "position": [15, 0, 12], "inertia": [4e4, 2e5, 2e5]}
    summary = simulate(station.add_event(id="visitor", start="4 h", dock=dock)).summary
    assert not summary.control_lost and summary.peak_lean_deg <= 10


def test_a_visitor_that_leaves_gravity_gradient_no_hold_in_pitch_is_flown():
    """A point mass m at z adds m M / (m + M) z^2 to Jx alone of the two, which here makes it Jz."""
    dock = {"mass": "10 t", "position": [6, 0, (360e3 / 7500) ** 0.5], "inertia": [1e4, 1e4, 1e4]}
    assert simulate(OUTPOST.add_event(id="visitor", start="1 h", dock=dock)).summary.held


def test_a_sample_of_the_stations_does_no_worse_than_in_a_plain_hold():
    found = [stations.compared(stations.station(1, index)) for index in range(6)]
    assert [str(one) for one in found if one.larger_units_lose or not one.is_no_worse] == []
