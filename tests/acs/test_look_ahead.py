"""Null motion that is planned, starting branches and crossings: a job that fits the cluster is done."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from acs.cmg.planning.usable_envelope import UsableEnvelope
from acs.momentum.unloading import relieved
from tests.benchmarks import grid
from tests.benchmarks.slews import random_slews, three_of_a_pyramid
from tests.support import body, vectors
from timeline import load, simulate

STOPS = {"momentum": 1, "rate_limit": "4 deg/s", "inner_stop": "80 deg", "outer_stop": "175 deg"}


def circling(radius, laps, start_angles=None):
    """Torques that take the momentum round the z axis, and back toward the centre once in each lap."""
    turns = np.linspace(0, laps * math.tau, 12 * laps + 1)
    sizes = radius * (0.6 - 0.4 * np.cos(turns))
    path = sizes[:, None] * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    pushes = [
        {"torque": step / 300, "start": 300 * index, "duration": 300}
        for index, step in enumerate(np.diff(path, axis=0))
    ]
    cmgs = STOPS | {"axes": [[0, 0, 1]] * 3, "zero_directions": [[-1, 0, 0]] * 3, "steering": NO_CROSSING}
    return body((300, 400, 350), 300 * len(pushes), cmgs=cmgs, events=pushes, initial={"momentum": path[0]}, sample=10)


NO_CROSSING = {"kind": "damped-least-squares", "reconfigure": False}


def test_three_units_unwind_their_outer_gimbals_with_no_torque_on_the_vehicle():
    # Three laps would turn each outer gimbal through 1,080 deg, and it has 350.
    result = simulate(circling(2.6, 3))
    assert result.summary.peak_attitude_error_deg < 0.1
    assert "stop" not in result.summary.shortfall
    assert np.linalg.norm(vectors(result, "h{}_Nms"), axis=1).max() == approx(2.6, rel=0.02)


@pytest.mark.parametrize("failed", ["cmg1", "cmg2", "cmg3", "cmg4"])
def test_three_single_gimbal_units_start_on_a_branch_that_needs_only_the_slews_own_momentum(failed):
    turn, inertia = np.radians([-30, -2.6, 0]), np.array([800, 800, 700])
    slew = {"slew": {"value": turn, "unit": "rad"}, "start": 10, "duration": 42}
    summary = simulate(three_of_a_pyramid([slew], failed)).summary
    assert summary.held
    assert summary.peak_momentum_Nms == approx(1.5 * np.linalg.norm(inertia * turn) / 42, rel=0.01)


@pytest.mark.parametrize(("seed", "count"), [(1, 1), (2, 1), (3, 1), (4, 1), (5, 4), (6, 4)])
def test_random_slews_that_need_seven_tenths_of_three_units_hold(seed, count):
    assert simulate(random_slews(seed, count)).summary.held


def test_given_start_angles_are_kept_and_the_gimbals_cross_before_the_slew():
    slew = {"slew": {"value": [-30, -2.6, 0], "unit": "deg"}, "start": 10, "duration": 42}
    bad = {"value": [120, -120, 0, 0], "unit": "deg"}
    result = simulate(three_of_a_pyramid([slew], "cmg3").set({"cmgs.start_angles": bad}))
    assert np.degrees(vectors(result, "cmg{}_gimbal_rad", "1234")[0]) == approx(bad["value"])
    assert result.summary.held


@pytest.mark.parametrize("failure", ["cmg2", "cmg4"])
def test_a_singularity_that_is_only_touched_is_ridden_out_as_if_no_crossing_were_allowed(failure):
    day = load("small-satellite", {"duration": "1.3 orbit"}).fail(failure)
    allowed, forbidden = (simulate(one).summary for one in (day, day.set({"cmgs.steering": NO_CROSSING})))
    assert allowed.held and "singularity" in allowed.shortfall
    assert allowed.peak_attitude_error_deg == approx(forbidden.peak_attitude_error_deg, rel=0.01)


def test_a_forecast_is_relieved_where_it_would_saturate():
    ramp = np.arange(13.0)[:, None] * [1, 0, 0]
    after = relieved(ramp, UsableEnvelope(np.zeros(3), 5.5), 3.0)
    assert after[:, 0] == approx([0, 1, 2, 3, 4, 5, 5.5, 4, 5, 5.5, 4, 5, 5.5])


@pytest.mark.parametrize(
    ("beta", "failed"), random.Random(0).sample([(b, f) for b in grid.BETAS for f in grid.FAILURES], 4)
)
@pytest.mark.parametrize("law", grid.LAWS)
def test_a_sample_of_the_worst_days_grid_keeps_control(law, beta, failed):
    assert not simulate(grid.case("worst", law, beta, failed, {"duration": "4 orbit"})).summary.control_lost


@pytest.mark.parametrize("beta", [-58, -50])
def test_on_three_units_the_stops_cost_next_to_no_gas(beta):
    free = {"cmgs.outer_stop": None, "cmgs.inner_stop": None}
    days = (grid.case("worst", "reactive", beta, None, {"duration": "5 orbit"} | stops) for stops in ({}, free))
    with_stops, without = (simulate(day).summary.thruster_impulse_Ns for day in days)
    assert with_stops <= 1.1 * without + 50


@pytest.mark.parametrize("beta", [-69, -67])
def test_a_small_miss_at_a_stop_is_covered_where_keeping_clear_of_it_would_cost_more(beta):
    gas = {law: simulate(grid.case("worst", law, beta, None)).summary.thruster_impulse_Ns for law in grid.LAWS}
    assert gas["predictive"] <= gas["reactive"] + 100


def test_the_gimbals_are_planned_again_when_the_momentum_leaves_their_plan():
    """The planners expect a push that never comes. Followed to its end, their first plan would meet a stop."""
    day = circling(2.6, 3)
    summary = simulate(day, expected=day.add_event(torque=[0, 0, 0.015], start=100, duration=100)).summary
    assert summary.held and not summary.shortfall
