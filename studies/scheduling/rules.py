"""Every constraint as linear rows on a choice among slots, so that one statement serves to solve and to check."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from acs.jit.records import Array
from acs.momentum.expressions import Expression
from acs.momentum.horizon import INSTANT
from acs.momentum.program import Program
from studies.scheduling.tasks import Piece, Schedule, Slot, Tasks
from timeline import KeepOut, Order, Tank

Rows = tuple[sparse.csr_array, Array]  # the matrix times the choice is at most the vector
Length = Callable[[Piece], float | None]  # how long a piece counts for in a rule; None if it does not


@dataclass(frozen=True)
class Rule:
    name: str
    matrix: sparse.csr_array  # a column for each slot
    most: Array
    broken_anyway: bool  # by events that cannot move


def rules_for(tasks: Tasks, slots: Sequence[Slot]) -> list[Rule]:
    """What events that stay have already broken cannot be mended, but must not be made worse."""
    rules, events = [], defaultdict[str, list[int]](list)
    for column, slot in enumerate(slots):
        events[slot.piece.event.name].append(column)
    for name, (matrix, most) in rows_for(tasks, [*slots, *tasks.fixed]):
        own, room = matrix[:, : len(slots)], most - matrix[:, len(slots) :].sum(axis=1)
        # A tank is different: it is for the dumps that move to keep it from overflowing.
        hopeless = (room < -1e-9) & (not name.startswith("tanks."))
        room = np.where(hopeless, 0.0, room)
        # No choice takes more than the whole of each event.
        heaviest = sum((_most_from(own, slots, columns) for columns in events.values()), np.zeros(len(room)))
        matters = np.flatnonzero(heaviest > room + 1e-12)
        rules.append(Rule(name, own[matters], room[matters], bool(hopeless.any())))
    return rules


def _most_from(matrix: sparse.csr_array, slots: Sequence[Slot], columns: list[int]) -> Array:
    as_whole = matrix[:, columns] * np.array([slots[column].piece.parts for column in columns])
    return np.maximum(as_whole.max(axis=1).toarray().ravel(), 0.0) if matrix.shape[0] else np.zeros(0)


def broken(tasks: Tasks, schedule: Schedule) -> list[str]:
    """The rules that a schedule breaks."""
    outside = [
        f"the window of {piece.event.name}"
        for piece, start in schedule
        if piece.window and not piece.window[0] - INSTANT <= start <= piece.window[1] + INSTANT
    ]
    rules = rules_for(tasks, schedule)
    return outside + [rule.name for rule in rules if (rule.matrix.sum(axis=1) > rule.most + 1e-9).any()]


def slot_choices(program: Program, slots: Sequence[Slot], rules: Sequence[Rule], whole: bool = True) -> Expression:
    """Whether each slot is taken, as the group "slots", so that every event is made up whole and the rules are kept."""
    taken = program.unknowns("slots", len(slots), least=0.0, most=1.0, whole=whole)
    program.equal(taken.times_sparse(wholeness(slots)), 1.0)
    for rule in rules:
        program.at_most(taken.times_sparse(rule.matrix), rule.most)
    return taken


def wholeness(slots: Sequence[Slot]) -> sparse.csr_array:
    """A row for each event, which is 1 when its chosen parts add up to it."""
    rows: dict[str, int] = {}
    places = [rows.setdefault(slot.piece.event.name, len(rows)) for slot in slots]
    shares = [1 / slot.piece.parts for slot in slots]
    return sparse.csr_array((shares, (places, range(len(slots)))), (len(rows), len(slots)))


def sharings(tasks: Tasks) -> Iterator[tuple[str, int, Length]]:
    """Each thing that only so many events can have at once: its name, that number, and how long each has it."""
    scenario = tasks.scenario
    for name, resource in scenario.resources.items():

        def held(piece: Piece, name: str = name, hold: float | None = resource.hold) -> float | None:
            return (hold or piece.occurrence.duration) if piece.event.resource_needed(tasks.hardware) == name else None

        yield f"resources.{name}", resource.capacity, held
    for name, apart in tasks.constraints.apart.items():
        yield f"constraints.apart.{name}", 1, busy_if_named(apart.events, apart.gap)
    for name, events in _valves(tasks).items():

        def opened(piece: Piece, events: set[str] = events) -> float | None:
            return piece.busy if piece.event.name in events else None

        yield name, 1, opened


def busy_if_named(names: Sequence[str], gap: float = 0.0) -> Length:
    return lambda piece: piece.busy + gap if piece.event.aliases & set(names) else None


def kept_out(period: KeepOut) -> Length:
    def length(piece: Piece) -> float | None:
        named = piece.event.aliases & set(period.events) if period.events else piece.window
        return (piece.occurrence.duration if period.tails else piece.busy) if named else None

    return length


def _valves(tasks: Tasks) -> dict[str, set[str]]:
    """A vent cannot be opened twice at once, unless the scenario already does so; nor do an event's parts overlap."""
    by_vent, valves = defaultdict[str | None, list[Slot]](list), {}
    for slot in (*tasks.as_scheduled, *tasks.fixed):
        by_vent[slot.piece.event.vent].append(slot)
    for vent, slots in by_vent.items():
        spans = sorted((start, start + slot.piece.busy) for slot in slots for start in slot.starts)
        in_turn = all(first[1] <= second[0] + INSTANT for first, second in itertools.pairwise(spans))
        if vent and in_turn and vent in tasks.moved_vents and not tasks.has_tail(slots[0].piece.event):
            valves[f"one use of {vent} at a time"] = {slot.piece.event.name for slot in slots}
    covered = set[str]().union(*valves.values())
    split = (piece.event.name for piece in tasks.pieces if piece.parts > 1 and piece.event.name not in covered)
    return valves | {f"one part of {name} at a time": {name} for name in split}


