"""Drives any momentum manager: tells it the situation, and does what it decides."""

import bisect
import math
from collections import Counter

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN
from acs.jit.records import Array
from acs.maths.constants import TICK
from acs.maths.hermite import STILL
from acs.momentum.budget import FREE_POINTS, Night
from acs.momentum.horizon import STEPS
from acs.momentum.managers.manager import Cause, Decision, Situation
from timeline.clock import Priority, Process
from timeline.errors import SimulationError
from timeline.event_log import Span
from timeline.processes.planning.forecast import OnBoardForecast
from timeline.processes.run import Run


class Management:
    def __init__(self, run: Run, forecast: OnBoardForecast) -> None:
        self._run, self._forecast, self._manager = run, forecast, run.scenario.momentum_manager
        self._has_thrusters = run.scenario.uses_thrusters
        self._window: Night | None = None
        self._in_eclipse = False
        self._manoeuvre: Span | None = None
        self._nightless_orbits = 0
        self._again_at = math.inf
        self._warnings = Counter[str]()

    def follow_the_orbit(self) -> Process:
        run, usable = self._run, set(self._forecast.expected.nights)
        for night, dark in self._forecast.expected.windows:
            yield run.clock.at(night.dusk, Priority.MANAGER)
            self._in_eclipse = dark
            self._nightless_orbits += not dark
            if night not in usable:
                self.consult("no night")
                continue
            self._window = night
            self.consult("dusk")
            if self._manoeuvre is None:  # A night that has begun without a manoeuvre is lost.
                self._window = None
                self._forecast.planned.pop(night, None)
            yield run.clock.at(night.dawn, Priority.MANAGER)
            self._end_manoeuvre(night)
            self._window = None
            self.consult("dawn", closing=night)

    def consult(self, cause: Cause, why: str = "", closing: Night | None = None) -> None:
        run, flight, expected = self._run, self._run.flight, self._forecast.expected
        if flight.is_slewing or not self._is_in_charge:
            return
        # Dusk itself, which the clock has rounded: a plan must not take the night to have begun already.
        now = self._window.dusk if self._window and cause == "dusk" else run.clock.seconds
        first = bisect.bisect_left(expected.nights, self._window.dusk if self._window else now, key=lambda n: n.dusk)
        situation = Situation(
            cause=cause,
            now=now,
            night=closing or self._window,
            in_eclipse=self._in_eclipse,
            nights=expected.nights[first:],
            planned=dict(self._forecast.planned),
            aims=self._forecast.aims(),
            momentum=self._forecast.estimate().momentum,
            capacity=flight.capacity,
            thrusters=self._forecast.unloader,
            unloading=flight.unloading.copy(),
            forecast=self._forecast.momentum,
            reference=self._forecast.reference,
        )
        if decision := self._manager.decide(situation):
            self._carry_out(decision, why or cause)

    @property
    def _is_in_charge(self) -> bool:
        flight = self._run.flight
        return flight.capacity > 0 and flight.is_controlled and not self._forecast.mode.manages_momentum

    def _carry_out(self, decision: Decision, why: str) -> None:
        run, window = self._run, self._window
        self._warnings[decision.warning] += 1
        if decision.log:
            run.event_log.log(decision.log[0], detail=decision.log[1])
        if self._has_thrusters:
            self._order_unloads(decision)
        elif decision.unload is not None or decision.later_unloads:
            self._warnings[f"The {self._manager.kind} manager asked for thrusters, but none are in use."] += 1
        if decision.again_at is not None:
            self._again_at = self._later("again_at", decision.again_at)
            if self._again_at <= run.scenario.duration:
                run.clock.process(self._consult_as_asked(self._again_at))
        if decision.manoeuvres is not None:
            new = {
                night: self._checked("offsets", points, (FREE_POINTS, 3))
                for night, points in decision.manoeuvres.items()
            }
            under_way = {window: self._forecast.planned[window]} if window and self._manoeuvre else {}
            self._forecast.planned = under_way | new
            if window and window in new:
                self._fly(window, new[window], why)
        if decision.manoeuvres is not None or decision.unload is not None or decision.later_unloads is not None:
            run.change_forecast()

    def _order_unloads(self, decision: Decision) -> None:
        if decision.unload is not None:
            self._run.flight.unload(self._checked("unload", decision.unload, (3,)))
        if decision.later_unloads is not None:
            unloads = [
                (self._later("time to unload", time), self._checked("unload", impulse, (3,)))
                for time, impulse in decision.later_unloads
            ]
            self._forecast.later_unloads = unloads = sorted(unloads, key=lambda unload: unload[0])
            self._run.clock.process(self._unload_in_turn(unloads))

    def _unload_in_turn(self, unloads: list[tuple[float, Array]]) -> Process:
        run = self._run
        while unloads and unloads[0][0] <= run.scenario.duration:
            yield run.clock.at(unloads[0][0], Priority.MANAGER)
            if self._forecast.later_unloads is not unloads:
                return
            impulse = unloads.pop(0)[1]
            if self._is_in_charge:
                run.event_log.log("thruster unloading", detail=f"{np.linalg.norm(impulse):.4g} N m s, as planned")
                run.flight.unload(run.flight.unloading + impulse)

    def _consult_as_asked(self, time: float) -> Process:
        yield self._run.clock.at(time, Priority.MANAGER)
        if self._again_at == time:
            self._again_at = math.inf
            self.consult("as asked", "a review")

    def _later(self, what: str, time: float) -> float:
        now = self._run.clock.seconds
        if not time > now + TICK:
            raise SimulationError(
                f'momentum manager "{self._manager.kind}" gave {time} as its {what} at {now:g} s; give a later time'
            )
        return float(time)

    def _checked(self, what: str, values: Array, shape: tuple[int, ...]) -> Array:
        values = np.asarray(values, float)
        if values.shape != shape or not np.isfinite(values).all():
            raise SimulationError(
                f'momentum manager "{self._manager.kind}" gave {values.tolist()} as its {what} at '
                f"{self._run.clock.seconds:g} s; give finite numbers of shape {shape}"
            )
        return values

    def _fly(self, night: Night, points: Array, why: str) -> None:
        log, table = self._run.event_log, night.table(points)
        self._run.flight.command(offset=table)
        size = f"offsets up to {np.degrees(np.linalg.norm(table.nodes[:, 0], axis=1).max()):.2f} deg"
        if self._manoeuvre:
            log.log("manoeuvre replanned", detail=f"after {why}: {size}")
        else:
            log.log("manoeuvre", detail=size)
            self._manoeuvre = log.open("manoeuvre")

    def _end_manoeuvre(self, night: Night) -> None:
        self._forecast.planned.pop(night, None)
        if self._manoeuvre:
            self._run.flight.command(offset=STILL)
            self._run.event_log.close(self._manoeuvre)
            self._manoeuvre = None

    def report(self) -> None:
        scenario, warn = self._run.scenario, self._run.event_log.warn
        if self._nightless_orbits:
            by_thrusters = "had only the thrusters to unload with" if self._has_thrusters else "could not unload"
            how = "used daytime offsets" if scenario.control.daytime_offsets else by_thrusters
            warn(f"{self._nightless_orbits} orbits had no usable eclipse: the momentum manager {how}.")
        self._warn_of_a_debt()
        for warning, count in self._warnings.items():
            if warning:
                warn(warning.replace("{count}", str(count)))

    def _warn_of_a_debt(self) -> None:
        """No propellant is spent on what comes after the run, so its figure can leave out what the run has stored."""
        run, aims, now = self._run, self._forecast.aims(), self._run.clock.seconds
        if not (self._is_in_charge and run.scenario.orbit) or run.flight.monitors.lost or run.flight.monitors.saturated:
            return
        times = np.linspace(now, min(now + aims.period, self._forecast.expected.setting.end), STEPS + 1)
        ahead = self._forecast.working_momentum(times)
        excess = np.linalg.norm(ahead - aims.clipped(ahead), axis=1)
        if excess.max() > MARGIN * aims.limit:
            run.event_log.warn(
                "The run ends with a debt: left alone, the cluster would pass its limit in the next orbit, by up to "
                f"{excess.max():,.4g} N m s. The run's propellant leaves that out. Fly a longer run to see its cost."
            )
