"""Jet selection against SciPy's linear programming, and the thrusters' duties against conservation of momentum."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from acs.maths.constants import TICKS_PER_SECOND
from acs.thrusters.jet_selection import cheapest_trio, fire
from acs.thrusters.nozzles import Thrusters, assemble_jets
from tests.support import body
from timeline import build, simulate

# One nozzle for each way about each axis, on arms of 1 m.
NOZZLES = [
    {"position": (sign * np.roll([0, 1, 0], axis)).tolist(), "direction": np.roll([0, 0, 1], axis).tolist()}
    for axis in range(3)
    for sign in (1, -1)
]
THRUSTERS = {"thrust": 1.0, "specific_impulse": 70, "minimum_impulse": 0.01, "nozzles": NOZZLES}


def jets_of(nozzles=NOZZLES):
    return assemble_jets(Thrusters(**THRUSTERS | {"nozzles": nozzles}), (0, 0, 0), np.eye(3), 1.0, 0.02, 1.0)


def fired(jets, impulses):
    for second, impulse in enumerate(impulses):
        fire(jets, second * TICKS_PER_SECOND, 1.0, tuple(impulse))
    return jets.pulses[: jets.valves.pulse_count]


def test_the_nozzles_chosen_use_the_least_gas():
    random = np.random.default_rng(1)
    jets = jets_of(NOZZLES + [{"position": p, "direction": d} for p, d in random.normal(size=(6, 2, 3)).tolist()])
    torques = jets.nozzles["torque"]
    for impulse in random.normal(size=(20, 3)):
        trio, times = cheapest_trio(jets, tuple(impulse))
        assert min(times) >= 0
        assert times @ torques[jets.trios["members"][trio].astype(int)] == approx(impulse)
        assert sum(times) == approx(linprog(np.ones(len(torques)), A_eq=torques.T, b_eq=impulse).fun)


def test_small_demands_are_saved_up_for_a_whole_pulse():
    pulses = fired(jets_of(), [(0.003, 0, 0)] * 12)
    assert pulses["time"] == approx([3, 7, 11])
    assert pulses["duration"] == approx(0.012)


def test_opposite_demands_cancel_and_cost_nothing():
    assert len(fired(jets_of(), [(0.006, 0, 0), (-0.006, 0, 0)] * 20)) == 0


def test_too_much_is_cut_back_in_its_own_direction_and_not_left_owing():
    jets = jets_of()
    pulses = fired(jets, [(8, -4, 0), (0, 0, 0)])
    assert pulses["duration"] @ jets.nozzles["torque"][pulses["nozzle"]] == approx([1, -0.5, 0])


def pushed(torque, duration, thrusters=THRUSTERS):
    wheels = {"kind": "wheel", "momentum": 100, "torque_limit": 0.05}
    push = {"torque": [torque, 0, 0], "duration": duration}
    return simulate(body((1500, 2000, 1750), duration + 200, cmgs=wheels, thrusters=thrusters, events=[push]))


def test_thrusters_cover_a_torque_that_is_too_much_for_the_cluster_and_no_more():
    result = pushed(0.15, 200)
    assert result.summary.held
    assert result.summary.thruster_impulse_Ns == approx((0.15 - 0.05) * 200, rel=0.1)
    assert [entry.event for entry in result.events].count("thrusters cover") == 1
    assert pushed(0.15, 200, None).summary.control_lost


def test_a_shortfall_that_the_attitude_can_ride_out_costs_no_gas():
    summary = pushed(0.3, 2).summary
    assert summary.shortfall["rate_limit"].time_s > 0
    assert summary.thruster_impulse_Ns == 0


@pytest.mark.parametrize("thrust", [5, 50])
def test_thrusters_leave_a_torque_equilibrium_manager_to_lean(thrust):
    station = build(
        duration="4 h",
        vehicle={"mass": 45e3, "inertia": [4e5, 1.5e6, 1.6e6]},
        orbit={"altitude": "425 km"},
        cmgs={"count": 4, "momentum": 500},
        control={"mode": "torque-equilibrium", "error_limit": "2 deg"},
        thrusters=THRUSTERS | {"thrust": thrust},
        events=[{"torque": [-0.1, 0, -0.2], "start": "1 h", "duration": "15 min"}],
    )
    summary = simulate(station).summary
    assert math.radians(summary.peak_attitude_error_deg) > station.control.error_limit
    assert summary.thruster_impulse_Ns == 0 and summary.held
    assert summary.peak_lean_deg == approx(summary.peak_attitude_error_deg, abs=0.01)


def test_a_lean_that_a_saturated_cluster_cannot_stop_is_a_loss_of_control():
    # Gravity gradient gives at most 1.5 n^2 (Jz - Jx), which is 2.3 N m, at any lean.
    station = build(
        duration="1 h",
        vehicle={"mass": 45e3, "inertia": [4e5, 1.5e6, 1.6e6]},
        orbit={"altitude": "425 km"},
        cmgs={"count": 4, "momentum": 500},
        control={"mode": "torque-equilibrium", "error_limit": "2 deg"},
        events=[{"torque": [0, 10, 0], "start": 100, "duration": 3000}],
    )
    result = simulate(station)
    times, errors = (result.columns[name].values for name in ("t_s", "attitude_error_deg"))
    assert result.summary.first_saturation_s < result.summary.first_control_loss_s
    assert np.interp(result.summary.first_control_loss_s, times, errors) < 10
    assert simulate(station.set({"cmgs.momentum": 1e4})).summary.held  # 40,000 N m s has room for the whole impulse
