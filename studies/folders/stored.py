"""Opens what a command wrote."""

import csv
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter, ValidationError

from studies.folders.commands import FORMAT, SUMMARY, command_of, summary_in
from studies.folders.manifest import Manifest
from timeline import Entry, InputError, Scenario, Summary, load

if TYPE_CHECKING:
    import pandas
    import xarray

# Columns that hold names, which stay text though they may look like numbers.
_TEXT = ["name", "scenario", "fault", "event", "id", "detail", "vent", "kind", "error", "source", "unit", "note"]
_TEXT += ["unmet", "largest_source"]


@dataclass(frozen=True)
class Stored:
    """A folder that a command wrote. Only `summary.json` is read at once; the other files when they are asked for."""

    folder: Path
    command: str | None  # "run", "compare", "montecarlo", ...; None for a study of your own
    _document: dict[str, Any] = field(repr=False)
    _prefix: str = field(default="", repr=False)  # of its files' names

    def to_dict(self) -> dict[str, Any]:
        """All that `summary.json` holds."""
        return self._document

    @cached_property
    def scenario(self) -> Scenario:
        """What was flown, for a run, a sweep, a Monte Carlo study or a rescheduling."""
        whole = load(self._file("scenario.toml"))
        return whole.chaser if self._prefix and whole.chaser else whole

    def table(self, name: str) -> "pandas.DataFrame":
        """One of its CSV files, such as "cases", with every digit."""
        import pandas

        file = self._file(f"{self._prefix}{name.removesuffix('.csv')}.csv")
        try:
            options = {"keep_default_na": False, "na_values": ["", "nan", "NaN"]}
            if tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1):  # since when it is exact unasked
                options["float_precision"] = "round_trip"
            return pandas.read_csv(file, converters=dict.fromkeys(_TEXT, _as_named), **options)
        except ValueError as fault:
            raise _damaged(file, fault) from None

    def _file(self, name: str) -> Path:
        if not (self.folder / name).is_file():
            there = ", ".join(sorted(path.name for path in self.folder.iterdir() if path.is_file()))
            raise InputError(f"{self.folder}: has no {name}. It has {there}")
        return self.folder / name


class StoredRun(Stored):
    """A run's folder, with the `summary`, `history`, `events`, `scenario` and `chaser` that its `Result` had."""

    @cached_property
    def summary(self) -> Summary:
        """A key that did not exist when it was written has its default."""
        try:
            return TypeAdapter(Summary).validate_python(self._document)
        except ValidationError as faults:
            fault = faults.errors()[0]
            raise _damaged(self.folder / SUMMARY, f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None

    @property
    def held(self) -> bool:
        """Whether it neither saturated nor lost control."""
        return self.summary.held

    @property
    def passed(self) -> bool:
        """What `--check` asks."""
        return self.summary.passed

    @cached_property
    def history(self) -> "xarray.Dataset":
        """From `history.nc`; if only `history.csv` was kept, from that, which names no units."""
        import xarray

        file = self.folder / f"{self._prefix}history.nc"
        try:
            if file.is_file():
                history = xarray.load_dataset(file, engine="scipy", decode_times=False, decode_timedelta=False)
            else:
                file, table = file.with_suffix(".csv"), self.table("history")
                history = xarray.Dataset({name: ("t_s", table[name].to_numpy(float)) for name in table})
            last = float(history["t_s"][-1])
        except InputError:
            raise
        except (OSError, ValueError, TypeError, LookupError) as fault:
            raise _damaged(file, str(fault).partition("\n")[0][:100]) from None
        if abs(last - self.summary.end_s) > 1e-6:
            raise _damaged(file, f"it ends at {last:g} s, but the run at {self.summary.end_s:g} s")
        return history

    @cached_property
    def events(self) -> list[Entry]:
        """The log."""
        file = self._file(f"{self._prefix}events.csv")
        try:
            with file.open(encoding="utf-8", newline="") as lines:
                rows = list(csv.DictReader(lines, restval=""))
            return [
                Entry(float(row["t_s"]), *(_as_named(row[key]) for key in ("event", "id", "detail"))) for row in rows
            ]
        except (ValueError, KeyError, csv.Error) as fault:
            raise _damaged(file, fault) from None

    @cached_property
    def chaser(self) -> "StoredRun | None":
        """The chaser's own run, if there was one."""
        own = self._document.get("chaser")
        return StoredRun(self.folder, self.command, own, "chaser-") if own else None


class StoredStudy(Stored):
    """The folder of any command but `desat run`."""

    @property
    def summary(self) -> dict[str, Any]:
        """The same as `to_dict()`."""
        return self._document

    @cached_property
    def runs(self) -> dict[str, StoredRun]:
        """The whole runs in it, by subfolder: each of a comparison's, in order, or a rescheduling's "after"."""
        names = {name.partition("/")[0] for name in Manifest(self.folder).names if name.endswith(f"/{SUMMARY}")}
        ordered = sorted(names, key=lambda name: (len(name.partition("-")[0]), name))
        found = {name: read(self.folder / name) for name in ordered if (self.folder / name / SUMMARY).exists()}
        return {name: run for name, run in found.items() if isinstance(run, StoredRun)}


def read(folder: str | os.PathLike[str]) -> StoredRun | StoredStudy:
    """Open the folder of a run or a study, written by this version of desat or an earlier one."""
    folder = Path(folder)
    folder = folder.parent if folder.name in (SUMMARY, "report.html") and folder.is_file() else folder
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; name the one that a command wrote, as in out/skylab-worst-day")
    if not (folder / SUMMARY).exists():
        inside = [str(file.parent) for file in sorted(folder.glob(f"*/{SUMMARY}"))]
        hint = f"name one inside it, such as {inside[0]}" if inside else "name a folder that a command wrote"
        if any(folder.glob("unfinished-*.jsonl")):
            hint = "repeat the `desat montecarlo`, `failures` or `sweep` command to finish the study in it"
        raise InputError(f"{folder}: has no {SUMMARY}; {hint}")
    document = summary_in(folder)
    if not isinstance(document, dict) or type(version := document.get("format")) is not int:
        raise _damaged(folder / SUMMARY, "it is not a JSON object with a format")
    if version > FORMAT:
        raise InputError(f"{folder / SUMMARY}: format is {version}, but this desat reads up to {FORMAT}; upgrade desat")
    command = command_of(document)
    return (StoredRun if command == "run" else StoredStudy)(folder.absolute(), command, document)


def _as_named(cell: str) -> str:
    """Undoes `as_text_cell`."""
    return cell.removeprefix("'")


def _damaged(file: Path, why: object) -> InputError:
    return InputError(f"{file}: is damaged, or is not desat's ({why}); run the command again to write it anew")
