"""Bad input exits with status 2, names the file, the key and the fix, and writes nothing."""

import re
from pathlib import Path

import pytest

from timeline import limits

BASE = 'format = 1\nextends = "skylab"\n'


def assert_refused(outcome, message):
    assert (outcome.status, outcome.out) == (2, "")
    assert re.search(message, outcome.err), outcome.err
    assert outcome.err.count("\n") == 1
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "duraton = 5", 'duraton: unknown key. Did you mean "duration"'),
        (BASE + "[Orbit]", 'Orbit: unknown key. Did you mean "orbit"'),
        (BASE + "inclination = 0", 'Did you mean "orbit.inclination"'),
        (BASE + "[orbit]\nduration = 5", r"orbit.duration: unknown key.*above the first \[table\]"),
        (BASE + "[vents.m029]\nefficiency = 0.5", 'vents.m029.*Did you mean "m092"'),
        (BASE + "[control]\nmode = 'solar inertial'", 'control.mode.*Did you mean "solar-inertial"'),
        (BASE + "[cmgs]\nkind = 'wheels'", 'cmgs.kind.*Did you mean "wheel"'),
        (BASE + "[[events]]\nvent = 'm092'\n\n[[events]]\nvent = 'urin'", r'events\[1\].vent.*"urine-dump".*line 6'),
        (BASE + "[events]\nvent = 'm092'", r"begin each event with \[\[events\]\]"),
        (BASE + "[[events]]\nstart = 5", r"events\[0\]: says nothing happens"),
        (BASE + "[vehicle]\nmass = '5 m'", 'vehicle.mass: "m" has the wrong dimension; use a unit like "kg"'),
        (BASE + "[orbit]\nbeta = 30", 'orbit.beta: an angle.*write "30 deg"'),
        (BASE + "[vehicle]\nmass = nan", "vehicle.mass: must be a finite number"),
        (BASE + "[vehicle]\nmass_center = [0, -inf, 0]", "vehicle.mass_center: must be a finite number"),
        (BASE + "[vehicle]\nmass = true", "vehicle.mass: expected a number"),
        (BASE + "[vehicle]\nmass_center = [1, 2]", "vehicle.mass_center: has too few values"),
        (BASE + "[vents.m092]\ndirection = [0, 0, 0]", "vents.m092.direction: is zero"),
        (BASE + "[vehicle]\ninertia = [1, 1, 3]", "vehicle.inertia: breaks the triangle inequality"),
        (BASE + "[vehicle]\ninertia = [1, 1, -1]", "vehicle.inertia: must be positive"),
        (BASE + "[vehicle]\ninertia = [[2, 1, 0], [0, 2, 0], [0, 0, 2]]", "vehicle.inertia: is not symmetric"),
        (BASE + "epoch = '03/04/1974'", "epoch.*ambiguous"),
        (BASE + "duration = 90 min", "line 3.*`duration = 90 min`.*goes in quotes"),
        (BASE + "name = “Day”", "straight quotes"),
        (BASE + "[control]\nthrusters = True", "lower case"),
        (BASE + "[orbit]\n[orbit]", "given twice"),
        (BASE + "x = " + "[" * 5000, "nested too deeply"),
        (BASE + "x." * 50_000 + "y = 1", "nested too deeply"),
        (BASE + "[vehicle]\nmass = " + "9" * 5000, "too long"),
        ('format = 1\nextends = "day.toml"', "extends.*cycle"),
        ('format = 1\nextends = "skylb"', 'extends.*Did you mean "skylab"'),
        ('format = 1\nextends = "day"', 'extends.*Did you mean "day.toml"'),
        ("format = 2\nnew_key = 1", "format: is 2.*upgrade desat"),
        ("", "format: is missing"),
        ("format = 1\nduration = 1", "vehicle: is missing"),
        (BASE + "duration = '1e6 day'", "duration.*is 999,600 days over the limit of 400 days"),
        (BASE + "duration = '34560001 s'", "duration.*is 1 s over the limit of 400 days"),
        (BASE + "[[events]]\ntorque = [1e9, 0, 0]", r"events\[0\].torque: spins the vehicle up.*its duration"),
        (BASE + "sample = '1 ms'", "sample.*the limit is 5,000,000"),
        (BASE + "[[events]]\nvent = 'm092'\nevery = '1 ms'", r"events\[0\].every.*200,000 events"),
        (BASE + "[[events]]\n" * (limits.EVENTS + 1), "more than 200,000 events"),
    ],
    ids=lambda value: value.removeprefix(BASE)[:30],
)
def test_scenario_files(desat, text, message):
    Path("day.toml").write_text(text, "utf-8")
    assert_refused(desat("run", "day.toml"), f"day.toml: .*{message}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "orbit.bta=1"), '--set: orbit.bta: unknown key. Did you mean "beta"'),
        (("--set", "events.m029.start=1"), '--set: events.m029: no event.*Did you mean "m092"'),
        (("--set", "events.m092.start=soon"), r"--set: events\[3\].start: cannot read"),
        (("--set", "duration.x=1"), "--set: duration"),
        (("--set", "extends=skylab"), "--set: extends"),
        (("--fail", "cmg4"), 'failure "cmg4".*no CMG called "cmg4"'),
        (("--fail", "cmg1@soon"), 'failure "cmg1@soon".*start: cannot read'),
        (("--timeline", "missing.csv"), "missing.csv: cannot be read"),
        (("--timeline", "."), "cannot be read"),
    ],
)
def test_options(desat, arguments, message):
    assert_refused(desat("run", "skylab-worst-day", *arguments), message)


