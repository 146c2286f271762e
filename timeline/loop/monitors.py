"""Finds peaks and crossings after every step, so that none depends on how the history is sampled."""

import math

from acs.cmg.envelope import reach_toward
from acs.controller.lean import IDLE
from acs.jit.compiling import kernel
from acs.maths.constants import TICK
from acs.maths.rotations import to_matrix
from acs.maths.vectors import Vec3, dot, matvec, norm, put, sub, vec
from timeline.loop.recording import settle
from timeline.loop.state import (
    CONTROL_LOST,
    CONTROL_REGAINED,
    MARGIN_FOUND,
    NOT_FINITE,
    RELIEVED,
    SATURATED,
    SLOWED,
    UNLOAD_DUE,
    Arrival,
    Loop,
)

RELIEF_GAP = 0.02  # of the envelope, so that riding the limit is one episode
MARGIN_ERROR = 5e-4  # of the envelope
REGAINED = 0.25  # of the error limit


@kernel
def monitor(loop: Loop, arrival: Arrival, span: float) -> int:
    """Returns the reasons, if any, to wake the timeline."""
    step = arrival.step
    rate_squared, signals = dot(step.rate, step.rate), 0
    if not math.isfinite(rate_squared):
        return NOT_FINITE
    if rate_squared <= loop.monitors.wake_below_rate * abs(loop.monitors.wake_below_rate):
        signals |= SLOWED
    if len(loop.cluster.rotors) > 0:
        signals |= _monitor_momentum(loop, arrival, span)
    else:
        loop.monitors.sample_peak = max(loop.monitors.sample_peak, math.sqrt(rate_squared))
    if loop.plant.controlled:
        signals |= _monitor_error(loop, arrival.tracking.attitude_error, span)
    return signals


@kernel
def _monitor_momentum(loop: Loop, arrival: Arrival, span: float) -> int:
    monitors, now = loop.monitors, loop.body.now * TICK
    momentum = arrival.step.cluster_momentum
    size = norm(momentum)
    unsaturated_so_far = not monitors.ever_saturated
    signals = _monitor_saturation(loop, span)
    monitors.orbit_peak_momentum = max(monitors.orbit_peak_momentum, size)
    monitors.sample_peak = max(monitors.sample_peak, size)
    is_peak = size > monitors.peak_momentum
    if is_peak:
        monitors.peak_momentum, monitors.peak_time = size, now
    if unsaturated_so_far and (is_peak or monitors.ever_saturated):
        settle(loop.totals, loop.accounts, loop.schedule, loop.body)
        loop.totals.mark += 1
        monitors.mark_time = now
        put(monitors.mark_momentum, matvec(to_matrix(arrival.step.attitude), momentum))
    if size <= monitors.wake_below_momentum:
        signals |= MARGIN_FOUND
    if monitors.usage >= monitors.wake_above_usage:
        signals |= UNLOAD_DUE
    return signals


@kernel
def _monitor_saturation(loop: Loop, span: float) -> int:
    monitors, state, limit = loop.monitors, loop.cluster.state, loop.plant.saturation_limit
    working = sub(vec(state.momentum_body), vec(state.dying_momentum))
    size, before = norm(working), monitors.usage
    near = size > (min(limit, monitors.wake_above_usage) - 2.0 * RELIEF_GAP) * state.capacity
    monitors.reach = state.capacity
    if near or (loop.plant.measures_margin and _may_be_fullest(loop, working)):
        _gauge(loop, working, near)
    monitors.usage = size / monitors.reach if monitors.reach > 0.0 else 1.0
    if monitors.usage >= limit:
        monitors.orbit_saturated = monitors.ever_saturated = True
        monitors.saturated_for += span
        if not monitors.saturated:
            monitors.saturated = True
            monitors.saturation_time = _crossing_time(loop, span, before, monitors.usage, limit)
            return SATURATED
    elif monitors.saturated and monitors.usage < limit - RELIEF_GAP:
        monitors.saturated = False
        return RELIEVED
    return 0


@kernel
def _gauge(loop: Loop, momentum: Vec3, near: bool) -> None:
    """Works out the envelope's reach. Control learns it only `near` a level, so measuring never changes a flight."""
    monitors, state = loop.monitors, loop.cluster.state
    direction, known = vec(state.known_direction), state.known_reach
    monitors.gauged_reach = reach_toward(loop.cluster, momentum, loop.scratch)
    put(monitors.gauged_momentum, momentum)
    usage = norm(momentum) / monitors.gauged_reach if monitors.gauged_reach > 0.0 else 1.0
    monitors.peak_usage = max(monitors.peak_usage, usage)
    if near:
        monitors.reach = monitors.gauged_reach
    else:
        put(state.known_direction, direction)
        state.known_reach = known


@kernel
def _may_be_fullest(loop: Loop, momentum: Vec3) -> bool:
    """The reach is slow to find, and usage changes by no more than the change of momentum over the capacity."""
    monitors, capacity = loop.monitors, loop.cluster.state.capacity
    if norm(momentum) <= monitors.peak_usage * capacity:
        return False
    if monitors.gauged_reach == 0.0 or loop.cluster.state.spherical:
        return True
    gauged = vec(monitors.gauged_momentum)
    spare = monitors.peak_usage + MARGIN_ERROR - norm(gauged) / monitors.gauged_reach
    return norm(sub(momentum, gauged)) > spare * capacity


@kernel
def _monitor_error(loop: Loop, off: Vec3, span: float) -> int:
    monitors, limit, error = loop.monitors, loop.plant.error_limit, norm(off)
    monitors.peak_error = max(monitors.peak_error, error)
    if loop.lean.duty != IDLE:
        error = norm(sub(off, vec(loop.lean.angle)))
    before, monitors.error = monitors.error, error
    if not monitors.lost and error > limit:
        monitors.lost, monitors.loss_time = True, _crossing_time(loop, span, before, error, limit)
        return CONTROL_LOST
    if monitors.lost and error < REGAINED * limit:
        monitors.lost = False
        return CONTROL_REGAINED
    return 0


@kernel
def _crossing_time(loop: Loop, span: float, before: float, after: float, level: float) -> float:
    return loop.body.now * TICK - span * min((after - level) / max(after - before, 1e-300), 1.0)
