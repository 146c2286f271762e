"""Sweeps and sizing, on vehicles whose answers can be had by hand."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import studies
from studies.report.display import Display
from studies.report.page import Table
from studies.sweeps.outcome import Outcome
from studies.sweeps.search import Search, together
from studies.sweeps.values import read_values
from tests.support import body
from timeline import InputError, load, simulate

START, SECONDS = 40, 360
PUSHES = {"events.push.scale": [0.5, 1]}


def pushed(**keys):
    """From 40 N m s, a steady 0.5 N m adds 180 more. Each unit's envelope is a sphere of 100."""
    events = [{"id": "push", "torque": [0.5, 0, 0], "duration": SECONDS}]
    keys = {"cmgs": {"momentum": 100}, "initial": {"momentum": [START, 0, 0]}, "events": events} | keys
    return body([1e4] * 3, 500, name="pushed", assumed={"vehicle.inertia": "A guess"}, **keys)


def table(study, title):
    blocks = study.page(Display()).blocks
    found = next(block for block in blocks if isinstance(block, Table) and block.title.startswith(title))
    return [dict(zip(found.headers, row, strict=True)) for row in found.rows]


@pytest.fixture(scope="module")
def sized():
    day = pushed(requirements={"margin": 0.2})
    return studies.sweep(day, {"cmgs.count": [4, 5]} | PUSHES, each_failure=True, least="cmgs.momentum", workers=1)


@pytest.mark.parametrize(("margin", "usable"), [(None, 0.95), (0.2, 0.8)])
def test_a_wheel_under_a_steady_torque_is_sized_as_the_closed_form_says(margin, usable):
    keys = {"cmgs": {"kind": "wheel", "momentum": 10, "torque_limit": 1}, "events": [{"torque": [0.02, 0, 0]}]}
    day = body([100] * 3, 1500, requirements={"margin": margin}, initial={"momentum": [0, 0, 0]}, **keys)
    assert studies.sweep(day, least="cmgs.momentum", workers=1).least == approx(0.02 * 1500 / usable, rel=0.02)


def test_each_choice_of_hardware_has_its_own_least_and_the_largest_serves_all(sized):
    assert [size.values for size in sized.sizes] == [{"cmgs.count": 4}, {"cmgs.count": 5}]
    for size, left in zip(sized.sizes, (3, 4), strict=True):
        assert size.least == approx((START + 0.5 * SECONDS) / (0.8 * left), rel=0.02)
        assert size.driving_case.values["events.push.scale"] == 1 and size.driving_case.fault != "none"
        alone = sized.scenario_of(size.driving_case)
        assert simulate(alone).summary.passed
        assert simulate(alone.set({"cmgs.momentum": 0.95 * size.least})).summary.unmet == ["margin"]
    assert sized.least == sized.sizes[0].least and sized.passed and not sized.fails_above
    assert len(sized.cases) == 2 * (5 + 6) and {case.values["cmgs.momentum"] for case in sized.cases} == {sized.least}


def test_the_headline_of_a_sizing_agrees_with_its_table_and_files(sized, tmp_path):
    sized.write(tmp_path)
    stored, page = studies.read(tmp_path), sized.page(Display())
    assert stored.command == "sweep" and stored.to_dict() == sized.to_dict()
    said = [float(text) for text in re.findall(r"([\d.]+) N m s", page.verdict)]
    assert said == [size["least"] for size in stored.summary["sizes"]] + [stored.summary["least"]]
    assert said[:2] == [float(row["Least"].split()[0]) for row in table(sized, "The least")]
    assert said[:2] == list(stored.table("sizes")["least"]) and len(stored.table("flights")) == len(sized.flights)
    driving, below = stored.summary["driving_case"], stored.summary["sizes"][0]["fails_below"]
    margins = [float(text) / 100 for text in re.findall(r"margin of ([\d.]+)%", page.blame)]
    assert margins == approx([driving["margin"], below["margin"]], abs=1e-3)
    assert driving["fault"] in page.blame and "is push." in page.blame
    assert simulate(tmp_path / "driving-case.toml").summary.margin == driving["margin"]
    assert table(sized, "Assumed")[0]["Why"] == "A guess"


