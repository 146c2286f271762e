"""Takes the gimbals from the steering law, to cross to a branch that null motion cannot reach.

On the way the cluster holds h(q) in place of the path's h, and the vehicle takes the difference. So its error is

    e(t) = e(0) + J^-1 integral of (h - h(q)) dt

The joints' rates are chosen, within their limits, to keep that small and to end with none. They then borrow momentum
first one way and then the other, and about the heavier axes. A crossing is made if its price and the trajectory after
it cost less than staying, by the one cost of `acs.cmg.planning.search`.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from acs.cmg.assembly import momentum_at
from acs.cmg.planning.branches import SAME_BRANCH, is_endless, unwound
from acs.cmg.planning.search import Search, Trajectory, error_price
from acs.cmg.planning.usable_envelope import MARGIN, UsableEnvelope
from acs.jit.records import Array
from acs.maths.resampling import resampled

STEPS = 20  # of steady rates
SLACK = 2.0  # its duration over the least, which leaves the joints time for a detour
MOST_DETOURS = 3  # gimbals that are tried both ways round: those with farthest to go
MOST_SHAPED = 4  # of the straight crossings, the gentlest, whose rates are then optimised
MOST_GAIN = 12.0  # by which that can be hoped to cut the error
END_WEIGHT = 3.5  # of the last error, the miss of the goal in radians, and any overflow, against each other error


class Crossing(NamedTuple):
    times: Array
    positions: Array
    error: float  # the peak, as a share of the error limit
    borrowed: float  # what thrusters would have to make up, in rotors' momenta
    onward: float  # the cost of the trajectory after it


def reconfiguration(
    search: Search, here: Trajectory, staying: float, error: Array, envelope: UsableEnvelope
) -> Crossing | None:
    """The best crossing, if it costs less than `staying`. `error` is the attitude's now."""
    gate = search.tolerance.crossing_gate

    def cost(crossing: Crossing, gain: float = 1.0) -> float:
        peak = crossing.error / gain
        beyond = 0.0 if peak < gate else crossing.borrowed if search.tolerance.has_thrusters else peak - gate
        return crossing.onward + error_price(peak, gate) + beyond

    others = [other for other in search.elsewhere(here) if other.cost < staying]
    straight = [crossing for other in others for crossing in _straight_crossings(search, other, error)]
    best = None
    for crossing in sorted(straight, key=lambda crossing: cost(crossing, MOST_GAIN))[:MOST_SHAPED]:
        if cost(crossing, MOST_GAIN) < staying:
            shaped = _shaped(search, crossing, error, envelope.limit)
            if cost(shaped) < staying and _is_within_limits(search, shaped, envelope):
                best, staying = shaped, cost(shaped)
    return best


def _straight_crossings(search: Search, other: Trajectory, error: Array) -> list[Crossing]:
    """To where `other` will be by then. A gimbal without stops may go either way round."""
    cluster, times = search.cluster, search.path.times
    now, free, rate_limits = cluster.joints["position"], cluster.free, cluster.joints["rate_limit"]
    moves, endless = unwound(cluster, other.positions[0], now) - now, np.flatnonzero(is_endless(cluster))
    either_way, crossings = endless[np.argsort(-np.abs(moves[endless]))[:MOST_DETOURS]], []
    for detours in itertools.product((0, 1), repeat=len(either_way)):
        way = other.positions - other.positions[0] + moves
        way[:, either_way] -= detours * np.copysign(math.tau, moves[either_way])
        needed = SLACK * np.maximum(np.abs(way[:, free]) / rate_limits[free], SAME_BRANCH / rate_limits[free]).max(
            axis=1
        )
        spare = np.maximum.accumulate(times - times[0] - needed)
        steps = np.linspace(times[0], np.interp(0.0, spare, times), STEPS + 1)
        move = resampled(way, times, steps[-1:])[0]
        if spare[-1] > 0 and np.abs(move).max() > 0.5 * SAME_BRANCH:
            crossings.append(_judged(search, steps, np.linspace(now, now + move, STEPS + 1), error, other.cost))
    return crossings


def _judged(search: Search, times: Array, positions: Array, error: Array, onward: float) -> Crossing:
    left = resampled(search.path.momenta, search.path.times, times) - momentum_at(search.cluster, positions)
    errors = error + (times[1] - times[0]) * left.cumsum(axis=0) @ search.tolerance.compliance
    borrowed = np.linalg.norm(np.diff(left, axis=0), axis=1).sum() / search.cluster.state.rotor_momentum
    return Crossing(times, positions, float(np.linalg.norm(errors, axis=1).max()), float(borrowed), onward)


def _shaped(search: Search, straight: Crossing, error: Array, limit: float) -> Crossing:
    """By least squares. Each rate is its limit times the sine of an unknown."""
    from scipy.optimize import least_squares  # slow to import, and few runs need it

    cluster, free, (times, line, peak, _, onward) = search.cluster, search.cluster.free, straight
    step, rotor = times[1] - times[0], cluster.state.rotor_momentum
    longest = step * cluster.joints["rate_limit"][free]
    wanted = resampled(search.path.momenta, search.path.times, times[1:])
    fullest = max((1 - 2 * MARGIN) * limit, np.linalg.norm(wanted - cluster.state.dying_momentum, axis=1).max())
    start = np.arcsin(np.diff(line[:, free], axis=0) / longest).ravel()
    weights = np.r_[np.ones(STEPS - 1), END_WEIGHT][:, None] / peak

    def positions(unknowns: Array) -> Array:
        moved = np.tile(line[0], (len(unknowns), STEPS, 1))
        moved[..., free] += (longest * np.sin(unknowns.reshape(len(unknowns), STEPS, -1))).cumsum(axis=1)
        return moved

    def residuals(unknowns: Array) -> Array:
        """A row for each row of `unknowns`."""
        moved = positions(unknowns)
        held = momentum_at(cluster, moved)
        errors = error + step * (wanted - held).cumsum(axis=1) @ search.tolerance.compliance
        overflow = np.maximum(np.linalg.norm(held - cluster.state.dying_momentum, axis=2) - fullest, 0.0) / rotor
        ends = [STEPS * (wanted[-1] - held[:, -1]) / rotor, END_WEIGHT * (moved[:, -1] - line[-1])[:, free]]
        return np.hstack(
            [(weights * errors).reshape(len(moved), -1), END_WEIGHT * overflow, *ends, 0.01 * (unknowns - start)]
        )

    def jacobian(unknowns: Array) -> Array:
        nudged = residuals(unknowns + 1e-6 * np.eye(len(start) + 1, len(start), -1))
        return np.asarray((nudged[1:] - nudged[0]).T / 1e-6)

    found = least_squares(
        lambda one: residuals(one[None])[0], start, jacobian, method="lm", x_scale=1.0, ftol=1e-2, max_nfev=40
    )
    return _judged(search, times, np.r_[line[:1], positions(found.x[None])[0]], error, onward)


def _is_within_limits(search: Search, crossing: Crossing, envelope: UsableEnvelope) -> bool:
    """Of the stops, and of saturation unless the cluster is as full already."""
    held = momentum_at(search.cluster, crossing.positions) - search.cluster.state.dying_momentum
    usage = np.linalg.norm(held, axis=1) / envelope.room(held)
    is_clear = (np.abs(crossing.positions) <= search.cluster.joints["stop"]).all()
    return bool(is_clear and usage.max() <= max(1 - MARGIN, usage[0]))
