"""Starts, pauses and stops the lean of a station's momentum manager, and logs what it does."""

import numpy as np

from acs.controller.design import Design
from acs.controller.lean import HOLDING, IDLE, LEANING, PAUSE, RETURNING, stand_down
from acs.guidance.tracking import compare, guide
from acs.maths.rotations import quat
from acs.maths.vectors import vec
from timeline.loop.state import DUTY_CHANGED
from timeline.processes.run import Run

HOLDS, RESUMES = "attitude hold", "momentum manager resumes"


class StationManager:
    def __init__(self, run: Run) -> None:
        self._run, self._lean = run, run.flight.loop.lean
        run.on(DUTY_CHANGED, self._log_duty)

    def begin(self, design: Design) -> None:
        """A run that starts off its equilibrium starts with that lean."""
        self.follow(design)
        lean, loop = self._lean, self._run.flight.loop
        error = compare(guide(loop.guidance, 0.0), quat(loop.body.attitude), vec(loop.body.rate)).attitude_error
        lean.angle = np.multiply(error, lean.max_offset / max(float(np.linalg.norm(error)), lean.max_offset))

    def follow(self, design: Design) -> None:
        """It goes on from the lean that it has. With a design that has no manager, it returns to none."""
        lean = self._lean
        for name, value in (design.lean or {}).items():
            setattr(lean, name, value)
        lean.torque_limit = self._run.flight.cluster.state.torque_limit
        if design.lean and lean.duty != HOLDING:
            lean.duty = LEANING
        elif not design.lean and lean.duty != IDLE:
            lean.duty, lean.integral = RETURNING, 0.0

    def hold(self, why: str) -> None:
        lean = self._lean
        if lean.duty == LEANING:
            lean.duty, lean.held_until = HOLDING, self._run.clock.seconds + PAUSE / lean.orbit_rate
            self._run.event_log.log(HOLDS, detail=why)

    def stop(self) -> None:
        stand_down(self._lean)

    def _log_duty(self) -> None:
        monitors, is_holding = self._run.flight.monitors, self._lean.duty == HOLDING
        why = "control is lost" if monitors.lost else "the cluster is saturated" if monitors.saturated else "unloading"
        self._run.event_log.log(HOLDS if is_holding else RESUMES, detail=why if is_holding else "")
