"""The options that commands share, and the steps that every command takes."""

import contextlib
import sys
import time
import tomllib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Parameter

import studies
import timeline
from studies.cli.naming import COMMAND
from studies.cli.streams import printing
from studies.files import to_json
from studies.folders.writing import check_folder
from timeline import InputError

if TYPE_CHECKING:
    from timeline import Scenario

DEFAULT_OUT = Path("out")

ScenarioName = Annotated[str, Parameter(help="A built-in's name, or the path of a TOML file.")]
Switch = Annotated[bool, Parameter(negative="", show_default=False)]
Repeatable = Annotated[list[str], Parameter(negative="", show_default=False, allow_leading_hyphen=False)]


@Parameter(name="*")
@dataclass(kw_only=True)
class Output:
    out: Path | None = None
    """Folder for the report and data. The default is under ./out."""
    units: Literal["si", "us"] = "si"
    """For display only: files are always in SI."""
    json: Switch = False
    """Print one JSON object and nothing else. Files are then written only with --out."""

    _inputs = tuple[Path, ...]()

    def __post_init__(self) -> None:
        if self.out:
            check_folder(self.out)
        elif not self.json:
            check_folder(DEFAULT_OUT, ())

    def folder(self, *words: str) -> Path | None:
        """Where the files go: `--out`, or else a folder named by `words`; with `--json`, nowhere."""
        return self.out or (None if self.json else COMMAND.get().folder_in(DEFAULT_OUT, words))

    def reserve(self, names: Iterable[str], *words: str) -> Path | None:
        """`folder`, refused now rather than after long work if someone else's file has one of these `names`."""
        if folder := self.folder(*words):
            check_folder(folder, [name for name in names if not any(_same(folder / name, own) for own in self._inputs)])
        return folder

    def deliver(self, study: "studies.Study", *words: str) -> int:
        """Show the study and write its files. Returns the exit status."""
        folder = self.folder(*words)
        # Files first, so that they are there even if whatever reads the terminal's output stops early.
        report = study.write(folder, self.units, keep=self._inputs, origin=COMMAND.get().origin) if folder else None
        self.show(study, report)
        return 0

    def show(self, study: "studies.Study", report: Path | None = None) -> None:
        with printing():
            if self.json:
                print(to_json(study.to_dict()), end="")
            else:
                study.show(self.units)
                print(f"\nReport: {report}\n" if report else "", end="")


@Parameter(name="*")
@dataclass(kw_only=True)
class Options(Output):
    fail: Repeatable = field(default_factory=list)
    """A unit dead from the start (cmg1), or failing later ("cmg1@2 orbit"). Repeatable."""
    set: Repeatable = field(default_factory=list)
    """KEY=VALUE: change a dotted scenario key, as in "orbit.beta=45 deg". Repeatable."""
    timeline: Path | None = None
    """A spreadsheet (CSV, TSV, xlsx, ods) or an Aerie plan (JSON) of events, in place of the scenario's timed ones."""
    skip_unknown: Switch = False
    """Leave out the timeline's rows that name nothing in the scenario, and list them."""
    check: Switch = False
    """Exit with status 1 if a run saturates, loses control or misses a requirement."""

    def load(self, source: str) -> "Scenario":
        """The scenario with `--set`, then `--timeline`, then `--fail` applied. A sheet's events can be set too."""
        settings = settings_of(self.set)
        of_rows = {key: value for key, value in settings.items() if self.timeline and key.startswith("events.")}
        scenario = timeline.load(source, {key: value for key, value in settings.items() if key not in of_rows})
        self._inputs += scenario.files + ((self.timeline,) if self.timeline else ())
        if self.timeline:
            scenario = scenario.with_timeline(self.timeline, skip_unknown=self.skip_unknown)
        elif self.skip_unknown:
            raise InputError("--skip-unknown: leaves out rows of a timeline; give one with --timeline")
        if of_rows:
            scenario = scenario.set(of_rows, origin="--set")
        for failure in self.fail:
            scenario = scenario.fail(failure)
        return scenario

    def folder(self, *words: str) -> Path | None:
        sheet = [self.timeline.name] if self.timeline else []
        return super().folder(*words, *sheet, *(failure.replace(".", "_") for failure in self.fail))

    def deliver(self, study: "studies.Study", *words: str) -> int:
        super().deliver(study, *words)
        return int(self.check and not study.passed)


@Parameter(name="*")
@dataclass(kw_only=True)
class Spread(Options):
    workers: int | None = None
    """Local processes to use. The default is one to each core."""
    scheduler: str | None = None
    """The address of a Dask scheduler to run on instead."""


def _same(one: Path, other: Path) -> bool:
    return one.resolve() == other.resolve()


def settings_of(texts: list[str]) -> dict[str, Any]:
    """For one key the last value holds, but every `unset` counts."""
    pairs = [_setting(text) for text in texts]
    removed = [value if isinstance(value, list) else [value] for key, value in pairs if key == "unset"]
    return dict(pairs) | ({"unset": [key for keys in removed for key in keys]} if removed else {})


def _setting(text: str) -> tuple[str, Any]:
    key, has_value, value = text.partition("=")
    if not has_value or not key.strip():
        raise InputError(f'--set: "{text}" needs the form KEY=VALUE, as in --set "orbit.beta=45 deg"')
    try:
        parsed = tomllib.loads(f"value = {value}")
    except (ValueError, RecursionError) as fault:
        if value.lstrip().startswith(("[", "{")):
            raise InputError(f"--set: {key}: the value is not valid TOML: {fault}") from None
        return key.strip(), value.strip()
    return key.strip(), parsed["value"] if len(parsed) == 1 and "#" not in value else value.strip().strip('"')


@contextlib.contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float, float], None]]:
    """Yields a function of (done, total). A bar shows on a terminal once the work has lasted half a second."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar, began = Progress(console=Console(stderr=True), transient=True), time.monotonic()
    task = bar.add_task(description)

    def report(done: float, total: float) -> None:
        if time.monotonic() - began > 0.5:
            bar.update(task, completed=done, total=total)
            bar.start()

    try:
        yield report
    finally:
        bar.stop()
