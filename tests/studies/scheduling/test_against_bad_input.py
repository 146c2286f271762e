import pytest

from studies.scheduling.study import optimize
from tests.support import body
from timeline import load, simulate
from timeline.errors import InputError

PUSH = {"id": "push", "torque": [0.01, 0, 0], "duration": 2, "earliest": 0}


def probe(*events, **keys):
    return body((1e3, 1e3, 1e3), cmgs={"kind": "wheel", "momentum": 10}, events=list(events), **keys)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ({"order": {"a": {"events": ["push"]}}}, "constraints.order.a.events: has too few"),
        ({"apart": {"a": {"events": ["push", "push"]}}}, 'lists "push" twice'),
        ({"keep_out": {"a": {"start": 0, "duration": 2, "count": 2}}}, "constraints.keep_out.a.every: is missing"),
        ({"sleep": {"start": 0, "duration": "25 h"}}, "constraints.sleep.every: is no longer than duration"),
        ({"keep_out": {"a": {"start": 0, "duration": 1e-6, "every": 2e-6}}}, "check its unit"),
        ({"slep": {}}, 'Did you mean "sleep"'),
    ],
)
def test_a_bad_constraint_is_refused_on_loading(constraints, message):
    with pytest.raises(InputError, match=message):
        probe(PUSH, constraints=constraints)


def test_a_name_that_matches_nothing_stops_only_rescheduling():
    scenario = probe(PUSH, constraints={"fixed": ["psh"]})
    assert simulate(scenario).summary.held
    with pytest.raises(
        InputError, match=r'constraints.fixed: no event, vent or device called "psh". Did you mean "push"'
    ):
        optimize(scenario)


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"duration": None}, "it runs to the end"),
        ({"start": 11}, "it starts after the run ends"),
        ({"earliest": None, "split": 2}, "it has split but no window"),
    ],
)
def test_an_event_that_cannot_move_is_reported(keys, note):
    study = optimize(probe({key: value for key, value in (PUSH | keys).items() if value is not None}))
    assert study.moves == []
    assert f"push stays where it is: {note}" in study.warnings[0]


def test_a_window_too_late_for_the_event_is_a_conflict():
    with pytest.raises(InputError, match=r"push lasts 2 s, so from its earliest start it would run past the end"):
        optimize(probe(PUSH | {"earliest": 9}))


def test_a_skylab_day_with_other_events_can_still_be_rescheduled():
    events = [{"vent": "condensate", "start": 0, "latest": "1 orbit"}]
    study = optimize(load("skylab-worst-day").with_events(events).set({"duration": "2 orbit"}), cases=0)
    assert study.held and 0 < study.bound_peak_Nms <= study.after.summary.peak_momentum_Nms


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("skylab-typical-day", "--step", "3 kg"), "--step"),
        (("skylab-typical-day", "--step", "1 s"), "step: must be finite and more than"),
        (("skylab-typical-day", "--time-limit", "0"), "time limit: must be more than 0"),
        (("skylab-typical-day", "--workers", "0"), "workers: must be 1 or more"),
        (("skylab-typical-day", "--set", "duration=60 orbit"), "a few days at a time"),
        (("skylab-typical-day", "--set", "control.mode=off"), "control is off"),
    ],
)
def test_the_command_refuses_what_it_cannot_do(desat, arguments, message):
    outcome = desat("optimize", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_searchs_warnings_are_kept_apart_from_the_flights():
    study = optimize(probe({"torque": [0, 0, 0.01], "duration": "2 day"}))
    assert study.search_warnings == ["No event can move: give earliest or latest to those that may."]
    assert study.after.summary.warnings and study.warnings == [*study.search_warnings, *study.after.summary.warnings]
