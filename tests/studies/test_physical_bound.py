"""The bound against closed forms, and against an independent linear budget of Skylab's days."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pytest
from pytest import approx

import studies
from acs import STEERING_LAWS, SteeringLaw
from studies.report.display import Display
from studies.report.page import Text
from studies.single_run.verdict import verdict
from tests.support import body
from timeline import load, simulate

AXES = ([1, 0, 0], [0, 1, 0], [0, 0, 1])
ARM = 2.0
THRUSTERS = {  # a torque about each axis, each way, on a 2 m arm
    "nozzles": [
        {"position": [ARM * x for x in AXES[n]], "direction": [sign * x for x in AXES[n - 1]]}
        for n in range(3)
        for sign in (1, -1)
    ],
    "thrust": 1,
    "specific_impulse": 70,
    "minimum_impulse": 0.01,
}
WHEELS = {"kind": "wheel", "momentum": 10, "torque_limit": 1}


def pushed(*impulses, cmgs=WHEELS, start=0, **keys):
    events = [{"torque": [x / 100, 0, 0], "start": 200 * n, "duration": 100} for n, x in enumerate(impulses)]
    opening = {"momentum": [start, 0, 0]}
    return simulate(body([1e4] * 3, 800, cmgs=cmgs, initial=opening, events=events, thrusters=THRUSTERS, **keys))


def test_a_push_and_its_return_are_best_met_half_way():
    found = studies.bound(pushed(16, -16))
    assert (found.least_peak_Nms, found.finding) == (approx(8, rel=1e-3), "opening")


@pytest.mark.parametrize("cmgs", [WHEELS, {"momentum": 10 / 3}])
def test_propellant_must_take_off_what_the_cluster_does_not_keep(cmgs):
    result = pushed(15, 15, cmgs=cmgs)
    found = studies.bound(result)
    assert found.least_gas_Ns == approx((30 - result.summary.final_momentum_Nms[0]) / ARM, rel=0.01)
    assert (found.least_peak_Nms, found.finding) == (None, "schedule")
    assert "events cancel might" in found.sentence


def test_a_steady_torque_is_the_vehicles_fault():
    result = simulate(body([1e4] * 3, 800, cmgs=WHEELS, events=[{"torque": [0.05, 0, 0]}]))
    assert (studies.bound(result).finding, studies.bound(result).least_gas_Ns) == ("vehicle", None)


def test_a_day_that_fits_only_once_blames_its_opening_and_not_the_vehicle():
    """15 N m s fits between limits of 9.5 each way, from any opening below -5.5."""
    day = body([1e4] * 3, 300, cmgs=WHEELS, events=[{"torque": [0.05, 0, 0]}])
    found = studies.bound(simulate(day))
    assert found.finding == "opening" and "not day after day" in found.sentence
    assert studies.bound(simulate(day.set({"initial.momentum": [-7, 0, 0]}))).finding == "holds"


def test_a_sentence_does_not_promise_no_propellant_beside_a_least_of_some():
    """9.4 N m s fits, but the controller overshoots the limit of 9.5, and the thrusters then unload well below it."""
    result = pushed(9.4)
    found, unloaded = studies.bound(result), 9.4 - result.summary.final_momentum_Nms[0]
    assert unloaded > 1 and (found.finding, found.least_gas_Ns) == ("law", approx(unloaded / ARM, rel=0.02))
    assert found.sentence.startswith("Any law needs propellant to end with this run's momentum")


@pytest.mark.parametrize("law", ["off", "reactive", "predictive"])
def test_the_law_that_was_flown_is_never_the_advice(law):
    flown = simulate(load("skylab-typical-day", {"duration": "2 orbit", "control.momentum_management": law}))
    found = studies.bound(replace(flown, summary=replace(flown.summary, thruster_impulse_Ns=10.0)))
    assert found.finding == "law" and f'"{law}"' not in found.sentence
    assert ('"predictive"' in found.sentence) == (law != "predictive")


class Idle(SteeringLaw):
    kind: Literal["idle"] = "idle"

    def rates(self, demand):
        return np.zeros(len(demand.positions))


@pytest.mark.parametrize(("torque", "finding"), [(0.05, "steering"), (0.5, "vehicle")])
def test_a_poor_steering_law_is_blamed_only_if_the_momentum_would_have_fitted(monkeypatch, torque, finding):
    """In 100 s the wheels of 10 N m s are asked for 5, or for 50."""
    monkeypatch.setitem(STEERING_LAWS._specs, "idle", Idle)
    idle = WHEELS | {"steering": "idle"}
    study = studies.run(body([1e3] * 3, 100, cmgs=idle, events=[{"torque": [torque, 0, 0]}]))
    assert study.result.summary.control_lost and not study.result.summary.saturated
    assert study.bound.finding == finding
    assert study.bound.sentence.endswith("control was lost to the steering law.") == (finding == "steering")
    assert study.page(Display()).advice.startswith(study.bound.sentence)


def test_three_single_gimbals_lost_at_an_inner_singularity_say_so():
    """Two rotors start opposed along y and the third is gimballed about y, so none can give torque about it."""
    cmgs = {
        "kind": "single-gimbal",
        "momentum": 10,
        "axes": AXES,
        "zero_directions": [[0, 1, 0], [1, 0, 0], [0, -1, 0]],
    }
    cmgs["start_angles"] = {"value": [0, 0, 0], "unit": "deg"}
    result = simulate(body([100] * 3, 30, cmgs=cmgs, events=[{"torque": [0, 2, 0], "duration": 2}]))
    found = studies.bound(result)
    assert result.summary.control_lost and found.finding == "steering"
    for sentence in (found.sentence, verdict(result, Display())):
        assert "Three single gimbals have singularities inside their envelope" in sentence


def test_three_single_gimbals_that_are_only_slow_do_not_blame_a_singularity():
    cmgs = {"kind": "single-gimbal", "count": 4, "momentum": 10, "rate_limit": "0.001 rad/s"}
    result = simulate(body([1e3] * 3, 60, cmgs=cmgs, events=[{"torque": [0, 0, 0.3], "duration": 10}]).fail("cmg1"))
    assert studies.bound(result).sentence.endswith("control was lost to a rate limit.")
    assert "singularit" not in verdict(result, Display())


def test_wheels_hold_more_toward_a_corner_than_their_capacity():
    events = [{"torque": [0.09] * 3, "duration": 100}, {"torque": [-0.09] * 3, "start": 200, "duration": 100}]
    result = simulate(body([1e4] * 3, 400, cmgs=WHEELS, events=events, thrusters=THRUSTERS))
    assert result.summary.peak_momentum_Nms > 1.5 * result.summary.capacity_Nms
    assert studies.bound(result).least_gas_Ns == approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("day", "beta", "least", "most"),
    [("typical", 0, 4180, 4240), ("typical", 55, 4180, 4240), ("worst", -30, 6750, 7440), ("worst", 30, 6750, 7440)],
)
def test_skylabs_least_peak_agrees_with_an_independent_budget(day, beta, least, most):
    result = simulate(load(f"skylab-{day}-day", {"orbit.beta": f"{beta} deg"}))
    found = studies.bound(result)
    assert 0.95 * least <= found.least_peak_Nms <= 1.05 * most
    assert found.least_gas_Ns <= result.summary.thruster_impulse_Ns + found.gas_error_Ns


def test_two_cmgs_need_another_schedule_for_the_worst_day():
    found = studies.bound(simulate(load("skylab-worst-day").fail("cmg3")))
    assert found.sentence.endswith("as it is scheduled, but a better schedule could: try desat optimize.")


def test_an_unmanaged_day_is_the_laws_fault_and_the_report_says_so():
    study = studies.run(load("skylab-typical-day", {"control.momentum_management": "off"}).fail("cmg3"))
    assert not study.held and "bound" not in study.to_dict()
    assert study.page(Display()).advice == study.bound.sentence
    assert study.bound.finding == "law"


def test_it_says_where_it_does_not_apply():
    result = simulate(body([1e4] * 3, 100, cmgs=WHEELS, events=[{"mode": "inertial", "start": 50}]))
    found = studies.bound(result)
    assert (found.finding, found.least_peak_Nms, found.least_gas_Ns) == ("not applicable", None, None)
    assert found.sentence == "The linear bound does not apply: it has no model of a mode event."


@pytest.mark.parametrize(("share", "is_given"), [(0.95, True), (0.5, False)])
def test_the_least_is_never_above_what_a_flight_spent(share, is_given):
    """A flight that claims less than the closed form is believed only within the model's error of a tenth."""
    result = pushed(15, 15)
    spent = share * (30 - result.summary.final_momentum_Nms[0]) / ARM
    found = studies.bound(replace(result, summary=replace(result.summary, thruster_impulse_Ns=spent)))
    assert found.least_gas_Ns == (spent if is_given else None)
    assert ("gives no least propellant" in found.sentence) != is_given


