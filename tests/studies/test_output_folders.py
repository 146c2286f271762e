"""desat replaces and removes only what it wrote, leaves nothing stale, and can open it all again."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import studies
from studies.folders.writing import write_files
from studies.report.page import Page
from tests.support import body
from timeline import InputError, load, simulate

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "release" / "format-1"
OUTPOST = (RELEASED / "outpost.toml", "--set", "duration=20 min")
FREE = "format = 1\nduration = 5\n[vehicle]\nmass = 1\ninertia = [1, 1, 1]\n"


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    """They take most of the time, and are tested elsewhere."""
    monkeypatch.setattr("studies.report.html.render", lambda *_: b"")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


@pytest.mark.parametrize("name", ["scenario.toml", "events.csv", "attitude.aem", "summary.json", "chaser-history.nc"])
@pytest.mark.parametrize("beside", ["nothing", "a run", "a released run"])
def test_a_users_own_file_is_refused_by_name_and_nothing_changes(desat, name, beside):
    Path("free.toml").write_text(FREE)
    if beside == "a released run":
        shutil.copytree(RELEASED / "run", "here")
    elif beside == "a run":
        desat("run", "free.toml", "--out", "here")
    Path("here").mkdir(exist_ok=True)
    Path("here", name).write_text("my work")
    before, outcome = contents("here"), desat("run", "free.toml", "--out", "here")
    assert outcome.status == 2 and contents("here") == before
    assert name in outcome.err


@pytest.mark.parametrize("edit", [('"300.0 s"', '"2 min"'), ("[vehicle]", "[vehicle]  # weighed in May")])
def test_a_written_scenario_that_was_edited_is_the_users(desat, edit):
    shutil.copytree(RELEASED / "run", "old")
    desat("run", *OUTPOST, "--out", "new")
    for file in (Path("old/scenario.toml"), Path("new/scenario.toml")):
        file.write_text(file.read_text().replace(*edit))
        assert desat("run", *OUTPOST, "--out", file.parent).status == 2 and edit[1] in file.read_text()


@pytest.mark.parametrize("earlier", ["run", "optimised", "montecarlo", "compare"])
def test_another_kind_of_study_leaves_only_its_own_files_and_the_users(desat, earlier):
    if earlier == "compare":
        desat("compare", *OUTPOST, "--also-fail", "cmg1", "--out", "here")
        Path("here/1-outpost/notes.txt").write_text("mine")
    else:
        shutil.copytree(RELEASED / earlier, "here")
    Path("here/notes.txt").write_text("mine")
    mine = {name for name in contents("here") if name.endswith("notes.txt")}
    assert desat("vents", *OUTPOST, "--out", "here").status == 0
    assert set(contents("here")) == {"vents.csv", "summary.json", "report.html", *mine}
    assert not list(Path("here").glob("2-*"))


def test_a_released_run_can_be_repeated_in_its_own_folder_but_not_varied_there(desat):
    shutil.copytree(RELEASED / "run", "old")
    assert desat("run", "old/scenario.toml", "--set", "duration=60", "--out", "old").status == 2
    assert desat("run", "old/scenario.toml", "--out", "old").status == 0


def test_a_folder_whose_report_was_deleted_is_still_reused(desat):
    desat("compare", *OUTPOST, "--out", "here")
    Path("here/report.html").unlink()
    assert desat("compare", *OUTPOST, "--set", "sample=60", "--out", "here").status == 0


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "in").mkdir()
    write_files(tmp_path / "in", {"report.html": "", "../outside.txt": "text"})
    write_files(tmp_path / "in", {"report.html": ""})
    assert (tmp_path / "outside.txt").exists()


def test_runs_that_differ_get_different_default_folders_and_repeats_the_same(desat):
    for file in ("free.toml", "a/free.toml", "b/free.toml"):
        Path(file).parent.mkdir(exist_ok=True)
        Path(file).write_text(FREE)
    commands = [["free.toml"], ["a/free.toml"], ["b/free.toml"]]
    commands += [["free.toml", "--set", f'initial.rate=["{rate} deg/s", "0", "0"]'] for rate in (1, -1)]
    reports = [desat("run", *command).out.split()[-1] for command in commands]
    assert len(set(reports)) == len(commands) and Path(reports[0]) == Path("out/free/report.html")
    assert [desat("run", *command, "--check", "--units", "us").out.split()[-1] for command in commands] == reports


def test_a_part_of_a_study_never_replaces_the_whole(desat):
    command = ("montecarlo", *OUTPOST, "--workers", 1, "--out", "here")
    assert desat(*command, "--runs", 4).status == 0
    before = contents("here")
    assert [desat(*command, *part).status for part in (("--runs", 2), ("--case", 1))] == [2, 2]
    assert contents("here") == before
    assert desat(*command, "--runs", 5).status == desat(*command, "--runs", 2, "--seed", 1).status == 0


KILLED = """
import os, sys
from pathlib import Path
from studies.folders.writing import write_files
def pieces():
    yield "new"
    os.kill(os.getpid(), int(sys.argv[2]))
    yield "more"
