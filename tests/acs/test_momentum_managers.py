"""The managers, against closed forms, a linear program, and doing nothing."""

from typing import Literal

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from acs import MOMENTUM_MANAGERS, Decision, MomentumManager
from acs.momentum.solver import Unsolved
from acs.momentum.unloading import Unloader, unloader_of
from tests.support import vectors
from timeline import SimulationError, build, load, simulate

LAWS = ("reactive", "predictive")
ORBIT = 5600.0
# Couples about x on a 1 m arm, and about y and z on a 4 m arm.
NOZZLES = [
    {"position": (side * arm * np.roll([0, 1, 0], axis)).tolist(), "direction": np.roll([0, 0, 1], axis).tolist()}
    for axis, arm in enumerate((1, 4, 4))
    for side in (1, -1)
]


def satellite(law, *events, **keys):
    """Its cluster saturates at 190 N m s, and no gravity gradient acts on it."""
    return build(
        format=1,
        duration="3 orbit",
        vehicle={"mass": 4000, "inertia": [2e4, 2e4, 2e4]},
        orbit={"period": ORBIT, "inclination": "50 deg", "beta": "85 deg"},
        cmgs={"count": 4, "momentum": 50},
        control={"mode": "inertial", "momentum_management": law},
        thrusters={"thrust": 2, "specific_impulse": 200, "minimum_impulse": 0.02, "nozzles": NOZZLES},
        events=list(events),
    ).set(keys)


def test_gas_is_priced_as_a_linear_program_over_the_nozzles_would():
    skylab = load("skylab")
    unloader = unloader_of(skylab.thrusters, skylab.vehicle.mass_center)
    arms = skylab.thrusters.torques(skylab.vehicle.mass_center).T / skylab.thrusters.thrust
    for impulse in np.random.default_rng(1).normal(0, 1000, (8, 3)):
        assert unloader.gas(impulse) == approx(linprog(np.ones(6), A_eq=arms, b_eq=impulse).fun)


def test_the_cheapest_unloading_leaves_the_momentum_along_the_prices():
    """By Lagrange, the gradient of the gas is square to the sphere there."""
    signs = np.array([[x, y, z] for x in (1, -1) for y in (1, -1) for z in (1, -1)])
    unloader, momentum = Unloader(signs * [1, 0.25, 0.25], 0.8), np.array([[150.0, 100.0, -120.0]])
    left = momentum[0] + unloader.cheapest(momentum, np.array([100.0]))
    assert left == approx(100 * np.array([4, 1, -1]) / 18**0.5, abs=0.3)
    assert not unloader.cheapest(momentum, np.array([300.0])).any()
    assert unloader.cheapest(momentum, np.array([300.0]), np.array([[0, 0, 1.0, 20]])) == approx([0, 0, 20], abs=0.01)


def test_the_predictive_law_unloads_only_the_excess_and_about_the_cheap_axis():
    """Of (150, 300, 0) N m s, all the x can stay, and the y must fall to what is left of 95 % of the limit."""
    push = {"torque": [0.015, 0.03, 0], "start": 1000, "duration": 10_000}
    ahead, behind, none = (simulate(satellite(law, push)).summary for law in ("predictive", "reactive", "off"))
    assert ahead.held and behind.thruster_impulse_Ns < none.thruster_impulse_Ns
    assert ahead.thruster_impulse_Ns == approx((300 - (180.5**2 - 150**2) ** 0.5) / 4, rel=0.04)
    assert ahead.thruster_impulse_Ns < behind.thruster_impulse_Ns


@pytest.mark.parametrize("law", LAWS)
def test_no_gas_is_spent_on_momentum_that_fits(law):
    summary = simulate(satellite(law, {"torque": [0, 0.03, 0], "duration": 5000})).summary
    assert (summary.thruster_impulse_Ns, summary.peak_momentum_Nms) == approx((0, 150), abs=0.5)


def test_the_corners_of_an_envelope_of_wheels_are_used_before_gas():
    wheels = satellite("predictive", {"torque": [0.015] * 3, "duration": 5000}).unset("cmgs")
    summary = simulate(wheels.set({"cmgs": {"kind": "wheel", "count": 3, "momentum": 100}})).summary
    assert (summary.thruster_impulse_Ns, summary.peak_momentum_Nms) == approx((0, 75 * 3**0.5), abs=0.5)


