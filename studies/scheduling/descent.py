"""Improves a schedule by moving one event, or part, at a time.

Rods at their limit, or a station's lean at its own, shed two events no faster than one. So the events' effects do not
add up as the program takes them to, and each schedule has to be forecast whole.
"""

import functools
import time
from collections.abc import Callable, Sequence

import numpy as np

from acs.jit.records import Array
from studies.scheduling.program import movement
from studies.scheduling.rules import broken
from studies.scheduling.tasks import Schedule, Slot, Tasks

MOST_SWEEPS = 6
STRIDES = {round(1.4**power) for power in range(25)}  # in steps of the grid: every near start, and fewer far ones
LESSER_PEAKS = 8  # the norm that counts beside the peak, so that a move can make room for the one that lowers it


def descend(
    tasks: Tasks,
    schedule: Schedule,
    slots: Sequence[Slot],
    barred: Sequence[Schedule],
    sizes: Callable[[Schedule], Array],
    tie: float,
    deadline: float,
) -> Schedule:
    """To the least peak of its `sizes`, and then to the least movement within a share `tie` of that peak.

    It stops where it is at the `deadline`, by `time.monotonic`.
    """

    @functools.cache
    def peaks(schedule: frozenset[Slot]) -> tuple[float, float]:
        found = sizes(sorted(schedule, key=slots.index))
        return float(found.max()), float(np.mean(found**LESSER_PEAKS) ** (1 / LESSER_PEAKS))

    def swept(schedule: Schedule, cost: Callable[[Schedule], float], most: float) -> Schedule:
        def is_allowed(moved: Schedule) -> bool:
            is_new = not any(set(moved) == set(other) for other in barred)
            return is_new and peaks(frozenset(moved))[0] <= most and not broken(tasks, moved)

        for _ in range(MOST_SWEEPS):
            before = schedule
            for index, placed in enumerate(before):
                if time.monotonic() > deadline:
                    return schedule
                free = (slot for slot in _within_reach(placed, slots) if slot not in schedule)
                moves = ([*schedule[:index], slot, *schedule[index + 1 :]] for slot in free)
                least = cost(schedule)
                better = sorted((moved for moved in moves if cost(moved) < least), key=cost)
                schedule = next(filter(is_allowed, better), schedule)
            if schedule is before:
                break
        return schedule

    lowest = swept(schedule, lambda one: sum(peaks(frozenset(one))), np.inf)
    most = (1 + tie) * peaks(frozenset(lowest))[0]
    return swept(lowest, lambda one: float(movement(one, tasks.scenario.duration).sum()), most)


def _within_reach(placed: Slot, slots: Sequence[Slot]) -> list[Slot]:
    """The same piece a stride away, and as it was scheduled."""
    own = sorted((slot for slot in slots if slot.piece is placed.piece), key=lambda slot: slot.start)
    here = own.index(placed)
    return [slot for index, slot in enumerate(own) if abs(index - here) in STRIDES or not slot.is_change]
