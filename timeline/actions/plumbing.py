"""Opens vents, and sends what is still flowing another way when a nozzle freezes or the mass centre moves."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import simpy

from acs.jit.compiling import entry
from acs.jit.records import Array, packed
from acs.maths.constants import TICK
from acs.maths.vectors import add_scaled, put_sum, scale, sub, vec
from disturbances.protocol import Profile
from disturbances.vents.vent import Discharge
from timeline.actions.berths import Aboard
from timeline.actions.hardware import Hardware, is_blocked
from timeline.actions.spacecraft import Spacecraft
from timeline.actions.tanks import FillingTank
from timeline.clock import Clock
from timeline.event_log import EventLog

Ice = dict[str, list[tuple[float, frozenset[str]]]]  # by pair: from each time on, the sides that are frozen


@dataclass
class Flowing:
    """A discharge, for as long as it leaves by the same nozzles."""

    event: str
    vent: str
    discharge: Discharge
    profile: Profile
    start: float
    handle: int
    stop: float


def impulse_between(profiles: Iterable[tuple[Profile, float, float, float]], edges: Array) -> Array:
    """Angular impulse [N m s, body axes] in each interval between rising times.

    Each profile comes with the time that it starts, and those between which it counts.
    """
    total, edges = np.zeros((len(edges) - 1, 3)), packed(edges)
    for profile, start, since, until in profiles:
        first = max(int(edges.searchsorted(since, "right")) - 1, 0)
        _add_impulse(profile.times + start, packed(profile.torque), float(since), float(until), edges, first, total)
    return total


@entry
def _add_impulse(
    times: Array, torque: Array, since: float, until: float, edges: Array, interval: int, total: Array
) -> None:
    """Walks the knots and the edges together. Between any two the torque is a straight line, so its middle is exact."""
    knot = 0
    while knot < len(times) - 1 and interval < len(total) and edges[interval] < until:
        first, last = max(times[knot], edges[interval], since), min(times[knot + 1], edges[interval + 1], until)
        if last > first:
            before, share = vec(torque[knot]), (0.5 * (first + last) - times[knot]) / (times[knot + 1] - times[knot])
            put_sum(total[interval], scale(last - first, add_scaled(before, share, sub(vec(torque[knot + 1]), before))))
        if times[knot + 1] < edges[interval + 1]:
            knot += 1
        else:
            interval += 1


class Plumbing:
    def __init__(self, clock: Clock, log: EventLog, hardware: Hardware, spacecraft: Spacecraft) -> None:
        self._clock, self._log, self._hardware, self._spacecraft = clock, log, hardware, spacecraft
        self.tanks = {  # by the vent that empties them
            spec.vent: FillingTank(clock, log, name, spec, hardware.duration) for name, spec in hardware.tanks.items()
        }
        self.ice: Ice = {}
        self.aboard: Aboard = ()
        self._freezes: dict[str | None, dict[simpy.Event, str]] = defaultdict(dict)  # by pair: each one's thaw and side
        self._flows: list[Flowing] = []
        self._recent: list[Flowing] = []  # at least those still flowing

    def open(self, event: str, vent: str, discharge: Discharge) -> None:
        now = self._clock.seconds
        if self._hardware.vents[vent].continuous and any(
            flow.vent == vent and flow.stop > now + TICK for flow in self._flowing()
        ):
            self._log.warn(f"{event} opens {vent} while it is still flowing, so the two flows add up.")
        if tank := self.tanks.get(vent):
            tank.draw(discharge.mass, event)
        self._play(event, vent, discharge)

    def freeze(self, pair: str, side: str) -> simpy.Event:
        """Returns what a thaw will trigger. The nozzle stays frozen until that is given to `release`."""
        thawed = self._clock.event()
        self._freezes[pair][thawed] = side
        if is_blocked(self._frozen(pair)):
            now = self._clock.seconds
            self._log.warn(f"Both nozzles of {pair} froze at {now:g} s: what was due to leave by them is not vented.")
        self._reroute(pair)
        return thawed

    def release(self, pair: str, freeze: simpy.Event) -> None:
        del self._freezes[pair][freeze]
        self._reroute(pair)

    def thaw(self, pair: str, side: str) -> None:
        for thawed, frozen_side in self._freezes[pair].items():
            if frozen_side == side and not thawed.triggered:
                thawed.succeed()

    def _frozen(self, pair: str | None) -> frozenset[str]:
        return frozenset(self._freezes[pair].values())

    def _reroute(self, pair: str) -> None:
        now = self._clock.seconds
        self.ice.setdefault(pair, []).append((now, self._frozen(pair)))
        self._replay(flow for flow in self._flowing() if self._hardware.vents[flow.vent].pair == pair)

    def carry(self, aboard: Aboard) -> None:
        """From now on, lever arms are from the mass centre that the vehicle has with these."""
        self.aboard = aboard
        self._replay(self._flowing())

    def _replay(self, flows: Iterable[Flowing]) -> None:
        now = self._clock.seconds
        for flow in flows:
            self._spacecraft.silence(flow.handle)
            flow.stop = now
            self._play(flow.event, flow.vent, flow.discharge.between(now - flow.start, np.inf))

    def _play(self, event: str, vent: str, discharge: Discharge) -> None:
        hardware = self._hardware.carrying(self.aboard)
        profile = hardware.profile(vent, discharge, self._frozen(hardware.vents[vent].pair))
        handle, now = self._spacecraft.play(event, profile), self._clock.seconds
        self._flows.append(Flowing(event, vent, discharge, profile, now, handle, now + profile.duration))
        self._recent.append(self._flows[-1])

    def _flowing(self) -> list[Flowing]:
        self._recent = [flow for flow in self._recent if flow.stop > self._clock.seconds]
        return list(self._recent)

    def impulse_between(self, edges: Array) -> Array:
        """The vents' angular impulse [N m s, body axes] in each interval between rising times."""
        return impulse_between(((flow.profile, flow.start, flow.start, flow.stop) for flow in self._flows), edges)

    def consumed(self) -> dict[str, float]:
        """Mass [kg] that has left by each vent."""
        masses: dict[str, float] = defaultdict(float)
        for flow in self._flows:
            masses[flow.vent] += float(flow.profile.mass(min(flow.stop, self._clock.seconds) - flow.start))
        return dict(masses)
