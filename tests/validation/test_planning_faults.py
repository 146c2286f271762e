"""Vehicles on which the planners have gone wrong. The right answer comes from a simpler law, or from a symmetry.

The files keep every digit, because a planner that is at fault can be right by luck on a vehicle that is rounded.
"""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from timeline import load, simulate

VEHICLES = Path(__file__).parent / "planning"


def vehicle(name):
    return load(VEHICLES / f"{name}.toml")


def flown(scenario, law=None):
    return simulate(scenario.set({"control.momentum_management": law}) if law else scenario).summary


def negligible_propellant(scenario, summary):
    """What unloads 1 % of the capacity [N s]. All the nozzles of these vehicles have the same arm."""
    nozzle = scenario.thrusters.nozzles[0]
    return 0.01 * summary.capacity_Nms / np.linalg.norm(np.cross(nozzle.position, nozzle.direction))


def test_the_predictive_law_holds_from_its_own_opening_a_station_that_needs_no_manager():
    station = vehicle("roomy-station")
    assert flown(station, "off").held
    assert flown(station, "predictive").held


@pytest.mark.parametrize("start", [1000, 5700, 5800, 8000, 11_000])  # an orbit takes 5,757 s
def test_three_single_gimbals_hold_a_slew_whenever_it_starts(start):
    assert flown(vehicle("imager-on-three-gimbals").set({"events.slew.start": start})).held


def with_units_in_reverse_order(satellite):
    cmgs = satellite.cmgs
    mounting = {"cmgs.axes": cmgs.axes[::-1], "cmgs.zero_directions": cmgs.zero_directions[::-1]}
    return satellite.set(mounting | {"events.fail-cmg2.fail": "cmg3"})


def with_a_zero_torque(satellite):
    return satellite.add_event(torque=[0, 0, 0], start=63_761, duration=300)


@pytest.mark.parametrize("rewritten", [with_units_in_reverse_order, with_a_zero_torque])
def test_the_same_physics_gives_the_same_verdict_and_propellant(rewritten):
    satellite = vehicle("geostationary-pyramid")
    before, after = flown(satellite), flown(rewritten(satellite))
    assert (after.control_lost, after.saturated) == (before.control_lost, before.saturated)
    floor = negligible_propellant(satellite, before)
    assert after.thruster_impulse_Ns == approx(before.thruster_impulse_Ns, rel=0.1, abs=floor)


def test_on_a_pair_the_predictive_law_spends_no_more_than_the_reactive():
    station = vehicle("pair-with-a-vent")
    predictive, reactive = flown(station, "predictive"), flown(station, "reactive")
    assert not predictive.control_lost
    allowed = 1.05 * reactive.thruster_impulse_Ns + negligible_propellant(station, reactive)
    assert predictive.thruster_impulse_Ns <= allowed


def test_on_a_pair_a_vent_ten_seconds_later_hardly_changes_the_propellant():
    station = vehicle("pair-with-a-vent")
    before, after = (flown(station.set({"events.v.start": start})).thruster_impulse_Ns for start in (6000, 6010))
    assert abs(after - before) <= 0.1 * before + 10


@pytest.mark.parametrize("law", ["off", "predictive"])
def test_a_pair_with_room_to_spare_spends_no_propellant(law):
    summary = flown(vehicle("roomy-pair"), law)
    assert (summary.held, summary.thruster_impulse_Ns) == (True, 0)


@pytest.mark.parametrize("with_a_slew", [False, True])
def test_a_healthy_pyramid_never_fires_whether_or_not_a_negligible_slew_is_scheduled(with_a_slew):
    telescope = vehicle("healthy-pyramid")
    if with_a_slew:
        telescope = telescope.add_event(slew={"value": [1e-6, 0, 0], "unit": "deg"}, start=11_529, duration=10)
    summary = flown(telescope)
    assert (summary.held, summary.thruster_firings) == (True, 0)


def test_no_warning_says_that_thrusters_unloaded_when_none_fired():
    summary = flown(vehicle("station-without-eclipses"))
    assert summary.thruster_firings == 0
    assert [warning for warning in summary.warnings if "by thrusters" in warning] == []


def test_a_run_that_ends_with_a_debt_says_so():
    """Three orbits need no propellant. With more to come, the same three must spend some."""
    station = vehicle("station-with-two-vents").set({"duration": 16_763})
    short, longer = flown(station, "predictive"), flown(station.set({"duration": 1.5 * 16_763}), "predictive")
    assert short.thruster_impulse_Ns == 0 < longer.thruster_impulse_Ns
    assert any("ends with a debt" in warning for warning in short.warnings)
    assert not any("debt" in warning for warning in flown(vehicle("roomy-station"), "predictive").warnings)
