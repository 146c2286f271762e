"""The cases of a sweep: each combination of values, with each fault."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from studies.sweeps.faults import dead, working_units
from studies.sweeps.outcome import Outcome, outcome_of
from studies.sweeps.values import MOST_FLIGHTS, as_written, in_si, read_values
from timeline import InputError, Scenario

Place = tuple[int, ...]  # an index into each axis
Point = tuple[Place, str]  # and the unit that has failed, or ""
Flight = tuple[Point, Any]  # and the value of the key that is sized, or None

_DECIDE_THE_UNITS = ("cmgs", "events", "options")


@dataclass(frozen=True)
class Axis:
    key: str
    given: list[Any]
    si: list[Any]
    unit: str

    def label(self, index: int) -> str:
        return as_written(self.given[index])


class Grid:
    """Bad values are refused here, before anything is flown."""

    def __init__(
        self, scenario: Scenario, vary: Mapping[str, Iterable[Any] | str], each_failure: bool, sized: str | None
    ) -> None:
        self.scenario, self.each_failure, self.sized = scenario, each_failure, sized
        self._given = {key: _listed(key, values) for key, values in vary.items()}
        self._units: dict[tuple[Any, ...], list[str]] = {}
        self._last: tuple[tuple[Place, Any], Scenario] | None = None  # a combination's faults come one after another
        refuse_too_many(math.prod(map(len, self._given.values())))
        self._named = {key: _named(scenario, key) for key in [*vary, *[sized] * bool(sized)] if key}
        self.first = self._varied((0,) * len(vary))
        if each_failure and not (self.first.cmgs and self.first.is_controlled):
            raise InputError(f"--each-failure: {scenario.source} has no [cmgs] in control, so there is no unit to fail")
        self.start: float  # or a whole number
        self.start, self.unit = self._sizing(sized) if sized else (0.0, "")
        self.axes = [self._axis(number, key) for number, key in enumerate(vary)]

    def _sizing(self, key: str) -> tuple[Any, str]:
        if key in self._given:
            raise InputError(f"--least: {key} is also varied; leave it out of --vary, since the search chooses it")
        value, unit = in_si(self.first, key)
        if key == "cmgs.count" and self.first.cmgs:
            value = len(self.first.cmgs.names)
        if value is None:
            self.first.set({key: 1}, origin="--least")  # which names a key that is misspelt
        if type(value) not in (int, float) or value <= 0:
            raise InputError(f"--least: {key} must be one positive number to start from; give it one with --set")
        return value, unit

    def _axis(self, number: int, key: str) -> Axis:
        given, rest = self._given[key], len(self._given) - number - 1
        places = ((0,) * number + (index,) + (0,) * rest for index in range(len(given)))
        found = [in_si(self._varied(place), key, value) for place, value in zip(places, given, strict=True)]
        return Axis(key, given, [value for value, _ in found], found[0][1])

    def _varied(self, place: Place, size: float | None = None) -> Scenario:
        values = {key: given[index] for (key, given), index in zip(self._given.items(), place, strict=True)}
        if self.sized and size is not None:
            values[self.sized] = f"{size!r} {self.unit}" if self.unit else size
        changes = {name: value for key, value in values.items() for name in self._named[key]}
        return self.scenario.set(changes, origin="--vary") if changes else self.scenario

    def points(self, places: Iterable[Place], size: float | None = None) -> list[Point]:
        return [(place, unit) for place in places for unit in ["", *self._may_fail(place, size)]]

    def _may_fail(self, place: Place, size: float | None) -> Sequence[str]:
        if not self.each_failure:
            return ()
        count = size if isinstance(size, int) else None
        deciding = (*(i for key, i in zip(self._given, place, strict=True) if key.startswith(_DECIDE_THE_UNITS)), count)
        if deciding not in self._units:
            try:
                self._units[deciding] = working_units(self._varied(place, count))
            except InputError:  # which the case with no fault will report
                return ()
        return self._units[deciding]

    def scenario_of(self, flight: Flight) -> Scenario:
        (place, unit), size = flight
        if self._last is None or self._last[0] != (place, size):
            self._last = (place, size), self._varied(place, size)
        return dead([unit] * bool(unit)).applied(self._last[1])

    def __call__(self, flight: Flight) -> Outcome:
        return outcome_of(lambda: self.scenario_of(flight))


def refuse_too_many(runs: int) -> None:
    if runs > MOST_FLIGHTS:
        raise InputError(f"--vary: needs {runs:,} runs or more, and the limit is {MOST_FLIGHTS:,}; use fewer values")


def _listed(key: str, values: Any) -> list[Any]:
    if isinstance(values, str):
        return read_values(key, values)
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise InputError(f"--vary: {key}: needs a list of values, not {values!r}")
    refuse_too_many(len(values) if isinstance(values, Sequence) else 0)
    if listed := [value.tolist() if hasattr(value, "tolist") else value for value in values]:
        return listed
    raise InputError(f"--vary: {key}: has no values; give at least one")


def _named(scenario: Scenario, key: str) -> list[str]:
    """The keys that one with a wildcard stands for."""
    if "*" not in key:
        return [key]
    try:
        found = [".".join(f'"{name}"' for name in match.names) for match in scenario.matches(key)]
    except ValueError:
        found = []
    if not found:
        raise InputError(f"--vary: {key}: matches nothing that {scenario.source} uses; check its spelling")
    return found
