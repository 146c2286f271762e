"""Finds peaks and crossings after every step, so that none depends on how the history is sampled."""

import math

from acs.cmg.envelope import reach_toward
from acs.maths.compiling import kernel
from acs.maths.constants import TICK
from acs.maths.rotations import to_matrix
from acs.maths.vectors import dot, matvec, norm, put, sub, vec
from timeline.loop.bookkeeping import settle
from timeline.loop.state import (
    CONTROL_LOST,
    CONTROL_REGAINED,
    MARGIN_FOUND,
    NOT_FINITE,
    RELIEVED,
    SATURATED,
    SLOWED,
    Arrival,
    Loop,
)

RELIEF_GAP = 0.02  # of the envelope, so that riding the limit is one episode
REGAINED = 0.25  # of the error limit


@kernel
def watch_over(loop: Loop, arrival: Arrival, span: float) -> int:
    """Returns the reasons, if any, to wake the timeline."""
    step = arrival.step
    rate_squared, signals = dot(step.rate, step.rate), 0
    if not math.isfinite(rate_squared):
        return NOT_FINITE
    if rate_squared <= loop.watch.wake_below_rate * abs(loop.watch.wake_below_rate):
        signals |= SLOWED
    if len(loop.cluster.rotors) > 0:
        signals |= _watch_momentum(loop, arrival, span)
    if loop.plant.controlled:
        signals |= _watch_error(loop, norm(arrival.tracking.attitude_error), span)
    return signals


@kernel
def _watch_momentum(loop: Loop, arrival: Arrival, span: float) -> int:
    watch, now = loop.watch, loop.body.now * TICK
    momentum = arrival.step.cluster_momentum
    size = norm(momentum)
    unsaturated_so_far = not watch.ever_saturated
    signals = _watch_saturation(loop, span)
    watch.lap_peak_momentum = max(watch.lap_peak_momentum, size)
    is_peak = size > watch.peak_momentum
    if is_peak:
        watch.peak_momentum, watch.peak_time = size, now
    if unsaturated_so_far and (is_peak or watch.ever_saturated):
        settle(loop.books, loop.accounts, loop.schedule, loop.body)
        loop.books.mark += 1
        watch.mark_time = now
        put(watch.mark_momentum, matvec(to_matrix(arrival.step.attitude), momentum))
    if size <= watch.wake_below_momentum:
        signals |= MARGIN_FOUND
    return signals


@kernel
def _watch_saturation(loop: Loop, span: float) -> int:
    watch, state, limit = loop.watch, loop.cluster.state, loop.plant.saturation_limit
    working = sub(vec(state.momentum), vec(state.dying_momentum))
    size, before = norm(working), watch.usage
    near = size > (limit - 2.0 * RELIEF_GAP) * state.capacity
    watch.reach = reach_toward(loop.cluster, working, loop.scratch) if near else state.capacity
    watch.usage = size / watch.reach if watch.reach > 0.0 else 1.0
    if watch.usage >= limit:
        watch.lap_saturated = watch.ever_saturated = True
        watch.saturated_for += span
        if not watch.saturated:
            watch.saturated = True
            watch.saturation_time = _crossing_time(loop, span, before, watch.usage, limit)
            return SATURATED
    elif watch.saturated and watch.usage < limit - RELIEF_GAP:
        watch.saturated = False
        return RELIEVED
    return 0


@kernel
def _watch_error(loop: Loop, error: float, span: float) -> int:
    watch, limit = loop.watch, loop.plant.error_limit
    before, watch.error = watch.error, error
    watch.peak_error = max(watch.peak_error, error)
    if not watch.lost and error > limit:
        watch.lost, watch.loss_time = True, _crossing_time(loop, span, before, error, limit)
        return CONTROL_LOST
    if watch.lost and error < REGAINED * limit:
        watch.lost = False
        return CONTROL_REGAINED
    return 0


@kernel
def _crossing_time(loop: Loop, span: float, before: float, after: float, level: float) -> float:
    return loop.body.now * TICK - span * min((after - level) / max(after - before, 1e-300), 1.0)
