"""What an action can ask for. Each command is carried out and noted, so a rehearsal's notes are the forecast."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import simpy

from acs.maths.constants import to_seconds, to_ticks
from acs.maths.hermite import HermiteTable
from acs.maths.vectors import Vec3
from disturbances.protocol import Profile
from disturbances.vents.vent import Discharge
from timeline.actions.aims import Aim, SameMode, Turn
from timeline.actions.berths import Change, changed
from timeline.actions.hardware import Hardware
from timeline.actions.plumbing import Plumbing
from timeline.actions.spacecraft import Spacecraft
from timeline.clock import Clock, Priority, Process
from timeline.event_log import EventLog, Span


class Stage(NamedTuple):
    """What all the events of one run share."""

    clock: Clock
    log: EventLog
    hardware: Hardware
    spacecraft: Spacecraft
    plumbing: Plumbing
    guidance: simpy.Resource  # one slew at a time
    thrusters: simpy.Resource  # and one unload
    docked: dict[str, simpy.Event]  # by the id of its event: what an undocking triggers


@dataclass
class Effects:
    """What one occurrence of an event has asked for. Each entry begins with its time from the occurrence's start."""

    duration: float = 0.0
    pushes: list[tuple[float, Profile]] = field(default_factory=list)
    discharges: list[tuple[float, str, Discharge]] = field(default_factory=list)  # with the vent
    switches: list[tuple[float, str, bool]] = field(default_factory=list)  # with the device
    slews: list[tuple[float, float, Turn]] = field(default_factory=list)  # with the duration
    slews_done: int = 0
    unloads: list[tuple[float, float, Vec3]] = field(default_factory=list)  # with the duration and the target
    masses: list[tuple[float, Change]] = field(default_factory=list)
    feathers: list[tuple[float, float, str, float]] = field(default_factory=list)  # with the duration, array and angle


class Commands:
    """Given to an action's `perform`. Those that take time are used with `yield from`."""

    def __init__(self, stage: Stage, id: str, action: str, subject: str) -> None:
        self.stage, self.effects = stage, Effects()
        self._id, self._action, self._subject, self._start = id, action, subject, stage.clock.seconds

    @property
    def seconds_left(self) -> float:
        """Until the run ends."""
        return to_seconds(to_ticks(self.stage.hardware.duration) - self.stage.clock.tick)

    @property
    def _elapsed(self) -> float:
        return self.stage.clock.seconds - self._start

    def push(self, profile: Profile) -> None:
        """Start a torque profile now. Its impulse is booked to the event."""
        self.effects.pushes.append((self._elapsed, profile))
        self._lasts(profile.duration)
        self.stage.spacecraft.play(self._id, profile)

    def discharge(self, vent: str, discharge: Discharge) -> None:
        """Let a discharge out by a vent, and draw it from that vent's tank if it has one."""
        self.effects.discharges.append((self._elapsed, vent, discharge))
        self._lasts(float(discharge.times[-1]))
        self.stage.plumbing.open(self._id, vent, discharge)

    def switch(self, device: str, on: bool) -> None:
        """Switch a device on, or undo that."""
        self.effects.switches.append((self._elapsed, device, on))
        self.stage.spacecraft.switch(device, on)

    def feather(self, array: str, angle: float, duration: float | None) -> Process:
        """Park an array at `angle` for `duration`, or with none for good."""
        self.effects.feathers.append((self._elapsed, duration or math.inf, array, angle))
        self.stage.spacecraft.feather(array, angle, True)
        yield from self.lasting(duration)
        self.stage.spacecraft.feather(array, angle, False)

    def slew(self, turns: HermiteTable, duration: float) -> Process:
        """After any slew under way, turn the commanded attitude by rotation vectors against the time from then."""
        stage = self.stage
        turn = stage.guidance.request()
        yield turn
        self.effects.slews.append((self._elapsed, duration, turns))
        stage.spacecraft.begin_slew(turns._replace(start=turns.start + stage.clock.seconds))
        yield from self.lasting(duration)
        self.effects.slews_done += 1
        stage.spacecraft.end_slew()
        stage.guidance.release(turn)

    def repoint(self, aim: Aim, duration: float) -> Process:
        """Command what `aim` asks for, over `duration` or if that is 0 at the cluster's pace. Hold `stage.guidance`."""
        self.effects.slews.append((self._elapsed, duration, aim))
        lasts = self.stage.spacecraft.begin_leg(aim, duration)
        if not isinstance(aim, SameMode):
            yield from self.lasting(lasts)
        elif lasts > 0:
            span = self.stage.log.open("mode", "new equilibrium")
            yield self.stage.clock.after(lasts, Priority.ENDING)
            self.stage.log.close(span)
        self.effects.slews_done += 1
        self.stage.spacecraft.end_leg()

    def unload(self, target: Vec3, duration: float) -> Process:
        """After any unload under way, have the thrusters take the cluster to `target`, in no less than `duration`."""
        with self.stage.thrusters.request() as turn:
            yield turn
            self.effects.unloads.append((self._elapsed, duration, target))
            self._lasts(duration)
            span = self._begin()
            yield self.stage.clock.after(duration, Priority.ENDING) & self.stage.clock.process(
                self.stage.spacecraft.unload(self._id, target, duration)
            )
            self._end(span)

    def change_mass(self, change: Change) -> None:
        """Take a body aboard, or let the one of that name go. The mode's attitude follows, after any turn."""
        stage = self.stage
        before, after = stage.plumbing.aboard, changed(stage.plumbing.aboard, change)
        if after != before:
            self.effects.masses.append((self._elapsed, change))
            stage.plumbing.carry(after)
            stage.spacecraft.carry(self._id, after)
            stage.clock.process(self._return_to_mode())

    def _return_to_mode(self) -> Process:
        with self.stage.guidance.request() as turn:
            yield turn
            yield from self.repoint(SameMode(), 0.0)

    def wait(self, duration: float) -> Process:
        """Do nothing for a time, and log nothing."""
        if duration > 0:
            self._lasts(duration)
            yield self.stage.clock.after(duration, Priority.STARTING)

    def lasting(self, duration: float | None) -> Process:
        """Log the event's start, wait for its end and log that. With no duration it never ends."""
        clock = self.stage.clock
        self._lasts(self.seconds_left if duration is None else duration)
        span = self._begin()
        yield clock.event() if duration is None else clock.after(duration, Priority.ENDING)
        self._end(span)

    def _begin(self) -> Span:
        detail = self._action if self._subject == self._action else f"{self._action} {self._subject}"
        self.stage.log.log("start", self._id, detail)
        return self.stage.log.open(self._action, self._subject, self._id)

    def _end(self, span: Span) -> None:
        self.stage.log.log("end", self._id)
        self.stage.log.close(span)

    def _lasts(self, more: float) -> None:
        self.effects.duration = max(self.effects.duration, self._elapsed + more)