def test_the_reactive_law_does_not_see_a_vent_coming():
    quiet = load("skylab", {"duration": "2 orbit"})
    busy = quiet.add_event(vent="waste-water", start="1.5 orbit")
    for law, is_blind in (("reactive", True), ("predictive", False)):
        one, other = (
            vectors(simulate(day.set({"control.momentum_management": law})), "h{}_Nms") for day in (quiet, busy)
        )
        assert np.allclose(one[:830], other[:830], atol=20) == is_blind


def test_no_law_does_worse_than_none_on_a_transfer_orbit():
    day = build(
        extends="skylab",
        unset=["orbit.beta"],
        epoch="2026-03-20T00:00:00Z",
        duration="3 orbit",
        sample="5 min",
        orbit={"position": [-42164e3, 0, 0], "velocity": [0, -1600, 300]},
    )
    none, *managed = (simulate(day.set({"control.momentum_management": law})).summary for law in ("off", *LAWS))
    for summary in managed:
        assert summary.thruster_impulse_Ns == 0 and summary.peak_momentum_Nms < 1.001 * none.peak_momentum_Nms


@pytest.mark.parametrize("law", LAWS)
def test_a_night_asks_no_more_torque_than_weak_wheels_have(law):
    day = satellite(law, **{"orbit.beta": "55 deg", "vehicle.inertia": [8e3, 22e3, 20e3], "duration": "2 orbit"})
    result = simulate(day.unset("cmgs").set({"cmgs": {"kind": "wheel", "momentum": 80, "torque_limit": 0.06}}))
    assert any(span.kind == "manoeuvre" for span in result.spans)
    assert result.summary.held and not result.summary.shortfall


def test_a_pair_in_short_nights_is_kept_off_zero_and_off_its_stops():
    day = load("skylab-worst-day", {"orbit.beta": "-65 deg", "duration": "4 orbit"}).fail("cmg2")
    ahead, behind = (simulate(day.set({"control.momentum_management": law})) for law in ("predictive", "reactive"))
    assert not (ahead.summary.control_lost or behind.summary.control_lost)
    assert ahead.summary.thruster_impulse_Ns < behind.summary.thruster_impulse_Ns
    assert vectors(ahead, "h{}_Nms")[:, 0].min() > 500


def test_a_pair_is_not_hurried_into_a_short_night():
    summary = simulate(
        load("skylab-typical-day", {"orbit.beta": "-58 deg", "duration": "6 orbit"}).fail("cmg2")
    ).summary
    assert summary.held and summary.thruster_impulse_Ns == 0


@MOMENTUM_MANAGERS.register
class Timer(MomentumManager):
    """Times two unloads, and when it is asked again withdraws the second."""

    kind: Literal["timer"] = "timer"
    first: float = 100

    def decide(self, situation):
        if situation.cause == "start":
            return Decision(later_unloads=[(self.first, [0, 40, 0]), (900, [0, 0, 40])], again_at=500)
        return (
            Decision(later_unloads=(), log=("asked", f"{situation.now:g}")) if situation.cause == "as asked" else None
        )


def test_a_manager_can_time_its_unloads_and_ask_to_be_called():
    result = simulate(satellite("timer", duration=1200))
    assert vectors(result, "h{}_Nms")[[9, -1]] == approx(np.array([[0, 0, 0], [0, 40, 0]]), abs=0.2)
    assert [entry.detail for entry in result.events if entry.event == "asked"] == ["500"]
    with pytest.raises(SimulationError, match="give a later time"):
        simulate(satellite({"kind": "timer", "first": 0}, duration=1200))


def test_where_the_solver_fails_the_predictive_law_is_the_reactive_one_and_says_so(monkeypatch):
    def fail(program):
        raise Unsolved("NumericalError")

    monkeypatch.setattr("acs.momentum.planning.solve_cones", fail)
    day = load("skylab-typical-day", {"duration": "2 orbit"})
    reactive, predictive = (simulate(day.set({"control.momentum_management": law})).summary for law in LAWS)
    assert predictive.final_momentum_Nms == approx(reactive.final_momentum_Nms, abs=1)
    assert "The predictive law found no plan for 2 nights: they were reactive." in predictive.warnings


def test_no_propellant_is_spent_to_centre_the_orbits_after_the_run():
    """A steady torque would fill the cluster within each orbit. The least is what overflows, on a 4 m arm."""
    push, start = 0.04, {"initial.momentum": [0, 0, 0]}
    summary = simulate(satellite("predictive", {"torque": [0, push, 0], "duration": "9 orbit"}, **start)).summary
    assert summary.thruster_impulse_Ns == approx((push * 3 * ORBIT - 190) / 4, rel=0.03)