def rows_for(tasks: Tasks, slots: Sequence[Slot]) -> Iterator[tuple[str, Rows]]:
    for key, period in tasks.constraints.periods().items():
        yield key, _keeping_out(slots, period, tasks.scenario.duration)
    for name, capacity, length in sharings(tasks):
        yield name, _sharing(slots, capacity, length)
    for name, order in tasks.constraints.order.items():
        yield f"constraints.order.{name}", _ordering(slots, order)
    for name, tank in tasks.scenario.tanks.items():
        if tank.vent in tasks.moved_vents:
            yield f"tanks.{name}", _filling(slots, tank, tasks.scenario.duration)


def _intervals(slots: Sequence[Slot], length: Length) -> tuple[Array, Array, Array]:
    """The column, start and end of each occurrence that counts."""
    lengths = {piece: length(piece) for piece in {slot.piece for slot in slots}}
    found = [
        (column, start, start + max(lasting, 10 * INSTANT))
        for column, slot in enumerate(slots)
        if (lasting := lengths[slot.piece]) is not None
        for start in slot.starts
    ]
    columns, starts, ends = np.reshape(found, (-1, 3)).T
    return columns.astype(int), starts, ends


def _keeping_out(slots: Sequence[Slot], period: KeepOut, end: float) -> Rows:
    columns, starts, ends = _intervals(slots, kept_out(period))
    opens, closes = np.reshape(period.periods(end), (-1, 2)).T
    inside = np.unique(columns[opens.searchsorted(ends - INSTANT) > closes.searchsorted(starts + INSTANT)])
    return sparse.eye_array(len(slots), format="csr")[inside], np.zeros(len(inside))


def _sharing(slots: Sequence[Slot], capacity: int, length: Length) -> Rows:
    """Intervals crowd most at the start of one of them."""
    columns, starts, ends = _intervals(slots, length)
    moments = np.unique(starts)
    first, last = moments.searchsorted(starts), moments.searchsorted(ends - INSTANT)
    rows = np.fromiter(itertools.chain.from_iterable(map(range, first, last)), int)
    matrix = sparse.csr_array(
        (np.ones(len(rows)), (rows, np.repeat(columns, last - first))), (len(moments), len(slots))
    )
    return matrix, np.full(len(moments), float(capacity))


def _ordering(slots: Sequence[Slot], order: Order) -> Rows:
    """Choosing a slot rules out every slot of a later event that starts before it ends."""
    members: dict[tuple[str, int], list[int]] = defaultdict(list)
    for column, slot in enumerate(slots):
        if ranks := [rank for rank, name in enumerate(order.events) if name in slot.piece.event.aliases]:
            # An event that stays has a slot for each repeat, and all of them are taken.
            members[slot.piece.event.name + ("" if slot.piece.window else f"/{column}"), ranks[0]].append(column)
    starts, parts = np.array([slot.start for slot in slots]), np.array([slot.piece.parts for slot in slots])
    ends = np.array([slot.starts[-1] + slot.piece.busy + order.gap for slot in slots])
    blocks = [sparse.csr_array((0, len(slots)))]
    for ((_, rank), early), ((_, later_rank), late) in itertools.permutations(members.items(), 2):
        if rank < later_rank:
            block = np.zeros((len(early), len(slots)))
            block[:, late] = (starts[late] < ends[early, None] - INSTANT) / parts[late]
            clashes = block.any(axis=1)
            # A whole event that ends later still is ruled out with it, which makes the row far stronger.
            block[:, early] = np.eye(len(early), dtype=bool) | (
                (parts[early] == 1) & (ends[early] >= ends[early, None])
            )
            blocks.append(sparse.csr_array(block[clashes]))
    matrix = sparse.vstack(blocks, format="csr")
    return matrix, np.ones(matrix.shape[0])


def _filling(slots: Sequence[Slot], tank: Tank, end: float) -> Rows:
    """A tank is fullest just before a dump and at the end, and emptiest just after a dump."""
    columns, starts, _ = _intervals(slots, lambda piece: 0.0 if piece.event.vent == tank.vent else None)
    masses = {piece: piece.occurrence.mass / tank.capacity for piece in {slots[column].piece for column in columns}}
    draws = sparse.csr_array(
        ([masses[slots[column].piece] for column in columns], (range(len(columns)), columns)),
        (len(columns), len(slots)),
    )
    moments = np.unique(np.r_[starts, end])
    levels = np.array([tank.initial + tank.inflow(moment) for moment in moments]) / tank.capacity
    before, after = starts < moments[:, None], starts <= moments[:, None]
    matrix = sparse.csr_array(np.vstack([-1.0 * before[levels > 1], after])) @ draws
    return matrix, np.r_[1 - levels[levels > 1], levels] + 1e-9
