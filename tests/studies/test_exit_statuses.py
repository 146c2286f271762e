"""Nothing that goes wrong around a run changes its verdict, or passes for one."""

import errno
import io
import sys

import pytest

import studies
from studies.cli.main import main

SHORT = ["--set", "duration=1 orbit", "--check"]


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, "failed")


@pytest.mark.parametrize("json", [[], ["--json"]])
@pytest.mark.parametrize(("day", "status"), [("typical", 0), ("worst", 1)])
def test_a_reader_that_has_gone_changes_no_verdict_and_a_full_disk_gives_none(desat, monkeypatch, day, status, json):
    monkeypatch.setattr(studies.Study, "write", lambda *_, **__: None)
    for number, expected in ((errno.EPIPE, status), (errno.ENOSPC, 2)):
        monkeypatch.setattr(sys, "stdout", Failing(number))
        monkeypatch.setattr(sys, "stderr", Failing(number))
        assert main(["run", f"skylab-{day}-day", *SHORT, *json]) == expected


@pytest.mark.parametrize("fault", [MemoryError, ZeroDivisionError, BrokenPipeError])
def test_a_crash_has_a_status_of_its_own(desat, monkeypatch, fault):
    def crash(*_, **__):
        raise fault

    monkeypatch.setattr(studies, "run", crash)
    assert desat("run", "skylab", *SHORT, "--json").status == 4


def test_a_study_that_flies_no_case_fails_and_tries_them_all_again(desat, monkeypatch):
    command = ("montecarlo", "skylab", "--set", "duration=60", "--runs", 3, "--workers", 1, "--json", "--out", "here")
    with monkeypatch.context() as broken:
        broken.setattr("studies.monte_carlo.cases.simulate", lambda scenario, expected: 1 / 0)
        outcome = desat(*command)
    assert outcome.status == 2 and "division by zero" in outcome.err
    monkeypatch.setattr(studies.Study, "write", lambda *_, **__: None)
    assert desat(*command).json["failed_cases"] == 0


def test_a_name_prints_in_any_encoding(desat, monkeypatch):
    monkeypatch.setattr(studies.Study, "write", lambda *_, **__: "日/report.html")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252"))
    assert main(["run", "skylab", "--set", "duration=60", "--set", "name=Δv été"]) == 0
    assert printed.getvalue().decode("cp1252").startswith("\\u0394v été: ")
