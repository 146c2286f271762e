"""`desat sweep` as a study."""

import itertools
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from studies.files import Files, csv_lines, to_json
from studies.parallel import Progress, check_workers
from studies.parallel.checkpoint import Checkpoint
from studies.report.display import Display
from studies.report.html import to_html
from studies.report.page import Page
from studies.study import FORMAT, Study
from studies.sweeps.findings import FIGURES, Case, Findings, Size
from studies.sweeps.flights import Flights
from studies.sweeps.grid import Flight, Grid, Place, Point, refuse_too_many
from studies.sweeps.page import DRIVING_FILE, sweep_page
from studies.sweeps.search import Limit, Search, together
from studies.sweeps.values import as_written
from timeline import InputError, Scenario, SimulationError, Source, load

HARDWARE = ("cmgs", "thrusters", "devices")
_PASSES, _PER_SEARCH = 3, 30  # a search flies every case about so many times, and so many flights besides


@dataclass(frozen=True)
class Sweep(Findings, Study):
    """What `sweep` returns: its `cases` and the `driving_case`; with `least`, that value and the `sizes`."""

    checkpoint: Path | None = field(default=None, repr=False, compare=False)

    @property
    def _checkpoint(self) -> Path | None:
        return self.checkpoint

    def scenario_of(self, case: Case) -> Scenario:
        """What a case flew, to run and look at alone."""
        return self.grid.scenario_of(case.flight)

    def to_dict(self) -> dict[str, Any]:
        return self._heading() | {"cases": [case.to_dict() for case in self.cases]}

    def _heading(self) -> dict[str, Any]:
        grid = self.grid
        return {
            "format": FORMAT,
            "name": grid.scenario.name,
            "varied": {axis.key: axis.si for axis in grid.axes},
            "units": {axis.key: axis.unit for axis in grid.axes} | ({grid.sized: grid.unit} if grid.sized else {}),
            "held": self.held,
            "passed": self.passed,
            "least_key": grid.sized,
            "least": self.least,
            "sizes": [size.to_dict() for size in self.sizes],
            "fails_above": [case.to_dict() for case in self.fails_above],
            "driving_case": self.driving_case.to_dict(),
            "flights": len(self.flights),
            "warnings": grid.first.warnings,
        }

    def _json(self) -> Iterator[str]:
        """A case at a time, since all their text at once would outweigh the rest of the study."""
        yield to_json(self._heading()).removesuffix("\n}\n") + ',\n  "cases": ['
        for number, case in enumerate(self.cases):
            yield f"{',' * bool(number)}\n    {json.dumps(case.to_dict(), allow_nan=False)}"
        yield "\n  ]\n}\n"

    def page(self, display: Display) -> Page:
        return sweep_page(self, display)

    def files(self, display: Display) -> Files:
        return {"summary.json": self._json(), **self.data_files(display), "report.html": to_html(self.page(display))}

    def data_files(self, display: Display) -> Files:
        driving = None if self.driving_case.error else self.scenario_of(self.driving_case).to_toml()
        files = {"cases.csv": _csv(self.cases), "scenario.toml": self.grid.scenario.to_toml(), DRIVING_FILE: driving}
        if not self.sizes:
            return files
        figures = ("least", "margin", "propellant_kg", "propellant_kg_per_year")
        rows = [[*map(_cell, size.values.values()), *map(size.to_dict().get, figures)] for size in self.sizes]
        return files | {
            "sizes.csv": csv_lines([*self.sizes[0].values, *figures], rows),
            "flights.csv": _csv(self.flights),
        }


