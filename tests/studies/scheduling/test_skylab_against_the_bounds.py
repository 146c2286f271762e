"""A linear budget with perfect foresight gives least peaks of 6,750 N m s or more for the worst day as scheduled.

Two CMGs saturate at 5,925 and three at 8,887.
"""

import itertools
import json

import numpy as np
import pytest
from pytest import approx

from studies.cli.main import main
from studies.scheduling.budget import momentum_budget
from tests.support import vectors
from timeline import load, simulate

ORBIT, HOUR = 5600.0, 3600.0


def predictive(name="skylab-worst-day", **values):
    return load(name).set({"control.momentum_management": "predictive", **values})


def test_three_cmgs_hold_the_worst_day_only_by_looking_ahead():
    ahead, behind = simulate(predictive()).summary, simulate(load("skylab-worst-day")).summary
    assert behind.saturated
    assert (ahead.held, ahead.thruster_impulse_Ns, behind.warnings) == (True, 0, [])
    assert ["two nights before" in note for note in ahead.warnings] == [True]
    assert ahead.peak_momentum_Nms > 6750


def test_rounding_does_not_change_the_plan():
    nudged = (predictive(duration="3 orbit", **{"orbit.beta": f"{30 + n * 1e-10!r} deg"}) for n in range(-4, 5))
    assert np.ptp([simulate(day).summary.peak_momentum_Nms for day in nudged]) < 0.01


def test_two_cmgs_still_need_gas_but_keep_control():
    summary = simulate(predictive(duration="3 orbit").fail("cmg2")).summary
    assert summary.thruster_impulse_Ns > 0 and not summary.control_lost


def test_the_day_opens_leaning_away_from_its_first_orbit_unless_told_how_to_start():
    ahead = simulate(predictive(duration="3 orbit"))
    centred = vectors(simulate(load("skylab-worst-day").set({"duration": 10})), "h{}_Nms")[0]
    lean, vented = vectors(ahead, "h{}_Nms")[0] - centred, np.array(ahead.summary.orbits[0].vent_impulse_Nms)
    assert lean @ vented / np.linalg.norm(vented) < -2000
    told = simulate(predictive(duration="1 orbit", **{"initial.momentum": [1500, -3000, -2000]}))
    assert vectors(told, "h{}_Nms")[0] == approx([1500, -3000, -2000], abs=1)
    assert not any("two nights before" in note for note in told.summary.warnings)


def test_a_failure_is_not_foreseen_and_the_night_is_replanned_without_a_jump():
    day = predictive("skylab-typical-day", duration="2 orbit")
    sound, failing = simulate(day), simulate(day.fail("cmg1", "0.45 orbit"))
    assert vectors(failing, "h{}_Nms")[:250] == approx(vectors(sound, "h{}_Nms")[:250])
    assert [entry.t_s for entry in failing.events if entry.event == "manoeuvre replanned"] == [approx(0.45 * ORBIT)]
    assert failing.summary.held
    assert failing.summary.peak_attitude_error_deg < 0.01


def test_the_budget_foretells_the_flight():
    budget = momentum_budget("skylab-worst-day")
    flown = simulate(budget.scenario(budget.starts)).summary.peak_momentum_Nms
    assert budget.peak(budget.starts, exact=True) == approx(flown, rel=0.04)
    spread = budget.starts + ORBIT * np.array([5, 1, 0.2, 3, 0, 0, 0, -1, -3])
    assert budget.peak(spread, exact=True) <= budget.peak(spread) < 0.9 * budget.peak(budget.starts)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("rescheduled")
    assert main(["optimize", "skylab-worst-day", "--fail", "cmg1", "--check", "--cases", "3", "--out", str(out)]) == 0
    return out


@pytest.mark.parametrize("unit", ["cmg1", "cmg2", "cmg3"])
def test_the_rescheduled_worst_day_flies_on_any_two_cmgs(folder, unit):
    result = simulate(load(folder / "scenario.toml").set({"events.fail-cmg1.fail": unit}))
    summary, momentum = result.summary, vectors(result, "h{}_Nms")
    assert (summary.held, summary.thruster_impulse_Ns) == (True, 0)
    assert ["two nights before" in note for note in summary.warnings] == [True]
    assert len(summary.working_units) == 2
    assert json.loads((folder / "summary.json").read_text())["bound_peak_Nms"] <= summary.peak_momentum_Nms <= 5200
    assert np.linalg.norm(momentum[-1] - momentum[0]) <= 1000
    assert summary.consumed_kg == approx(
        simulate(load("skylab-worst-day").set({"control.thrusters": False, "control.mode": "off"})).summary.consumed_kg,
        rel=1e-3,
    )


def test_the_rescheduled_worst_day_holds_its_dispersed_cases(folder):
    odds = json.loads((folder / "summary.json").read_text())["dispersed"]
    assert odds["held"] == odds["cases"] == 3


def test_the_written_timeline_keeps_every_window_and_constraint(folder):
    original = load("skylab-worst-day")
    result = simulate(original.with_timeline(folder / "timeline.csv"))
    assert len(result.summary.working_units) == 3  # the plan does not carry the what-if failure
    written = (result.scenario.fail("cmg1"), load(folder / "scenario.toml"))
    assert len({frozenset(scenario.events) for scenario in written}) == 1
    assert load(folder / "scenario.toml").vehicle == original.vehicle
    spans = [span for span in result.spans if span.kind == "vent" and span.subject != "mol-sieve"]
    windows = {event.name: (event.earliest, event.latest) for event in original.events}
    for span in spans:
        earliest, latest = windows[span.id.partition("-part")[0]]
        assert earliest <= span.start_s <= latest
        assert span.subject == "waste-water" or span.start_s <= 15 * HOUR
        if span.subject in ("waste-water", "m479"):
            for opens in ORBIT * (3.69 + np.arange(3)):
                assert span.end_s <= opens + 1e-3 or span.start_s >= opens + 0.62 * ORBIT - 1e-3
    trash = sorted(span.start_s for span in spans if span.subject == "trash-dump")
    assert min(np.diff(trash)) >= HOUR + 300
    for vents, gap in ((("m092", "m479"), 1800), (("waste-water",), 0)):
        for first, second in itertools.pairwise(span for span in spans if span.subject in vents):
            assert second.start_s - first.end_s >= gap - 1e-3