def test_the_command_flies_each_combination_and_its_headline_counts_them(desat):
    Path("day.toml").write_text(pushed(requirements={"margin": 0.3}).to_toml())
    vary = ("--vary", "events.push.torque=[250,0,0],[500,0,0] mN*m", "--vary", "cmgs.momentum=100..120 by 20 N*m*s")
    outcome = desat("sweep", "day.toml", *vary, "--each-failure", "--check", "--out", "o", "--workers", 2)
    cases = json.loads(Path("o/summary.json").read_text())["cases"]
    assert outcome.status == 1 and len(cases) == 2 * 2 * 4 == len(studies.read("o").table("cases"))
    for case in cases:
        values, units = case["values"], 3 if case["fault"] == "none" else 2
        free = 1 - (START + values["events.push.torque"][0] * SECONDS) / (units * values["cmgs.momentum"])
        assert (case["held"], case["passed"]) == (free > 0.05, free > 0.3)
        assert not case["held"] or case["margin"] == approx(free, abs=0.01)
    passing = [case for case in cases if case["passed"]]
    assert f"{len(passing)} of 16 cases pass" in outcome.out
    assert f"misses margin in {sum(case['held'] for case in cases) - len(passing)}" in outcome.out
    least = float(re.search(r"the margin is at least ([\d.]+)%", outcome.out)[1])
    assert least / 100 == approx(min(case["margin"] for case in passing), abs=1e-3)
    assert "Every case passes with events.push.torque = [250, 0, 0] mN*m" in outcome.out


def test_propellant_is_given_for_the_run_and_for_a_year():
    day = load("skylab", {"duration": "20 min", "events": [{"unload": [2000, 0, 0], "duration": "10 min"}]})
    study = studies.sweep(day, {"thrusters.specific_impulse": "50,100 s", "orbit.beta": ["30 deg"]}, workers=1)
    for case, seconds in zip(study.cases, (50, 100), strict=True):
        assert case.values == {"thrusters.specific_impulse": seconds, "orbit.beta": approx(math.pi / 6)}
        assert case.propellant_kg == approx(case.thruster_impulse_Ns / (9.80665 * seconds)) != 0
        assert case.propellant_kg_per_year == approx(case.propellant_kg * 3 * 24 * 365.25)
    row = table(study, "Cases")[0]
    assert f"at most {row['Propellant (kg)']} kg of propellant ({row['A year (kg)']} kg a year)" in (
        study.page(Display()).verdict
    )


def test_the_least_count_allows_for_the_failure_of_each_unit_that_it_adds():
    study = studies.sweep(pushed(cmgs={"momentum": 70}), each_failure=True, least="cmgs.count", workers=1)
    assert study.least == math.ceil((START + 0.5 * SECONDS) / (0.95 * 70)) + 1 == len(study.cases) - 1


def test_no_size_is_offered_where_none_passes():
    study = studies.sweep(pushed(cmgs={"kind": "wheel", "momentum": 300}), None, True, "cmgs.momentum", workers=1)
    page = study.page(Display())
    assert study.least is None and not study.passed and "No cmgs.momentum" in page.verdict and "add one" in page.advice


def searched(passes, cases, start=100.0, sense=1):
    flown = {}

    def fly(flights):
        flown.update({flight: Outcome(passed=passes(*flight)) for flight in flights})

    return together([Search(lambda _: cases, start, flown, sense).limit()], fly)[0], flown


def test_the_search_says_when_a_larger_value_fails():
    limit, _ = searched(lambda case, value: value >= 30 and not (case == "b" and 40 < value < 48), "ab")
    assert limit.value == approx(30, rel=0.01) and [case for case, _ in limit.exceptions] == ["b"]