def test_a_least_peak_above_the_flown_one_is_shown_as_the_cluster_that_it_takes():
    """A push of 30 N m s and its return take 15 each way, and the thrusters kept the wheels to 10."""
    study = studies.RunStudy(pushed(30, -30))
    said = " ".join(block.text for block in study.page(Display()).blocks if isinstance(block, Text))
    assert "a cluster must hold 15 N m s. This run peaked lower, but it fired its thrusters" in said


def flown(*events, **keys):
    return simulate(body([1e4] * 3, 800, cmgs=WHEELS, events=list(events), thrusters=THRUSTERS, **keys))


def test_a_planned_unload_is_paid_for():
    result = flown({"torque": [0.08, 0, 0], "duration": 100}, {"unload": [0, 0, 0], "start": 300, "duration": 100})
    found = studies.bound(result)
    assert found.least_gas_Ns == approx(8 / ARM, rel=0.02)
    assert found.sentence.endswith("try it without the planned unloads.")


@pytest.mark.parametrize(("axis", "on_for", "shed"), [(0, 800, 8), (0, 250, 2.5), (2, 800, 0)])
def test_rods_shed_their_dipole_times_the_field_while_they_are_on_and_nothing_along_it(axis, on_for, shed):
    """100 A m^2 in 1e-4 T gives 0.01 N m. The rods that are flown are too slow to use it."""
    rods = {"rods": {"kind": "magnetic-torquers", "dipole": 100, "time_constant": 1e6}}
    events = {"torque": [30 / 800 * x for x in AXES[axis]]}, {"device": "rods", "duration": on_for}
    result = flown(*events, devices=rods, environment={"magnetic_field": [0, 0, 1e-4]})
    left = 30 - shed - result.summary.final_momentum_Nms[axis]
    assert studies.bound(result).least_gas_Ns == approx(left / ARM, rel=0.01)


@pytest.mark.parametrize(("stays", "arm"), [(700, ARM + 1), (10, ARM)])
def test_a_visitor_changes_the_nozzles_arms_until_it_leaves(stays, arm):
    """One of the vehicle's own mass, 2 m behind, moves the mass centre 1 m away from the pitch nozzles."""
    visit = {"dock": {"mass": 100, "position": [-2, 0, 0]}, "start": 1, "duration": stays}
    result = flown(visit, {"torque": [0, 0.1, 0], "start": 100, "duration": 300})
    left = 30 - result.summary.final_momentum_Nms[1]
    # Any law may fire early, and so takes off up to the wheels' 9.5 N m s while the arm is long.
    early = 9.5 if stays == 10 else 0
    assert studies.bound(result).least_gas_Ns == approx(early / (ARM + 1) + (left - early) / arm, rel=0.01)
