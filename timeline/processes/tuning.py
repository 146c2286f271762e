"""Keeps the controller, the thrusters and the laws right for the mode and the mass that the vehicle has now."""

from dataclasses import replace

import numpy as np

from acs.controller.design import Design, assemble_controller, design
from acs.maths.rotations import to_rotation_vector
from acs.thrusters.nozzles import assemble_jets
from disturbances.protocol import Law
from timeline.actions.berths import Aboard, visitors_of
from timeline.event_log import Span
from timeline.forecast.course import Present
from timeline.forecast.setting import Setting
from timeline.processes.run import Run
from timeline.processes.station_manager import HOLDS, RESUMES, StationManager
from timeline.schema.laws import laws_of
from timeline.schema.operations import refitted

NEAR_EQUILIBRIUM = 0.25  # of the error limit: a mode that manages momentum can lean off an offset of this much


class Tuning:
    def __init__(self, run: Run, setting: Setting, first: Design | None) -> None:
        self._run, self._setting, self.manager = run, setting, StationManager(run)
        self.designs: list[Design] = []  # each that has been flown, after the first
        self._tuned_for = self._needs(Present(setting.command), turning=False)
        self._detumbling: Span | None = None
        self._is_managing = setting.command.mode.manages_momentum
        if first and first.lean:
            self.manager.begin(first)
        if not setting.command.mode.is_controlled:
            self.engage(Present(setting.command))

    def _needs(self, present: Present, turning: bool) -> tuple[object, ...]:
        """All that the design depends on. With no mode, it is that of a plain attitude hold."""
        command, limit = present.leg.after if present.leg else present.command, self._run.scenario.control.error_limit
        turning = turning or bool(present.leg and not present.leg.keeps_mode)
        away = turning or np.linalg.norm(to_rotation_vector(command.slewed)) > NEAR_EQUILIBRIUM * limit
        if command.mode.manages_momentum and away:
            return None, None, present.aboard
        return command.mode, command.attitude, present.aboard, self._run.flight.capacity * command.mode.manages_momentum

    def engage(self, present: Present, turning: bool = False) -> None:
        """`turning` says that a slew is under way. A controller of the same kind goes on from the state it has."""
        run, flight, command = self._run, self._run.flight, present.leg.after if present.leg else present.command
        mode, needs, was_controlled = command.mode, self._needs(present, turning), flight.is_controlled
        for name, device in run.scenario.devices.items():
            device.set_detumbling(run.laws[name], mode.detumbles)
        self._log_detumbling(mode.detumbles)
        flight.set_controlled(mode.is_controlled and run.scenario.is_controlled)
        if not flight.is_controlled or needs == self._tuned_for:
            self._tuned_for = needs
            if not flight.is_controlled:
                self.manager.stop()
            return
        context, is_hold = self._setting.course.context(command.attitude, present.aboard), needs[0] is None
        inertia, is_managing = np.array(context.vehicle.inertia), mode.manages_momentum and not is_hold
        context = replace(context, capacity=lambda: flight.capacity)
        chosen = design(inertia, context.control) if is_hold else mode.controller(context)
        limits = flight.capacity, float(flight.cluster.state.torque_limit)
        flight.retune(assemble_controller(chosen, context.control.momentum_bias, inertia, *limits), was_controlled)
        self.manager.follow(chosen)
        if mode.manages_momentum and is_managing != self._is_managing:
            run.event_log.log(RESUMES if is_managing else HOLDS, detail=mode.kind)
        self._tuned_for, self._is_managing = needs, is_managing
        self.designs.append(chosen)

    def _log_detumbling(self, detumbles: bool) -> None:
        if detumbles and not self._detumbling:
            self._detumbling = self._run.event_log.open("detumble")
        elif self._detumbling and not detumbles:
            self._run.event_log.close(self._detumbling)
            self._detumbling = None

    def refit(self, before: Aboard, after: Aboard) -> None:
        run, scenario = self._run, self._run.scenario
        vehicle = refitted(scenario, after).vehicle
        inertia, torque = np.array(vehicle.inertia), float(run.flight.cluster.state.torque_limit)
        run.flight.set_inertia(inertia)
        if scenario.uses_thrusters:
            limit, period = scenario.control.error_limit, scenario.control_period
            run.flight.refit_jets(
                assemble_jets(scenario.thrusters, vehicle.mass_center, inertia, torque, limit, period)
            )
        stages = [before, after, visitors_of(before), visitors_of(after)]
        fresh = {aboard: laws_of(refitted(scenario, aboard), self._setting.rate) for aboard in set(stages)}
        for name, law in run.laws.items():
            # A device's law already takes its own mass into account.
            was, now = stages[2:] if name in scenario.devices else stages[:2]
            _carry_over(law, fresh[was][name], fresh[now][name])


def _carry_over(flying: Law, was: Law, now: Law) -> None:
    """The settings that depend on the vehicle change, and the others keep the state that they hold."""
    for field in flying.settings.dtype.names:
        if not np.array_equal(was.settings[field], now.settings[field]):
            flying.settings[field] = now.settings[field]
