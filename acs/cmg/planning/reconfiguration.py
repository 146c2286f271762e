"""Takes the gimbals from the steering law, to cross to a branch that null motion cannot reach.

On the way the cluster holds h(q) in place of the path's h, and the vehicle takes the difference. So its error is

    e(t) = e(0) + J^-1 integral of (h - h(q)) dt

The joints' rates are chosen, within their limits, to keep that least. They then borrow momentum first one way and then
the other, and about the heavier axes. A crossing is made if its price and the trajectory after it cost less than
staying, by the one cost of `acs.cmg.planning.search`.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from acs.cmg.assembly import momentum_at
from acs.cmg.envelope import reaches
from acs.cmg.planning.branches import is_endless, unwound
from acs.cmg.planning.search import Search, Trajectory, error_price
from acs.jit.records import Array
from acs.maths.resampling import resampled

STEPS = 16  # of steady rates
SLACK = 1.6  # its duration over the least, which leaves the joints time for a detour
MOST_DETOURS = 3  # gimbals that are tried both ways round: those with farthest to go
MOST_SHAPED = 3  # of the straight crossings, the gentlest, whose rates are then optimised
MOST_GAIN = 5.0  # by which that can be hoped to cut the error


class Crossing(NamedTuple):
    times: Array
    positions: Array
    error: float  # the peak, as a share of the error limit
    borrowed: float  # what thrusters would have to make up, in rotors' momenta
    after: Trajectory  # with its reference turned to meet the crossing


def reconfiguration(search: Search, here: Trajectory, staying: float, error: Array, limit: float) -> Crossing | None:
    """The best crossing, if it costs less than `staying`. `error` is the attitude's now, and `limit` saturation's."""
    gate = search.tolerance.crossing_gate

    def cost(crossing: Crossing, gain: float = 1.0) -> float:
        peak = crossing.error / gain
        beyond = 0.0 if peak < gate else crossing.borrowed if search.tolerance.has_thrusters else peak - gate
        return crossing.after.cost + error_price(peak, gate) + beyond

    others = [other for other in search.elsewhere(here) if other.cost < staying]
    straight = [crossing for other in others for crossing in _straight_crossings(search, other, error)]
    best = None
    for crossing in sorted(straight, key=lambda crossing: cost(crossing, MOST_GAIN))[:MOST_SHAPED]:
        if cost(crossing, MOST_GAIN) < staying:
            for one in (crossing, _shaped(search, crossing, error)):
                if cost(one) < staying and _is_within_limits(search, one, limit):
                    best, staying = one, cost(one)
    return best


def _straight_crossings(search: Search, other: Trajectory, error: Array) -> list[Crossing]:
    """To where `other` will be by then. A gimbal without stops may go either way round."""
    cluster, times = search.cluster, search.path.times
    now, free, rate_limits = cluster.joints["position"], cluster.free, cluster.joints["rate_limit"]
    turns = unwound(cluster, other.positions[0], now) - other.positions[0]
    moves, endless = other.positions[0] + turns - now, np.flatnonzero(is_endless(cluster))
    either_way, crossings = endless[np.argsort(-np.abs(moves[endless]))[:MOST_DETOURS]], []
    for detours in itertools.product((0, 1), repeat=len(either_way)):
        shift = turns.copy()
        shift[either_way] -= detours * np.copysign(math.tau, moves[either_way])
        goals = other.positions + shift
        needed = SLACK * (np.abs(goals - now)[:, free] / rate_limits[free]).max(axis=1)
        spare = np.maximum.accumulate(times - times[0] - needed)
        if spare[-1] > 0 > spare[0]:
            steps = np.linspace(times[0], np.interp(0.0, spare, times), STEPS + 1)
            positions = np.linspace(now, resampled(goals, times, steps[-1:])[0], STEPS + 1)
            after = other._replace(reference=None if other.reference is None else other.reference + shift)
            crossings.append(_judged(search, steps, positions, error, after))
    return crossings


def _judged(search: Search, times: Array, positions: Array, error: Array, after: Trajectory) -> Crossing:
    left = resampled(search.path.momenta, search.path.times, times) - momentum_at(search.cluster, positions)
    errors = error + (times[1] - times[0]) * left.cumsum(axis=0) @ search.tolerance.compliance
    borrowed = np.linalg.norm(np.diff(left, axis=0), axis=1).sum() / search.cluster.state.rotor_momentum
    return Crossing(times, positions, float(np.linalg.norm(errors, axis=1).max()), float(borrowed), after)


def _shaped(search: Search, straight: Crossing, error: Array) -> Crossing:
    """Least squares on the errors and the miss of the goal. Each rate is its limit times the sine of an unknown."""
    from scipy.optimize import least_squares  # slow to import, and few runs need it

    cluster, free, (times, line, peak, _, after) = search.cluster, search.cluster.free, straight
    step = times[1] - times[0]
    longest, wanted = step * cluster.joints["rate_limit"][free], resampled(*search.path[::-1], times[1:])
    turning, so_far, nudges = step * search.tolerance.compliance / peak, np.tri(STEPS), 1e-6 * np.eye(line.shape[1])[free]
    start = np.arcsin(np.diff(line[:, free], axis=0) / longest).ravel()

    def positions(unknowns: Array) -> Array:
        moved = line.copy()
        moved[1:, free] = line[0, free] + (longest * np.sin(unknowns.reshape(STEPS, -1))).cumsum(axis=0)
        return moved

    def residuals(unknowns: Array) -> Array:
        moved = positions(unknowns)[1:]
        errors = error / peak + (wanted - momentum_at(cluster, moved)).cumsum(axis=0) @ turning
        return np.concatenate([errors.ravel(), STEPS * (moved[-1] - line[-1])[free], 0.01 * (unknowns - start)])

    def jacobian(unknowns: Array) -> Array:
        moved, slopes = positions(unknowns)[1:, None], longest * np.cos(unknowns.reshape(STEPS, -1))
        columns = (momentum_at(cluster, moved + nudges) - momentum_at(cluster, moved)) @ turning / 1e-6
        sums = columns.cumsum(axis=0).swapaxes(1, 2)
        since = sums[:, :, None] - np.r_[0 * sums[:1], sums[:-1]].swapaxes(0, 1)
        errors = -(since * so_far[:, None, :, None] * slopes).reshape(3 * STEPS, -1)
        return np.r_[errors, STEPS * np.tile(np.eye(len(free)), STEPS) * slopes.ravel(), 0.01 * np.eye(len(start))]

    found = least_squares(residuals, start, jacobian, method="lm", x_scale=1.0, ftol=1e-2, max_nfev=40)
    return _judged(search, times, positions(found.x), error, after)


def _is_within_limits(search: Search, crossing: Crossing, limit: float) -> bool:
    """Of the stops, and of saturation unless the cluster is as full already."""
    cluster, state = search.cluster, search.cluster.state
    held = momentum_at(cluster, crossing.positions) - state.dying_momentum
    sizes = np.linalg.norm(held, axis=1)
    full = sizes > max(limit * state.capacity, sizes[0])
    is_clear = (np.abs(crossing.positions) <= cluster.joints["stop"]).all()
    return bool(is_clear and (sizes[full] < limit * reaches(cluster, held[full])).all())