def test_a_cycle_through_several_files(desat):
    Path("a.toml").write_text('format = 1\nextends = "b.toml"')
    Path("b.toml").write_text('format = 1\nextends = "./a.toml"')
    assert_refused(desat("run", "a.toml"), "b.toml: extends.*cycle")


def test_the_parent_is_blamed_for_its_own_key(desat):
    Path("base.toml").write_text(BASE + "[vehicle]\nmass = -1")
    Path("day.toml").write_text('format = 1\nextends = "base.toml"\n[vehicle]\nsun_axis = [0, 0, 1]')
    assert_refused(desat("run", "day.toml"), "base.toml: vehicle.mass")


def test_files_past_the_limits(desat):
    with Path("big.toml").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert_refused(desat("run", "big.toml"), "limit of 50 MB")
    Path("day.csv").write_text("event,start\n" + "m092,1 s\n" * (limits.EVENTS + 1))
    assert_refused(desat("run", "skylab", "--timeline", "day.csv"), "more than 200,000 events")
    assert_refused(desat("run", "day.csv"), "is a timeline.*--timeline day.csv")


@pytest.mark.parametrize(
    "line",
    ['duration = "{}"', 'extends = "{}"', 'epoch = "{}"', '[cmgs]\nkind = "{}"', '[vehicle]\nmass = "1 {}"'],
)
def test_a_scenario_never_runs_code(desat, line):
    Path("day.toml").write_text(
        BASE.replace("extends", "name" if "extends" in line else "extends") + line.format("open('ran', 'w')")
    )
    assert_refused(desat("run", "day.toml"), "day.toml")
    assert not Path("ran").exists()


def test_output_never_replaces_an_input(desat):
    Path("scenario.toml").write_text(text := BASE + "duration = 10  # mine")
    outcome = desat("run", "scenario.toml", "--out", ".", "--json")
    assert_refused(outcome, "would replace scenario.toml")
    assert [(file.name, file.read_text()) for file in Path().iterdir()] == [("scenario.toml", text)]


def test_a_folder_that_cannot_be_made(desat):
    assert_refused(desat("run", "skylab", "--set", "duration=10", "--json", "--out", "x" * 300), "--out: cannot write")
