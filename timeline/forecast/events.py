"""The event forecast: a rehearsal of the timeline, by the same processes that fly it, with no vehicle to push."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from acs.jit.records import Array
from acs.maths.constants import to_ticks
from disturbances.protocol import Profile
from disturbances.vents.vent import Discharge
from timeline.actions.berths import Aboard
from timeline.actions.dispatch import Dispatcher, Occurrence
from timeline.actions.event import Event
from timeline.actions.hardware import Hardware
from timeline.actions.plumbing import Ice, impulse_between
from timeline.actions.spacecraft import Spacecraft
from timeline.clock import Clock
from timeline.event_log import EventLog
from timeline.forecast.masses import Masses


def _rehearse(hardware: Hardware, events: Sequence[Event], at_once: Event | None = None) -> Dispatcher:
    clock, end = Clock(), to_ticks(hardware.duration)
    dispatcher = Dispatcher(clock, EventLog(clock), hardware, Spacecraft(), events)
    if at_once:
        clock.process(dispatcher.perform(at_once))
    while clock.peek() <= end:
        clock.step()
    return dispatcher


def lasting_ice(ice: Ice, time: float) -> Ice:
    """Planners know that a nozzle has frozen, but not when it will thaw or another will freeze."""
    known = {pair: [frozen for since, frozen in changes if since <= time] for pair, changes in ice.items()}
    return {pair: [(-math.inf, states[-1])] for pair, states in known.items() if states}


class EventForecast:
    """It knows queues, tanks and frozen nozzles. It cannot know how long an event will wait for its `margin`."""

    def __init__(self, hardware: Hardware, events: Sequence[Event]) -> None:
        self._hardware, self._events = hardware, events
        self._profiles: dict[tuple[int, str, frozenset[str], Aboard], tuple[Discharge, Profile]] = {}

    @functools.cached_property
    def _rehearsal(self) -> Dispatcher:
        return _rehearse(self._hardware, self._events)

    @property
    def occurrences(self) -> list[Occurrence]:
        """Everything that will happen, in order of starting."""
        return self._rehearsal.occurrences

    def ice_at(self, time: float) -> Ice:
        """The nozzles that are frozen then, as if they stayed so."""
        return lasting_ice(self._rehearsal.plumbing.ice, time)

    def alone(self, event: Event) -> Occurrence:
        """What an event does if it starts at 0, with nothing in its way and whatever its tank holds."""
        return _rehearse(replace(self._hardware, tanks={}), (), event).occurrences[0]

    def impulses(
        self, occurrences: Iterable[Occurrence], edges: Array, ice: Ice | None = None, masses: Masses | None = None
    ) -> Array:
        """Angular impulse [N m s, body axes] in each interval between rising times.

        Nozzles freeze and thaw, and visitors come and go, on schedule unless `ice` and `masses` say otherwise.
        """
        ice, masses = self._rehearsal.plumbing.ice if ice is None else ice, masses or self.masses
        near = (one for one in occurrences if one.start < edges[-1] and one.end > edges[0])
        return impulse_between((part for one in near for part in self._parts(one, ice, masses)), edges)

    @functools.cached_property
    def masses(self) -> Masses:
        return Masses(self._hardware.vehicle, self.occurrences)

    def _parts(self, occurrence: Occurrence, ice: Ice, masses: Masses) -> Iterator[tuple[Profile, float, float, float]]:
        for delay, profile in occurrence.effects.pushes:
            start = occurrence.start + delay
            yield profile, start, start, start + profile.duration
        for delay, vent, discharge in occurrence.effects.discharges:
            start, none = occurrence.start + delay, frozenset[str]()
            changes = [(-math.inf, none), *ice.get(self._hardware.vents[vent].pair or "", ()), (math.inf, none)]
            for (since, frozen), (until, _) in itertools.pairwise(changes):
                for first, last, aboard in masses.within(max(since, start), min(until, start + discharge.times[-1])):
                    yield self._profile(vent, discharge, frozen, aboard), start, first, last

    def _profile(self, vent: str, discharge: Discharge, frozen: frozenset[str], aboard: Aboard) -> Profile:
        key = (id(discharge), vent, frozen, aboard)
        if key not in self._profiles:  # The discharge is kept too, so that its id stays its own.
            self._profiles[key] = discharge, self._hardware.carrying(aboard).profile(vent, discharge, frozen)
        return self._profiles[key][1]
