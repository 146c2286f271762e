"""What a timeline is expected to do, worked out without flying it: its nights, and when and how hard it pushes."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from acs.budget import Night
from acs.maths.records import Array
from disturbances.vents.vent import Discharge, Lever
from timeline.processes.venting import USUALLY_FROZEN, lever_of
from timeline.scenario.events import Event, Tank
from timeline.scenario.schema import Scenario

SHORTEST_NIGHT = 0.1  # of an orbit: a shorter one would be spent slewing
DAYTIME_WINDOW = 0.38  # of an orbit, like a night at low beta


def chances_to_unload(
    eclipses: Sequence[tuple[float, float]], period: float, end: float
) -> Iterator[tuple[Night, bool]]:
    """Each usable eclipse, and a window in each orbit that has none, with whether it is dark."""
    last = 0.0
    for night in [*(Night(*ends) for ends in eclipses if ends[1] - ends[0] >= SHORTEST_NIGHT * period), None]:
        while (night.dusk if night else end) - last > 1.5 * period:
            yield Night(last + period / 2, last + period / 2 + DAYTIME_WINDOW * period), False
            last += period
        if night:
            yield night, True
            last = night.dawn


def usable_nights(scenario: Scenario, eclipses: Sequence[tuple[float, float]], end: float) -> list[Night]:
    """The windows in which the momentum manager will fly offsets."""
    period = scenario.orbit_period
    if period is None or scenario.momentum_management == "off" or not scenario.has_gravity_gradient:
        return []
    chances = chances_to_unload(eclipses, period, end)
    return [night for night, dark in chances if dark or scenario.control.daytime_offsets]


def resource_of(scenario: Scenario, event: Event) -> str | None:
    return event.resource or (scenario.vents[event.vent].resource if event.vent else None)


def inflow(tank: Tank, time: float) -> float:
    """The mass [kg] that has come to a tank by `time`."""
    return tank.fill_rate * (time if tank.fill_until is None else min(time, tank.fill_until))


@dataclass(frozen=True)
class Push:
    """One occurrence of an event."""

    event: Event
    start: float
    discharge: Discharge

    @property
    def duration(self) -> float:
        return float(self.discharge.times[-1])

    @property
    def end(self) -> float:
        return self.start + self.duration


class Foresight:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._discharges: dict[tuple[str, float | None, float | None], Discharge] = {}
        self._levers: dict[tuple[str | None, frozenset[str]], Lever] = {}
        self._ice = sorted(self._ice_changes(), key=lambda change: change[0])

    def push(self, event: Event, start: float, amount: float | None = None) -> Push:
        """`event` begun at `start`. An `amount` is for an event that empties a tank."""
        scenario, scale = self._scenario, 1.0 if event.scale is None else event.scale
        left = max(scenario.duration - start, 0.0)
        if event.vent is None or amount == 0:
            torque = scale * np.tile(event.torque or (0.0, 0.0, 0.0), (2, 1))
            return Push(event, start, replace(Discharge.steady(0.0, 0.0, event.duration or left), torque=torque))
        key = (event.vent, event.duration, amount or event.amount)
        if key not in self._discharges:
            self._discharges[key] = scenario.vents[event.vent].discharge(*key[1:], scenario.duration + 1)
        return Push(event, start, self._discharges[key].scaled(scale, 1.0))

    def pushes(self) -> list[Push]:
        """The occurrences of vents and torques."""
        return [push for push in self.occurrences() if push.event.vent or push.event.torque]

    def occurrences(self) -> list[Push]:
        """Everything in order of starting, after any queue for a resource, and with what its tank holds."""
        scenario = self._scenario
        due = [
            (event.start + n * (event.every or 0.0), event)
            for event in scenario.events
            for n in range(event.repeats(scenario.duration))
        ]
        free_at = {name: [0.0] * min(spec.capacity, len(due)) for name, spec in scenario.resources.items()}
        tanks = {tank.vent: tank for tank in scenario.tanks.values()}
        levels = {vent: (tank.initial, 0.0) for vent, tank in tanks.items()}  # and the inflow when it was so
        pushes = []
        for start, event in sorted(due, key=lambda occurrence: occurrence[0]):
            if resource := resource_of(scenario, event):
                start = max(start, heapq.heappop(free_at[resource]))
            amount = None
            if event.vent and (tank := tanks.get(event.vent)):
                level = min(levels[event.vent][0] + inflow(tank, start) - levels[event.vent][1], tank.capacity)
                amount = None if event.duration or event.amount else max(level, 0.0)
                push = self.push(event, start, amount)
                levels[event.vent] = (max(level - push.discharge.mass, 0.0), inflow(tank, start))
            else:
                push = self.push(event, start)
            if resource:
                heapq.heappush(free_at[resource], start + (scenario.resources[resource].hold or push.duration))
            if amount != 0:  # an empty tank is not dumped
                pushes.append(push)
        return sorted(pushes, key=lambda push: push.start)

    def impulses(self, pushes: Iterable[Push], edges: Array, known_at: float | None = None) -> Array:
        """Angular impulse [N m s, body axes] in each interval between rising times.

        Nozzles freeze and thaw on schedule, or else stay as they are at `known_at`.
        """
        total = np.zeros((len(edges) - 1, 3))
        for push in pushes:
            first, last = max(int(edges.searchsorted(push.start, "right")) - 1, 0), int(edges.searchsorted(push.end))
            own, vent, frozen = edges[first : last + 1], push.event.vent, frozenset[str]()
            if len(own) < 2:
                continue
            given = self._given(push, own, frozen)
            when = 0.5 * (own[1:] + own[:-1]) if known_at is None else np.full(len(given), known_at)
            for time, pair, side, freezes in self._ice:
                if vent and pair == self._scenario.vents[vent].pair:
                    frozen = frozen | {side} if freezes else frozen - {side}
                    given[when >= time] = self._given(push, own, frozen)[when >= time]
            total[first : first + len(given)] += given
        return total

    def _given(self, push: Push, edges: Array, frozen: frozenset[str]) -> Array:
        vent = push.event.vent
        if (vent, frozen) not in self._levers:
            blocked = vent is None or len(frozen) == 2
            self._levers[vent, frozen] = Lever.none() if blocked else lever_of(self._scenario, str(vent), frozen)
        return np.diff(push.discharge.through(self._levers[vent, frozen]).angular_impulse(edges - push.start), axis=0)

    def _ice_changes(self) -> Iterator[tuple[float, str, str, bool]]:
        for event in self._scenario.events:
            if event.freeze or event.thaw:
                whole = event.subject in self._scenario.pairs
                pair, side = (event.subject, USUALLY_FROZEN) if whole else event.subject.rsplit(".", 1)
                yield event.start, pair, side, bool(event.freeze)
                if event.duration:
                    yield event.start + event.duration, pair, side, False
