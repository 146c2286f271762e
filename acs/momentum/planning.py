"""The predictive law's program: the coming nights' offsets and the thrusters' firings, planned together.

On the linear model of `acs.momentum.model`, with momentum h as a share of the limit, a plan minimises

      OVERFLOW_COST (beyond the usable envelope) + COVERING_COST (beyond a wall) + PROPELLANT_COST propellant
    + highest peak + sum_orbits (PEAK_COST peak + FLOOR_COST (floor - h . bias)+)
    + CENTRE_COST |mean_last_orbit h - bias|^2 + the effort of the manoeuvres

within the largest offset and torque. The second and third lines can never repay a firing, so propellant is spent only
to keep inside. This is a second-order cone program, and has one optimum (Boyd and Vandenberghe, Convex Optimization,
2004, section 4.4). The plan is then worked out exactly and rehearsed with the gimbals. If first order was too far out,
or the gimbals met a wall, it is solved again about that plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN, NO_WALLS, Walls, floor_of
from acs.jit.records import Array
from acs.momentum.budget import FREE_POINTS, SPANS, MomentumForecast, Night, ReferenceTrajectory
from acs.momentum.expressions import Expression, concatenate, matvec
from acs.momentum.horizon import INSTANT, Aims, Manoeuvres, last_orbit, momentum_with
from acs.momentum.model import MomentumModel
from acs.momentum.program import Program
from acs.momentum.solver import solve_cones
from acs.momentum.unloading import Unloader, Unloads, impulse_given

import os
K=lambda n,d: type(d)(os.environ.get(n,d))
PROPELLANT_COST = K("PROPELLANT_COST",40.0)  # of momentum taken off about the cheapest axis
COVERING_COST, OVERFLOW_COST = K('COVER',2.5), 5.0  # against propellant about the costliest axis
DISCOUNT = K("DISCOUNT",0.02)  # on propellant, for each orbit that it is put off, because a later forecast is a better one
PEAK_COST = K("PEAK_COST",0.3)  # of each orbit's own peak, so that one bad orbit does not excuse the others
FLOOR_COST = K("FLOOR_COST",3.0)  # near zero a cluster is singular
CENTRE_COST = K("CENTRE_COST",3.0)  # it outweighs the peak from a sixth of the limit
OFFSET_COST = K("OFFSET_COST",0.1)  # of a night's mean square offset, as a share of the largest: enough to choose among equal plans
SLEW_COST = K("SLEW_COST",0.5)  # of the mean square momentum spent on turning, and of the change from the last pass
MOST_PASSES = K("MOST_PASSES",3)
FIRING_GAPS = 4, 10  # samples from one firing to the next: in the first orbit, and in those that are planned again


@dataclass(frozen=True)
class Plan:
    manoeuvres: Manoeuvres
    momentum: Array  # (n, 3) of the working units
    unloads: Unloads
    walls: Walls = NO_WALLS  # that the gimbals meet on it
    cost: float = 0.0  # the first line above, and the highest peak, as it would really be flown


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
    best = problem.settled(guess, NO_WALLS)
    remedies = [NO_WALLS]
    if best.walls.nodes.size and (floor := aims.floor(problem.cycle, np.flatnonzero(problem.in_run))).nodes.size:
        floored = problem.settled(best, floor)
        if floored.cost < best.cost:
            best, remedies = floored, [floor]
    plan = best
    for _ in range(K("WALL_PASSES",2)):
        if not plan.walls.nodes.size:
            break
        remedies.append(plan.walls)
        plan = problem.settled(plan, Walls(*map(np.concatenate, zip(*remedies, strict=True))))
        best = min(best, plan, key=lambda plan: plan.cost)
    return best


class _Problem:
    def __init__(
        self, forecast: MomentumForecast, nights: Sequence[Night], aims: Aims, thrusters: Unloader | None
    ) -> None:
        self._forecast, self._nights, self._aims, self._thrusters = forecast, nights, aims, thrusters
        times = self._times = forecast.reference.times
        self._dying = np.broadcast_to(forecast.dying, forecast.total.shape)
        self._now = int(times.searchsorted(0.0))  # where any lead-in ends
        # After the last night's orbit, a night beyond the horizon can help. Nothing can change the present.
        self._minded = (times > times[0]) & (times <= (nights[-1].dusk + aims.period + INSTANT if nights else np.inf))
        self.in_run = self._in_run = self._minded & (times >= 0) & (times < aims.end + np.diff(times, prepend=times[0]))
        self._soon = self._in_run & (times <= times[self._now] + aims.period + INSTANT)
        self._orbits = np.searchsorted([night.dusk - INSTANT for night in nights], times)
        self.closing = last_orbit(times, aims.period)
        self.cycle = forecast.reference.free_momentum(np.zeros(3))[self.closing]
        self._wall_share = 1.0 if aims.has_stops else K('SOFT',0.1)
        self._room = np.full(len(times), np.inf)
        prices = thrusters.prices if thrusters else np.r_[np.eye(3), -np.eye(3)]
        cheapest = np.r_[prices.max(axis=0), -prices.min(axis=0)].min()
        self._prices = PROPELLANT_COST / (cheapest * aims.limit) * prices
        self._costliest = float(np.linalg.norm(self._prices, axis=1).max()) * aims.limit

    def flown(self, manoeuvres: Manoeuvres, unloads: Unloads) -> Plan:
        """With the momentum that they really give."""
        reference = self._forecast.reference
        total = self._forecast.total + impulse_given(unloads, reference, self._thrusters.torque if self._thrusters else 1.0)
        plan = Plan(manoeuvres, momentum_with(reference, manoeuvres, total) - self._dying, unloads)
        self._room = np.minimum(self._room, self._aims.room(plan.momentum))  # the envelope need not be a sphere
        return plan

    def settled(self, plan: Plan, walls: Walls) -> Plan:
        """Improved within `walls` until first order is good enough, and then rehearsed and priced."""
        self._walls = walls
        for number in range(MOST_PASSES):
            plan, is_settled = self.improved(plan, is_first=number == 0 and walls is NO_WALLS)
            if is_settled:
                break
        run = slice(self._now, np.flatnonzero(self._in_run).max(initial=self._now) + 1)
        met = self._aims.walls(self._times[run], plan.momentum[run])
        met = met._replace(nodes=met.nodes + self._now)
        beyond = np.zeros(len(self._times))
        beyond[met.nodes] = (met.normals * plan.momentum[met.nodes]).sum(axis=1) - met.heights
        covered = -np.maximum(np.diff(beyond, prepend=0.0), 0.0)[met.nodes, None] * met.normals
        fired = np.reshape([impulse for _, impulse in plan.unloads], (-1, 3))
        peak = (np.linalg.norm(plan.momentum, axis=1) / self._room)[run].max()
        cost = (np.r_[fired, self._wall_share * COVERING_COST * covered] @ self._prices.T).max(axis=1).sum()
        return replace(plan, walls=met, cost=cost + OVERFLOW_COST * self._costliest * max(peak - 1, 0.0) + peak)

    def improved(self, plan: Plan, is_first: bool) -> tuple[Plan, bool]:
        """The best plan to first order about `plan`, and whether first order was good enough."""
        aims, nights, reference, program = self._aims, self._nights, self._forecast.reference, Program()
        unfired = plan.momentum - reference.in_body(impulse_given(plan.unloads, reference))  # which leaves in their lag
        model = MomentumModel(program, reference, unfired, aims.limit)
        points = program.unknowns("control points", len(nights), FREE_POINTS, 3, scale=aims.max_offset)
        if nights:
            step = points - np.array(list(plan.manoeuvres.values()))
            model.add_night_offsets(nights, step, plan.momentum + self._dying)
            flown = nights[0].points_flown(self._times[0])
            program.equal(step[0, :flown])
            limit_manoeuvres(program, reference, nights, points, aims, flown)
            program.minimise_squares(step / aims.max_offset, 0.0 if is_first else SLEW_COST / FREE_POINTS)
        when, impulses = self._add_firings(model)
        self._keep_inside(program, model.momentum / aims.limit)
        self._keep_centred(program, model.momentum / aims.limit)

        answer = solve_cones(program)
        fired = zip(self._times[when].tolist(), answer[impulses], strict=True) if impulses else ()
        unloads = [(time, self._thrusters.deliverable(impulse)) for time, impulse in fired if np.linalg.norm(impulse) > K('SKIP',0.2) * MARGIN * aims.limit]
        better = self.flown(dict(zip(nights, answer[points], strict=True)), unloads)
        sizes = np.linalg.norm(better.momentum, axis=1) / self._room
        error = np.abs(better.momentum - answer[model.momentum]).max(axis=1) / aims.limit
        return better, bool(((error < 0.5 * MARGIN) & ((sizes < 1 - 0.5 * MARGIN) | (self._room == aims.limit)))[self._soon].all())

    def _add_firings(self, model: MomentumModel) -> tuple[Array, Expression | None]:
        """When they may come, and their impulses."""
        if self._thrusters is None or not self._in_run.any():
            return np.empty(0, int), None
        last, near = np.flatnonzero(self._in_run)[-1], np.flatnonzero(self._soon).max(initial=self._now + 1)
        when = np.r_[self._now : near : FIRING_GAPS[0], near : last : FIRING_GAPS[1]]
        firings, times = model.add_firings(when, self._prices), self._times[when]
        model.program.minimise((1 - DISCOUNT) ** ((times - times[0]) / self._aims.period) * firings.propellant)
        most = self._thrusters.torque * np.diff(times, append=self._times[last]) / self._aims.limit
        model.program.within(firings.impulses[most < 1] / self._aims.limit, most[most < 1])
        return when, firings.impulses

    def _keep_inside(self, program: Program, momentum: Expression) -> None:
        """What is outside the run has a peak of its own, on which no propellant is spent."""
        limit, minded, count = self._aims.limit, self._minded, len(self._nights) + 1
        peaks, highest = program.unknowns("peaks", count + 1, least=0.0), program.unknowns("highest peak")
        overflow, past_walls = (program.unknowns(name, count, least=0.0) for name in ("overflow", "past walls"))
        orbits = np.where(self._in_run, self._orbits, count)
        program.within(momentum[minded], peaks[orbits[minded]] * (self._room[minded] / limit))
        program.at_most(peaks, highest)
        program.at_most(peaks[:count], 1 - MARGIN + overflow)
        nodes, normals, heights = self._walls
        program.at_most(momentum[nodes].dot(normals), heights / limit - 0.5 * MARGIN + past_walls[self._orbits[nodes]])
        program.minimise(highest + PEAK_COST * peaks.sum())
        program.minimise(self._costliest * (OVERFLOW_COST * overflow + self._wall_share * K('WC',1.2) * past_walls))
        if self._now:  # the day before was no worse than it had to be
            before = np.linalg.norm(momentum.constant[: self._now], axis=1).max()
            program.within(momentum[1 : self._now], max(1 - MARGIN, 1.01 * before))

    def _keep_centred(self, program: Program, momentum: Expression) -> None:
        aims, closing = self._aims, self.closing
        weights = np.gradient(self._times)[closing]
        mean = program.unknowns("mean", 3)
        program.equal(mean, weights / weights.sum() @ momentum[closing])
        program.minimise_squares(mean - aims.bias / aims.limit, CENTRE_COST)
        along, floor = floor_of(aims.bias, self.cycle)
        if along.any():  # a failed rotor hands its momentum over, so the floor is for the cluster as a whole
            dips = program.unknowns("below the floor", len(self._nights) + 1, least=0.0)
            heights = (momentum + self._dying / aims.limit).dot(along) + dips[self._orbits]
            program.at_least(heights[self._minded], floor / aims.limit)
            program.minimise(FLOOR_COST * dips)


def limit_manoeuvres(
    program: Program, reference: ReferenceTrajectory, nights: Sequence[Night], points: Expression, aims: Aims, flown: int
) -> None:
    """Keep the offsets and their torques within limits, but for the first `flown` points, and add their effort."""
    program.within(points.reshape(-1, 3)[flown:] / aims.max_offset, 1.0)
    program.minimise_squares(points / aims.max_offset, OFFSET_COST / FREE_POINTS)
    turned, rest = matvec(reference.inertia, points), np.zeros((len(nights), 1, 3))
    spans = np.array([night.dawn - night.dusk for night in nights])[:, None, None] / SPANS
    lent = (concatenate([turned, rest], axis=1) - concatenate([rest, turned], axis=1)) / (spans * aims.limit)
    program.minimise_squares(lent, SLEW_COST / SPANS)
    for index, night in enumerate(nights):
        shapes = night.accelerations() / aims.night_torque
        could_pass = np.abs(shapes).sum(axis=1) * np.linalg.norm(reference.inertia, 2) * aims.max_offset > 1
        if (shapes := shapes[could_pass & shapes[:, 0 if index else flown :].any(axis=1)]).size:
            program.within(shapes @ turned[index], 1.0)
