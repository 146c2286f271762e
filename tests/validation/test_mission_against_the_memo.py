import itertools
import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import studies
from studies.report.display import Display
from studies.report.html import to_html
from timeline import load, simulate

LB, DAY = 0.45359237, 86400


@pytest.fixture(scope="module")
def mission():
    return studies.run("skylab-mission")


def pounds(result):
    return {name: mass / LB for name, mass in result.summary.consumed_kg.items()}


def vents_only(days, **choices):
    """The mission's timeline with control off, which is quicker."""
    values = {f"options.{name}": value for name, value in choices.items()}
    return simulate(
        load(
            "skylab-mission",
            {"duration": days * DAY, "control.mode": "off", "sample": "1 h", "control.rate": "0.1 Hz", **values},
        )
    )


def test_the_mission_has_the_memos_routine(mission):
    counts = Counter(span.subject for span in mission.result.spans if span.kind == "vent")
    routine = {"urine-dump": 56, "trash-dump": 5 * 56, "m092": 28, "m479": 6, "condensate": 18}
    assert counts == {**routine, "mol-sieve": 1, "h2-relief": 1, "o2-relief": 1}
    assert mission.result.summary.end_s == 56 * DAY
    used = pounds(mission.result)
    assert (used["urine-dump"], used["trash-dump"]) == approx((56 * 13, 56 * 12), rel=1e-3)


def test_the_airlock_takes_one_dump_at_a_time(mission):
    starts = [span.start_s for span in mission.result.spans if span.subject in ("urine-dump", "trash-dump")]
    assert np.diff(starts).min() == approx(300)


def test_the_tanks_empty(mission):
    assert pounds(mission.result)["h2-relief"] == approx(22.5, rel=0.02)
    assert next(span.end_s for span in mission.result.spans if span.subject == "o2-relief") < 7 * DAY


def test_the_node_drifts_and_beta_follows(mission):
    ephemeris, times = mission.result.scenario.ephemeris, np.arange(57.0) * DAY
    normal = np.cross(*ephemeris.path.states(times))
    node = np.unwrap(np.arctan2(normal[:, 0], -normal[:, 1]))
    assert np.degrees(node[-1] - node[0]) / 56 == approx(-5.08, abs=0.005)
    # Vallado's beta, with the Sun's longitude from the December solstice, 29.0 days after the epoch.
    longitude, tilt, inclination = np.radians(270 + 1.0175 * (times / DAY - 29.0)), np.radians(23.44), np.radians(50)
    sine = np.sin(inclination) * (np.cos(longitude) * np.sin(node) - np.sin(longitude) * np.cos(tilt) * np.cos(node))
    beta = np.arcsin(sine + np.sin(longitude) * np.sin(tilt) * np.cos(inclination))
    assert np.degrees(ephemeris.beta(times)) == approx(np.degrees(beta), abs=0.5)


def test_thrusters_unload_on_the_days_with_no_eclipse(mission):
    result = mission.result
    edges = np.array([(span.start_s, span.end_s) for span in result.spans if span.kind == "eclipse"])
    longest = np.argmax(edges[1:, 0] - edges[:-1, 1])
    dawn, dusk = edges[longest, 1], edges[longest + 1, 0]
    assert 3 * DAY < dusk - dawn < 5 * DAY
    assert sum(dawn < entry.t_s < dusk for entry in result.events if entry.event == "thruster unloading") >= 10
    assert not any(orbit.saturated for orbit in result.summary.orbits[int(dawn / 5600) + 1 : int(dusk / 5600)])


def test_the_report_is_small_and_says_how_those_days_went(mission):
    report = to_html(mission.page(Display()))
    assert len(report.encode()) < 5e6
    assert "no usable eclipse: the momentum manager had only the thrusters to unload with" in report


def test_daytime_offsets_spare_the_gas_when_there_is_no_night():
    sunlit = load("skylab-typical-day", {"orbit.beta": "73 deg", "duration": "2 day", "sample": "10 min"})
    by_gas, by_offsets = (simulate(sunlit.set({"control.daytime_offsets": on})).summary for on in (False, True))
    assert by_gas.held and by_offsets.held
    assert by_gas.thruster_impulse_Ns > by_offsets.thruster_impulse_Ns == 0
    assert "daytime offsets" in by_offsets.warnings[0]


@pytest.mark.parametrize(("dumps", "days", "each"), [("daily", range(1, 11), 20), ("when-full", [4.6, 9.2], 92)])
def test_running_fuel_cells_fill_the_waste_tank_for_ten_days(dumps, days, each):
    result = vents_only(12, fuel_cells="running", water_dumps=dumps)
    assert [span.start_s / DAY for span in result.spans if span.subject == "waste-water"] == approx(list(days))
    used = pounds(result)
    assert used["waste-water"] == approx(each * len(days))
    assert {name for name in used if name.endswith(("purge", "relief"))} == {"h2-purge", "o2-purge"}
    assert max(span.end_s for span in result.spans if span.subject.endswith("purge")) < 10 * DAY


def test_the_other_options():
    usual, other = vents_only(1), vents_only(1, bags="sealed", oxygen="cabin", m092="undiffused")
    assert pounds(usual).keys() - pounds(other).keys() == {"urine-dump", "trash-dump", "o2-relief"}
    assert pounds(other)["m092"] == approx(pounds(usual)["m092"])
    assert load("skylab-mission").events[-2].scale == approx(1 / 3, abs=1e-3)


def test_the_built_ins_load_without_coolprop_or_scipy():
    code = "import sys, timeline; timeline.load('skylab-mission'); "
    code += "print({'CoolProp', 'scipy.optimize', 'scipy.special'} & set(sys.modules))"
    root = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    assert subprocess.run([sys.executable, "-c", code], env=root, capture_output=True, text=True).stdout == "set()\n"


def test_a_terminal_shows_a_progress_bar(desat, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)  # however fast the machine, it seems slow
    outcome = desat("run", "skylab-mission", "--set", "duration=2 orbit", "--json")
    assert "Flying" in outcome.err
    assert outcome.json["end_s"] == 11200
