"""Rounds a relaxed program to whole slots by diving: fix one slot, solve again, and go on until none is a fraction.

A relaxation smears a large event thinly over its window, which no real schedule can. So the largest pieces are
settled first, while the small ones are still free to make up for them. A piece that costs much wherever it is put is
given up for smaller parts of its event. A few dozen linear programs do this as well as the root of HiGHS's own
search, in a fraction of its time.
"""

import functools
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from acs.jit.records import Array
from acs.momentum.expressions import Expression
from acs.momentum.solver import Answer, LinearSolver
from studies.scheduling.tasks import Slot

STARTS_TRIED = 4  # for each piece, heaviest first. With two, a dive often ends several per cent higher
SMALL_RISE = 1.1  # a start that raises the cost by less than this is taken without trying the others
WHOLE = 1e-6  # HiGHS's own tolerance for an integer


class _Branch(NamedTuple):
    answer: Answer
    taken: Array  # whether each slot must be chosen
    allowed: Array  # and whether it may be


def dive(
    solver: LinearSolver, choices: Expression, slots: Sequence[Slot], sizes: Array, seconds: float
) -> Answer | None:
    """`choices` are those of `slot_choices`, and `sizes` ranks the slots by how much they disturb.

    None at a dead end, or if `seconds` are not enough.
    """
    deadline = time.monotonic() + seconds
    names, parts = np.array([slot.piece.event.name for slot in slots]), np.array([slot.piece.parts for slot in slots])

    def solved(taken: Array, allowed: Array) -> list[_Branch]:
        left = max(deadline - time.monotonic(), 0.0)
        answer = solver.solve(whole=False, ranges={"slots": (taken, allowed)}, presolve=False, time_limit=left)
        return [_Branch(answer, taken, allowed)] if answer and not solver.timed_out else []

    def branches(at: _Branch, fractions: Array) -> Iterator[_Branch]:
        largest = fractions[sizes[fractions].argmax()]
        event = names == names[largest]
        piece = event & (parts == parts[largest])
        starts = fractions[piece[fractions]]
        weights = at.answer[choices]
        for start in starts[np.argsort(-weights[starts], kind="stable")[:STARTS_TRIED]]:
            taken = at.taken | (np.arange(len(slots)) == start)
            fitting = np.isin(parts, _still_fitting(parts[event & taken], parts[event & at.allowed]))
            for branch in solved(taken, at.allowed & (taken | fitting | ~event)):
                yield branch
                if branch.answer.bound <= SMALL_RISE * at.answer.bound:
                    return
        if (parts[event & at.allowed] > parts[largest]).any():
            yield from solved(at.taken, at.allowed & ~(piece & (weights < 1 - WHOLE)))

    options = root = solved(np.zeros(len(slots), bool), np.ones(len(slots), bool))
    while options and not solver.timed_out:
        best = min(options, key=lambda branch: branch.answer.bound)
        fractions = np.flatnonzero(np.abs(best.answer[choices] - 0.5) < 0.5 - WHOLE)
        if not len(fractions):
            return replace(best.answer, bound=root[0].answer.bound)
        options = list(branches(best, fractions))
    return None


def _still_fitting(taken: Array, offered: Array) -> list[int]:
    """The sizes of part, as counts to the whole, with which those `taken` can still be made up to exactly one."""
    counts = np.unique(offered).tolist()

    @functools.cache
    def can_fill(rest: Fraction) -> bool:
        return rest == 0 or (rest > 0 and any(can_fill(rest - Fraction(1, count)) for count in counts))

    rest = Fraction(1) - sum(Fraction(1, count) for count in taken.tolist())
    return [count for count in counts if can_fill(rest - Fraction(1, count))]
