"""The momentum manager: offsets each night, and something else on orbits that have none."""

from collections.abc import Sequence

import numpy as np

from acs.budget import Night
from acs.maths.tracks import STILL, is_moving
from acs.reactive import plan_night, planning_times
from timeline.clock import Order, Process
from timeline.loop.state import SATURATED
from timeline.processes.forecast import Forecast
from timeline.run import Run

SHORTEST_NIGHT = 0.1  # of an orbit: a shorter one would be spent slewing
DAYTIME_WINDOW = 0.38  # of an orbit, like a night at low beta
THRUSTER_TOLERANCE = 0.1  # of the capacity: how far off centre the cycle may be before gas is spent on it


class Manager:
    def __init__(self, run: Run, forecast: Forecast, eclipses: Sequence[tuple[float, float]]) -> None:
        assert run.sky.path is not None
        self._run, self._forecast, self._period = run, forecast, run.sky.path.period
        self._bias = np.array(run.scenario.control.momentum_bias)
        self._nights = [Night(*ends) for ends in eclipses if ends[1] - ends[0] >= SHORTEST_NIGHT * self._period]
        self.nightless_orbits = 0
        run.clock.process(self._manage())
        if run.scenario.uses_thrusters:
            run.on(SATURATED, self._unload_toward_centre)

    def _manage(self) -> Process:
        clock, last = self._run.clock, 0.0
        for night in [*self._nights, None]:
            next_dusk = night.dusk if night else self._run.scenario.duration
            while next_dusk - last > 1.5 * self._period:
                yield clock.at(last + self._period / 2, Order.MANAGER)
                yield from self._unload_by_day()
                last += self._period
            if night:
                yield clock.at(night.dusk, Order.MANAGER)
                yield from self._manoeuvre(night)
                last = night.dawn

    def _can_act(self) -> bool:
        loop = self._run.flight.loop
        slewing = is_moving(loop.guidance.slew, self._run.clock.seconds)
        return loop.cluster.state.capacity > 0 and not slewing

    def _manoeuvre(self, night: Night) -> Process:
        run, loop = self._run, self._run.flight.loop
        if not self._can_act() or not loop.plant.gravity_gradient:
            return
        limit = loop.plant.saturation_limit * loop.cluster.state.capacity
        course = run.course(planning_times(night, self._period))
        points = plan_night(course, night, loop.body.momentum, self._bias, limit, run.scenario.control.max_offset)
        track = night.track(points)
        run.flight.command(offset=track)
        run.manoeuvre = (night, points)
        run.change_outlook()
        largest = np.degrees(np.linalg.norm(track.nodes[:, 0], axis=1).max())
        run.journal.log("manoeuvre", detail=f"offsets up to {largest:.2f} deg")
        span = run.journal.open("manoeuvre")
        yield run.clock.at(night.dawn, Order.MANAGER)
        run.flight.command(offset=STILL)
        run.manoeuvre = None
        run.journal.close(span)

    def _unload_by_day(self) -> Process:
        run, now = self._run, self._run.clock.seconds
        self.nightless_orbits += 1
        if run.scenario.control.daytime_offsets:
            yield from self._manoeuvre(Night(now, now + DAYTIME_WINDOW * self._period))
        elif run.scenario.uses_thrusters and self._can_act():
            loop = run.flight.loop
            excess = self._forecast.off_centre(self._forecast.course())
            if np.linalg.norm(excess) > THRUSTER_TOLERANCE * loop.cluster.state.capacity:
                loop.jets.firing.to_unload[:] = -excess
                run.change_outlook()
                run.journal.log("thruster unloading", detail=f"{np.linalg.norm(excess):.0f} N m s, for want of a night")

    def _unload_toward_centre(self) -> None:
        """At saturation, take off just enough for the whole of the coming cycle to fit, not only this instant."""
        loop, course = self._run.flight.loop, self._forecast.course()
        state, firing = loop.cluster.state, loop.jets.firing
        excess, cycle = self._forecast.off_centre(course), course.free_momentum(loop.body.momentum)
        moved = course.in_body(np.broadcast_to(course.to_inertial[0] @ excess, cycle.shape))
        shares = np.linspace(0.05, 1, 20)
        fits = (
            np.linalg.norm(cycle - shares[:, None, None] * moved, axis=2).max(axis=1)
            <= firing.unload_to * state.capacity
        )
        if self._can_act() and excess @ state.momentum > 0:
            firing.to_unload[:] = -excess * (shares[fits.argmax()] if fits.any() else 1.0)
            self._run.change_outlook()

    def report(self) -> None:
        scenario = self._run.scenario
        if self.nightless_orbits:
            by_thrusters = "unloaded by thrusters" if scenario.uses_thrusters else "could not unload"
            how = "used daytime offsets" if scenario.control.daytime_offsets else by_thrusters
            self._run.journal.warn(f"{self.nightless_orbits} orbits had no usable eclipse: the momentum manager {how}.")
