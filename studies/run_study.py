"""`desat run` as a study."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

from studies.files import Body, Files, csv_lines
from studies.history_files.aem import attitude_ephemeris, sampling_warning
from studies.history_files.netcdf import history_netcdf
from studies.history_files.table import history_csv
from studies.physical_bound.finding import Bound, bound, is_troubled
from studies.physical_bound.page import bound_blocks
from studies.report.display import Display
from studies.report.page import Page, Text
from studies.retrieval.page import retrieval_page
from studies.run_advice import advice
from studies.single_run.page import run_page
from studies.study import Study
from timeline import Result, Source, load, simulate

FLIGHT_FILES = ("history.csv", "history.nc", "events.csv", "attitude.aem")


@dataclass(frozen=True)
class RunStudy(Study):
    """One run, with its report and its files."""

    result: Result
    with_bound: bool | None = None  # None: in the report alone, and only if the run fails or uses propellant

    @cached_property
    def bound(self) -> Bound:
        """The best that any momentum law could have done on this run."""
        return bound(self.result)

    @property
    def held(self) -> bool:
        return self.result.summary.held

    @property
    def passed(self) -> bool:
        return self.result.summary.passed

    @cached_property
    def _file_warnings(self) -> list[str]:
        flights = {"attitude.aem": self.result, "chaser-attitude.aem": self.result.chaser}
        return [
            f"In {name} the vehicle {warning}"
            for name, flight in flights.items()
            if flight and flight.scenario.orbit and (warning := sampling_warning(flight))
        ]

    def to_dict(self) -> dict[str, Any]:
        summary = self.result.summary
        asked = {"bound": self.bound.to_dict()} if self.with_bound else {}
        return summary.to_dict() | {"warnings": [*summary.warnings, *self._file_warnings]} | asked

    @property
    def _shown_bound(self) -> Bound | None:
        return self.bound if (is_troubled(self.result) if self.with_bound is None else self.with_bound) else None

    def advice(self, folder: str = "") -> tuple[str, list[str]]:
        """What to try next, and commands that try it on the `scenario.toml` in `folder`."""
        return advice(self.result, self._shown_bound, f"{folder}scenario.toml")

    def page(self, display: Display) -> Page:
        page = (retrieval_page if self.result.summary.retrieval else run_page)(self.result, display)
        least = bound_blocks(self.bound, self.result, display) if self._shown_bound else ()
        about = int(page.blocks[:1] == [Text(self.result.scenario.description)])
        blocks = [*page.blocks[:about], *least, *page.blocks[about:]]
        if self._shown_bound or not self.result.summary.retrieval:
            said, commands = self.advice()
            page = replace(page, advice=said, commands=commands)
        return replace(page, warnings=[*page.warnings, *self._file_warnings], blocks=blocks)

    def data_files(self, display: Display) -> Files:
        result = self.result
        # A file of one of these names that is not this run's would be taken for it.
        chasers = _flight_files(result.chaser) if result.chaser else dict.fromkeys(FLIGHT_FILES)
        return {
            **_flight_files(result),
            "scenario.toml": result.scenario.to_toml(),
            **{f"chaser-{name}": body for name, body in chasers.items()},
        }


def _flight_files(result: Result) -> Files:
    log = csv_lines(("t_s", "event", "id", "detail"), map(astuple, result.events))
    ephemeris = attitude_ephemeris(result) if result.scenario.orbit else None
    bodies: list[Body | None] = [history_csv(result), history_netcdf(result), log, ephemeris]
    return dict(zip(FLIGHT_FILES, bodies, strict=True))


def run(scenario: Source, *, progress: Callable[[float], None] | None = None, bound: bool = False) -> RunStudy:
    """Fly one scenario. With `bound`, the study's data has what any law could have reached."""
    return RunStudy(simulate(load(scenario), progress=progress), bound or None)
