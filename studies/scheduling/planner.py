"""Solves the program again and again, adding planes and finer starts, until its answer is true of the budget."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acs.jit.records import Array
from acs.maths.resampling import resampled
from studies.histories import vector
from studies.physical_bound.envelope import Envelope, unit_rows
from studies.scheduling.allowance import Allowance
from studies.scheduling.budget import Baseline, Ledger
from studies.scheduling.conflicts import workable
from studies.scheduling.descent import descend
from studies.scheduling.grid import slots_near, slots_on, usual_step
from studies.scheduling.margins import DispersionMargins, margin_along
from studies.scheduling.program import Cuts, Goal, Planes, ScheduleProgram, Solution
from studies.scheduling.rules import wholeness
from studies.scheduling.tasks import Schedule, Slot
from timeline import Result

SMALL_PARTS = 8  # over every size of every event: a case with no more is solved exactly
GENTLER = 0.7
MOST_NEW_PLANES = 30  # in one round


class Effort(NamedTuple):
    tie: float  # peaks within this share of the least count as equal
    precision: float  # of a peak
    movement: float  # and of the least movement
    relaxations: int  # rounds with events taken in fractions
    rounds: int  # with events taken whole
    nodes: int  # of the search tree. Unlike a limit on time, this gives the same answer on every machine


SMALL = Effort(0.002, 0.0005, 0.005, 8, 30, 500)
LARGE = Effort(0.02, 0.005, 0.25, 8, 6, 1)
# With manoeuvres each solve is slower, and the flight less like the plan, so less precision is of use.
WITH_NIGHTS = Effort(0.04, 0.01, 0.25, 4, 1, 1)
# Where events do not add up, the program only finds a schedule for `descend` to begin with.
RESPONDING = Effort(0.02, 0.005, 0.25, 8, 2, 1)


class Choice(NamedTuple):
    schedule: Schedule
    solution: Solution


class Planner:
    def __init__(
        self,
        baseline: Baseline,
        step: float | None,
        allowance: Allowance,
        margins: DispersionMargins,
        tick: Callable[[], None],
    ) -> None:
        """A `step` that is given is kept to. It calls `tick` after each solve."""
        self._baseline, self._tick, self.step = baseline, tick, step or usual_step(baseline.tasks)
        self._allowance, self.margins = allowance, margins
        is_small = sum(piece.parts for piece in baseline.tasks.pieces) <= SMALL_PARTS
        self.effort = (
            WITH_NIGHTS if baseline.nights else RESPONDING if baseline.responds else SMALL if is_small else LARGE
        )
        self._divisions = () if step else (4, 16)
        self._cuts = Cuts(Planes(1 - self.effort.precision / 5), Planes(0.99), np.zeros(1), [])
        self._times = np.zeros(1)
        self._lay_out(workable(baseline.tasks, slots_on(baseline.tasks, self.step), allowance))

    def _lay_out(self, slots: Sequence[Slot], about: Schedule | None = None) -> None:
        """Linearise about a schedule, or at first about every event smeared evenly over its window."""
        cuts = self._cuts
        if about is None or not (self._baseline.nights or slots is self.slots):
            self.ledger = Ledger(self._baseline, slots)
            earlier, self._times = self._times, self.ledger.reference.times
            self.envelope = Envelope(self._baseline.scenario, self._times)
            cuts.margin = resampled(cuts.margin[:, None], earlier, self._times)[:, 0]
        self.slots: Sequence[Slot] = slots
        ledger, shares = self.ledger, wholeness(slots)
        weights = shares.sign().T @ (1 / shares.sum(axis=1)) if about is None else [slot in about for slot in slots]
        parts = (weight * ledger.impulse(slot) for slot, weight in zip(slots, weights, strict=True) if weight)
        impulse = sum(parts, np.zeros_like(ledger.free))
        plan = ledger.plan(impulse)
        self._touch(plan.momentum, 0.75 * ledger.peak(plan.momentum))
        self._touch_offsets(plan.points.reshape(-1, 3) / self._baseline.aims.max_offset, 0.5)
        self.program = ScheduleProgram(ledger, slots, impulse, plan, self.envelope, self.margins)

    def _touch(self, momentum: Array, least: Array | float) -> int:
        excess = np.linalg.norm(momentum, axis=1) - least
        beyond = np.flatnonzero(excess > 0)
        if not self._baseline.nights:  # with no manoeuvre to slip between them, planes at the summits are enough
            rises = np.diff(excess, prepend=-np.inf, append=-np.inf)
            slope = np.sign(rises) * (np.abs(rises) > 1e-7 * excess.max(initial=0.0))
            summits = np.flatnonzero((excess > 0) & (slope[:-1] >= 0) & (slope[1:] <= 0) & (slope[:-1] != slope[1:]))
            beyond = summits[np.argsort(-excess[summits], kind="stable")[:MOST_NEW_PLANES]]
        return self._cuts.planes.touch(self._times[beyond], momentum[beyond])

    def _touch_offsets(self, points: Array, least: float) -> int:
        beyond = np.flatnonzero(np.linalg.norm(points, axis=1) > least)
        return self._cuts.offsets.touch(beyond, points[beyond])

    def _solve(self, goal: Goal, whole: bool) -> tuple[Solution | None, bool]:
        """A solution, and whether it is true of the spheres as well as of the planes."""
        allowance, precision = self._allowance, self.effort.precision
        if allowance.left <= 0:
            return None, False
        gap = precision if goal.most_cost is None else self.effort.movement
        how = {"whole": whole, "node_limit": self.effort.nodes, "mip_rel_gap": gap}
        # HiGHS takes longer to presolve these dense rows than to solve them. But on a large case with whole slots and
        # no presolve it can corrupt its memory and abort the process, as SciPy 1.17 does on Skylab's worst day.
        presolve = whole and self.effort is not SMALL
        diving = whole and self.effort in (WITH_NIGHTS, RESPONDING)
        with allowance.spending() as seconds:
            solution = self.program.solve(goal, self._cuts, diving=diving, presolve=presolve, time_limit=seconds, **how)
        self._tick()
        allowance.ran_out |= self.program.timed_out
        if solution is None:
            return None, False
        limit, size = self._baseline.aims.limit, np.linalg.norm(solution.momentum, axis=1)
        allowed = np.full(len(size), 1e9 if goal.bare and goal.with_thrusters else solution.peak) - solution.margin
        if goal.with_thrusters:
            directions = unit_rows(solution.momentum)
            normals, distances = self.envelope.faces(np.arange(len(size)), directions)
            allowed = np.minimum(allowed, distances / limit / np.maximum((normals * directions).sum(axis=1), 1e-9))
        added = self._touch(solution.momentum, (1 + precision) * allowed - self._cuts.margin / limit + 1e-9)
        return solution, allowance.ran_out or added + self._touch_offsets(solution.points, 1.02) == 0

    def relax(self, goal: Goal) -> list[Solution]:
        """With events taken in fractions. That is quick, finds most of the planes, and gives a bound."""
        solutions = []
        for _ in range(self.effort.relaxations * (3 if goal.bare else 1)):
            solution, settled = self._solve(goal, whole=False)
            solutions += [solution] if solution else []
            if settled or solution is None:
                break
        return solutions

    def best(self, goal: Goal, refine: bool = False) -> Choice | None:
        """None if the solver finds nothing in its time. To `refine` is to try again with finer starts near the best."""
        found = None
        for division in (*self._divisions, None) if refine else (None,):
            self.relax(goal)
            for _ in range(self.effort.rounds):
                solution, settled = self._solve(goal, whole=True)
                if solution:
                    found = Choice(
                        [self.slots[index] for index in np.flatnonzero(solution.choice > 0.5).tolist()], solution
                    )
                if settled or solution is None:
                    break
            if found and division:
                near = slots_near(self._baseline.tasks, found.schedule, self.step / division)
                self._lay_out(list(dict.fromkeys([*self.slots, *near])), found.schedule)
        return found

    def centre_on(self, schedule: Schedule) -> None:
        """Linearise about a schedule, for another try near it."""
        self._lay_out(self.slots, schedule)

    def improved(self, choice: Choice) -> Choice:
        """By the forecast of each whole schedule, which is true even where the events' effects do not add up."""
        ledger, cuts, tasks = self.ledger, self._cuts, self._baseline.tasks

        def sizes(schedule: Schedule) -> Array:
            momentum = ledger.free + ledger.reference.in_body(ledger.total(schedule))
            return np.asarray(self._with_margin(schedule, momentum) + cuts.margin[ledger.today])

        with self._allowance.spending() as seconds:
            deadline = time.monotonic() + seconds
            schedule = descend(tasks, choice.schedule, self.slots, cuts.barred, sizes, self.effort.tie, deadline)
        self._allowance.ran_out |= time.monotonic() > deadline
        self._tick()
        return Choice(schedule, replace(choice.solution, peak=sizes(schedule).max() / self._baseline.aims.limit))

    def _with_margin(self, schedule: Schedule, momentum: Array) -> Array:
        """Its size at each time of the day, with room for the dispersions."""
        ledger, sizes = self.ledger, np.linalg.norm(momentum, axis=1)
        if self.margins:
            impulses = np.stack([ledger.impulse(slot) for slot in schedule], axis=2)
            swings = self.margins.swings(schedule, impulses, ledger.reference)
            sizes += margin_along(swings, unit_rows(momentum)).sum(axis=1)
        return np.asarray(sizes[ledger.today])

    def peak_with_margin(self, schedule: Schedule, flight: Result) -> float:
        """The peak of a flight of `schedule`, with room for the dispersions."""
        peak = flight.summary.peak_momentum_Nms
        if not (self.margins and schedule):
            return peak
        flown = resampled(vector(flight, "h{}_Nms"), flight.columns["t_s"].values, self._times)
        return max(peak, float(self._with_margin(schedule, flown).max()))

    def bar(self, schedule: Schedule, flight: Result) -> None:
        """A flight of `schedule` fell short: never choose it again, and keep spare what the budget missed."""
        ledger, cuts = self.ledger, self._cuts
        cuts.barred.append(schedule)
        if flight.summary.control_lost:  # in a hard manoeuvre, usually; and what follows is no fault of the budget's
            cuts.reach *= GENTLER
            return
        times, sizes = flight.columns["t_s"].values, np.linalg.norm(vector(flight, "h{}_Nms"), axis=1)
        expected = np.linalg.norm(ledger.plan(ledger.total(schedule)).momentum, axis=1)
        missed = np.where(ledger.today, np.interp(self._times, times, sizes) - expected, 0.0)
        cuts.margin = np.maximum(cuts.margin, missed)
