"""What may move in a scenario, into what parts and between what times; and the scenario that a schedule gives."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acs.momentum.horizon import INSTANT
from acs.specs.suggestions import suggestion
from timeline import Constraints, Event, Forecast, InputError, Occurrence, Scenario

MOST_MOVABLE = 100
SPLIT_TOLERANCE = 1e-3  # of the mass and the impulse: parts must add up to the whole


@dataclass(frozen=True, eq=False)
class Piece:
    """An event, or one of `parts` equal parts of it. An event that repeats moves as a whole."""

    event: Event  # the whole, as scheduled
    parts: int
    occurrence: Occurrence  # of one part
    offsets: tuple[float, ...]  # of its repeats, from the first
    busy: float  # how long it keeps the crew, and other events, waiting
    window: tuple[float, float] | None  # for its start; None if it stays


class Slot(NamedTuple):
    piece: Piece
    start: float

    @property
    def starts(self) -> list[float]:
        return [self.start + offset for offset in self.piece.offsets]

    @property
    def is_change(self) -> bool:
        return self.piece.parts > 1 or abs(self.start - self.piece.event.start) > INSTANT


Schedule = Sequence[Slot]


class Tasks:
    """A scenario's events, sorted into those that may move and those that stay."""

    def __init__(self, scenario: Scenario, most_movable: float = MOST_MOVABLE) -> None:
        self.scenario, self.hardware, self.constraints = (
            scenario,
            scenario.hardware,
            scenario.constraints or Constraints(),
        )
        self._check_names()
        self.forecast = Forecast(scenario)
        self.event_forecast = self.forecast.events
        self.notes: list[str] = []
        movable = {event.name for event in scenario.events if self._may_move(event)}
        if len(movable) > most_movable:
            raise InputError(
                f"{scenario.source}: events: {len(movable):,} have windows, and the limit is {most_movable}; "
                "name some in constraints.fixed, or take a shorter duration"
            )
        self.moved_vents = {event.vent for event in scenario.events if event.name in movable}
        self.events = [self._pinned(event) for event in scenario.events]
        self.pieces = [piece for event in self.events if event.name in movable for piece in self._pieces(event)]
        self.staying = tuple(event for event in self.events if event.name not in movable)
        # A tank whose dumps move is for them to keep from filling.
        unwatched = {"when_full": "warn"}
        tanks = {
            name: tank.model_copy(update=unwatched) if tank.vent in self.moved_vents else tank
            for name, tank in scenario.tanks.items()
        }
        rest = scenario.model_copy(update={"events": self.staying, "tanks": tanks})
        self.expected = Forecast(rest, self.forecast.setting).events.occurrences
        self.fixed = [
            Slot(self._piece(one.event, 1, one, (0.0,), None), one.start)
            for one in self.expected
            if one.duration or one.event.is_fault
        ]

    def _check_names(self) -> None:
        """Only here, because a run with other events in place of the scenario's own must still load."""
        scenario = self.scenario
        known = {name for event in scenario.events for name in event.aliases} | {*scenario.vents, *scenario.devices}
        for key, names in self.constraints.mentions():
            for name in names:
                if name not in known:
                    problem = f'no event, vent or device called "{name}". {suggestion(name, sorted(known))}'
                    raise InputError(f"{scenario.source}: {key}: {problem}")

    @property
    def as_scheduled(self) -> list[Slot]:
        return [Slot(piece, piece.event.start) for piece in self.pieces if piece.parts == 1]

    def scenario_for(self, schedule: Schedule, law: str | None = None) -> Scenario:
        events = [new for event in self.events for new in self.placed(event, schedule)]
        return self.scenario.set({"events": events} | ({"control.momentum_management": law} if law else {}))

    def placed(self, event: Event, schedule: Schedule) -> Iterator[Event]:
        slots = sorted((slot for slot in schedule if slot.piece.event is event), key=lambda slot: slot.start)
        if not any(slot.is_change for slot in slots):
            yield event
            return
        for number, (piece, start) in enumerate(slots, 1):
            series = {"count": len(piece.offsets), "until": None} if event.every else {}
            part = {"id": event.part_name(number), "split": None} if piece.parts > 1 else {}
            yield piece.occurrence.event.model_copy(update={"start": start, **series, **part})

    def _may_move(self, event: Event) -> bool:
        has_window = event.earliest is not None or event.latest is not None
        if event.aliases & set(self.constraints.fixed) or not (has_window or (event.split or 1) > 1):
            return False
        vent = self.scenario.vents[event.vent] if event.vent else None
        has_end = event.is_timed(self.hardware) or (vent and (vent.duration or vent.amount))
        reasons = {
            "it has split but no window; give it earliest or latest": not has_window,
            "only vents and torques can be moved": not event.movable,
            "it runs to the end, so moving it would change its size": not has_end,
            "it starts after the run ends": not event.repeats(self.scenario.duration),
        }
        if reason := next((reason for reason, applies in reasons.items() if applies), None):
            self.notes.append(f"{event.name} stays where it is: {reason}.")
        return reason is None

    def _pinned(self, event: Event) -> Event:
        """An event that dumps whatever its tank holds is given that amount, so that no move changes it."""
        has_tank = event.vent and self.hardware.has_tank(event.vent)
        if not has_tank or event.vent not in self.moved_vents or event.amount or event.duration:
            return event
        masses = [one.mass for one in self.event_forecast.occurrences if one.event is event and one.mass]
        return event.model_copy(update={"amount": sum(masses) / len(masses)}) if masses else event

    def _pieces(self, event: Event) -> Iterator[Piece]:
        end, whole = self.scenario.duration, self.event_forecast.alone(event)
        offsets = tuple(n * (event.every or 0.0) for n in range(event.repeats(end)))
        for parts in _part_counts(1 if event.every else event.split or 1):
            occurrence = whole if parts == 1 else self._part(whole, parts)
            if occurrence is None:
                self.notes.append(f"{event.name} is not split: parts of it would not add up to the whole.")
                return
            last = end - offsets[-1] - occurrence.duration
            # A tail that already runs past the end may stay, but may go no later.
            latest = min(max(last, event.start) if parts == 1 else last, _or(event.latest, math.inf))
            if latest >= _or(event.earliest, 0.0):
                yield self._piece(event, parts, occurrence, offsets, (_or(event.earliest, 0.0), latest))
            elif parts == 1:
                raise InputError(
                    f"{self.scenario.source}: no schedule works: {event.name} lasts "
                    f"{occurrence.duration + offsets[-1]:g} s, so from its earliest start it would run past the end at "
                    f"{end:g} s; make earliest earlier"
                )

    def _part(self, whole: Occurrence, parts: int) -> Occurrence | None:
        """By amount where the event has one, and else by duration."""
        event, mass = whole.event, whole.mass
        by_time, by_mass = {"duration": whole.duration / parts}, {"amount": mass / parts}
        for size in (by_time, by_mass) if event.duration or not mass else (by_mass,):
            if not all(size.values()):
                continue
            occurrence = self.event_forecast.alone(event.model_copy(update={"duration": None, "amount": None, **size}))
            one, total = (self.event_forecast.impulses([p], np.array([0.0, p.duration])) for p in (occurrence, whole))
            same_push = np.linalg.norm(parts * one - total) <= SPLIT_TOLERANCE * np.linalg.norm(total)
            if same_push and math.isclose(parts * occurrence.mass, mass, rel_tol=SPLIT_TOLERANCE):
                return occurrence
        return None

    def _piece(
        self,
        event: Event,
        parts: int,
        occurrence: Occurrence,
        offsets: tuple[float, ...],
        window: tuple[float, float] | None,
    ) -> Piece:
        busy = 0.0 if event.is_fault and not event.duration else occurrence.duration
        if self.has_tail(event):
            resource = event.resource_needed(self.hardware)
            busy = (self.scenario.resources[resource].hold if resource else None) or 0.0
        return Piece(event, parts, occurrence, offsets, busy, window)

    def has_tail(self, event: Event) -> bool:
        """Whether it is a dump, which is soon done and then evaporates by itself."""
        return event.vent is not None and self.scenario.vents[event.vent].kind == "dump"


def _part_counts(most: int) -> Iterable[int]:
    """Parts of different sizes can be mixed, so a few sizes give every count."""
    return sorted({*(range(1, most) if most <= 4 else (2**power for power in range((most - 1).bit_length()))), most})


def _or(value: float | None, default: float) -> float:
    return default if value is None else value
