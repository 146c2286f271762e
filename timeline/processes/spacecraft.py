"""Carries out the events' commands on the flying loop."""

from collections import Counter
from functools import partial

import numpy as np

from acs.cmg.assembly import come_to_rest, fail, lock
from acs.controller.design import Design
from acs.guidance.paths import Motion, along, offset_from
from acs.maths.hermite import STILL, HermiteTable
from acs.maths.rotations import NO_TURN
from acs.maths.vectors import Vec3
from disturbances.protocol import Profile
from timeline.actions.aims import Aim, Followed, NewMode
from timeline.actions.berths import Aboard, laden
from timeline.actions.spacecraft import Spacecraft
from timeline.clock import Priority, Process
from timeline.forecast.course import Command, Present
from timeline.forecast.momentum import Forecast
from timeline.processes.run import Run
from timeline.processes.tuning import Tuning
from timeline.processes.unloading import unload, unload_routinely


class FlownSpacecraft(Spacecraft):
    def __init__(self, run: Run, expected: Forecast, design: Design | None) -> None:
        setting = expected.setting
        self._run, self._flight, self._cmgs = run, run.flight, run.scenario.cmgs
        self._switched_on = Counter[str]()
        self._parked: dict[str, list[float]] = {name: [] for name in run.scenario.arrays}
        self._course, self._present = setting.course, Present(setting.command)
        self.tuning = Tuning(run, setting, design)
        thrusters = run.scenario.thrusters
        if thrusters and thrusters.unload_at and run.scenario.uses_thrusters:
            run.clock.process(unload_routinely(run, thrusters.unload_at, thrusters.unload_to))

    @property
    def present(self) -> Present:
        return self._present._replace(time=self._run.clock.seconds, arrays=self._flight.array_drives)

    def play(self, source: str, profile: Profile) -> int:
        return self._flight.play(source, profile)

    def silence(self, handle: int) -> None:
        self._flight.silence(handle)

    def switch(self, device: str, on: bool) -> None:
        self._switched_on[device] += 1 if on else -1
        self._run.effect_of(device).on = self._switched_on[device] > 0

    def feather(self, array: str, angle: float, on: bool) -> None:
        angles = self._parked[array]
        (angles.append if on else angles.remove)(angle)
        self._flight.park(list(self._parked).index(array), angles[-1] if angles else None)

    def begin_slew(self, turns: HermiteTable) -> None:
        self._warn_if_idle("A slew")
        self._flight.command(slew=turns)
        self.tuning.engage(self._present, turning=True)
        self._run.change_forecast()

    def end_slew(self) -> None:
        self._settle(self._present.command.after_slew(self._flight.guidance.slew))

    def begin_leg(self, aim: Aim, duration: float) -> float:
        run, before, state = self._run, self._present.command, self._flight.state()
        now = Motion(state.quaternion[None], state.rate[None])
        leg = self._course.leg(before, state.time, duration, aim, now, self._present.aboard)
        self._present = self._present._replace(leg=leg)
        if isinstance(aim, Followed) and not self._warn_if_idle("Following attitudes"):
            gap = np.linalg.norm(offset_from(partial(along, leg.table), now, state.time)[0])
            if gap > run.scenario.control.error_limit:
                run.event_log.warn(
                    f"The attitudes followed from {state.time:g} s begin {np.degrees(gap):.3g} deg from the vehicle's, "
                    "which counts as an error. Check the file's frame, or slew to its first attitude beforehand."
                )
        if leg.after is not before:
            if isinstance(aim, NewMode):  # the turn starts from the vehicle's own attitude, lean and all
                self.tuning.manager.stop()
            self._flight.command(nominal=leg.table, slewed=NO_TURN, offset=STILL, held_for=run.scenario.control_period)
            self.tuning.engage(self._present)
            run.change_forecast()
        return leg.end - leg.start

    def end_leg(self) -> None:
        assert self._present.leg
        self._settle(self._present.leg.after)

    def _settle(self, command: Command) -> None:
        self._present = self._present._replace(command=command, leg=None)
        self._flight.command(nominal=command.nominal, slewed=command.slewed, slew=STILL, held_for=0.0)
        self.tuning.engage(self._present)
        self._run.change_forecast()

    def _warn_if_idle(self, what: str) -> bool:
        """If control is off throughout, the scenario's own warning says so."""
        run, is_idle = self._run, not self._flight.is_controlled
        if is_idle and run.scenario.is_controlled:
            mode = self._present.command.mode.kind
            run.event_log.warn(f'{what} at {run.clock.seconds:g} s had no effect, because the mode was "{mode}".')
        return is_idle

    def carry(self, event: str, aboard: Aboard) -> None:
        """A visitor comes turning with the command that it has tracked, and leaves turning with the vehicle."""
        flight, before = self._flight, self._present.aboard
        was, now = (laden(self._run.scenario.vehicle, stage) for stage in (before, aboard))
        change = np.subtract(now.inertia, was.inertia)
        if len(aboard) > len(before):
            flight.add_impulse(event, change @ flight.commanded_rate + aboard[-1].visitor.closing_impulse(was))
        else:
            flight.add_impulse(event, change @ flight.state().rate)
        self._present = self._present._replace(aboard=aboard)
        self.tuning.refit(before, aboard)
        self._after_a_change(event)
        self._run.change_forecast()

    def _after_a_change(self, event: str) -> None:
        """Of the vehicle or the cluster."""
        self.tuning.engage(self._present, turning=self._flight.is_slewing)
        self.tuning.manager.hold(f"after {event}")

    def unload(self, event: str, target: Vec3, duration: float) -> Process:
        if self._run.scenario.uses_thrusters and not self._warn_if_idle(f'The unload "{event}"'):
            yield from unload(self._run, np.array(target), duration)

    def wait_for_rate(self, event: str, rate: float) -> Process:
        if self._flight.rate > rate:
            log = self._run.event_log
            log.log("deferred", event, f"until the rate is below {np.degrees(rate):.3g} deg/s")
            log.warn(never := f"{event} never began, because the rate stayed above {np.degrees(rate):.3g} deg/s.")
            yield self._run.rate_falls_to(rate)
            log.warnings.remove(never)

    def fail(self, unit: str, event: str) -> None:
        assert self._cmgs is not None
        index, cluster = self._cmgs.names.index(unit), self._flight.cluster
        if cluster.rotors["working"][index]:
            self._run.refit(fail(cluster, index, self._cmgs.spin_down))
            self._after_a_change(event)
            self._run.clock.process(self._spin_down(event, unit, index, self._cmgs.spin_down))

    def _spin_down(self, event: str, unit: str, index: int, duration: float) -> Process:
        yield self._run.clock.after(duration, Priority.ENDING)
        self._run.refit(come_to_rest(self._flight.cluster, index))
        self._run.event_log.log("spun down", event, unit)

    def stick(self, gimbal: str) -> None:
        assert self._cmgs is not None
        self._run.refit(lock(self._flight.cluster, *self._cmgs.gimbal(gimbal)))

    def wait_for_margin(self, event: str, margin: float, deadline: float) -> Process:
        run, flight, filled = self._run, self._flight, 1 - margin
        if np.linalg.norm(flight.cluster.state.momentum_body) <= filled * flight.capacity:
            return
        run.event_log.log("deferred", event, f"until {margin:.0%} of the capacity is free")
        too_late, capacity = run.clock.after(deadline, Priority.STARTING), None
        while capacity != flight.capacity:  # a unit may fail during the wait
            capacity = flight.capacity
            room = run.momentum_falls_to(filled * capacity)
            yield room | too_late
            if not room.triggered:
                run.event_log.log("deadline", event, "goes ahead without its margin")
                return
