"""The mixed-integer program: which slots to take, together with the night manoeuvres.

On the linear model of `acs.momentum.model`, with x_s = 1 for each slot taken and momentum as a share of the limit,

    minimise    peak + FLOOR_COST sum_orbits (floor - h . bias)+ + RETURN_COST sum_ends (|h - usual| - RETURN)+
                     + PROPELLANT_COST propellant
    with        |h_i| + margin_i <= peak,   |offset| <= max_offset,   the rules on x,
                and h_i in the envelope if thrusters may fire

or else the movement of the events, with that cost kept below a given one.

A sphere is not linear, so it is replaced by planes that touch it where earlier solutions went.
Planes only ever enlarge it, so the solver's bound holds for the sphere too.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from acs.cmg.planning.usable_envelope import floor_of
from acs.jit.records import Array
from acs.momentum.budget import FREE_POINTS
from acs.momentum.expressions import Expression, affine, matvec
from acs.momentum.horizon import INSTANT
from acs.momentum.model import MomentumModel
from acs.momentum.program import Program
from acs.momentum.solver import LinearSolver
from studies.physical_bound.authority import nozzle_arms
from studies.physical_bound.envelope import Envelope, unit_rows
from studies.scheduling.budget import Ledger
from studies.scheduling.diving import dive
from studies.scheduling.manoeuvres import NightPlan, gentle_shapes
from studies.scheduling.margins import DispersionMargins, margin_along
from studies.scheduling.rules import rules_for, slot_choices
from studies.scheduling.tasks import Schedule, Slot

STAGES = 16  # of the day: carrying the events' momentum from one to the next keeps each row short
RETURN = 0.04  # of the limit, on each axis: how near its usual cycle the day should begin and end
FLOOR_COST, RETURN_COST, PROPELLANT_COST = 3.0, 2.0, 30.0  # against the peak, for the same momentum
CHANGE_COST = 0.02  # of the day: what moving an event, or a part, counts for beside how far it moves
OVERRUN_COST = 200.0  # against movement, of cost beyond what is allowed


@dataclass
class Planes:
    """Planes that touch a sphere at each of some places: times, or control points."""

    alike: float  # the cosine beyond which a second plane adds nothing
    places: Array = field(default_factory=lambda: np.empty(0))
    normals: Array = field(default_factory=lambda: np.empty((0, 3)))

    def touch(self, places: Array, vectors: Array) -> int:
        """Add a plane square to each vector. Returns how many were new."""
        normals = unit_rows(vectors)
        same, other = np.nonzero(places[:, None] == self.places)
        new = np.ones(len(places), bool)
        new[same[(normals[same] * self.normals[other]).sum(axis=1) > self.alike]] = False
        self.places, self.normals = np.r_[self.places, places[new]], np.r_[self.normals, normals[new]]
        return int(new.sum())


@dataclass
class Cuts:
    """The constraints that earlier solutions and flights have shown to be needed."""

    planes: Planes
    offsets: Planes
    margin: Array  # momentum to keep spare at each time
    barred: list[Schedule]  # not to be chosen again
    reach: float = 0.8  # of the largest offset: the rest is left to the law that flies the schedule


@dataclass(frozen=True)
class Goal:
    """By default the least cost, with no thrusters."""

    most_cost: float | None = None  # if given: the least movement that keeps the cost to this
    with_thrusters: bool = False
    bare: bool = False  # the cost is only the propellant, or else only the peak
    for_bound: bool = False  # with no margins, and no schedule barred


@dataclass(frozen=True)
class Solution:
    """Momentum is a share of the limit."""

    choice: Array  # of each slot
    momentum: Array
    margin: Array  # for the dispersions, at each time
    points: Array  # (n, 3) as shares of the offset allowed
    peak: float  # with that margin, as the planes see it
    propellant: float  # in units of `ScheduleProgram.propellant_unit`
    cost: float
    bound: float  # on what was minimised


def movement(slots: Sequence[Slot], duration: float) -> Array:
    return np.array(
        [
            abs(slot.start - slot.piece.event.start) / (slot.piece.parts * duration) + CHANGE_COST * slot.is_change
            for slot in slots
        ]
    )


class _Dynamics(NamedTuple):
    """The part of a program that no cut changes, with expressions in the units of a `Solution`."""

    program: Program
    taken: Expression
    momentum: Expression
    points: Expression
    propellant: Expression


class ScheduleProgram:
    def __init__(
        self,
        ledger: Ledger,
        slots: Sequence[Slot],
        impulse: Array,
        plan: NightPlan,
        envelope: Envelope,
        margins: DispersionMargins,
    ) -> None:
        """It is linear about the `plan` for the events' `impulse`."""
        self.ledger, self.slots, self._envelope, self._plan = ledger, slots, envelope, plan
        self._aims, self._rules = ledger.baseline.aims, rules_for(ledger.baseline.tasks, slots)
        self.timed_out = False  # in any solve
        self._arms = nozzle_arms(ledger.baseline.scenario, ledger.baseline.tasks.forecast, ledger.reference.times)
        self.propellant_unit = self._aims.limit / float(np.linalg.norm(self._arms, axis=-1).max())  # N s
        self._free = plan.momentum - ledger.reference.in_body(impulse)
        self._impulses = np.zeros((*self._free.shape, len(slots)))
        for column, slot in enumerate(slots):
            self._impulses[:, :, column] = ledger.impulse(slot)
        self._swings = margins.swings(slots, self._impulses / self._aims.limit, ledger.reference) if margins else None
        self._built: dict[bool, _Dynamics] = {}

    def solve(self, goal: Goal, cuts: Cuts, *, diving: bool, time_limit: float, **how: Any) -> Solution | None:
        """`how` is for `LinearSolver.solve`. With `diving`, that is left for when a dive finds no schedule."""
        ledger, (program, taken, momentum, points, propellant) = self.ledger, self._dynamics(goal)
        program, swings = program.copy(), None if goal.for_bound else self._swings
        reach, barred = cuts.reach, [] if goal.for_bound else cuts.barred
        when = np.minimum(ledger.reference.times.searchsorted(cuts.planes.places - 1e-9), len(momentum) - 1)
        normals, spare = cuts.planes.normals, cuts.margin[when] / self._aims.limit * (not goal.for_bound)

        peak = program.unknowns("peak", least=0.0)
        margin = 0.0 if swings is None else taken.dot(margin_along(swings[:, when], normals))
        program.at_most(momentum[when].dot(normals) + margin + spare, peak)
        if goal.with_thrusters:
            held = self._held_to_envelope()[when]
            faces, distances = self._envelope.faces(when[held], normals[held])
            program.at_most(momentum[when[held]].dot(faces) + spare[held], distances / self._aims.limit)
        program.at_most(points[cuts.offsets.places.astype(int)].dot(cuts.offsets.normals), reach)
        for schedule in barred:
            program.at_most(taken.dot([slot in schedule for slot in self.slots]), len(schedule) - 1)

        if goal.bare:
            cost = propellant if goal.with_thrusters else peak
        else:
            cost = peak + PROPELLANT_COST * propellant + self._penalties(program, momentum)
        if goal.most_cost is None:
            program.minimise(cost)
        else:
            overrun = program.unknowns("overrun", least=0.0)
            program.at_most(cost, goal.most_cost + overrun)
            program.minimise(taken * movement(self.slots, ledger.baseline.scenario.duration))
            program.minimise(OVERRUN_COST * overrun)

        solver, deadline, answer = LinearSolver(program), time.monotonic() + time_limit, None
        if diving:
            answer = dive(solver, taken, self.slots, np.linalg.norm(self._impulses, axis=1).max(axis=0), time_limit / 2)
        answer = answer or solver.solve(time_limit=max(deadline - time.monotonic(), 0.0), **how)
        self.timed_out |= solver.timed_out
        if answer is None:
            return None
        choice, planned = answer[taken], answer[momentum]
        kept = np.zeros(len(planned)) if swings is None else margin_along(swings, unit_rows(planned)) @ choice
        return Solution(
            choice,
            planned,
            kept,
            answer[points] / reach,
            float(answer[peak]),
            float(answer[propellant]),
            float(answer[cost]),
            answer.bound,
        )

    def _dynamics(self, goal: Goal) -> _Dynamics:
        if (key := goal.with_thrusters) in self._built:
            return self._built[key]
        program, aims, plan = Program(), self._aims, self._plan
        reference, nights = self.ledger.reference, self.ledger.nights
        taken = slot_choices(program, self.slots, self._rules)
        model = MomentumModel(program, reference, self._free, aims.limit)
        model.add_choices(taken, self._impulses, STAGES)
        if not nights:
            points = program.unknowns("offset", *plan.points.shape, least=-1.0, most=1.0)
        else:
            shapes, most = gentle_shapes(reference, nights, plan, aims), FREE_POINTS**0.5
            amounts = program.unknowns("offset", len(nights), shapes.shape[2], least=-most, most=most)
            points = matvec(shapes, amounts).reshape(*plan.points.shape)
        model.add_night_offsets(nights, aims.max_offset * points - plan.points, about=plan.momentum)
        propellant = affine(0.0)
        if goal.with_thrusters:
            propellant = model.add_nozzles(self._arms, reference.times[1:] >= 0, STAGES).sum() / self.propellant_unit
        self._built[key] = _Dynamics(program, taken, model.momentum / aims.limit, points.reshape(-1, 3), propellant)
        return self._built[key]

    def _held_to_envelope(self) -> Array:
        """At which times. Nothing fires before the day, so those before it are held only if they can be."""
        before = self.ledger.reference.times < 0
        fits = (np.linalg.norm(self.ledger.usual[before], axis=1) < 0.97 * self._aims.limit).all()
        return np.r_[False, (self.ledger.today | (before & fits))[1:]]  # nothing can change the first

    def _penalties(self, program: Program, momentum: Expression) -> Expression:
        """For going below the floor along the bias, and for not beginning and ending near the usual cycle."""
        ledger, aims, times, cost = self.ledger, self._aims, self.ledger.reference.times, affine(0.0)
        along, floor = floor_of(aims.bias, ledger.usual[times <= times[0] + aims.period + INSTANT])
        if along.any() and (ledger.nights or self._envelope.fewest_units == 2):
            orbits = np.searchsorted([night.dusk - INSTANT for night in ledger.nights], times)
            slack = program.unknowns("floor slack", orbits[-1] + 1, least=0.0)
            program.at_least(momentum[::3].dot(along) + slack[orbits[::3]], floor / aims.limit)
            cost += FLOOR_COST * slack.sum()
        if ledger.nights:
            ends, signs = [int(ledger.today.argmax()), len(times) - 1], np.reshape([1.0, -1.0], (2, 1, 1))
            slack = program.unknowns("return slack", 2, 2, 3, least=0.0)
            program.at_most(signs * (momentum[ends] - ledger.usual[ends] / aims.limit), RETURN + slack)
            cost += RETURN_COST * slack.sum()
        return cost
