import pytest
from pytest import approx
from scipy import optimize as scipy_optimize

from studies import optimize
from tests.support import body
from timeline import InputError


def opposed(**keys):
    """Two pushes of 8 N m s on wheels of 10. As scheduled they cancel, but only if they start together."""
    pushes = [
        {"id": "fixed", "torque": [0.8, 0, 0], "start": 500, "duration": 10},
        {"id": "free", "torque": [-0.8, 0, 0], "start": 500, "duration": 10, "earliest": 100, "latest": 900},
    ]
    wheels = {"kind": "wheel", "momentum": 10, "torque_limit": 2}
    return body([1e5] * 3, 1000, cmgs=wheels, events=pushes, initial={"momentum": [-3, 0, 0]}, **keys)


def test_a_schedule_does_not_rest_on_timing_that_is_dispersed():
    """If the free push is early the cluster reaches -11 N m s; kept after the other, no more than 5."""
    assert not optimize(opposed()).moves
    day = opposed(dispersions={"timing": {"key": "events.free.start", "uniform": "60 s"}})
    study = optimize(day)
    assert 555 <= study.moves[0].to_s <= 600
    assert study.to_dict()["dispersed"] == approx(
        {"cases": 12, "held": 12, "saturated": 0, "control_lost": 0, "used_gas": 0, "held_high": 1}
        | {"held_low": 0.025 ** (1 / 12)}
    )
    fixed, shared = (optimize(day.set({"constraints.fixed": ["free"]}), workers=n).dispersed for n in (1, 2))
    assert fixed == shared
    assert 0 < fixed.saturated < fixed.cases and optimize(day, cases=0).dispersed is None


@pytest.fixture
def limits(monkeypatch):
    """The time limit of each solve."""
    seen, real = [], scipy_optimize.milp
    monkeypatch.setattr(
        scipy_optimize, "milp", lambda *a, **keys: seen.append(keys["options"]["time_limit"]) or real(*a, **keys)
    )
    return seen


def test_running_out_of_time_with_no_solution_is_said(limits):
    study = optimize(opposed(), time_limit=1e-9)
    assert not study.moves and any("ran out of time" in warning for warning in study.warnings)
    assert len(limits) == 1 and limits[0] <= 1e-9


def test_the_search_for_a_conflict_keeps_to_the_time_limit(limits):
    barred = opposed(constraints={"keep_out": {"all-day": {"start": 0, "duration": 1000}}})
    with pytest.raises(InputError, match="no schedule works"):
        optimize(barred, time_limit=6)
    assert len(limits) > 2 and max(limits) <= 6