def test_the_search_does_not_fly_every_case_at_every_value():
    limit, flown = searched(lambda case, value: value >= (333 if case == 17 else 50), range(100))
    assert (limit.driver, limit.value) == (17, approx(333, rel=0.01)) and len(flown) < 2 * 100 + 30


@pytest.mark.parametrize("sense", [1, -1])
def test_whatever_passes_where_the_answer_passes_and_five_percent_beyond_it_does_not(sense):
    for seed in range(100):
        bands = np.random.default_rng(seed).random((3, 400)) < 0.8

        def passes(case, value, bands=bands):
            return (value / 100) ** sense > 0.1 and bool(bands[case, int(30 * math.log(value))])

        limit, _ = searched(passes, range(3), sense=sense)
        if limit.value:
            assert all(passes(case, limit.value) for case in range(3))
            assert limit.beyond == approx(limit.value * 0.95**sense, rel=1e-5) and not passes(
                limit.driver, limit.beyond
            )


def test_a_search_resumes_without_flying_anything_again(tmp_path):
    def stop(done, _):
        if done == 6:
            raise KeyboardInterrupt

    keys, counts = {"least": "cmgs.momentum", "workers": 1}, []
    with pytest.raises(KeyboardInterrupt):
        studies.sweep(pushed(), PUSHES, resume_in=tmp_path, progress=stop, **keys)
    resumed = studies.sweep(pushed(), PUSHES, resume_in=tmp_path, progress=lambda done, _: counts.append(done), **keys)
    assert counts[0] == 7 and resumed.to_dict() == studies.sweep(pushed(), PUSHES, **keys | {"workers": 2}).to_dict()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("4..6", [4, 5, 6]),
        ("0.1..0.3 by 0.1", [0.1, 0.2, 0.3]),
        ("30..-30 deg by 30", ["30 deg", "0 deg", "-30 deg"]),
        ("0, 30 deg", ["0 deg", "30 deg"]),
        ("90 min,2 orbit,01:30:00", ["90 min", "2 orbit", "01:30:00"]),
        ("[1,0,0],[0,1,0]", [[1, 0, 0], [0, 1, 0]]),
        ("{f107=70,ap=4},{f107=250,ap=50}", [{"f107": 70, "ap": 4}, {"f107": 250, "ap": 50}]),
        ('off,"a,b",true,../day.oem', ["off", "a,b", True, "../day.oem"]),
    ],
)
def test_values_are_read_as_written(text, values):
    assert list(map(str, read_values("key", text))) == list(map(str, values))


@pytest.mark.parametrize(
    ("vary", "keys", "message"),
    [
        ({"cmgs.momentum": "1..1000", "duration": "1..1000"}, {}, "1,000,000 runs.*limit"),
        ({"cmgs.momentum": "1..1e12"}, {}, "limit"),
        ({"cmgs.momentun": [1]}, {}, "momentum"),
        ({"cmgs.momentum": "100,-1"}, {}, "--vary: cmgs.momentum"),
        ({"cmgs.momentum": "1..5 by 0"}, {}, "step"),
        ({"cmgs.momentum": "1 kg..5 lb by 1"}, {}, "one unit"),
        ({"cmgs.momentum": []}, {}, "no values"),
        ({"cmgs.momentum": [1]}, {"least": "cmgs.momentum"}, "also varied"),
        ({}, {"least": "cmgs.kind"}, "one positive number"),
        ({}, {"least": "cmgs.momentun"}, 'Did you mean "momentum"'),
        (PUSHES, {"least": "cmgs.momentum", "for_each": ["duration"]}, "--for-each"),
        ({}, {}, "nothing to vary"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_flies(vary, keys, message):
    with pytest.raises(InputError, match=message):
        studies.sweep(pushed(), vary, progress=lambda *_: pytest.fail("it flew"), **keys)
