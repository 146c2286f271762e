"""Finds the least value, or the most, at which every case passes. It does not take passing to be monotonic.

A search is a generator. It yields the flights that it needs, and goes on once their outcomes are in `flown`.
So several searches can share each round of flights, and one that is resumed asks for the same flights again.
"""

import math
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from studies.sweeps.outcome import Outcome

Case = TypeVar("Case", bound=Hashable)
Found = TypeVar("Found")
Steps = Generator[list[tuple[Case, float]], None, Found]

RANGE = 64.0  # the search covers this factor either way
RESOLUTION = 1.01
HARDER = (0.95, 0.7)  # times the answer: values that must fail, or else the search goes on from there
EASIER = (1.05, 1.2, 1.5, 2.0)  # and values that ought to pass
SUSPECTS = 4  # the hardest cases, which are flown before the rest, and at the easier values
MORE_UNITS = 8  # than the scenario has, that a search for a count will try


@dataclass(frozen=True)
class Limit(Generic[Case]):
    value: float | None  # at which every case was flown and passed; None if there is none in the range
    driver: Case  # the case that fails just beyond it
    beyond: float | None  # the value at which it does; None if the range ended first
    exceptions: list[tuple[Case, float]]  # flights that failed, though their value is on the safe side


def rounded(value: float, digits: int = 3) -> float:
    """So that the figure which is printed is the one that was flown."""
    return float(f"{value:.{digits}g}")


class Search(Generic[Case]):
    """`sense` is 1 for the least value and -1 for the most."""

    def __init__(
        self,
        cases_at: Callable[[float], Sequence[Case]],
        start: float,
        flown: Mapping[tuple[Case, float], Outcome],
        sense: int = 1,
    ) -> None:
        self._cases_at, self._start, self._flown, self._sense = cases_at, start, flown, sense
        self._latest: dict[Case, Outcome] = {}  # at the last value at which all were flown
        self._failures: dict[tuple[Case, float], None] = {}

    def limit(self, at_least: float | None = None) -> Steps[Case, Limit[Case]]:
        """`at_least` is a value at which some case is known to fail, to start from in place of `start`."""
        if isinstance(self._start, int):
            return (yield from self._count(int(at_least or 1)))
        value = at_least or rounded(self._start)
        cases = self._cases_at(value)
        yield from self._fly(cases, value)
        self._latest = {case: self._flown[case, value] for case in cases}
        driver, step = self._ranked(value)[0], 2.0
        best = value if self._latest[driver].passed else None  # so far, of the values at which all pass
        while True:
            edge = yield from self._edge(driver, value, step)
            if best is not None and (edge is None or (edge - best) * self._sense > 0):
                edge = best
            if edge is None:
                return Limit(None, driver, self._end(RANGE), [])
            if failing := (yield from self._failing(edge, driver)):
                driver, value, step = failing[0], edge, 1.1
                continue
            harder = [rounded(edge * factor**self._sense, 6) for factor in HARDER if self._is_within(edge)]
            drivers = []
            for value in harder:
                if not (failing := (yield from self._failing(value, driver))):
                    best, step = value, 1.1
                    break
                drivers.append(failing[0])
            else:
                driver = drivers[0] if drivers else driver
                easier = [rounded(edge * factor**self._sense) for factor in EASIER]
                yield from self._fly(self._ranked(edge, driver)[:SUSPECTS], *easier)
                return Limit(edge, driver, harder[0] if harder else None, self._exceptions(edge))

    def _edge(self, case: Case, value: float, step: float) -> Steps[Case, float | None]:
        """Where one case just passes: by growing steps away from `value`, and then by bisection."""
        passes = not (yield from self._fly([case], value))
        end = self._end(1 / RANGE if passes else RANGE)
        while True:
            if (value - end) * self._sense * (1 if passes else -1) <= 0:
                return value if passes else None
            other = rounded(value * step ** (-self._sense if passes else self._sense))
            other = end if (other - end) * (value - end) < 0 else other
            if passes == bool((yield from self._fly([case], other))):
                break
            value, step = other, min(step * step, 2.0)
        good, bad = (value, other) if passes else (other, value)
        while max(good / bad, bad / good) > RESOLUTION:
            middle = rounded(math.sqrt(good * bad))
            if not min(good, bad) < middle < max(good, bad):
                break
            good, bad = (good, middle) if (yield from self._fly([case], middle)) else (middle, bad)
        return good

    def _count(self, first: int) -> Steps[Case, Limit[Case]]:
        """Whole numbers are tried in turn, since each may have other cases: one more unit is one more to fail."""
        last, driver = int(self._start) + MORE_UNITS, None
        for count in range(first, last + 1):
            if failing := (yield from self._failing(count, driver)):
                driver = failing[0]
                continue
            for more in (count + 1, count + 2):
                yield from self._failing(more)
            beyond = None if driver is None else count - 1
            return Limit(count, self._ranked(count, driver)[0], beyond, self._exceptions(count))
        assert driver is not None
        return Limit(None, driver, last, [])

    def _failing(self, value: float, driver: Case | None = None) -> Steps[Case, list[Case]]:
        """Some cases that fail, the worst first; or none, once every case has been flown."""
        cases = self._ranked(value, driver)
        for some in (cases[:1], cases[1:SUSPECTS], cases[SUSPECTS:]):
            if failing := (yield from self._fly(some, value)):
                return failing
        self._latest = {case: self._flown[case, value] for case in cases}
        return []

    def _fly(self, cases: Sequence[Case], *values: float) -> Steps[Case, list[Case]]:
        """Returns those that fail, the worst first."""
        flights = [(case, value) for value in values for case in cases]
        if any(flight not in self._flown for flight in flights):
            yield flights
        failures = [flight for flight in flights if not self._flown[flight].passed]
        self._failures |= dict.fromkeys(failures)
        return [case for case, _ in sorted(failures, key=lambda flight: self._flown[flight].severity, reverse=True)]

    def _ranked(self, value: float, driver: Case | None = None) -> list[Case]:
        """The driver, and then the hardest first."""
        unknown = Outcome()
        cases = sorted(self._cases_at(value), key=lambda case: self._latest.get(case, unknown).severity, reverse=True)
        return sorted(cases, key=lambda case: case != driver)

    def _end(self, factor: float) -> float:
        return rounded(self._start * factor**self._sense)

    def _is_within(self, value: float) -> bool:
        return (value - self._end(1 / RANGE)) * self._sense > 0

    def _exceptions(self, limit: float) -> list[tuple[Case, float]]:
        safe = [flight for flight in self._failures if (flight[1] - limit) * self._sense > 0]
        return sorted(safe, key=lambda flight: flight[1] * self._sense)


def together(searches: Iterable[Steps[Case, Found]], fly: Callable[[list[tuple[Case, float]]], object]) -> list[Found]:
    """Carries searches through, with one call of `fly` for each round of all their flights."""
    going, found = dict(enumerate(searches)), {}
    while going:
        wanted = []
        for number, steps in list(going.items()):
            try:
                wanted += next(steps)
            except StopIteration as end:
                found[number] = end.value
                del going[number]
        fly(wanted)
    return [found[number] for number in sorted(found)]
