"""Turning arrays, against closed forms and conservation. tests/validation has the run against Basilisk."""

import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import studies
from tests.support import body, quaternions, vectors
from timeline import Forecast, InputError, build, interconnect, load, simulate, timeline_csv

MU = 3.986004418e14
WHOLE, OWN = np.diag([3000.0, 4000, 5000]), np.diag([500.0, 200, 700])
WING = {"axis": [0, 1, 0], "normal": [0, 0, -1], "inertia": OWN}
CANTED = {"axis": [1, 2, 2], "normal": [0, 1, -3], "inertia": [[300, 20, -10], [20, 200, 30], [-10, 30, 400]]}
SAIL = {"area": 40, "center_of_pressure": [0.5, 3, -1]}
VISITOR = {"mass": 30, "position": [3, 0, 1], "inertia": [5, 9, 9]}
# So fast and so roomy that the attitude follows the command.
HELD = {"cmgs": {"kind": "wheel", "momentum": 2000}, "initial": {"momentum": [0, 0, 0]}}
CONTROL = {"rate": 4, "bandwidth": "1 rad/s", "momentum_management": "off"}
ORBIT = {"altitude": "300 km", "inclination": "50 deg", "beta": "30 deg"}


def held(mode="local-vertical", duration="1 orbit", wing=WING, **keys):
    return body(
        WHOLE, duration, **{"arrays": {"wing": wing}, "orbit": ORBIT, **HELD, **keys}, control={**CONTROL, "mode": mode}
    )


def angles(result, name="wing"):
    return result.columns[f"{name}_angle_rad"].values


def momentum_from_the_motion(result):
    """The hub and each array as rigid bodies of their own, in inertial axes."""
    rates, arrays = vectors(result, "w{}_rad_s"), result.scenario.arrays
    total = rates @ (WHOLE - sum(np.array(array.inertia) for array in arrays.values()))
    for name, array in arrays.items():
        turns = Rotation.from_rotvec(np.outer(angles(result, name), array.axis))
        total += turns.apply(turns.inv().apply(rates + array.rate * np.array(array.axis)) @ array.inertia)
    return Rotation.from_quat(quaternions(result)).apply(total)


def test_two_arrays_on_a_tumbling_vehicle_conserve_its_momentum():
    arrays = {"wing": WING | {"rate": "20 deg/s"}, "canted": CANTED | {"rate": "-3 deg/s", "angle": "40 deg"}}
    result = simulate(body(WHOLE, 300, arrays=arrays, initial={"rate": ["1 deg/s", "-2 deg/s", "0.5 deg/s"]}))
    momentum = momentum_from_the_motion(result)
    assert momentum == approx(np.tile(momentum[0], (len(momentum), 1)), abs=1e-9 * np.linalg.norm(momentum[0]))
    assert np.degrees(angles(result, "canted")) == approx(40 - 3 * result.columns["t_s"].values)


def test_feathering_turns_a_free_vehicle_back_by_the_ratio_of_the_inertias():
    wing = WING | {"rate": "0 deg/s", "angle": "0 deg", "rate_limit": "2 deg/s"}
    events = [{"feather": "wing", "angle": "290 deg", "start": 10}]
    result = simulate(body(WHOLE, 100, arrays={"wing": wing}, events=events))
    times = result.columns["t_s"].values
    assert np.degrees(angles(result)) == approx(-np.clip(2 * (times - 10), 0, 70))  # the short way round
    assert Rotation.from_quat(quaternions(result)).as_rotvec() == approx(
        np.outer(-angles(result) * 200 / 4000, [0, 1, 0])
    )


def test_the_latest_feathering_holds_and_then_the_earlier_one():
    wing = WING | {"rate": "1 deg/s", "angle": "0 deg", "rate_limit": "10 deg/s"}
    events = [
        {"feather": "wing", "angle": "30 deg", "duration": 80},
        {"feather": "wing", "angle": "-20 deg", "start": 20, "duration": 20},
    ]
    result = simulate(body(WHOLE, 100, arrays={"wing": wing}, events=events))
    assert np.degrees(angles(result))[[15, 35, 75, 100]] == approx([30, -20, 30, 50])


@pytest.mark.parametrize("mode", ["local-vertical", "solar-inertial", "inertial", "off"])
@pytest.mark.parametrize("wing", [WING, CANTED])
def test_an_array_faces_the_sun_as_nearly_as_its_axis_allows(mode, wing):
    result = simulate(held(mode, wing=wing | {"rate_limit": "5 deg/s"}))
    array, sun = result.scenario.arrays["wing"], result.scenario.ephemeris.sun(result.columns["t_s"].values)
    sun = Rotation.from_quat(quaternions(result)).inv().apply(sun)
    normals = Rotation.from_rotvec(np.outer(angles(result), array.axis)).apply(array.normal)
    best = np.cos(np.arccos(sun @ array.axis) - np.arccos(np.dot(array.normal, array.axis)))
    assert (normals * sun).sum(axis=1) == approx(best, abs=1e-8)


