"""A day's momentum as a fast function of when its events start."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from acs.jit.records import Array
from acs.momentum.budget import FREE_POINTS, MomentumForecast, Night, ReferenceTrajectory
from acs.momentum.horizon import INSTANT, STEPS, horizon_times
from acs.momentum.managers.predictive import nights_before, with_lead_in
from acs.momentum.planning import plan_nights
from acs.momentum.solver import Unsolved
from studies.histories import vector
from studies.scheduling.manoeuvres import ManoeuvreFit, NightPlan
from studies.scheduling.rules import broken
from studies.scheduling.tasks import Schedule, Slot, Tasks
from timeline import InputError, Occurrence, Scenario, Source, load, simulate

MOST_NIGHTS = 50
FEWEST_TIMES, MOST_FIXED_EDGES = 100, 400


class Baseline:
    """All that a schedule cannot change: gravity gradient, the environment, devices, slews and the events that stay.

    It comes from the momentum forecast. It `responds` if a device or a station's manager answers the momentum.
    """

    def __init__(self, tasks: Tasks) -> None:
        scenario = self.scenario = tasks.scenario
        if not scenario.is_controlled:
            raise InputError(
                f"{scenario.source}: control is off, so there is nothing to optimise; give [cmgs] and a control.mode"
            )
        assert scenario.cmgs is not None
        self.tasks, self._forecast = tasks, tasks.forecast
        self.period, self.nights = tasks.forecast.period, tasks.forecast.nights
        if len(self.nights) > MOST_NIGHTS:
            raise InputError(
                f"{scenario.source}: duration: has {len(self.nights):,} nights, and at most {MOST_NIGHTS} can be "
                'scheduled together; take a few days at a time, as with --set "duration=3 day"'
            )
        given_start = scenario.initial.momentum or scenario.cmgs.start_angles
        self.before = [] if given_start else nights_before(self.nights, self.period)
        self.end = max(scenario.duration, self.nights[-1].dawn + self.period) if self.nights else scenario.duration
        control = scenario.control.model_copy(update={"momentum_management": "off", "thrusters": False})
        unmanaged = scenario.model_copy(update={"control": control, "stop_rate": None})
        first = simulate(unmanaged.model_copy(update={"duration": INSTANT}))
        self._capacity = first.summary.capacity_Nms or scenario.cmgs.momentum
        self.aims = self._forecast.aims(self._capacity)
        # Rounded, so that which of several like units has failed does not change the schedule.
        opening = (np.round(vector(first, "h{}_Nms")[0] / scenario.cmgs.momentum, 5) + 0.0) * scenario.cmgs.momentum
        start = self._forecast.reference(np.zeros(1), self._forecast.opening)
        self.opening_total = start.total_momentum(opening)
        leans = any(mode.manages_momentum for mode in scenario.pointing_modes)
        self.responds = leans or any(event.device for event in scenario.events)

    def forecast(self, times: Array, schedule: Schedule = ()) -> MomentumForecast:
        """Before the run, gravity gradient acts alone on the momentum that the run would otherwise start with."""
        occurrences = [*self.tasks.expected, *_occurrences(schedule)]
        unmanaged = self._forecast.momentum(times, self.opening_total, occurrences, precise=True)
        reference, free = unmanaged.reference, unmanaged.cluster_momentum
        shed = self._forecast.leaned(times, free, self._capacity) - free
        return MomentumForecast(reference, unmanaged.total + np.einsum("nij,nj->ni", reference.to_inertial, shed))

    def times(self, slots: Iterable[Slot]) -> Array:
        """Without manoeuvres, peaks come where events start and end, so those times are included."""
        if self.nights:
            return self.aims.refined(horizon_times(0.0, self.end, self.nights, self.period / STEPS))
        every = [*slots, *self.tasks.fixed[:MOST_FIXED_EDGES]]
        edges = [
            start + lasting
            for slot in every
            for start in slot.starts
            for lasting in (0, slot.piece.occurrence.duration)
        ]
        even = np.linspace(0, self.end, max(FEWEST_TIMES, round(STEPS * self.end / self.period)) + 1)
        return np.unique(np.round(np.minimum(np.r_[even, edges], self.end), 6))

    def pushed(self, schedule: Schedule, reference: ReferenceTrajectory) -> Array:
        """The inertial impulse (n, 3) that these slots have given by each time."""
        return reference.gathered(self.tasks.event_forecast.impulses(_occurrences(schedule), reference.times))


def _occurrences(schedule: Schedule) -> list[Occurrence]:
    return [slot.piece.occurrence.at(start) for slot in schedule for start in slot.starts]


class Ledger:
    """The baseline at a set of times, to which slots' impulses add. Times before 0 lead in to the opening bias."""

    def __init__(self, baseline: Baseline, slots: Iterable[Slot] = ()) -> None:
        self.baseline, times = baseline, baseline.times(slots)
        self.nights: list[Night] = baseline.before + baseline.nights
        forecast = baseline.forecast(with_lead_in(times, baseline.before, baseline.aims))
        self.reference, self.free, self._others = forecast.reference, forecast.cluster_momentum, forecast.total
        self.today = (self.reference.times >= 0) & (self.reference.times <= baseline.scenario.duration + 1e-6)
        self._impulses = dict[Slot, Array]()

    @cached_property
    def usual(self) -> Array:
        """The momentum with none of the movable events."""
        return self.plan(0.0).momentum

    def impulse(self, slot: Slot) -> Array:
        """Its `total` alone. If the baseline responds, those of several slots add up only roughly."""
        if slot not in self._impulses:
            self._impulses[slot] = self.total([slot])
        return self._impulses[slot]

    def plan(self, impulse: Array | float) -> NightPlan:
        """The day with these further inertial impulses, and the best manoeuvres for it."""
        total, still = self._others + impulse, np.zeros((FREE_POINTS, 3))
        if self.nights:
            with contextlib.suppress(Unsolved):
                plan = plan_nights(MomentumForecast(self.reference, total), self.nights, self.baseline.aims, {})
                return NightPlan(np.array([plan.manoeuvres.get(night, still) for night in self.nights]), plan.momentum)
        return NightPlan(np.tile(still, (len(self.nights), 1, 1)), self.reference.free_momentum(total))

    def peak(self, momentum: Array) -> float:
        return float(np.linalg.norm(momentum[self.today], axis=1).max())

    def total(self, schedule: Schedule) -> Array:
        """The inertial momentum (n, 3) that these slots together have added to the cluster at each time."""
        baseline, times = self.baseline, self.reference.times
        if baseline.responds:
            return np.asarray(baseline.forecast(times, schedule).total - self._others)
        return baseline.tasks.forecast.remaining(times, baseline.pushed(schedule, self.reference))


