"""In a dispersed case the planners know nominal values, the orbit and what has happened, but no other draw."""

import numpy as np
import pytest
from pytest import approx

import studies
from tests.support import vectors
from timeline import InputError, load, simulate


@pytest.fixture(scope="module")
def day():
    busy = load("skylab", {"duration": "2 orbit", "control.momentum_management": "predictive"})
    return busy.add_event(vent="waste-water", amount="40 lb", start="1.4 orbit").fail("cmg2", "1.8 orbit")


def test_cases_fly_alike_until_their_draws_act(day):
    """That takes in the opening momentum, the first night and null motion. Told the truth, the planners differ."""
    unseen = day.unset("dispersions.beta", "dispersions.inertia")
    cases = [studies.dispersed_case(unseen, number) for number in (0, 1)]
    for expects, is_alike in ((cases, True), ([case.unset("expected") for case in cases], False)):
        flights = [simulate(case) for case in expects]
        one, other = (np.c_[vectors(run, "h{}_Nms"), run.columns["cmg1_outer_rad"].values][:700] for run in flights)
        assert np.allclose(one, other, rtol=0, atol=1e-3) == is_alike


@pytest.mark.parametrize("belief", [{}, {"expected": {"vents.waste-water.efficiency": 0.5}}])
def test_a_case_and_its_written_file_repeat_the_study(day, belief, tmp_path):
    day = day.set(belief)
    (file := tmp_path / "case.toml").write_text(studies.dispersed_case(day, 1).to_toml())
    case = load(file)
    assert case.orbit.beta != day.orbit.beta and not any(key.startswith("orbit") for key in case.expected)
    in_study = studies.montecarlo(day, 2, workers=1).outputs["peak_momentum_Nms"][1]
    assert simulate(case).summary.peak_momentum_Nms == approx(in_study, rel=1e-9)


@pytest.mark.parametrize(
    ("expected", "message"),
    [
        ({"orbit.beta": "3 deg"}, "always know the true orbit"),
        ({"vehicle.inertai": 1}, 'expected.*Did you mean "inertia"'),
    ],
)
def test_a_belief_that_cannot_be_held_is_refused(day, expected, message):
    with pytest.raises(InputError, match=message):
        simulate(day.set({"expected": expected}))
