"""The predictive law's program: the coming nights' offsets and the thrusters' firings, planned together.

On the linear model of `acs.momentum.model`, with the momentum h as a share of the limit, a plan minimises

      PROPELLANT_COST propellant + sum_orbits (OVERFLOW_COST (peak - 1 + MARGIN)+ + WALL_COST (depth past a wall)+)
    + FLOOR_COST sum_orbits (floor - h . bias)+ + highest peak + CENTRE_COST |mean_last_orbit h - bias|^2 + effort

within the largest offset and torque. The last three terms cannot repay a firing, and the floor only if it would be
missed in every orbit. So propellant is spent to keep inside the usable envelope. This is a second-order cone program,
and has one optimum (Boyd and Vandenberghe, Convex Optimization, 2004, section 4.4). It is solved again about its answer
until first order is good enough.

The plan is then rehearsed with the gimbals. If they meet a wall, it is solved with the floor as a wall, and with the
walls that were met. Of these plans the one is flown that costs least, counting what thrusters would have to cover.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN, NO_WALLS, Walls, floor_of
from acs.jit.records import Array
from acs.momentum.budget import FREE_POINTS, SPANS, MomentumForecast, Night
from acs.momentum.expressions import Expression, concatenate, matvec
from acs.momentum.horizon import INSTANT, Aims, Manoeuvres, last_orbit, momentum_with
from acs.momentum.model import MomentumModel
from acs.momentum.program import Program
from acs.momentum.solver import solve_cones
from acs.momentum.unloading import Unloader, Unloads, impulse_given

PROPELLANT_COST = 40.0  # of momentum taken off about the cheapest axis
OVERFLOW_COST, WALL_COST = 5.0, 1.2  # against that about the costliest axis, so that a firing is preferred to either
COVERING_COST = 2.0  # against a firing of the same momentum, for the attitude must be brought back too
SINGULARITY_SHARE = 0.1  # of those two costs, at a wall that the gimbals can cross
DISCOUNT = 0.02  # on propellant, for each orbit that it is put off, because a later forecast is a better one
FLOOR_COST, CENTRE_COST = 12.0, 10.0
OFFSET_COST = 0.1  # of a night's mean square offset, as a share of the largest: enough to choose among equal plans
SLEW_COST = 0.5  # of the mean square momentum lent to turn the vehicle, and of the change from the last pass
MOST_PASSES, WALL_PASSES = 3, 2
FIRING_GAPS = 4, 10  # samples from one firing to the next: in the first orbit, and in those that are planned again


@dataclass(frozen=True)
class Plan:
    manoeuvres: Manoeuvres
    momentum: Array  # (n, 3) of the working units
    unloads: Unloads
    walls: Walls = NO_WALLS  # that the gimbals meet on it
    cost: float = math.inf  # of its propellant, its overflow and its peak, as it would really be flown


def plan_nights(
    forecast: MomentumForecast,
    nights: Sequence[Night],
    aims: Aims,
    earlier: Manoeuvres,
    thrusters: Unloader | None = None,
) -> Plan:
    """What has been flown of the `earlier` manoeuvres is kept, and the rest of them is the first guess."""
    problem = _Problem(forecast, nights, aims, thrusters)
    guess = problem.flown({night: earlier.get(night, np.zeros((FREE_POINTS, 3))) for night in nights}, ())
    best, walls = problem.solved(guess, NO_WALLS), NO_WALLS
    if best.walls and problem.floor and (floored := problem.solved(best, problem.floor)).cost < best.cost:
        best, walls = floored, problem.floor
    plan = best
    for _ in range(WALL_PASSES):
        if plan.walls:
            walls = walls.joined(plan.walls)
            plan = problem.solved(plan, walls)
            best = plan if plan.cost < best.cost else best
    return best


class _Problem:
    def __init__(
        self, forecast: MomentumForecast, nights: Sequence[Night], aims: Aims, thrusters: Unloader | None
    ) -> None:
        self._forecast, self._nights, self._aims, self._thrusters = forecast, nights, aims, thrusters
        times = self._times = forecast.reference.times
        self._dying = np.broadcast_to(forecast.dying, forecast.total.shape)
        self._orbits = np.searchsorted([night.dusk - INSTANT for night in nights], times)
        # Indices of the times: where any lead-in ends, and just past the last that counts, is in the run, or is near.
        # After the last night's orbit, a night beyond the horizon can help.
        now = self._now = int(times.searchsorted(0.0))
        self._counted = int(times.searchsorted(nights[-1].dusk + aims.period + INSTANT)) if nights else len(times)
        self._end = max(min(self._counted, int(times.searchsorted(aims.end - INSTANT)) + 1), now + 1)
        self._near = min(self._end, int(times.searchsorted(times[now] + aims.period + INSTANT)))
        self._closing = last_orbit(times, aims.period)
        self._cycle = forecast.reference.free_momentum(np.zeros(3))[self._closing]
        self.floor = aims.floor(self._cycle, np.arange(now + 1, self._end))
        self._room = np.full(len(times), np.inf)
        prices = thrusters.prices if thrusters else np.r_[np.eye(3), -np.eye(3)]
        self._prices = PROPELLANT_COST * prices / (aims.limit * np.r_[prices.max(axis=0), -prices.min(axis=0)].min())
        self._costliest = aims.limit * float(np.linalg.norm(self._prices, axis=1).max())
        self._wall_share = 1.0 if aims.has_stops else SINGULARITY_SHARE

    def flown(self, manoeuvres: Manoeuvres, unloads: Unloads) -> Plan:
        """With the momentum that they really give."""
        reference, torque = self._forecast.reference, self._thrusters.torque if self._thrusters else math.inf
        total = self._forecast.total + impulse_given(unloads, reference, torque)
        momentum = momentum_with(reference, manoeuvres, total) - self._dying
        self._room = np.minimum(self._room, self._aims.room(momentum))  # the envelope need not be a sphere
        return Plan(manoeuvres, momentum, unloads)

    def solved(self, plan: Plan, walls: Walls) -> Plan:
        """From `plan` and within `walls`; then rehearsed, and priced."""
        for number in range(MOST_PASSES):
            room, (plan, error) = self._room, self._improved(plan, walls, is_first=not (number or walls))
            error += np.linalg.norm(plan.momentum, axis=1) * (1 / self._room - 1 / room)
            if error[self._now : self._near].max() < 0.5 * MARGIN:
                break
        run = slice(self._now, self._end)
        momentum = plan.momentum[run]
        met, depths = self._aims.walls(self._times[run], momentum), np.zeros(len(momentum))
        depths[met.nodes] = (met.normals * momentum[met.nodes]).sum(axis=1) - met.heights
        covered = -np.maximum(np.diff(depths, prepend=0.0), 0.0)[met.nodes, None] * met.normals
        impulses = np.vstack([self._wall_share * COVERING_COST * covered, *(impulse for _, impulse in plan.unloads)])
        peak = (np.linalg.norm(momentum, axis=1) / self._room[run]).max()
        cost = (impulses @ self._prices.T).max(axis=1).sum() + OVERFLOW_COST * self._costliest * max(peak - 1, 0) + peak
        return replace(plan, walls=replace(met, nodes=met.nodes + self._now), cost=cost)

    def _improved(self, plan: Plan, walls: Walls, is_first: bool) -> tuple[Plan, Array]:
        """The best plan to first order about `plan`, and the error of first order at each time."""
        aims, nights, reference, program = self._aims, self._nights, self._forecast.reference, Program()
        unfired = plan.momentum - reference.in_body(impulse_given(plan.unloads, reference))  # their lag is left in
        model = MomentumModel(program, reference, unfired, aims.limit)
        points = program.unknowns("control points", len(nights), FREE_POINTS, 3, scale=aims.max_offset)
        if nights:
            step = points - np.array(list(plan.manoeuvres.values()))
            model.add_night_offsets(nights, step, plan.momentum + self._dying)
            program.equal(step[0, : nights[0].points_flown(self._times[0])])
            program.minimise_squares(step / aims.max_offset, 0.0 if is_first else SLEW_COST / FREE_POINTS)
            self._limit_manoeuvres(program, points)
        firings = self._add_firings(model)
        self._keep_inside(program, model.momentum / aims.limit, walls)
        self._keep_centred(program, model.momentum / aims.limit)

        answer, unloads = solve_cones(program), []
        if self._thrusters and firings:
            for time, impulse in zip(firings[0].tolist(), answer[firings[1]], strict=True):
                if np.linalg.norm(impulse) > 0.15 * MARGIN * aims.limit:  # a smaller one can wait for the next plan
                    unloads.append((time, self._thrusters.deliverable(impulse)))
        better = self.flown(dict(zip(nights, answer[points], strict=True)), unloads)
        return better, np.abs(better.momentum - answer[model.momentum]).max(axis=1) / aims.limit

    def _limit_manoeuvres(self, program: Program, points: Expression) -> None:
        """Keep the offsets and their torques within limits, but for what has been flown, and add their effort."""
        aims, nights, inertia = self._aims, self._nights, self._forecast.reference.inertia
        flown = nights[0].points_flown(self._times[0])
        program.within(points.reshape(-1, 3)[flown:] / aims.max_offset, 1.0)
        program.minimise_squares(points / aims.max_offset, OFFSET_COST / FREE_POINTS)
        turned, rest = matvec(inertia, points), np.zeros((len(nights), 1, 3))
        spans = np.array([night.dawn - night.dusk for night in nights])[:, None, None] / SPANS
        lent = (concatenate([turned, rest], axis=1) - concatenate([rest, turned], axis=1)) / (spans * aims.limit)
        program.minimise_squares(lent, SLEW_COST / SPANS)
        for index, night in enumerate(nights):
            shapes = night.accelerations() / aims.night_torque
            could_pass = np.abs(shapes).sum(axis=1) * np.linalg.norm(inertia, 2) * aims.max_offset > 1
            if (shapes := shapes[could_pass & shapes[:, 0 if index else flown :].any(axis=1)]).size:
                program.within(shapes @ turned[index], 1.0)

    def _add_firings(self, model: MomentumModel) -> tuple[Array, Expression] | None:
        """Their times and their impulses. Each is over by the next."""
        near, last, aims = self._near - 1, self._end - 1, self._aims
        when = np.r_[self._now : near : FIRING_GAPS[0], near : last : FIRING_GAPS[1]]
        if self._thrusters is None or not when.size:
            return None
        firings, times = model.add_firings(when, self._prices), self._times[when]
        model.program.minimise((1 - DISCOUNT) ** ((times - times[0]) / aims.period) * firings.propellant)
        most = self._thrusters.torque * np.diff(times, append=self._times[last]) / aims.limit
        model.program.within(firings.impulses[most < 1] / aims.limit, most[most < 1])
        return times, firings.impulses

    def _keep_inside(self, program: Program, momentum: Expression, walls: Walls) -> None:
        """What is outside the run has a peak of its own, on which no propellant is spent."""
        limit, count, counted = self._aims.limit, len(self._nights) + 1, np.arange(1, self._counted)
        peaks, highest = program.unknowns("peaks", count + 1, least=0.0), program.unknowns("highest peak")
        overflow, depths = (program.unknowns(name, count, least=0.0) for name in ("overflow", "depths"))
        orbits = np.where((counted >= self._now) & (counted < self._end), self._orbits[counted], count)
        program.within(momentum[counted], peaks[orbits] * (self._room[counted] / limit))
        program.at_most(peaks, highest)
        program.at_most(peaks[:count], 1 - MARGIN + overflow)
        usable = walls.heights / limit - 0.5 * MARGIN
        program.at_most(momentum[walls.nodes].dot(walls.normals), usable + depths[self._orbits[walls.nodes]])
        program.minimise(highest)
        program.minimise(self._costliest * (OVERFLOW_COST * overflow + self._wall_share * WALL_COST * depths))
        if self._now:  # the day before is no fuller than the cluster allows, or than it was
            before = np.linalg.norm(momentum.constant[: self._now], axis=1).max()
            program.within(momentum[1 : self._now], max(1 - MARGIN, 1.01 * before))

    def _keep_centred(self, program: Program, momentum: Expression) -> None:
        aims, weights, mean = self._aims, np.gradient(self._times)[self._closing], program.unknowns("mean", 3)
        program.equal(mean, (closing := weights / weights.sum() @ momentum[self._closing]))
        farthest = max(float(np.linalg.norm(closing.constant)), 1.0)  # or a square could grow steep enough to fire for
        program.minimise_squares(mean - aims.bias / aims.limit, CENTRE_COST / farthest)
        along, floor = floor_of(aims.bias, self._cycle)
        if along.any():  # a failed rotor hands its momentum over, so this is for the cluster as a whole
            below = program.unknowns("below the floor", len(self._nights) + 1, least=0.0)
            heights = (momentum + self._dying / aims.limit).dot(along) + below[self._orbits]
            program.at_least(heights[1 : self._counted], floor / aims.limit)
            program.minimise(FLOOR_COST * below)