class MomentumBudget:
    """The cluster's momentum against the start times of the events that may move, in the order of `events`."""

    def __init__(self, scenario: Scenario) -> None:
        self._tasks = Tasks(scenario)
        self._pieces = [slot.piece for slot in self._tasks.as_scheduled]
        self._ledger = Ledger(Baseline(self._tasks), self._tasks.as_scheduled)
        self.events = [piece.event.name for piece in self._pieces]
        self.starts = np.array([piece.event.start for piece in self._pieces])
        self.windows = [piece.window for piece in self._pieces]
        self.times = self._ledger.reference.times[self._ledger.today]

    def momentum(self, starts: ArrayLike, *, exact: bool = False) -> Array:
        """Cluster momentum [N m s, body axes] at each of `times`.

        Night manoeuvres are fitted by least squares. With `exact` they are planned for the least peak, which is slower.
        """
        ledger = self._ledger
        impulse = ledger.total(self._schedule(starts))
        if exact or not ledger.nights:
            return np.asarray(ledger.plan(impulse).momentum[ledger.today])
        return np.asarray(self._fit.momentum(ledger.reference.in_body(impulse))[ledger.today])

    def peak(self, starts: ArrayLike, *, exact: bool = False) -> float:
        """The largest size of `momentum`."""
        return float(np.linalg.norm(self.momentum(starts, exact=exact), axis=1).max())

    def broken(self, starts: ArrayLike) -> list[str]:
        """The windows and constraints that these starts break."""
        return broken(self._tasks, self._schedule(starts))

    def scenario(self, starts: ArrayLike) -> Scenario:
        """The scenario with these starts, and the predictive law if it has night manoeuvres, ready to fly."""
        return self._tasks.scenario_for(self._schedule(starts), "predictive" if self._ledger.nights else None)

    def _schedule(self, starts: ArrayLike) -> Sequence[Slot]:
        times = np.asarray(starts, float)
        if times.shape != self.starts.shape or not (np.isfinite(times) & (times >= 0)).all():
            raise InputError(f"starts: give {len(self.events)} times in seconds, none negative, for {self.events}")
        return [Slot(piece, start) for piece, start in zip(self._pieces, times.tolist(), strict=True)]

    @cached_property
    def _fit(self) -> ManoeuvreFit:
        ledger = self._ledger
        return ManoeuvreFit(ledger.reference, ledger.nights, ledger.plan(0.0), ledger.baseline.aims)


def momentum_budget(scenario: Source) -> MomentumBudget:
    """The budget that `optimize` uses, as a function for another optimiser."""
    return MomentumBudget(load(scenario))
