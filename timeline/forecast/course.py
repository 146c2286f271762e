"""The commanded attitude through the turns of a run. A flight takes one leg at a time, and a forecast all at once."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from acs.cmg.assembly import assemble
from acs.guidance import paths, pointing
from acs.guidance.paths import Motion, Path
from acs.jit.records import Array
from acs.maths.hermite import HermiteTable, constant_table
from acs.maths.rotations import NO_TURN, Quat, compose, from_rotation_vector, quat
from acs.maths.vectors import vec
from acs.modes.mode import ModeContext, PointingMode
from acs.orbit.ephemeris import ORBIT_STEP
from acs.specs.spec import BadKey
from timeline.actions.aims import Aim, Followed, NewMode, Turn
from timeline.actions.attitudes import AttitudeHistory
from timeline.actions.berths import Aboard, laden, weighed
from timeline.errors import InputError
from timeline.schema.data import ScenarioData
from timeline.schema.modes import mode_context
from timeline.schema.operations import attitude_for, refitted, repointed

ROWS_TO_A_STEP = 4  # a table's nodes are even, so for uneven rows they are this many times closer than the closest
MOST_KEPT = 256  # tables
TURN_MOMENTUM = 0.25  # of the capacity, for a turn with no duration: the rest is for what the cluster holds already
TURN_TORQUE = 0.5  # of the cluster's torque, likewise
SHORTEST_TURN = 30  # control periods, in which the feed-forward's steps are small


@dataclass(frozen=True, eq=False)
class Command:
    """The attitude that is commanded between turns."""

    nominal: HermiteTable
    mode: PointingMode
    attitude: Quat | None  # what the mode has for `control.attitude`
    slewed: Quat = NO_TURN

    def at(self, times: Array) -> Motion:
        return paths.along(self.nominal, times).then(Motion(np.array([self.slewed]), np.zeros((1, 3))))

    def after_slew(self, turns: HermiteTable) -> "Command":
        return replace(self, slewed=compose(self.slewed, from_rotation_vector(vec(turns.nodes[-1, 0]))))


class Leg(NamedTuple):
    """A time for which the attitude is a table of its own."""

    start: float
    end: float
    table: HermiteTable
    after: Command
    keeps_mode: bool = False  # it only moves to where a change of mass has put the mode's attitude


class Present(NamedTuple):
    """How far a flight has come: its command after all finished turns, any leg under way, and what is aboard."""

    command: Command
    leg: Leg | None = None
    aboard: Aboard = ()
    time: float = 0.0
    arrays: Array | None = None  # their drives


class Stretch(NamedTuple):
    """From `start` until the next one: a command, and slews on top of it, each with its start and its end."""

    start: float
    command: Command
    slews: list[tuple[float, float, HermiteTable]]
    is_leg: bool = False


class Course:
    def __init__(self, scenario: ScenarioData, end: float) -> None:
        self._scenario, self._end = scenario, end
        self._followed = functools.lru_cache(MOST_KEPT)(self._table_of_rows)
        self._pointed = functools.lru_cache(MOST_KEPT)(self._table_of_mode)

    def context(self, attitude: Quat | None, aboard: Aboard) -> ModeContext:
        return mode_context(repointed(refitted(self._scenario, weighed(aboard)), attitude), bool(aboard))

    def stretches(
        self,
        present: Present,
        turns: Iterable[tuple[float, float, Turn]],
        aboard_at: Callable[[float], Aboard],
        opening: Motion,
    ) -> Iterator[Stretch]:
        """`turns` are in order, each with its start and duration. If one is under way, it is the first."""
        command, under_way, free = present.command, present.leg, -math.inf
        stretch = Stretch(-math.inf, command, [])
        for due, duration, turn in turns:
            start = max(due, free)  # A rehearsal cannot know how long a turn with no duration takes.
            if isinstance(turn, HermiteTable):
                command, free = command.after_slew(turn), start + duration
                stretch.slews.append((start, free, turn))
                continue
            duration -= (start - due) * (isinstance(turn, Followed) and turn.zero is not None)
            now = opening if start == 0 else command.at(np.array([start]))
            leg, under_way = under_way or self.leg(command, start, duration, turn, now, aboard_at(start)), None
            free = leg.end
            if leg.after is not command:
                yield stretch
                yield Stretch(leg.start, replace(leg.after, nominal=leg.table, slewed=NO_TURN), [], is_leg=True)
                command = leg.after
                stretch = Stretch(leg.end, command, [])
        yield stretch

    def leg(self, before: Command, start: float, duration: float, aim: Aim, now: Motion, aboard: Aboard) -> Leg:
        """For a vehicle that has the attitude and rate `now`. If nothing changes, its command is `before` itself."""
        if isinstance(aim, NewMode):
            after = self._in_mode(aim, quat(now.attitude[0]), aboard)
        elif not before.mode.is_controlled or (isinstance(aim, Followed) and duration <= 0):
            after = before
        elif isinstance(aim, Followed):
            return self.following(before, start, duration, aim)
        else:
            table = self._pointed(before.mode, before.attitude, aboard)
            after = before if np.array_equal(table.nodes, before.nominal.nodes) else replace(before, nominal=table)
        if after is before or not after.mode.is_controlled:
            return Leg(start, start + duration, after.nominal, after)
        if keeps_mode := not isinstance(aim, NewMode):  # a visitor's kick is the controller's to take out
            now = before.at(np.array([start]))
        duration = duration or self._time_to_turn(*paths.offset_from(after.at, now, start), aboard)
        if keeps_mode and after.mode.manages_momentum:  # its manager goes on, and takes about an orbit to settle
            duration = max(duration, self._scenario.orbit_period or 0.0)
        end = max(min(start + duration, self._end), start + min(duration, 1.0))
        table = paths.tabulated(paths.turn_onto(after.at, now, start, duration), start, end, ORBIT_STEP)
        return Leg(start, start + duration, table, after, keeps_mode)

    def following(self, before: Command, start: float, duration: float, aim: Followed) -> Leg:
        """Where it ends is kept relative to the pointing mode, as a slew's is."""
        end = max(min(start + duration, self._end), start + min(duration, 1.0))
        zero = start - aim.history.table.times[0] if aim.zero is None else aim.zero
        table, last = self._followed(aim.history, zero, start, end), np.array([end])
        kept = paths.along(table, last).relative_to(paths.along(before.nominal, last)).attitude[0]
        return Leg(start, start + duration, table, replace(before, slewed=_plain(kept)))

    def _in_mode(self, aim: NewMode, now: Quat, aboard: Aboard) -> Command:
        """A mode that holds an attitude in space, and is given none, holds the one that it finds."""
        scenario, mode = self._scenario, aim.mode
        if not mode.is_controlled:
            return Command(constant_table(now), mode, None)
        attitude = attitude_for(scenario, mode, aim.attitude)
        if attitude is None and mode.holds_attitude and not mode.needs_orbit and mode.kind != scenario.mode:
            attitude = _plain(now)
        return Command(self._pointed(mode, attitude, aboard), mode, attitude)

    def _time_to_turn(self, turn: Array, turn_rate: Array, aboard: Aboard) -> float:
        """A cubic of duration T peaks at 1.5 turn / T, and accelerates by up to 6 turn / T^2 + 4 rate / T."""
        inertia, (capacity, torque) = np.array(laden(self._scenario.vehicle, weighed(aboard)).inertia), self.authority
        angle, rate = float(np.linalg.norm(inertia @ turn)), float(np.linalg.norm(inertia @ turn_rate))
        shortest = SHORTEST_TURN * self._scenario.control_period
        if capacity <= 0 or torque <= 0:
            return shortest
        by_torque = (2 * rate + math.sqrt(4 * rate**2 + 6 * angle * TURN_TORQUE * torque)) / (TURN_TORQUE * torque)
        return max(1.5 * angle / (TURN_MOMENTUM * capacity), by_torque, shortest)

    @functools.cached_property
    def authority(self) -> tuple[float, float]:
        """The capacity and the torque of the cluster as it is built."""
        state = assemble(self._scenario.cmgs, self._scenario.control_period, frozenset()).state
        return float(state.capacity), float(state.torque_limit)

    def _table_of_mode(self, mode: PointingMode, attitude: Quat | None, aboard: Aboard) -> HermiteTable:
        try:
            return mode.attitude_table(self.context(attitude, aboard), self._end)
        except BadKey as fault:
            docked = " and ".join(berth.name for berth in aboard) or "nothing"
            raise InputError(f"{self._scenario.source}: with {docked} docked, {fault.key}: {fault}") from None

    def _table_of_rows(self, history: AttitudeHistory, zero: float, start: float, end: float) -> HermiteTable:
        times, through = history.table.times + zero, _path_through(history)
        steps = np.diff(times)[(times[1:] > start) & (times[:-1] < end)]
        steps = steps if len(steps) else np.array([end - start])
        on_rows = np.ptp(steps) < 1e-5 * steps[0] and all(np.abs(times - edge).min() < 1e-5 for edge in (start, end))
        step = float(steps.mean() * (1 + 1e-9) if on_rows else steps.min() / ROWS_TO_A_STEP)
        if history.frame == "inertial":
            return paths.tabulated(lambda at: through(at - zero), start, end, step)
        local = self._local_vertical
        return paths.tabulated(
            lambda at: paths.along(local, at).then(through(at - zero)), start, end, step / np.ceil(step / ORBIT_STEP)
        )

    @functools.cached_property
    def _local_vertical(self) -> HermiteTable:
        return pointing.local_vertical(self._scenario.ephemeris, np.eye(3), self._end)


@functools.lru_cache(maxsize=16)
def _path_through(history: AttitudeHistory) -> Path:
    return paths.through_rows(*history.table)


def _plain(quaternion: Array | Quat) -> Quat:
    x, y, z, w = map(float, quaternion)
    return x, y, z, w
