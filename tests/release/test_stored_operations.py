"""Release 0.2.0's folders of a docking, a followed file, an orbit file and a planned turn open, and fly again.

Each was written by `desat run` or `desat slew` from the file of its name in format-1/inputs, and is never written
again. The reports are left out, as are the turn's long histories and its direct flight.
"""

import csv
import json
import math
import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import studies
from tests.release.test_stored_files import STORED, missing
from tests.support import quaternions
from timeline import load, simulate

RUNS = ("docking", "followed", "orbit-file")
TURN = "planned-turn"


def rows_of(file):
    return list(csv.DictReader(file.read_text().splitlines()))


def summary_in(folder):
    return json.loads((STORED / folder / "summary.json").read_text())


def degrees_between(first, second):
    return np.degrees((Rotation.from_quat(first).inv() * Rotation.from_quat(second)).magnitude())


@pytest.mark.parametrize("folder", [*RUNS, TURN])
def test_a_stored_scenario_keeps_every_value(folder):
    file = STORED / folder / "scenario.toml"
    assert list(missing(tomllib.loads(load(file).to_toml()), tomllib.loads(file.read_text()))) == []
    assert studies.read(STORED / folder).scenario.to_dict() == load(file).to_dict()


@pytest.mark.parametrize("folder", RUNS)
def test_the_input_that_a_run_was_made_from_still_means_the_same(folder):
    stored = tomllib.loads((STORED / folder / "scenario.toml").read_text())
    assert list(missing(tomllib.loads(load(STORED / "inputs" / f"{folder}.toml").to_toml()), stored)) == []


@pytest.mark.parametrize("folder", RUNS)
def test_a_stored_run_opens_with_its_summary_history_and_log(folder):
    run = studies.read(STORED / folder)
    history, log = (rows_of(STORED / folder / name) for name in ("history.csv", "events.csv"))
    assert run.command == "run"
    assert list(missing(json.loads(json.dumps(run.summary.to_dict())), summary_in(folder))) == []
    for column in history[0]:
        assert run.history[column].values == approx([float(row[column]) for row in history], nan_ok=True), column
    assert [(entry.t_s, entry.event, entry.id, entry.detail) for entry in run.events] == [
        (float(row["t_s"]), row["event"], row["id"], row["detail"]) for row in log
    ]


@pytest.mark.parametrize("folder", RUNS)
def test_a_stored_run_flies_again_to_the_same_verdict_along_the_same_attitudes(folder):
    stored, history = summary_in(folder), rows_of(STORED / folder / "history.csv")
    result = simulate(load(STORED / folder / "scenario.toml"))
    again = result.summary.to_dict()
    assert set(stored) <= set(again) and set(history[0]) <= set(result.columns)
    for key in ("held", "saturated", "control_lost", "thruster_impulse_Ns", "end_s", "working_units"):
        assert again[key] == stored[key], key
    attitudes = [[float(row[f"q{axis}"]) for axis in "xyzw"] for row in history]
    assert degrees_between(quaternions(result), attitudes).max() < 0.01
    # No manager flies these runs, so conservation alone sets the momentum that they end with.
    assert again["final_momentum_Nms"] == approx(stored["final_momentum_Nms"], abs=0.01 * stored["peak_momentum_Nms"])


def test_a_stored_turn_opens_with_its_plan_and_its_flight():
    study, stored, plan = studies.read(STORED / TURN), summary_in(TURN), rows_of(STORED / TURN / "plan.csv")
    assert (study.command, study.summary) == ("slew", stored)
    assert study.table("plan").to_dict("records") == [{key: float(cell) for key, cell in row.items()} for row in plan]
    flown = studies.read(STORED / TURN / "flown").summary.to_dict()
    assert list(missing(json.loads(json.dumps(flown)), stored["flown"])) == []


def test_a_stored_turn_flies_again_to_the_end_of_its_plan():
    result, last = simulate(load(STORED / TURN / "scenario.toml")), rows_of(STORED / TURN / "plan.csv")[-1]
    assert (result.summary.held, result.summary.thruster_impulse_Ns) == (True, 0)
    assert degrees_between(quaternions(result)[-1], [float(last[f"q{axis}"]) for axis in "xyzw"]) < 0.01


def test_the_input_that_a_turn_was_planned_from_still_asks_for_30_deg_of_yaw():
    half = math.radians(15)
    assert load(STORED / "inputs" / f"{TURN}.toml").slew.to == approx([0, 0, math.sin(half), math.cos(half)], abs=1e-6)