def test_an_array_that_is_too_slow_for_the_sun_keeps_to_its_limit():
    result = simulate(held(duration="0.3 orbit", wing=WING | {"rate_limit": "0.03 deg/s"}))
    assert np.abs(np.degrees(np.diff(angles(result)) / np.diff(result.columns["t_s"].values))) == approx(0.03)


def test_gravity_gradient_on_a_sun_following_array_swings_the_pitch_momentum_twice_an_orbit():
    result = simulate(held())
    rate, angle = np.sqrt(MU / 6_678_137.0**3), angles(result)
    # The torque is 3 n^2 Ixz = 1.5 n^2 (Izz - Ixx) sin 2a, and the angle a rises at the orbit's rate n.
    expected = 0.75 * rate * (700 - 500) * (np.cos(2 * angle[0]) - np.cos(2 * angle))
    assert result.columns["hy_Nms"].values == approx(expected, abs=1e-3 * np.ptp(expected))


def test_the_opening_momentum_centres_the_arrays_cycle():
    pitch = simulate(held().unset("initial")).columns["hy_Nms"].values
    assert pitch.max() == approx(-pitch.min(), rel=0.01) and pitch.max() > 0.1


def test_air_and_sunlight_meet_a_fixed_array_as_they_do_a_plate():
    tables = {"air": {}, "solar_pressure": {"specular": 0.3, "diffuse": 0.2}}
    turned = simulate(held(wing=WING | SAIL | {"angle": "30 deg", "rate": "0 deg/s"}, environment=tables))
    plate = SAIL | {"normal": [-0.5, 0, -(0.75**0.5)]}
    fixed = simulate(held(arrays={}, environment=tables | {"air": {"plates": [plate]}}))
    for source in ("air drag", "solar pressure"):
        assert turned.impulses[source] == approx(
            fixed.impulses[source], abs=1e-5 * np.abs(fixed.impulses[source]).max()
        )


def test_drag_on_a_sun_following_array_is_two_over_pi_of_that_face_on():
    air = {"density": 1e-11, "corotating": False, "drag_coefficient": 2}
    sail = {"area": 40, "center_of_pressure": [0, 0, -1]}
    result = simulate(held(wing=WING | sail, environment={"air": air}))
    face_on = 1e-11 * MU / 6_678_137.0 * 40 * result.summary.end_s
    assert np.linalg.norm(result.impulses["air drag"]) == approx(2 / np.pi * face_on, rel=1e-4)


def test_the_forecast_is_the_flight_through_a_feathering_a_slew_and_a_docking():
    events = [
        {"feather": "wing", "angle": "80 deg", "start": 700, "duration": 1500},
        {"slew": {"value": [20, 30, 0], "unit": "deg"}, "start": 2500, "duration": 900},
        {"dock": VISITOR | {"area": 5}, "start": 3600, "duration": 900},
    ]
    arrays = {"wing": WING | SAIL, "canted": CANTED | {"rate": "0.1 deg/s"}}
    day = held(
        arrays=arrays, events=events, environment={"air": {"f107": 70, "ap": 4}, "solar_pressure": {}}, sample=13
    )
    result = simulate(day)
    times, flown = result.columns["t_s"].values, vectors(result, "h{}_Nms")

    def miss(scenario):
        forecast = Forecast(scenario)
        total = forecast.reference(times[:1]).total_momentum(flown[0])
        return np.linalg.norm(forecast.momentum(times, total).cluster_momentum - flown, axis=1)

    # Of what one array alone is worth, and but for the seconds in which a drive starts or stops.
    print(
        np.quantile(miss(day), [0.5, 0.9, 0.97, 1]),
        times[miss(day) > 0.03],
        np.median(miss(day.unset("arrays.canted"))),
    )
    assert np.quantile(miss(day), 0.97) < 0.01 * np.median(miss(day.unset("arrays.canted")))


def test_the_planners_go_on_from_where_the_arrays_are():
    """A steady array that has been feathered is no longer where its rate alone would put it."""
    seen = []
    events = [{"feather": "wing", "angle": "45 deg", "duration": "0.3 orbit"}]
    day = held(duration="3 orbit", wing=WING | {"rate": "0.01 deg/s"}, events=events)
    original = Forecast.momentum

    def noting(self, times, *arguments, **keys):
        forecast = original(self, times, *arguments, **keys)
        seen.append((times, forecast.cluster_momentum))
        return forecast

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Forecast, "momentum", noting)
        result = simulate(day.set({"cmgs": {"kind": "single-gimbal", "count": 4, "momentum": 5}}))
    flown_at, flown = result.columns["t_s"].values, result.columns["hy_Nms"].values
    later = [(times, foreseen) for times, foreseen in seen if day.duration / 5 < times[0] < day.duration]
    assert later
    for times, foreseen in later:
        within = times < day.duration
        assert foreseen[within, 1] == approx(np.interp(times[within], flown_at, flown), abs=0.01 * np.ptp(flown))


