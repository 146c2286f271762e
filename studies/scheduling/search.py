"""Chooses schedules from the budget, proves each in the full co-simulation, and tries again if it falls short."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from studies.scheduling.allowance import Allowance
from studies.scheduling.budget import Baseline
from studies.scheduling.margins import DispersionMargins
from studies.scheduling.planner import RESPONDING, SMALL, Choice, Planner
from studies.scheduling.program import Goal, Solution, movement
from studies.scheduling.rules import broken
from studies.scheduling.tasks import Schedule
from timeline import InputError, Result, Summary, simulate

MOST_ATTEMPTS = 4
MOST_OTHER_FAILURES = 5  # each is a whole flight
OVERSHOOT = 0.06  # of the limit: a flight that peaks this far above the budget is tried again
USUAL_SOLVES = 25  # for the progress bar


def is_clean(summary: Summary) -> bool:
    return summary.held and summary.thruster_impulse_Ns == 0


@dataclass(frozen=True)
class Trial:
    schedule: Schedule
    flight: Result

    @cached_property
    def other_failures(self) -> dict[str, Summary]:
        """If one unit fails: the same schedule with each other unit failing in its place."""
        scenario = self.flight.scenario
        failures = [event for event in scenario.events if event.fail]
        if scenario.cmgs is None or len(failures) != 1:
            return {}
        others = [unit for unit in scenario.cmgs.names if unit != failures[0].fail][:MOST_OTHER_FAILURES]
        return {unit: simulate(scenario.set({f'events."{failures[0].name}".fail': unit})).summary for unit in others}

    @property
    def other_failures_in_trouble(self) -> int:
        return (
            sum(not is_clean(other) for other in self.other_failures.values()) if is_clean(self.flight.summary) else 0
        )


class ScheduleSearch:
    def __init__(
        self,
        baseline: Baseline,
        before: Result,
        step: float | None,
        allowance: Allowance,
        margins: DispersionMargins,
        progress: Callable[[float, float], None],
    ) -> None:
        self._baseline, self._tasks, solves = baseline, baseline.tasks, itertools.count(1)
        self._allowance = allowance
        self._law = "predictive" if baseline.nights else None
        self.planner = Planner(
            baseline, step, allowance, margins, lambda: progress(done := next(solves), done + USUAL_SOLVES / 2)
        )
        self.trials: list[Trial] = []
        self._first: Solution | None = None  # of the least cost, before any flight had taught anything
        if not broken(self._tasks, self._tasks.as_scheduled):
            self.trials.append(Trial(self._tasks.as_scheduled, before))
            if self._law not in (None, before.scenario.momentum_management):
                self._fly(self._tasks.as_scheduled, self._law)

    def run(self) -> Trial:
        goal, limit = Goal(), self._baseline.aims.limit
        for _ in range(MOST_ATTEMPTS if self._tasks.pieces else 0):
            choices = self._choose(goal)
            if not choices:
                break
            trial, solution = self._best([self._prove(choice.schedule) for choice in choices]), choices[-1].solution
            summary = trial.flight.summary
            as_planned = summary.peak_momentum_Nms <= (solution.peak + OVERSHOOT) * limit
            if is_clean(summary) and as_planned and not trial.other_failures_in_trouble:
                break
            if self._allowance.ran_out or not self.planner.envelope.holds_three_axes:
                break
            if summary.saturated and not goal.with_thrusters:
                goal = Goal(with_thrusters=True)
            elif solution.propellant > 1e-3 and not summary.control_lost:
                break  # the budget expected propellant
            else:
                self.planner.bar(trial.schedule, trial.flight)
            self.planner.centre_on(trial.schedule)
        if not self.trials:
            raise InputError(
                f"{self._tasks.scenario.source}: the solver found no schedule in its time; "
                "raise --time-limit, or make --step longer"
            )
        return self._best(self.trials)

    def _choose(self, goal: Goal) -> list[Choice]:
        """The least cost, and then the least movement for about that cost."""
        planner, effort = self.planner, self.planner.effort
        if effort is SMALL:
            least = planner.best(goal, refine=True)
            if least is None:
                return []
            self._first = self._first or (None if planner.margins else least.solution)
            allowed = self._eased(least.solution, effort.tie)
            calm = planner.best(replace(goal, most_cost=allowed), refine=True)
            if calm and calm.solution.cost < allowed + 1e-6 and not any(slot.is_change for slot in calm.schedule):
                return [calm]  # a move that the budget sees no gain in could win only by a transient in its flight
            return [least, calm] if calm else [least]
        # In a large case, whole events usually come close to the least that fractions of them reach.
        relaxed = planner.relax(goal)
        if not relaxed:
            return []
        allowed = self._eased(relaxed[-1], effort.tie)
        calm = planner.best(replace(goal, most_cost=allowed))
        if calm and effort is RESPONDING:
            return [calm, planner.improved(calm)]
        if calm and calm.solution.cost > allowed + effort.tie:
            planner.centre_on(calm.schedule)
            calmer = planner.best(replace(goal, most_cost=self._eased(calm.solution, effort.precision)))
            return [calm, calmer] if calmer else [calm]
        return [calm] if calm else []

    @staticmethod
    def _eased(solution: Solution, share: float) -> float:
        return solution.cost + share * solution.peak + 1e-6

    def _fly(self, schedule: Schedule, law: str | None) -> Trial:
        for trial in self.trials:
            if set(trial.schedule) == set(schedule) and law in (None, trial.flight.scenario.momentum_management):
                return trial
        self.trials.append(Trial(schedule, simulate(self._tasks.scenario_for(schedule, law))))
        return self.trials[-1]

    def _prove(self, schedule: Schedule) -> Trial:
        """Under the predictive law, or under the reactive one if that does better when the first is in trouble."""
        trial = self._fly(schedule, self._law)
        if self._law is None or is_clean(trial.flight.summary):
            return trial
        return self._best([trial, self._fly(schedule, "reactive")])

    def _best(self, trials: Sequence[Trial]) -> Trial:
        """By what the flights showed. Each measure keeps the trials within its share of the least."""
        duration = self._tasks.scenario.duration
        measures: list[tuple[Callable[[Trial], float], float]] = [
            (lambda trial: trial.flight.summary.control_lost, 0.0),
            (lambda trial: trial.flight.summary.thruster_impulse_Ns, 0.01),
            (lambda trial: trial.flight.summary.saturated_s * (not trial.flight.summary.thruster_impulse_Ns), 0.01),
            (lambda trial: trial.other_failures_in_trouble, 0.0),
            (
                lambda trial: self.planner.peak_with_margin(trial.schedule, trial.flight),
                max(self.planner.effort.tie, 0.005),
            ),
            (lambda trial: movement(trial.schedule, duration).sum(), 0.0),
        ]
        for measure, share in measures:
            if len(trials) > 1:
                least = min(map(measure, trials))
                trials = [trial for trial in trials if measure(trial) <= (1 + share) * least]
        return min(trials, key=lambda trial: trial.flight.summary.peak_momentum_Nms)

    def least_peak(self) -> float | None:
        """No schedule on the grid peaks lower [N m s] without propellant, if it keeps the bias and ends as it began."""
        found = self._first or self._bounding(Goal(for_bound=True))
        if found and found.cost > found.peak + 1e-3:  # even the best pays a penalty, so this is no bound on a peak
            found = self._bounding(Goal(for_bound=True, bare=True))
        return max(found.bound, 0.0) * self._baseline.aims.limit if found else None

    def least_propellant(self) -> float | None:
        """No schedule on the grid needs less propellant [N s], even with the best timed firings."""
        found = self._bounding(Goal(for_bound=True, bare=True, with_thrusters=True))
        return max(found.bound, 0.0) * self.planner.program.propellant_unit if found else None

    def _bounding(self, goal: Goal) -> Solution | None:
        if self.planner.effort is not SMALL:
            return next(reversed(self.planner.relax(goal)), None)
        choice = self.planner.best(goal)
        return choice.solution if choice else None
