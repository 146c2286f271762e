"""The station's momentum manager, against the closed-form equilibrium and the flown response."""

import math

import control
import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from acs.controller.design import as_state_space
from acs.controller.plant import plant_of
from studies import run
from studies.report.display import Display
from studies.report.page import Text
from tests.support import body, quaternions, vectors
from timeline import InputError, load, simulate
from timeline.forecast.momentum import Forecast
from timeline.schema.modes import mode_context

PERIOD = 5600
RATE = math.tau / PERIOD
MOMENTS = np.array([1.02e8, 0.91e8, 1.64e8])
ISS = load("iss-day")


def station(inertia=MOMENTS, orbits=14, **keys):
    settings = {"mode": "torque-equilibrium", "error_limit": "20 deg", **keys.pop("control", {})}
    cmgs = {"layout": "parallel", "count": 4, "momentum": 4760 * np.max(inertia) / MOMENTS[2]}
    return body(inertia, orbits * PERIOD, orbit={"period": PERIOD}, cmgs=cmgs, control=settings, **keys)


def yaw_pitch_roll(result):
    """From the local vertical of an equatorial orbit that starts on +x."""
    angle = RATE * result.columns["t_s"].values[:, None]
    local = Rotation.from_euler("z", angle) * Rotation.from_matrix([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
    return (local.inv() * Rotation.from_quat(quaternions(result))).as_euler("ZYX")


def leaning_by(angle, states):
    """The linear loop's state. The manager's last seven are its lean, that lean's rate and its integral."""
    return np.r_[angle, np.zeros(states - 10), angle, np.zeros(4)]


def balancing_pitch(torque, moments=MOMENTS):
    return 0.5 * math.asin(2 * torque / (3 * RATE**2 * (moments[0] - moments[2])))


@pytest.mark.parametrize("moments", [MOMENTS, 1e-6 * MOMENTS[::-1]], ids=["unstable station", "stable satellite"])
def test_it_finds_the_pitch_at_which_gravity_gradient_balances_a_torque_it_was_not_told_of(moments):
    torque = 4e-8 * moments[1]
    result = simulate(station(moments, events=[{"torque": [0, torque, 0], "start": 100}]))
    assert yaw_pitch_roll(result)[-1] == approx([0, balancing_pitch(torque, moments), 0], abs=1e-6)
    assert result.summary.final_momentum_Nms == approx([0, 0, 0], abs=1e-3 * torque / RATE)


def test_it_starts_and_stays_at_the_equilibrium_of_the_air_and_of_a_lasting_torque():
    air = {"area": 2000, "center_of_pressure": [0, 0, -10], "density": 3e-12, "corotating": False}
    result = simulate(station(orbits=2, environment={"air": air}, events=[{"torque": [0, 20, 0]}]))
    pitch = yaw_pitch_roll(result)[:, 1]
    drag = 0.5 * 3e-12 * (3.986004418e14 * RATE) ** (2 / 3) * 2.2 * 2000
    assert pitch == approx(balancing_pitch(20 + 10 * drag * math.cos(pitch[0])), abs=1e-7)
    assert result.summary.peak_momentum_Nms < 0.1


def test_with_no_other_torque_the_principal_axes_lie_along_the_local_ones_whatever_the_control_rate():
    result = simulate(station(ISS.vehicle.inertia, orbits=0.2, control={"rate": 50}))
    to_local = Rotation.from_euler("ZYX", yaw_pitch_roll(result)[-1]).as_matrix()
    least, middle, greatest = np.linalg.eigvalsh(ISS.vehicle.inertia)
    assert to_local @ ISS.vehicle.inertia @ to_local.T == approx(np.diag([middle, least, greatest]), abs=10)


def test_a_bias_and_torques_about_every_axis_start_in_trim():
    bias = [3000, -2000, 1000]
    scenario = station(ISS.vehicle.inertia, 2, control={"momentum_bias": bias}, events=[{"torque": [2, 3, -1]}])
    assert vectors(simulate(scenario), "h{}_Nms") - bias == approx(0, abs=0.1)


def test_a_yaw_torque_that_no_attitude_balances_is_carried_by_momentum_along_the_velocity():
    result = simulate(station([1e8, 1e8, 1.6e8], events=[{"torque": [0, 0, 1]}]))
    assert result.summary.final_momentum_Nms[:2] == approx([1 / RATE, 0], abs=1)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("allowed", [2, 10])
def test_a_vent_that_fits_the_cluster_is_held_within_the_lean_allowed(axis, allowed):
    vent = {"torque": 15 * np.eye(3)[axis], "start": 600, "duration": 900}  # 13,500 of 19,040 N m s
    settings = {"max_offset": f"{allowed} deg", "error_limit": "0.1 deg"}
    result = simulate(station(orbits=6, control=settings, events=[vent]))
    summary, start = result.summary, yaw_pitch_roll(result)[0]
    turned = Rotation.from_euler("ZYX", yaw_pitch_roll(result)) * Rotation.from_euler("ZYX", start).inv()
    assert summary.held and 1 < summary.peak_lean_deg <= allowed
    assert np.degrees(turned.magnitude().max()) == approx(summary.peak_lean_deg, abs=0.02)
    assert np.linalg.norm(summary.final_momentum_Nms) < 0.1 * 13_500


def test_the_forecast_knows_how_the_manager_will_lean():
    scenario = station(orbits=3, events=[{"torque": [4, 8, -5], "start": 600, "duration": 900}], sample=100)
    result, forecast = simulate(scenario), Forecast(scenario)
    times = result.columns["t_s"].values
    unmanaged = forecast.momentum(times, forecast.reference(times).total_momentum(np.zeros(3))).cluster_momentum
    flown = vectors(result, "h{}_Nms")
    assert forecast.leaned(times, unmanaged, 4 * 4760) == approx(flown, abs=0.03 * np.abs(flown).max())
    assert np.abs(unmanaged - flown).max() > 0.5 * np.abs(flown).max()


def test_only_this_mode_has_a_lean():
    assert simulate(station(orbits=0.01, control={"mode": "local-vertical"})).summary.peak_lean_deg is None


@pytest.mark.parametrize(
    "change", [{"slew": {"value": [0, 0, 1], "unit": "deg"}, "duration": 1500}, {"mode": "local-vertical"}]
)
def test_a_slew_or_another_mode_ends_the_lean(change):
    events = [{"torque": [12, 0, 0], "duration": 1000}, change | {"start": 2000}]
    result = simulate(station(orbits=1.5, control={"error_limit": "0.1 deg"}, events=events))
    assert result.summary.held and result.summary.peak_lean_deg > 1
    assert result.columns["attitude_error_deg"].values[-1] < 1e-3


def test_the_linear_plant_follows_the_flown_response_to_a_small_error():
    scenario = ISS.set({"duration": 6000, "events": [], "unset": ["environment.air"], "orbit.node_drift": False})
    nominal = simulate(scenario)
    error = np.array([1e-5, -2e-5, 1.5e-5])
    start = Rotation.from_quat(quaternions(nominal)[0]) * Rotation.from_rotvec(error)
    flown = vectors(simulate(scenario.set({"initial.quaternion": start.as_quat()})), "h{}_Nms")
    plant = control.c2d(plant_of(scenario.pointing_mode.controller(mode_context(scenario)).model), 1)
    loop = control.feedback(
        plant, as_state_space(scenario.pointing_mode.controller(mode_context(scenario)).gains, 1), sign=1
    )
    linear = control.initial_response(loop, np.arange(6001), leaning_by(error, loop.nstates)).outputs
    assert flown - vectors(nominal, "h{}_Nms") == approx(linear[6:, ::10].T, abs=0.02)
    assert np.abs(linear[6:]).max() > 1


def changed_inertias():
    inertia = np.array(ISS.vehicle.inertia)
    for factor in (0.7, 1.3):
        yield pytest.param(factor * inertia, id=f"all times {factor}")
        for axis in range(3):
            changed = inertia.copy()
            changed[axis, axis] *= factor
            yield pytest.param(changed, id=f"{'xyz'[axis]} times {factor}")


@pytest.mark.parametrize("inertia", list(changed_inertias()))
def test_the_same_design_is_stable_with_the_inertias_changed_by_30_percent(inertia):
    # Three of these break the triangle inequality, which the equations do not mind, so the check on it is passed by.
    vehicle = ISS.vehicle.model_copy(update={"inertia": tuple(map(tuple, inertia))})
    scenario = ISS.set({"control.design_inertia": ISS.vehicle.inertia}).model_copy(update={"vehicle": vehicle})
    assert scenario.pointing_mode.controller(mode_context(scenario)).margins.stable
    summary = simulate(scenario).summary
    assert summary.held
    before_the_dump, last = (summary.orbits[index].peak_momentum_Nms for index in (5, -2))
    assert last == approx(before_the_dump, rel=0.03) and last < summary.peak_momentum_Nms


@pytest.mark.parametrize("feed_forward", [True, False])
def test_a_design_for_another_inertia_starts_in_trim_and_follows_its_linear_model(feed_forward):
    settings = {"design_inertia": np.array(ISS.vehicle.inertia) * 1.2, "feed_forward": feed_forward}
    scenario = station(ISS.vehicle.inertia, 1, control={"momentum_bias": [0, 2000, 500], **settings})
    nominal = simulate(scenario)
    assert nominal.summary.stable and vectors(nominal, "h{}_Nms") - [0, 2000, 500] == approx(0, abs=0.1)
    error = np.array([1e-5, -2e-5, 1.5e-5])
    start = Rotation.from_quat(quaternions(nominal)[0]) * Rotation.from_rotvec(error)
    flown = vectors(simulate(scenario.set({"initial.quaternion": start.as_quat()})), "h{}_Nms")
    design = scenario.pointing_mode.controller(mode_context(scenario))
    change = design.loop(design.model.momentum).closed()
    linear = np.linalg.matrix_power(np.eye(len(change)) + change, 1000)[6:9] @ leaning_by(error, len(change))
    assert (flown - vectors(nominal, "h{}_Nms"))[100] == approx(linear, abs=0.002 * np.abs(linear).max())


def test_a_design_for_the_wrong_sign_of_gravity_gradient_is_reported_unstable():
    nudge = {"torque": [0, 1, 0], "start": 1}
    summary = simulate(station(orbits=6, control={"design_inertia": MOMENTS[::-1]}, events=[nudge])).summary
    assert not summary.held
    assert "unstable" in summary.warnings[0]


def test_the_gain_margin_is_where_the_first_local_axis_turns_unstable():
    design, held = ISS.pointing_mode.controller(mode_context(ISS)), ISS.torque_equilibrium
    plant = control.c2d(plant_of(design.model), 1)

    def stable(decibels):
        factors = (10 ** (decibels / 20), 10 ** (-decibels / 20))
        scalings = [np.eye(3) + (factor - 1) * np.outer(axis, axis) for factor in factors for axis in held.to_local]
        loops = [control.feedback(plant, scaling * as_state_space(design.gains, 1), sign=1) for scaling in scalings]
        return all(np.abs(loop.poles()).max() < 1 for loop in loops)

    assert stable(design.margins.gain_db - 0.1)
    assert not stable(design.margins.gain_db + 0.1)


@pytest.mark.parametrize("failures", [[], ["cmg1@5 h"], ["cmg1", "cmg3@3 h"]])
def test_the_iss_day_holds_without_gas(failures):
    scenario = ISS
    for failure in failures:
        scenario = scenario.fail(failure)
    summary = simulate(scenario).summary
    assert summary.held
    assert summary.consumed_kg == approx({"water-dump": 45})


def test_the_report_gives_the_equilibrium():
    lean = station(orbits=0.1, events=[{"torque": [0, 20, 0]}])
    said = [block.text for block in run(lean).page(Display()).blocks if isinstance(block, Text)]
    assert f"yaw 0.00, pitch {math.degrees(balancing_pitch(20)):.2f} and roll 0.00" in said[-1]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"environment.gravity_gradient": False}, "environment.gravity_gradient"),
        ({"vehicle.inertia": [1e8, 0.9e8, 1e8]}, "vehicle.inertia: .* no torque in pitch"),
        ({"vehicle.inertia": [0.5e8, 1e8, 1e8]}, "vehicle.inertia: .* no torque in roll"),
        ({"events": [{"torque": [0, 200, 0]}]}, "cannot balance"),
        ({"orbit.position": [7e6, 0, 0], "orbit.velocity": [0, 8500, 0]}, "orbit: has an eccentricity of 0.27"),
    ],
)
def test_a_vehicle_with_no_equilibrium_to_hold_is_refused(changes, fault):
    with pytest.raises(InputError, match=fault):
        station().set(changes)
