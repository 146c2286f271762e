"""The one planning cycle. It runs at each cause that the momentum manager is asked at, on news, and when its plan ends.

News is a fault, a new command, a manager's decision, a stall, or a measured momentum that has left the plan.
"""

import math
from collections.abc import Callable
from functools import partial

from acs.momentum.managers.manager import Cause
from timeline.clock import Priority, Process
from timeline.loop.state import CONTROL_LOST, OFF_PLAN, SATURATED, STALLED
from timeline.processes.planning.forecast import OnBoardForecast
from timeline.processes.planning.gimbals import GimbalPlanner
from timeline.processes.planning.management import Management
from timeline.processes.run import Run


class PlanningCycle:
    def __init__(self, run: Run, forecast: OnBoardForecast) -> None:
        self._run, scenario = run, run.scenario
        self._gimbals = GimbalPlanner(run, forecast) if scenario.cmgs and scenario.is_controlled else None
        self._management = Management(run, forecast) if scenario.momentum_management != "off" else None
        if self._management:
            self._consult_at_each_cause(self._management.consult)
            run.clock.process(self._management.follow_the_orbit())
        if self._gimbals:
            run.on(OFF_PLAN, run.change_forecast)
            run.on(STALLED, self._stalled)
            self._has_stalled = False
            run.clock.process(self._keep_planning(self._gimbals))

    def report(self) -> None:
        if self._management:
            self._management.report()

    def _consult_at_each_cause(self, consult: Callable[[Cause, str], None]) -> None:
        def consult_at(time: float, cause: Cause, why: str) -> Process:
            yield run.clock.at(time, Priority.MANAGER)
            consult(cause, why)

        run = self._run
        run.on(SATURATED, partial(consult, "saturation", "saturation"))
        run.on(CONTROL_LOST, partial(consult, "control lost", "control lost"))
        run.clock.process(consult_at(0.0, "start", "start"))
        for event in run.scenario.events:
            if event.is_fault and event.start > 0:  # It learns of a fault only when that happens.
                run.clock.process(consult_at(event.start, "fault", event.name))

    def _stalled(self) -> None:
        self._has_stalled = True
        self._run.change_forecast()

    def _keep_planning(self, gimbals: GimbalPlanner) -> Process:
        """The gimbals come last in an instant, so that they are planned once, along whatever has been decided."""
        run, clock, is_news = self._run, self._run.clock, True
        while True:
            yield clock.after(0.0, Priority.STEERING)
            is_stalled, self._has_stalled = self._has_stalled, False
            until, news = gimbals.plan(is_stalled, is_news or is_stalled), run.forecast_changes
            yield news if until == math.inf else news | clock.at(until, Priority.STEERING)
            is_news = news.triggered
