"""Changes of mode, attitude offsets and detumbling."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from tests.support import body, quaternions, vectors
from timeline import InputError, load, simulate

ORBIT = {"orbit": {"altitude": "500 km", "inclination": "50 deg"}, "cmgs": {"kind": "wheel", "momentum": 50}}
YAWED = Rotation.from_rotvec([0, 0, np.pi / 2])
RODS = {"rods": {"kind": "magnetic-torquers", "dipole": 1e3, "detumble_gain": 0.1}}


def fly(mode, *events, duration=1000, attitude=None, **keys):
    control = {"mode": mode, "momentum_management": "off"} | ({"attitude": attitude.as_quat()} if attitude else {})
    return simulate(body([300, 400, 500], duration, events=list(events), control=control, **ORBIT | keys))


def attitudes(result):
    return Rotation.from_quat(quaternions(result))


def apart(first, second):
    return np.degrees((first.inv() * second).magnitude())


@pytest.mark.parametrize("duration", [600, None])
@pytest.mark.parametrize(("first", "then"), [("inertial", "local-vertical"), ("local-vertical", "solar-inertial")])
def test_a_change_of_mode_arrives_on_that_modes_attitude_with_no_error(first, then, duration):
    result = fly(first, {"mode": then, "start": 100, "duration": duration})
    turn = next(span for span in result.spans if span.kind == "mode")
    after = result.columns["t_s"].values > turn.end_s
    assert after.any() and apart(attitudes(result), attitudes(fly(then)))[after].max() < 0.05
    assert result.summary.held and result.summary.peak_attitude_error_deg < 0.1


def test_inertial_mode_holds_the_attitude_that_it_finds():
    flown = attitudes(fly("local-vertical", {"mode": "inertial", "start": 500}))
    assert apart(flown[500 // 10], flown[-1]) < 1e-3


def test_an_attitude_offset_is_from_the_local_vertical():
    level = attitudes(fly("local-vertical")) * YAWED
    assert apart(level, attitudes(fly("local-vertical", attitude=YAWED))).max() < 1e-3
    later = fly("local-vertical", {"mode": "local-vertical", "attitude": YAWED.as_quat(), "duration": 300})
    assert apart(level, attitudes(later))[-1] < 1e-3


def test_a_station_can_fly_backwards_at_its_equilibrium():
    """Gravity gradient is the same for a body that is turned half round about the vertical."""
    station = load("iss-day", {"duration": "1 orbit", "control.momentum_bias": [0, 0, 0]}).unset("environment.air")
    backwards = station.set({"control.attitude": [0, 0, 1, 0]})
    assert backwards.torque_equilibrium.to_local == approx(np.diag([-1, -1, 1]) @ station.torque_equilibrium.to_local)
    ahead, behind = (simulate(one).summary.peak_attitude_error_deg for one in (station, backwards))
    assert behind == approx(ahead, rel=1e-3)


def test_a_slew_from_the_equilibrium_is_held_until_it_is_undone():
    there, back = ({"slew": {"value": [0, 0, angle], "unit": "deg"}, "duration": 900} for angle in (3, -3))
    station = load("iss-day", {"duration": "2 orbit"})
    result = simulate(station.with_events([there | {"start": 100}, back | {"start": 2000}]))
    changes = [(entry.t_s, entry.event) for entry in result.events if entry.detail == "torque-equilibrium"]
    assert changes == [(100, "attitude hold"), (2900, "momentum manager resumes")] and result.summary.held


def spinner(rate, duration, **keys):
    keys = {"control": {"mode": "detumble"}, "environment": {"magnetic_field": [3e-3, 0, 0]}, "devices": RODS} | keys
    return simulate(body(duration=duration, initial={"rate": {"value": rate, "unit": "rad/s"}}, **keys))


@pytest.mark.parametrize("across", [0.05, 2.0, 5.0])
def test_b_dot_damps_the_spin_across_the_field_at_any_rate_and_leaves_that_along_it(across):
    """The time constant is J / k = 100 s. At 1 Hz, the faster two turn by more than a quarter turn in a period."""
    result = spinner([0.1, 0, across], 100)
    assert vectors(result, "total_{}_Nms")[-1] == approx([1, 0, 10 * across / np.e], rel=1e-5, abs=1e-6)
    assert result.summary.held and not result.summary.warnings


def test_saturated_rods_take_off_momentum_at_their_dipole_times_the_field():
    """One rod, always at its limit, has a mean torque of 2 / pi of m B as the body spins."""
    rods = {"rods": RODS["rods"] | {"dipole": 1, "axes": [[1, 0, 0]], "detumble_gain": 5}}
    assert 10 * (1 - spinner([0, 0, 1], 100, devices=rods).summary.final_rate_rad_s) == approx(0.6 / np.pi, rel=0.02)


def test_pointing_waits_for_the_detumble_and_the_cluster_is_idle_until_then():
    point = {"mode": "inertial", "attitude": [0, 0, 0, 1], "below_rate": "0.01 rad/s"}
    result = spinner([0, 0, 0.2], 600, cmgs={"kind": "wheel", "momentum": 1}, events=[point])
    began = next(span.start_s for span in result.spans if span.kind == "mode")
    assert began == approx(100 * np.log(20), abs=1)
    assert [(span.start_s, span.end_s) for span in result.spans if span.kind == "detumble"] == [(0, began)]
    assert not vectors(result, "h{}_Nms")[result.columns["t_s"].values < began].any()
    assert result.summary.held and not result.summary.warnings and attitudes(result)[-1].magnitude() < 1e-4
    assert "never began" in spinner([0, 0, 0.2], 100, cmgs={"momentum": 1}, events=[point]).summary.warnings[0]


@pytest.mark.parametrize(
    ("event", "says"),
    [
        ({"mode": "detumble"}, "magnetic-torquers"),
        ({"mode": "local-verticle"}, "Did you mean"),
        ({"mode": "solar-inertial", "attitude": [0, 0, 0, 1]}, "means nothing"),
    ],
)
def test_a_mode_that_cannot_be_flown_is_refused(event, says):
    with pytest.raises(InputError, match=says):
        fly("inertial", event)
