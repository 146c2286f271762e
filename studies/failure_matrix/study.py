"""`desat failures` as a study."""

import contextlib
import operator
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from studies.failure_matrix.cases import Case, Trial, faults_of, sweep_times
from studies.failure_matrix.headroom import Headroom, HeadroomSearch
from studies.failure_matrix.page import failures_page
from studies.files import Files, to_csv
from studies.parallel import Progress, each
from studies.parallel.checkpoint import Checkpoint
from studies.report.display import Display, listed
from studies.report.page import Page
from studies.single_run.page import provenance
from studies.single_run.verdict import label
from studies.study import FORMAT, Study
from studies.sweeps.faults import NO_FAULT, single_failures
from timeline import InputError, Scenario, Source, load

BETAS_DEG = (-45.0, -30.0, 0.0, 30.0, 45.0)
_TABLES = {"cases": Case, "time_sweep": Case, "headroom": Headroom}
_RUNS_PER_SEARCH = 30


@dataclass(frozen=True)
class FailureStudy(Study):
    """What `failures` returns: the matrix of faults, the sweep of their times, and the headroom."""

    cases: list[Case]  # the matrix: each fault from the start, at each beta
    time_sweep: list[Case]
    headroom: list[Headroom]
    checkpoint: Path | None = field(default=None, repr=False, compare=False)
    warnings: list[str] = field(default_factory=list)
    scenarios: list[Scenario] = field(default_factory=list, repr=False)

    @property
    def _checkpoint(self) -> Path | None:
        return self.checkpoint

    @property
    def held(self) -> bool:
        return all(case.held for case in self.cases + self.time_sweep)

    @property
    def passed(self) -> bool:
        return all(case.passed for case in self.cases + self.time_sweep)

    def to_dict(self) -> dict[str, Any]:
        tables = {name: [asdict(row) for row in getattr(self, name)] for name in _TABLES}
        return {"format": FORMAT, **tables, "warnings": list(self.warnings)}

    def data_files(self, display: Display) -> Files:
        def cells(row: Any) -> list[Any]:
            return [" ".join(value) if isinstance(value, list) else value for value in astuple(row)]

        return {
            f"{name}.csv": to_csv([column.name for column in fields(row)], map(cells, getattr(self, name)))
            for name, row in _TABLES.items()
        }

    def page(self, display: Display) -> Page:
        page = failures_page(self.cases, self.time_sweep, self.headroom, display)
        return replace(page, warnings=self.warnings, blocks=[*page.blocks, *provenance(*self.scenarios)])


def failures(
    *scenarios: Source,
    betas_deg: Sequence[float] | None = None,
    time_sweep: bool = True,
    headroom: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    resume_in: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> FailureStudy:
    """Fly each scenario with each fault at each beta, with each unit failing at several times, and to its limits.

    With `resume_in`, each case is saved in that folder as it finishes, and the same call later carries on from there.
    """
    days = _named([load(scenario) for scenario in scenarios])
    matrix = [
        Trial(name, day, fault, beta_deg=beta)
        for name, day in days.items()
        for fault in faults_of(day)
        for beta in _betas(day, betas_deg)
    ]
    sweep = [
        Trial(name, day, fault, start)
        for name, day in days.items()
        for fault in single_failures(day) * time_sweep
        for start in sweep_times(day)
    ]
    searches = [
        HeadroomSearch(name, day, fault)
        for name, day in days.items()
        for fault in [NO_FAULT, *single_failures(day)] * headroom
    ]
    jobs: list[Callable[[], Any]] = [*matrix, *sweep, *searches]
    runs = len(matrix) + len(sweep)
    settings = ([trial.beta_deg for trial in matrix], time_sweep, headroom)
    checkpoint = Checkpoint(Path(resume_in), list(days.values()), settings) if resume_in is not None else None
    saved = checkpoint.finished() if checkpoint else ()
    found: dict[int, Any] = {number: (Case if number < runs else Headroom)(*row) for number, row in saved}
    left = [number for number in range(len(jobs)) if number not in found]
    with contextlib.closing(each(operator.call, [jobs[number] for number in left], workers, scheduler)) as outcomes:
        for outcome, number in zip(outcomes, left, strict=True):
            found[number] = outcome
            if checkpoint:
                checkpoint.add(number, astuple(outcome))
            if progress:
                searched = max(len(found) - runs, 0)
                progress(len(found) + (_RUNS_PER_SEARCH - 1) * searched, runs + _RUNS_PER_SEARCH * len(searches))
    rows = [found[number] for number in range(len(jobs))]
    spent = checkpoint.path if checkpoint else None
    notes = {name: day.warnings for name, day in days.items()}
    warnings = [
        f"{listed([name for name, own in notes.items() if note in own])}: {note}"
        for note in dict.fromkeys(note for own in notes.values() for note in own)
    ]
    return FailureStudy(
        rows[: len(matrix)], rows[len(matrix) : runs], rows[runs:], spent, warnings, list(days.values())
    )


def _named(scenarios: Sequence[Scenario]) -> dict[str, Scenario]:
    if not scenarios:
        raise InputError("failures needs scenarios, as in: desat failures skylab-typical-day skylab-worst-day")
    days: dict[str, Scenario] = {}
    for number, scenario in enumerate(scenarios, 1):
        if not scenario.is_controlled:
            raise InputError(f"{scenario.source}: cmgs: there is no control to fail; add [cmgs] and a control.mode")
        name = label(scenario)
        days[name if name not in days else f"{name} ({number})"] = scenario
    return days


def _betas(scenario: Scenario, given: Sequence[float] | None) -> Sequence[float | None]:
    """A scenario that holds beta is swept in it. One whose Sun follows the epoch is flown as it is."""
    given = [] if given is None else list(given)  # it may be an array
    if given and scenario.orbit is None:
        raise InputError(f"--beta: {scenario.source} has no [orbit], so it has no beta angle; leave --beta out")
    for beta in given:
        if not -90 <= beta <= 90:
            raise InputError(f"--beta: must be from -90 to 90 degrees, not {beta:g}")
    if given:
        return sorted({float(beta) for beta in given})
    return BETAS_DEG if scenario.orbit and scenario.orbit.beta is not None else [None]
