"""Finds slots among which some schedule keeps the rules, or else says which rules cannot all be kept."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from acs.momentum.program import Program
from acs.momentum.solver import LinearSolver
from studies.scheduling.allowance import Allowance
from studies.scheduling.grid import slots_packed
from studies.scheduling.rules import rules_for, slot_choices
from studies.scheduling.tasks import Slot, Tasks
from timeline import InputError

Item = TypeVar("Item")


def workable(tasks: Tasks, slots: Sequence[Slot], allowance: Allowance) -> list[Slot]:
    """`slots`, with tighter ones if no schedule fits on them, and without those that no schedule can use."""
    if slots and not _is_possible(tasks, slots, allowance):
        slots = list(dict.fromkeys([*slots, *slots_packed(tasks)]))
        if not _is_possible(tasks, slots, allowance):
            raise InputError(f"{tasks.scenario.source}: no schedule works: {_conflict(tasks, slots, allowance)}")
    banned = np.zeros(len(slots), bool)
    for rule in rules_for(tasks, slots):
        banned[rule.matrix[np.flatnonzero((rule.most <= 0) & (rule.matrix.minimum(0).sum(axis=1) == 0))].indices] = True
    return [slot for slot, is_banned in zip(slots, banned, strict=True) if not is_banned]


def _is_possible(tasks: Tasks, slots: Sequence[Slot], allowance: Allowance, only: Sequence[str] | None = None) -> bool:
    """True unless it is proved impossible in the time left."""
    if allowance.left <= 0:
        return True
    program = Program()
    slot_choices(program, slots, [rule for rule in rules_for(tasks, slots) if only is None or rule.name in only])
    solver = LinearSolver(program)
    with allowance.spending() as seconds:
        solver.solve(time_limit=seconds)
    allowance.ran_out |= solver.timed_out
    return not solver.infeasible


def _conflict(tasks: Tasks, slots: Sequence[Slot], allowance: Allowance) -> str:
    """Drop each rule, then each event, that the conflict survives without."""
    names = [rule.name for rule in rules_for(tasks, slots)]
    rules = _needed(names, lambda kept: _is_possible(tasks, slots, allowance, kept))
    events = [piece.event.name for piece in tasks.pieces if piece.parts == 1]

    def possible_for(kept: Sequence[str]) -> bool:
        return not kept or _is_possible(
            tasks, [slot for slot in slots if slot.piece.event.name in kept], allowance, rules
        )

    if any(name.startswith("tanks.") for name in rules):  # without its dumps a tank overflows, which proves nothing
        vents = {tank.vent for name, tank in tasks.scenario.tanks.items() if f"tanks.{name}" in rules}
        dumps = [piece.event.name for piece in tasks.pieces if piece.parts == 1 and piece.event.vent in vents]
        events = dumps + _needed(
            [name for name in events if name not in dumps], lambda kept: possible_for([*dumps, *kept])
        )
    else:
        events = _needed(events, possible_for)
    windows = {piece.event.name: piece.window for piece in tasks.pieces if piece.parts == 1}
    listed = [
        f"{name} (starting from {window[0]:g} to {window[1]:g} s)" for name in events if (window := windows[name])
    ]
    return (
        f"{' and '.join(rules)} cannot be kept within the window{'s' * (len(events) > 1)} of {' and '.join(listed)}; "
        "widen a window, or ease a constraint"
        + ". The solver ran out of time, so some of these may be innocent; raise the time limit"
        * allowance.ran_out
    )


def _needed(items: Sequence[Item], is_possible: Callable[[list[Item]], bool]) -> list[Item]:
    kept = list(items)
    for item in items:
        if not is_possible(rest := [other for other in kept if other != item]):
            kept = rest
    return kept