def _csv(cases: Sequence[Case]) -> Iterator[str]:
    def row(case: Case) -> list[Any]:
        figures = (" ".join(case.unmet) if name == "unmet" else getattr(case.outcome, name) for name in FIGURES)
        return [*map(_cell, case.values.values()), case.fault, *figures]

    return csv_lines([*cases[0].values, "fault", *FIGURES], map(row, cases))


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def sweep(
    scenario: Source,
    vary: Mapping[str, Iterable[Any] | str] | None = None,
    each_failure: bool = False,
    least: str | None = None,
    *,
    for_each: Sequence[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume_in: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Fly every combination of the values in `vary`, and with `each_failure` again with each unit dead.

    A key's values are a list of what `Scenario.set` takes, or text such as `"0..60 by 15 deg"`. `least` names a key to
    size: over all the cases, and for each value of the keys in `for_each`, which by default are the varied keys of
    `cmgs`, `thrusters` and `devices`. With `resume_in`, each flight is saved in that folder as it finishes, and the
    same call later carries on from there.
    """
    check_workers(workers, scheduler)
    if not (vary or each_failure or least):
        raise InputError('sweep: has nothing to vary; add --vary "orbit.beta=0,30,60 deg", --each-failure or --least')
    grid = Grid(load(scenario), vary or {}, each_failure, least)
    places = list(itertools.product(*(range(len(axis.given)) for axis in grid.axes)))
    designs, points = _designs(grid, places, for_each), grid.points(places)
    refuse_too_many(expected := _PASSES * len(points) + _PER_SEARCH * len(designs) if least else len(points))
    settings = ([(axis.key, [repr(value) for value in axis.given]) for axis in grid.axes], each_failure, least)
    checkpoint = None if resume_in is None else Checkpoint(Path(resume_in), [grid.scenario], ("sweep", settings))
    flights = Flights(grid, expected, workers, scheduler, checkpoint, progress)
    overall, sizes = _sized(flights, designs) if least else (None, [])
    cases = overall.cases if overall else _cases(flights, [(point, None) for point in points])
    if all(outcome.error for outcome in flights.flown.values()):
        raise SimulationError(f"no case could be flown. The first: {cases[0].error}")
    every = _cases(flights, sorted(flights.flown)) if least else cases
    return Sweep(grid, cases, every, overall, sizes, checkpoint.path if checkpoint else None)


def _designs(
    grid: Grid, places: list[Place], for_each: Sequence[str] | None
) -> list[tuple[dict[str, Any], list[Place]]]:
    """Each choice of the hardware, and the combinations that have it."""
    keys = [axis.key for axis in grid.axes]
    for_each = [for_each] if isinstance(for_each, str) else for_each
    for key in for_each or ():
        if key not in keys or not grid.sized:
            raise InputError(f"--for-each: needs --least, and one of the varied keys: {as_written(keys)}, not {key}")
    if for_each is None:
        for_each = [key for key in keys if grid.sized and key.removeprefix("chaser.").split(".")[0] in HARDWARE]
    chosen = [number for number, key in enumerate(keys) if key in for_each]
    groups = defaultdict(list)
    for place in places:
        groups[tuple(place[number] for number in chosen)].append(place)
    return [({keys[n]: grid.axes[n].si[own[0][n]] for n in chosen}, own) for own in groups.values()]


def _cases(flights: Flights, wanted: Sequence[Flight]) -> list[Case]:
    flights.fly(wanted)
    return [Case(flights.grid, flight, flights.flown[flight]) for flight in wanted]


def _sized(flights: Flights, designs: list[tuple[dict[str, Any], list[Place]]]) -> tuple[Size, list[Size]]:
    grid = flights.grid

    def search(places: list[Place]) -> Search[Point]:
        return Search(lambda size: grid.points(places, size), grid.start, flights.flown)

    def size(values: dict[str, Any], places: list[Place], limit: Limit[Point]) -> Size:
        value = limit.value or grid.start
        cases = _cases(flights, [(point, value) for point in grid.points(places, value)])
        worst = max(cases, key=lambda case: (case.flight[0] == limit.driver, case.outcome.severity))
        below = _cases(flights, [(limit.driver, limit.beyond)])[0] if limit.beyond else None
        return Size(values, limit.value, cases, worst, below, _cases(flights, limit.exceptions))

    limits = together((search(places).limit() for _, places in designs), flights.fly)
    sizes = [size(*design, limit) for design, limit in zip(designs, limits, strict=True)]
    everywhere = sorted(place for _, places in designs for place in places)
    largest = max(limits, key=lambda limit: limit.value or float("inf"))
    if largest.value and not all(case.passed for case in size({}, everywhere, largest).cases):
        (largest,) = together([search(everywhere).limit(at_least=largest.value)], flights.fly)
    return size({}, everywhere, largest), sizes
