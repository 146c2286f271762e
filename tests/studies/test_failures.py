"""The failure study, on a vehicle whose answers can be had by hand."""

import csv
from pathlib import Path

import pytest
from pytest import approx

from studies import failures
from tests.support import body
from timeline import InputError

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
