"""The failure study, on a vehicle whose answers can be had by hand."""

import csv
import re
from pathlib import Path

import pytest
from pytest import approx

from studies import failures, read
from studies.failure_matrix.headroom import HeadroomSearch
from studies.report.display import Display
from studies.report.page import Table
from studies.sweeps.faults import NO_FAULT
from tests.support import body
from timeline import InputError, simulate

START, IMPULSE = 40, 180


def pushed():
    """From 40 N m s, a steady 0.5 N m adds 180 more. Three units of 100 hold that; two do not."""
    events = [{"torque": [0.5, 0, 0], "duration": 360}]
    cmgs = {"momentum": 100, "spin_down": 60}
    return body([1e4] * 3, 500, name="pushed", cmgs=cmgs, initial={"momentum": [START, 0, 0]}, events=events)


@pytest.fixture(scope="module")
def study():
    return failures(pushed(), workers=1)


def test_the_matrix_has_no_fault_each_unit_each_pair_and_stuck_gimbals(study):
    cases = {case.fault: case for case in study.cases}
    assert len(cases) == 1 + 3 + 3 + 2
    assert cases["none"].held and cases["none"].margin == approx(1 - (START + IMPULSE) / 300, abs=0.01)
    assert cases["cmg2 failed"].first_saturation_s == approx((190 - START) / 0.5, rel=0.01)
    assert (cases["cmg1 + cmg3 failed"].capacity_Nms, cases["cmg1 + cmg3 failed"].first_saturation_s) == (0, 0)
    assert not study.held


def test_a_unit_that_fails_later_cannot_saturate_the_rest_before_it_fails(study):
    assert len(study.time_sweep) == 3 * 8
    assert all(case.first_saturation_s >= case.fault_start_s for case in study.time_sweep if case.saturated)
    assert sum(case.saturated for case in study.time_sweep) > 12


@pytest.mark.parametrize(("fault", "units"), [("none", 3), ("cmg1 failed", 2)])
def test_headroom_is_what_the_hand_calculation_gives(study, fault, units):
    found = next(row for row in study.headroom if row.fault == fault)
    assert found.venting_factor == approx((0.95 * 100 * units - START) / IMPULSE, rel=0.03)
    assert found.least_momentum_Nms == approx((START + IMPULSE) / (0.95 * units), rel=0.03)


def test_the_command_covers_skylab_and_says_when_it_falls_back_on_thrusters(desat):
    options = ("--beta", "-20", "--beta", "40", "--no-time-sweep", "--no-headroom", "--set", "duration=1 orbit")
    outcome = desat("failures", "skylab-typical-day", *options, "--out", "out", "--check")
    assert outcome.status == 1 and "falls back on thrusters" in outcome.out
    rows = list(csv.DictReader(Path("out/cases.csv").read_text().splitlines()))
    assert {row["beta_deg"] for row in rows} == {"-20.0", "40.0"}
    assert any("frozen" in row["fault"] for row in rows)
    for row in rows:
        if " + " in row["fault"]:
            assert row["on_thrusters"] == "true" and float(row["thruster_impulse_Ns"]) > 0
        elif row["fault"].endswith("failed"):
            assert row["saturated"] == "false"


def test_a_vehicle_with_nothing_to_fail_is_refused():
    with pytest.raises(InputError, match="cmgs"):
        failures(body())


def test_the_smallest_unit_keeps_control_when_it_is_flown():
    """Slow gimbals on small rotors run out of torque long before they run out of momentum."""
    keys = {"cmgs": {"momentum": 100, "rate_limit": "0.5 deg/s"}, "events": [{"torque": [0, 0.5, 0], "duration": 20}]}
    day = body([3000] * 3, 200, **keys)
    found = HeadroomSearch("day", day, NO_FAULT)()
    smallest, smaller = (simulate(day.set({"cmgs.momentum": k * found.least_momentum_Nms})).summary for k in (1, 0.95))
    assert smallest.held and smaller.control_lost and not smaller.saturated
    assert simulate(day.set({"events.0.scale": found.venting_factor})).summary.held


def test_a_missed_requirement_fails_the_study_and_narrows_the_headroom():
    day = pushed().set({"cmgs.count": 5, "requirements.margin": 0.5})
    study = failures(day, time_sweep=False, headroom=False, workers=1)
    assert [(case.held, case.passed) for case in study.cases[:2]] == [(True, True), (True, False)]
    assert f"so {sum(case.passed for case in study.cases)} of {len(study.cases)} pass" in study.page(Display()).verdict
    assert HeadroomSearch("day", day, NO_FAULT)().least_momentum_Nms == approx((START + IMPULSE) / 2.5, rel=0.02)


def test_the_headlines_agree_with_the_tables_and_the_data(study):
    page, data = study.page(Display()), study.to_dict()
    tables = {block.title: block for block in page.blocks if isinstance(block, Table)}
    every = data["cases"] + data["time_sweep"]
    held = sum(not (case["saturated"] or case["control_lost"]) for case in every)
    assert page.verdict.startswith(f"{held} of {len(every)} cases hold")
    fault, seconds = re.search(r"pushed with (.+?): it saturates at (\d+) s", page.blame).groups()
    case = next(case for case in data["cases"] if case["fault"] == fault)
    assert float(seconds) == approx(case["first_saturation_s"], abs=0.5)
    assert next(row for row in tables["pushed: each fault"].rows if row[0] == fault)[2] == f"{seconds} s"
    size = re.search(r"([\d.]+) N m s", page.advice)
    assert float(size[1]) == max(row["least_momentum_Nms"] for row in data["headroom"])
    assert any(size[0] in row for row in tables["Headroom"].rows)


def test_a_stuck_gimbal_that_saturates_is_in_a_sentence_and_assumed_values_are_listed(desat):
    day = pushed().set({"cmgs.momentum": 80, "events.0.torque": [0, 0.6, 0], "assumed": {"cmgs.momentum": "A guess"}})
    Path("day.toml").write_text(day.to_toml())
    outcome = desat("failures", "day.toml", "--no-time-sweep", "--no-headroom", "--workers", 1, "--out", "o")
    stuck = [case["fault"] for case in read("o").summary["cases"] if "stuck" in case["fault"] and case["saturated"]]
    assert stuck and all(f"With {fault} it saturates at" in outcome.out for fault in stuck)
    assert "A guess" in Path("o/report.html").read_text("utf-8")
