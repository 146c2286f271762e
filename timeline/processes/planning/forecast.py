"""The momentum ahead as the vehicle can tell on board: from what it measures and what has happened so far."""

import bisect
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from acs.controller.lean import IDLE
from acs.jit.records import Array
from acs.modes.mode import PointingMode
from acs.momentum.budget import MomentumForecast, ReferenceTrajectory
from acs.momentum.horizon import Aims, Manoeuvres, momentum_with
from acs.momentum.unloading import Unloads, impulse_given
from timeline.actions.dispatch import Dispatcher, Occurrence
from timeline.forecast.events import lasting_ice
from timeline.forecast.momentum import Forecast, with_lean
from timeline.loop.flight import Estimate
from timeline.processes.run import Run
from timeline.processes.spacecraft import FlownSpacecraft


class OnBoardForecast:
    """Faults are not foreseen, and nor is the end of one."""

    def __init__(self, run: Run, expected: Forecast, dispatcher: Dispatcher, spacecraft: FlownSpacecraft) -> None:
        self._run, self.expected, self._dispatcher, self._spacecraft = run, expected, dispatcher, spacecraft
        self.planned: Manoeuvres = {}  # by the momentum manager, with the one under way
        self.later_unloads: Unloads = ()  # that it has timed
        self._pending: list[Occurrence] | None = None
        self._begun: list[tuple[Occurrence, Occurrence]] = []  # as it is flown and as it is expected to go on
        self.unloader = expected.unloader and replace(expected.unloader, torque=run.flight.unload_torque)
        self._may_turn = any(not (event.movable or event.is_fault or event.device) for event in run.scenario.events)
        self._read = 0
        self._aims: tuple[object, Aims] | None = None  # with the cluster and the visitors that they are for

    def estimate(self) -> Estimate:
        return self._run.flight.estimate()

    def aims(self) -> Aims:
        """For the cluster and the vehicle as they are now. Plans keep below any routine unload."""
        scenario, cluster, present = self._run.scenario, self._run.flight.cluster, self._spacecraft.present
        key = (cluster.free.tobytes(), self.expected.inertia_at(present).tobytes())
        if self._aims is None or self._aims[0] != key:
            thrusters = scenario.thrusters if scenario.uses_thrusters else None
            aims = self.expected.aims(capacity := self._run.flight.capacity, cluster, present)
            routine = thrusters.unload_at * capacity if thrusters and thrusters.unload_at else math.inf
            self._aims = key, replace(aims, limit=min(aims.limit, routine))
        return self._aims[1]

    def momentum(self, times: Array) -> MomentumForecast:
        """At rising times from now, with the unloading that the thrusters have been asked for."""
        forecast = self._unmanaged(times)
        forecast.total[1:] += forecast.reference.to_inertial[0] @ self._run.flight.unloading
        return forecast

    def working_momentum(self, times: Array) -> Array:
        """Of the working units (n, 3), with the manoeuvres and the unloads that are planned."""
        flight, forecast = self._run.flight, self._unmanaged(times)
        total = forecast.total + impulse_given(self._unloads(), forecast.reference, flight.unload_torque)
        momenta = momentum_with(forecast.reference, self.planned, total)
        if flight.loop.lean.duty != IDLE:
            momenta = with_lean(flight.loop.lean, times, momenta, self.estimate().momentum, self.aims())
        elif self.mode.manages_momentum and self._run.scenario.control.has_own_controller:  # which may lean as it likes
            return np.tile(self.estimate().momentum - flight.cluster.state.dying_momentum, (len(times), 1))
        return momenta - forecast.dying

    def quick_changes(self) -> list[tuple[float, float]]:
        """The start and end of each unload that is under way or timed, and of a failed rotor's spin-down."""
        now, torque = self._run.clock.seconds, self._run.flight.unload_torque
        spans = [(start, start + math.hypot(*impulse) / torque) for start, impulse in self._unloads()]
        return [*spans, (now, now + left)] if (left := self._spin_left()) else spans

    def _spin_left(self) -> float:
        state = self._run.flight.cluster.state
        return math.hypot(*state.dying_momentum) / rate if (rate := math.hypot(*state.dying_rate)) else 0.0

    def _unloads(self) -> Unloads:
        pending = self._run.flight.unloading
        return [(self._run.clock.seconds, pending), *self.later_unloads] if pending.any() else self.later_unloads

    def _unmanaged(self, times: Array) -> MomentumForecast:
        flight, occurrences = self._run.flight, self._occurrences(times[-1])
        ice = lasting_ice(self._dispatcher.plumbing.ice, self._run.clock.seconds)
        present, estimate, state = self._spacecraft.present, self.estimate(), flight.cluster.state
        total = estimate.to_inertial @ (estimate.momentum + self.expected.inertia_at(present) @ estimate.rate)
        if not flight.is_controlled:  # the tumble is not the cluster's to hold
            total = self.expected.reference(times[:1], occurrences, present).total_momentum(estimate.momentum)
        forecast = self.expected.momentum(times, total, occurrences, present=present, ice=ice)
        if not (spin_left := self._spin_left()):
            return forecast
        dying = state.dying_momentum + np.minimum(times - times[0], spin_left)[:, None] * state.dying_rate
        return replace(forecast, dying=dying)

    @property
    def mode(self) -> PointingMode:
        return self._spacecraft.present.command.mode

    def reference(self, times: Array) -> ReferenceTrajectory:
        """The commanded flight at rising times from now."""
        return self.expected.reference(times, self._occurrences(times[-1]), self._spacecraft.present)

    def slews(self, until: float = math.inf) -> list[tuple[float, float]]:
        """The start and end of each turn that is under way or to come, but for a long path that is followed."""
        if not self._may_turn:
            return []
        turns = self.expected.turns(self._occurrences(until), self._spacecraft.present)
        return [(start, end) for start, end in turns if end - start <= self.expected.period]

    def _occurrences(self, until: float) -> list[Occurrence]:
        """Those under way, and those due by `until`. One that is overdue is waiting, and may start at any moment."""
        now, pending = self._run.clock.seconds, self._catch_up()
        self._begun = [pair for pair in self._begun if max(pair[0].end, pair[1].end) >= now or _is_slewing(pair[0])]
        due = pending[: bisect.bisect(pending, until, key=lambda one: one.start)]
        return [_what_is_left(*pair) for pair in self._begun] + [one.at(max(one.start, now)) for one in due]

    def _catch_up(self) -> list[Occurrence]:
        """Strike off what has begun since it last looked."""
        if self._pending is None:
            self._pending = [one for one in self.expected.events.occurrences if not one.event.is_fault]
        fresh = [one for one in self._dispatcher.occurrences[self._read :] if not one.event.is_fault]
        self._read = len(self._dispatcher.occurrences)
        wanted, struck = Counter(one.event.name for one in fresh), dict[str, list[Occurrence]]()
        kept, left, index = [], len(fresh), 0
        while left and index < len(self._pending):
            one, index = self._pending[index], index + 1
            if wanted[one.event.name] > 0:
                wanted[one.event.name] -= 1
                struck.setdefault(one.event.name, []).append(one)
                left -= 1
            else:
                kept.append(one)
        self._pending[:index] = kept
        for flown in fresh:
            same = struck.get(flown.event.name)
            self._begun.append((flown, self._as_expected(flown, same.pop(0) if same else None).at(flown.start)))
        return self._pending

    def _as_expected(self, flown: Occurrence, planned: Occurrence | None) -> Occurrence:
        """What a tank held is known, but how hard it pushes is not."""
        event, events = (planned or flown).event, self.expected.events
        empties_tank = event.vent in self._dispatcher.plumbing.tanks and not (event.duration or event.amount)
        if empties_tank and (planned is None or not math.isclose(planned.mass, flown.mass, rel_tol=1e-9)):
            return events.alone(event.model_copy(update={"amount": flown.mass})) if flown.mass else flown
        return planned or events.alone(event)


def _is_slewing(flown: Occurrence) -> bool:
    return flown.effects.slews_done < len(flown.effects.slews)


def _what_is_left(flown: Occurrence, expected: Occurrence) -> Occurrence:
    """Finished slews are already part of the guidance, and those begun are known exactly."""
    if not expected.effects.slews:
        return expected
    slews = flown.effects.slews[flown.effects.slews_done :] + expected.effects.slews[len(flown.effects.slews) :]
    return expected._replace(effects=replace(expected.effects, slews=slews))
