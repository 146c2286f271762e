"""Dives on loads shared among bins, whose least peak can be seen by eye."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from acs.momentum.program import Program
from acs.momentum.solver import LinearSolver
from studies.scheduling.diving import dive
from studies.scheduling.rules import slot_choices
from studies.scheduling.tasks import Slot


def shared_out(events, bins, most=np.inf, seconds=60.0):
    """`events` maps a name to its load and its counts of parts. Gives the solver, answer, peak and slots taken."""
    slots = [
        Slot(SimpleNamespace(event=SimpleNamespace(name=name), parts=parts, load=load / parts), start)
        for name, (load, counts) in events.items()
        for parts in counts
        for start in range(bins)
    ]
    loads = np.array([slot.piece.load for slot in slots])
    program = Program()
    taken, peak = slot_choices(program, slots, []), program.unknowns("peak", least=0, most=most)
    in_bin = np.arange(bins)[:, None] == [slot.start for slot in slots]
    program.at_most(taken.dot(in_bin * loads), peak)
    program.minimise(peak + 0.001 * taken.sum())
    solver = LinearSolver(program)
    answer = dive(solver, taken, slots, loads, seconds)
    weights = answer[taken] if answer else np.zeros(len(slots))
    assert weights == approx(np.round(weights), abs=1e-6)
    return (
        solver,
        answer,
        answer and answer[peak],
        [slot for slot, weight in zip(slots, weights, strict=True) if weight > 0.5],
    )


@pytest.mark.parametrize("bins", [2, 3, 4])
def test_an_event_is_split_as_finely_as_pays_and_its_parts_add_up(bins):
    _, _, peak, taken = shared_out({"water": (12.0, (1, 2, 3, 4))}, bins)
    assert peak == approx(12 / bins)
    assert [slot.piece.parts for slot in taken] == [bins] * bins


def test_small_parts_keep_clear_of_an_event_that_cannot_be_split():
    _, answer, peak, _ = shared_out({"water": (8.0, (1, 2, 4)), "dump": (5.0, (1,))}, 3)
    assert peak == approx(5)
    assert answer.bound == approx(13 / 3, abs=0.01)  # the relaxation's, which holds for every schedule


def test_a_dead_end_or_a_lack_of_time_gives_no_answer():
    solver, answer, *_ = shared_out({"dump": (6.0, (1,))}, 3, most=5.0)
    assert answer is None and not solver.timed_out
    solver, answer, *_ = shared_out({"dump": (6.0, (1,))}, 3, seconds=0.0)
    assert answer is None and solver.timed_out
