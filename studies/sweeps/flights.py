"""Flies a sweep's cases on the workers, each only once, and saves them so that it can resume."""

import contextlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field

from studies.parallel import Progress, each
from studies.parallel.checkpoint import Checkpoint
from studies.sweeps.grid import Flight, Grid
from studies.sweeps.outcome import Outcome


@dataclass
class Flights:
    grid: Grid
    expected: int  # how many there will be; of a search, a guess
    workers: int | None
    scheduler: str | None
    checkpoint: Checkpoint | None
    progress: Progress | None
    flown: dict[Flight, Outcome] = field(default_factory=dict)
    _is_warm: bool = False

    def __post_init__(self) -> None:
        saved = self.checkpoint.finished() if self.checkpoint else ()
        for ((place, unit), size), (passed, held, unmet, *figures) in saved:
            self.flown[(tuple(place), unit), size] = Outcome(passed, held, tuple(unmet), *figures)

    def fly(self, flights: Sequence[Flight]) -> None:
        if not (left := [flight for flight in dict.fromkeys(flights) if flight not in self.flown]):
            return
        total = max(self.expected, len(self.flown) + len(left))
        with contextlib.closing(each(self.grid, left, self.workers, self.scheduler, self._is_warm)) as outcomes:
            for outcome, flight in zip(outcomes, left, strict=True):
                self.flown[flight], self._is_warm = outcome, True
                if self.checkpoint:
                    self.checkpoint.add(flight, astuple(outcome))
                if self.progress:
                    self.progress(len(self.flown), total)