def test_the_torque_equilibrium_is_that_of_the_mean_inertia():
    whole = np.array([[2e5, 0, 1e4], [0, 4e5, 0], [1e4, 0, 5e5]])
    wing = WING | {"inertia": [2e4, 6e4, 8e4]}

    def pitch(**keys):
        station = body(
            whole, 6000, arrays={"wing": wing}, orbit=ORBIT, control={"mode": "torque-equilibrium"}, **HELD, **keys
        )
        return station.torque_equilibrium.yaw_pitch_roll[1]

    # The principal axes are turned by half of atan(2 Jxz / (Jzz - Jxx)). A turning array adds nothing to Jzz - Jxx.
    assert abs(pitch()) == approx(0.5 * np.arctan(2e4 / (3e5 - 6e4)), rel=1e-3)
    assert abs(pitch(events=[{"feather": "wing", "angle": "90 deg"}])) == approx(0.5 * np.arctan(2e4 / 1.8e5), rel=1e-3)


def test_a_visitor_leaves_without_changing_the_rate():
    events = [{"dock": VISITOR, "start": 1, "duration": 4.5}]
    wing = WING | {"rate": "5 deg/s"}
    result = simulate(
        body(WHOLE, 10, arrays={"wing": wing}, events=events, initial={"rate": ["0 deg/s", "3 deg/s", "0 deg/s"]})
    )
    rates = vectors(result, "w{}_rad_s")
    assert rates[56] == approx(rates[54], abs=1e-5) and rates[11, 1] < 0.97 * rates[9, 1]


def test_interconnect_takes_a_steady_array_and_refuses_one_that_follows_the_sun():
    import control

    day = held(duration=5, wing=CANTED | {"rate": "3 deg/s"}, sample=0.25)
    system, state = interconnect(day)
    outputs = control.input_output_response(system, np.arange(21) / 4, 0, state).outputs
    assert approx(vectors(simulate(day), "h{}_Nms"), abs=1e-6) == outputs[7:].T
    with pytest.raises(InputError, match=r"arrays\.wing: follows the Sun"):
        interconnect(held())


def test_arrays_come_back_from_toml_and_feathering_from_a_timeline(tmp_path):
    habitat = load("habitat", {"events": [{"feather": "port", "angle": "-90 deg", "start": 60, "duration": 600}]})
    assert build(tomllib.loads(habitat.to_toml())) == habitat
    (tmp_path / "written.csv").write_text(timeline_csv(habitat))
    (tmp_path / "typed.csv").write_text("start (min),event,duration (min),angle (deg)\n1,feather port,10,-90\n")
    for name in ("written.csv", "typed.csv"):
        assert habitat.with_events([]).with_timeline(tmp_path / name).events == habitat.events


def test_a_sheet_with_no_feathering_may_have_an_angle_of_its_own(tmp_path):
    (tmp_path / "day.csv").write_text("start (min),event,Angle (deg),Weather\n1,co2,35,fair\n9,feather all,,\n")
    day = load("habitat").with_events([]).with_timeline(tmp_path / "day.csv", skip_unknown=True)
    assert [event.vent for event in day.events] == ["co2"]


def test_monte_carlo_disperses_an_array():
    spread = {"wing": {"key": "arrays.*.inertia", "normal": "10 %", "together": True}}
    day = held(duration="0.5 orbit", dispersions=spread)
    ratios = [
        simulate(case).summary.peak_momentum_Nms / case.arrays["wing"].inertia[1][1]
        for case in (studies.dispersed_case(day, number) for number in range(3))
    ]
    assert ratios == approx([ratios[0]] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"arrays.wing.inertia": [1, 1, 3]}, "arrays.wing.inertia: breaks the triangle inequality"),
        ({"arrays.wing.inertia": [1, 1, -1]}, "arrays.wing.inertia: must be positive"),
        ({"arrays.wing.inertia": [[2, 1, 0], [0, 2, 0], [0, 0, 2]]}, "arrays.wing.inertia: is not symmetric"),
        ({"arrays.wing.inertia": [4000, 4000, 4000]}, "arrays.wing.inertia: is too large for vehicle.inertia"),
        ({"arrays.more": WING | {"inertia": [2000, 2000, 10]}}, "arrays.more.inertia: is too large .* triangle"),
        ({"arrays.wing.normal": [0, -2, 0]}, "arrays.wing.normal: lies along the axis"),
        ({"arrays.wing.area": 3}, "arrays.wing.center_of_pressure: is missing"),
        ({"arrays.wing.rate": "-2 deg/s", "arrays.wing.rate_limit": "1 deg/s"}, "arrays.wing.rate: is faster"),
        ({"arrays.wing.rate": "1e9 rad/s"}, "arrays.wing.rate: needs .* steps"),
        ({"events": [{"feather": "wnig"}]}, 'feather: no array called "wnig"'),
        ({"environment.air": {}}, "environment.air: has nothing to push on"),
    ],
)
def test_an_impossible_array_is_refused_by_its_key(changes, message):
    with pytest.raises(InputError, match=message):
        held().set(changes)


def test_settings_that_cannot_act_are_reported():
    wing = WING | SAIL | {"rate": "1 deg/s", "rate_limit": "2 deg/s"}
    warnings = " ".join(simulate(held(duration=10, wing=wing)).summary.warnings)
    assert "arrays.wing.area has no effect" in warnings and "arrays.wing.rate_limit has no effect" in warnings
