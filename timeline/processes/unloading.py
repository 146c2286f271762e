"""Unloads by thrusters that the plan or the routine asks for. Neither is a saturation."""

import math

import numpy as np

from acs.jit.records import Array
from timeline.clock import Priority, Process
from timeline.loop.state import UNLOAD_DUE
from timeline.processes.run import Run

REVIEWS = 100  # at least, in an unload that has a duration, so that it keeps within 1 % of a steady one
MOST_REVIEWS = 1000  # where other torques, such as a turn's, move the momentum faster than the unload does
SETTLING = 3  # control periods: the last pulse has been fired and absorbed
TRIES = 4  # each makes up what other torques added during the one before
CLOSE_ENOUGH = 5e-4  # of the capacity, unless the thrusters' least pulse is coarser


def unload(run: Run, target: Array, duration: float = 0.0) -> Process:
    """Take the working units' momentum to `target`, along a straight line."""
    flight, clock, period = run.flight, run.clock, run.scenario.control_period
    yield from _unload_steadily(run, target, duration)
    for _ in range(TRIES):
        miss = target - flight.settled_momentum
        if not _can_unload(run) or np.linalg.norm(miss) <= max(CLOSE_ENOUGH * flight.capacity, flight.least_pulse):
            break
        flight.unload(miss)
        run.change_forecast()
        while flight.unloading.any() and _can_unload(run):
            needed = float(np.linalg.norm(flight.unloading)) / flight.unload_torque
            yield clock.after(needed + SETTLING * period, Priority.ENDING)
    flight.unload(np.zeros(3))
    run.change_forecast()


def _unload_steadily(run: Run, target: Array, duration: float) -> Process:
    """Other torques are made up for only at the next review, so the faster they act, the sooner that comes."""
    flight, clock = run.flight, run.clock
    start, first = clock.seconds, flight.settled_momentum
    slots = min(MOST_REVIEWS, math.floor(duration / (SETTLING * run.scenario.control_period)))
    allowed = max(float(np.linalg.norm(target - first)) / REVIEWS / 2, flight.least_pulse)
    slot, stride = 0, 1
    while slot < slots:
        slot = min(slot + stride, slots)
        due = first + (target - first) * slot / slots
        if _can_unload(run):
            flight.unload(due - flight.settled_momentum)
        yield clock.at(start + duration * slot / slots, Priority.ENDING)
        drift = float(np.linalg.norm(due - flight.settled_momentum)) / stride
        stride = max(int(min(slots / REVIEWS, allowed / drift if drift else math.inf)), 1)


def unload_routinely(run: Run, at: float, to: float) -> Process:
    """Whenever the momentum reaches the share `at` of the envelope, take it back to the share `to`."""
    flight, log, due = run.flight, run.event_log, run.clock.event()

    def wake() -> None:
        flight.wake_above(math.inf)
        due.succeed()

    run.on(UNLOAD_DUE, wake)
    while True:
        flight.wake_above(at)
        yield due
        due = run.clock.event()
        if not _can_unload(run):
            yield run.forecast_changes
            continue
        if not flight.unloading.any():
            log.log("routine unload", detail=f"from {flight.usage:.0%} to {to:.0%} of the envelope")
            span = log.open("unload", "routine")
            yield from unload(run, flight.settled_momentum * to / flight.usage)
            log.close(span)
        yield run.clock.after(SETTLING * run.scenario.control_period, Priority.MANAGER)


def _can_unload(run: Run) -> bool:
    return run.flight.is_controlled and run.flight.capacity > 0
