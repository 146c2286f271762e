"""What a sweep found."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from studies.sweeps.faults import dead
from studies.sweeps.grid import Flight, Grid
from studies.sweeps.outcome import Outcome

FIGURES = [figure.name for figure in fields(Outcome)]


@dataclass(frozen=True, slots=True)
class Case:
    """One flight. It has the figures of its `outcome` as attributes too, such as `passed` and `margin`."""

    grid: Grid = field(repr=False, compare=False)
    flight: Flight
    outcome: Outcome

    def __getattr__(self, name: str) -> Any:
        if name not in FIGURES:
            raise AttributeError(name)
        return getattr(self.outcome, name)

    @property
    def place(self) -> tuple[int, ...]:
        return self.flight[0][0]

    @property
    def size(self) -> Any:
        """The value of the key that is sized."""
        return self.flight[1]

    @property
    def values(self) -> dict[str, Any]:
        """Of the varied keys and the sized one, in SI."""
        varied = {axis.key: axis.si[index] for axis, index in zip(self.grid.axes, self.place, strict=True)}
        return varied | ({self.grid.sized: self.size} if self.grid.sized else {})

    @property
    def fault(self) -> str:
        return dead([unit] if (unit := self.flight[0][1]) else []).name

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self.outcome, name) for name in FIGURES}
        return {"values": self.values, "fault": self.fault, **figures, "unmet": list(self.outcome.unmet)}


@dataclass(frozen=True)
class Size:
    """The answer for one choice of the hardware, or for all of them at once."""

    values: dict[str, Any]  # that choice, in SI
    least: float | None  # None if no value passes
    cases: list[Case]  # flown at that value, or if there is none at the scenario's own
    driving_case: Case  # the one of them that needs it
    fails_below: Case | None  # a flight just below that fails, or the last that was tried; None if the range ended
    fails_above: list[Case]

    @property
    def margin(self) -> float | None:
        """The least of its cases'."""
        return min((case.margin for case in self.cases if case.margin is not None), default=None)

    @property
    def thirstiest(self) -> Case:
        return max(self.cases, key=lambda case: case.propellant_kg or 0.0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "values": self.values,
            "least": self.least,
            "margin": self.margin,
            "propellant_kg": self.thirstiest.propellant_kg,
            "propellant_kg_per_year": self.thirstiest.propellant_kg_per_year,
            "driving_case": self.driving_case.to_dict(),
            "fails_below": self.fails_below.to_dict() if self.fails_below else None,
            "fails_above": [case.to_dict() for case in self.fails_above],
        }


@dataclass(frozen=True)
class Findings:
    grid: Grid = field(repr=False)
    cases: list[Case]  # each combination with each fault; with `least`, at that value
    flights: list[Case] = field(repr=False)  # every one, the search's too
    overall: Size | None  # for every case at once
    sizes: list[Size]  # for each choice of the hardware

    @property
    def least(self) -> float | None:
        """In SI, the least value of the sized key at which every case passes."""
        return self.overall.least if self.overall else None

    @cached_property
    def driving_case(self) -> Case:
        """The case that decides `least`, or else the worst."""
        return self.overall.driving_case if self.overall else max(self.cases, key=lambda case: case.outcome.severity)

    @property
    def fails_above(self) -> list[Case]:
        """Flights that failed with more than their own hardware's least."""
        sizes = [*self.sizes, self.overall] if self.overall else []
        return list(dict.fromkeys(case for size in sizes for case in size.fails_above))

    @property
    def held(self) -> bool:
        """Whether no case saturated or lost control."""
        return all(case.held for case in self.cases)

    @property
    def passed(self) -> bool:
        """Whether every case held and met the requirements."""
        return all(case.passed for case in self.cases)
