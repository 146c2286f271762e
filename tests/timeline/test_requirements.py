"""Requirements, on vehicles whose margin and propellant can be had by hand."""

import math
from pathlib import Path

import pytest
from pytest import approx

from tests.support import body, vectors
from timeline import InputError, build, load, simulate


def wheels(direction, **keys):
    """Three wheels of 100 N m s, whose envelope is a cube. They gain 60 N m s times `direction`, and give it back."""
    events = [
        {"torque": [0.2 * part for part in direction], "duration": 300},
        {"torque": [-0.2 * part for part in direction], "start": 433, "duration": 300},
    ]
    return body([1e3] * 3, 800, cmgs={"kind": "wheel", "momentum": 100}, events=events, **keys)


@pytest.mark.parametrize("direction", [(1, 0, 0), (1, 1, 1), (0.5, -1, 0.2)])
def test_the_margin_is_of_the_real_envelope_and_is_found_between_samples(direction):
    summary = simulate(wheels(direction, sample=800, requirements={"margin": 0})).summary
    fullest_wheel = abs(vectors(simulate(wheels(direction, sample=0.1)), "h{}_Nms")).max()  # 60, and an overshoot
    assert summary.margin == approx(1 - fullest_wheel / 100, abs=0.001) and summary.passed


def test_the_margin_is_of_what_is_left_after_a_failure():
    events = [{"fail": "cmg1", "start": 10}, {"torque": [0.5, 0, 0], "start": 100, "duration": 300}]
    keys = {"cmgs": {"momentum": 100, "spin_down": 60}, "events": events}
    assert simulate(body([1e4] * 3, 500, requirements={"margin": 0}, **keys)).summary.margin == approx(0.25, abs=0.01)


def test_a_run_that_holds_can_miss_and_flies_as_it_would_have():
    free = simulate(wheels((1, 1, 0))).summary
    error = math.radians(free.peak_attitude_error_deg)
    for factor, margin, unmet in ((1.01, "39 %", []), (0.99, "41 %", ["margin", "pointing"])):
        summary = simulate(
            wheels((1, 1, 0), requirements={"margin": margin, "pointing": f"{factor * error} rad"})
        ).summary
        assert (summary.held, summary.unmet, summary.passed) == (True, unmet, not unmet)
        assert summary.final_momentum_Nms == free.final_momentum_Nms and free.margin is None


def test_a_day_that_holds_only_by_firing_fails_the_check(desat):
    unloading = load("skylab", {"duration": "20 min", "events": [{"unload": [2000, 0, 0], "duration": "10 min"}]})
    impulse = simulate(unloading).summary.thruster_impulse_Ns
    mass = impulse / (9.80665 * unloading.thrusters.specific_impulse)
    for limit in (f"{impulse} N*s", f"{mass / 0.45359237} lb"):
        amount, unit = limit.split()
        for factor, unmet in ((1.01, []), (0.99, ["propellant"])):
            asked = unloading.set({"requirements.propellant": f"{factor * float(amount)} {unit}"})
            assert simulate(asked).summary.unmet == unmet and build(asked.to_dict()) == asked
    Path("day.toml").write_text(unloading.to_toml())
    for command in ("run", "compare"):
        outcome = desat(command, "day.toml", "--check", "--set", "requirements.propellant=0")
        assert outcome.status == 1 and "misses" in outcome.out and "propellant" in outcome.out


@pytest.mark.parametrize("written", [3, "3 m", "-1 kg", [1, 2]])
def test_propellant_needs_a_mass_or_an_impulse(written):
    with pytest.raises(InputError, match=r"requirements\.propellant.*2 kg"):
        body(requirements={"propellant": written})
