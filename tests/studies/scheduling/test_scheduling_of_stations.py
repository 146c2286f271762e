"""The optimiser with rods, in torque equilibrium and with dockings, against flights of other schedules."""

import pytest
from pytest import approx

from studies import broken_constraints, momentum_budget, optimize
from studies.report.display import Display
from studies.scheduling.search import ScheduleSearch
from tests.studies.stations import ARM, RODS, THRUSTERS, VISITOR, station
from tests.support import body
from timeline import simulate

HOUR = 3600
TILTED = {"mass": "30 t", "inertia": [[110e3, 0, 6000], [0, 420e3, 0], [6000, 0, 470e3]]}


def push(name, start, torque=0.3, latest="5 h"):
    return {"id": name, "torque": [0, torque, 0], "start": start, "duration": 1200, "earliest": "1 h", "latest": latest}


def peak(day, **starts):
    return simulate(day.set({f"events.{name}.start": at for name, at in starts.items()})).summary.peak_momentum_Nms


def said(study):
    return study.page(Display()).blocks[0].text


def with_rods(*events):
    return station("local-vertical", {"device": "rods"}, *events, devices=RODS, vehicle=TILTED, duration="1 day")


def test_rods_are_given_time_to_shed_one_event_before_the_next():
    day = with_rods(push("a", "6 h", latest="20 h"), push("b", "6.5 h", latest="20 h"))
    study, by_hand = optimize(day), peak(day, b="16 h")
    assert study.before.summary.peak_momentum_Nms > 1.7 * by_hand
    assert 0 < study.bound_peak_Nms < study.after.summary.peak_momentum_Nms <= by_hand
    assert "may be well above it" in said(study)


def test_the_budget_knows_that_rods_at_their_limit_shed_two_events_no_faster_than_one():
    budget = momentum_budget(with_rods(*(push(name, "6 h", latest="20 h") for name in "abc")))
    starts = [6 * HOUR, 7 * HOUR, 10 * HOUR]
    assert budget.peak(starts) == approx(simulate(budget.scenario(starts)).summary.peak_momentum_Nms, rel=0.01)


def test_events_are_moved_apart_only_as_the_constraints_allow():
    rules = {"order": {"b-first": {"events": ["b", "a"]}}, "keep_out": {"night": {"start": "8 h", "duration": "16 h"}}}
    day = with_rods(push("a", "6 h", latest="20 h"), push("b", "6.5 h", latest="20 h")).set({"constraints": rules})
    study = optimize(day)
    assert broken_constraints(study.scenario) == []
    assert study.after.summary.peak_momentum_Nms <= 1.02 * peak(day, b="1 h", a="7.6 h")


@pytest.mark.parametrize(
    ("mode", "others"),
    [("torque-equilibrium", []), ("torque-equilibrium", [VISITOR]), ("local-vertical", [VISITOR])],
    ids=["leaning", "leaning, docked", "docked"],
)
def test_no_start_flies_much_better_than_the_one_chosen_nor_below_the_floor(mode, others):
    fixed = {"torque": [0, -0.25, 0], "start": "2 h", "duration": 1200}
    day = station(mode, *others, fixed, push("a", "2 h", torque=-0.3), {**fixed, "torque": [0, 0.2, 0], "start": "4 h"})
    study, best = optimize(day), min(peak(day, a=start) for start in range(HOUR, 5 * HOUR + 1, 1200))
    assert study.bound_peak_Nms <= study.after.summary.peak_momentum_Nms <= 1.03 * best
    assert study.bound_peak_Nms <= best < 0.8 * study.before.summary.peak_momentum_Nms


def test_what_rods_cannot_shed_is_a_floor_under_the_propellant():
    """Of 6,000 N m s in pitch the cluster keeps under 1,300, and rods in under 5e-5 T shed under 900 in 2 h."""
    vent = push("a", "1 h", torque=5, latest="1.5 h")
    study = optimize(
        station("local-vertical", {"device": "rods"}, vent, devices=RODS, thrusters=THRUSTERS, duration="2 h")
    )
    assert 0.9 * (6000 - 1300 - 900) / ARM < study.bound_gas_Ns < study.after.summary.thruster_impulse_Ns


def test_it_says_so_where_it_has_no_floor():
    hold = {"mode": "local-vertical", "start": "5.5 h"}
    study = optimize(station("torque-equilibrium", push("a", "2 h"), push("b", "2 h"), hold))
    assert study.moves and study.bound_peak_Nms is None
    assert said(study).startswith("The solver's bound does not apply: it has no model of a mode event.")


@pytest.mark.parametrize(("floor", "is_given"), [(1.01, True), (1.5, False)])
def test_a_floor_is_never_above_a_schedule_that_was_flown(monkeypatch, floor, is_given):
    """The solver is made to claim this many times the peak that every schedule has."""
    event = {"torque": [0.05, 0, 0], "duration": 100, "latest": 200}
    day = body([1e4] * 3, 400, cmgs={"kind": "wheel", "momentum": 10, "torque_limit": 1}, events=[event])
    flown = simulate(day).summary.peak_momentum_Nms
    monkeypatch.setattr(ScheduleSearch, "least_peak", lambda search: floor * flown)
    study = optimize(day)
    assert study.bound_peak_Nms == (flown if is_given else None)
    assert ("does not apply" in said(study)) != is_given