write_files(Path(sys.argv[1]), {"report.html": pieces()})
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_writer_that_is_killed_leaves_no_litter(tmp_path, name):
    write_files(tmp_path, {"report.html": "old"})
    done = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(int(getattr(signal, name)))], cwd=ROOT)
    assert done.returncode == -getattr(signal, name) and (tmp_path / "report.html").read_text().startswith("old")
    if name == "SIGKILL":  # which only the next writer can tidy after
        write_files(tmp_path, {"report.html": "next"})
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]


def test_a_stored_run_reads_back_as_its_result(tmp_path, monkeypatch):
    monkeypatch.setattr("studies.history_files.table.VALUES_AT_A_TIME", 7)
    scenario = load(OUTPOST[0], {"name": "Δv 日", "duration": 1000, "sample": 70, "events.first.id": "007"}).add_event(
        vent="water", id="=1"
    )
    study = studies.run(scenario)
    study.write(tmp_path / "first")
    stored, result = studies.read((tmp_path / "first").rename(tmp_path / "moved")), study.result
    assert (stored.summary, stored.events, stored.scenario) == (result.summary, result.events, scenario)
    xarray.testing.assert_identical(stored.history, result.history)
    (tmp_path / "moved" / "history.nc").unlink()
    xarray.testing.assert_equal(studies.read(tmp_path / "moved").history, result.history)


def test_a_chasers_run_reads_back_too(tmp_path):
    result = simulate(load("oso5-chaser", {"duration": 20}))
    studies.RunStudy(result).write(tmp_path)
    stored = studies.read(tmp_path)
    assert (stored.summary.retrieval, stored.chaser.summary) == (result.summary.retrieval, result.chaser.summary)
    xarray.testing.assert_identical(stored.chaser.history, result.chaser.history)


def test_what_the_release_wrote_opens():
    run, optimised, dispersed = (studies.read(RELEASED / name) for name in ("run", "optimised", "montecarlo"))
    assert [stored.command for stored in (run, optimised, dispersed)] == ["run", "optimize", "montecarlo"]
    written = json.loads((RELEASED / "run" / "summary.json").read_text())
    assert written.items() <= run.summary.to_dict().items() and not run.held
    assert run.history["hx_Nms"].units == "N m s" and run.events[0].id == "first"
    np.testing.assert_array_equal(run.history["hx_Nms"], run.table("history")["hx_Nms"])
    assert optimised.table("moves").to_dict("records") == optimised.summary["moves"]
    assert dispersed.table("cases")["saturated"].mean() == dispersed.summary["probability"]["saturated"]["estimate"]


def test_a_comparison_gives_its_runs_in_order_and_a_study_of_ones_own_opens(tmp_path):
    class Own(studies.Study):
        def to_dict(self):
            return {"format": 1, "answer": 42}

        def page(self, display):
            return Page("Own", "")

    studies.compare(*(body(duration=seconds) for seconds in range(1, 12))).write(tmp_path)
    assert [run.summary.end_s for run in studies.read(tmp_path).runs.values()] == list(range(1, 12))
    Own().write(tmp_path)
    assert studies.read(tmp_path).summary["answer"] == 42 and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("summary.json", lambda content: content[:200], "summary.json: is damaged"),
        ("summary.json", lambda content: content.replace(b'"format": 1', b'"format": 2'), "upgrade desat"),
        ("summary.json", lambda content: content.replace(b'"stopped"', b'"stop"'), "stopped"),
        ("history.nc", lambda content: content[:-500], "history.nc: is damaged"),
        ("history.nc", lambda content: b"", "history.nc: is damaged"),
    ],
)
def test_a_damaged_folder_is_refused_by_file(tmp_path, name, damage, words):
    file = shutil.copytree(RELEASED / "run", tmp_path / "run") / name
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(InputError, match=words):
        assert studies.read(file.parent).history is None
