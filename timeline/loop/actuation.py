"""One control period: control, steer, fire."""

import math

from acs.cmg.cluster import DELIVERED, LAW, PLANNED_MOMENTUM, RATE_LIMIT, SATURATION, SINGULARITY, STOP, plan_at
from acs.cmg.steering.enforcement import steer
from acs.controller.execution import control
from acs.controller.lean import HOLDING, IDLE, LEANING, PAUSE, RETURNING, is_upright, leaned, stand_down
from acs.guidance.tracking import Tracking
from acs.jit.compiling import kernel
from acs.maths.constants import TICK
from acs.maths.vectors import ZERO, Vec3, add, add_scaled, dot, mat, norm, put, scale, sub, vec
from acs.thrusters.duties import ask_for_relief, error_at_rest, holding_impulse, unloading_torque
from acs.thrusters.jet_selection import fire
from timeline.loop.state import COVERING, DUTY_CHANGED, OFF_PLAN, PULSES_FULL, STALLED, STEERING_FAILED, Arrival, Loop

NOTICEABLE = 0.05  # share of the command: a smaller shortfall is the steering law's ordinary damping
NEGLIGIBLE = 1e-4  # of the cluster's torque limit, for when the command itself is about zero
STALL_PERIODS = 5  # of shortfall in a row: fewer is a singularity passed, not one rested on
EPISODE_GAP = 300  # control periods without covering, after which the next is logged anew
STRAYED = 0.1  # of the capacity, from the plan's, at which it is made again
COMPARE_EVERY = 16  # control periods


@kernel
def actuate(loop: Loop, arrival: Arrival) -> int:
    """Returns the reasons, if any, to wake the timeline."""
    step, tracking = arrival
    period, signals = loop.plant.period * TICK, 0
    has_jets, steerable = len(loop.jets.nozzles) > 0, loop.cluster.state.capacity > 0.0
    wanted, unloading = ZERO, ZERO
    if loop.lean.duty != IDLE:
        signals = _update_duty(loop)
        state, excess = loop.cluster.state, sub(step.cluster_momentum, vec(loop.controller.regulation.bias))
        working, limit = (
            sub(step.cluster_momentum, vec(state.dying_momentum)),
            loop.plant.saturation_limit * loop.monitors.reach,
        )
        tracking = leaned(loop.lean, tracking, excess, working, limit, period)
    put(loop.body.attitude_error, tracking.attitude_error)
    if steerable:
        wanted = control(loop.controller, tracking, mat(loop.body.inertia), step.cluster_momentum, loop.body.starved)
    # An unloading waits for gimbals that are at their rate limit.
    is_hurried = loop.body.starved and loop.cluster.state.cause == RATE_LIMIT
    if has_jets and _is_unloading(loop) and not is_hurried:
        unloading = unloading_torque(loop.jets, wanted if loop.monitors.saturated else ZERO, period)
        wanted = add(wanted, unloading)
    if steerable:
        shortfall, cause = steer(loop.cluster, wanted, period, loop.body.now * TICK)
        signals |= _note_shortfall(loop, wanted, shortfall, cause)
    if has_jets:
        signals |= _thrust(loop, tracking, unloading, period)
    if loop.body.periods % COMPARE_EVERY == 0 and _has_left_the_plan(loop):
        signals |= OFF_PLAN
    return signals


@kernel
def _update_duty(loop: Loop) -> int:
    """A station's manager holds its lean while the cluster is saturated or being unloaded."""
    lean, monitors, now, before = loop.lean, loop.monitors, loop.body.now * TICK, loop.lean.duty
    if before == RETURNING:
        if is_upright(lean):
            stand_down(lean)
        return 0
    if monitors.saturated or monitors.lost or norm(vec(loop.jets.valves.to_unload)) > 0.0:
        lean.held_until = max(lean.held_until, now + PAUSE / lean.orbit_rate)
    lean.duty = HOLDING if now < lean.held_until else LEANING
    return 0 if lean.duty == before else DUTY_CHANGED


@kernel
def _has_left_the_plan(loop: Loop) -> bool:
    """Not while the momentum is on its way somewhere else, nor in a plan's first interval."""
    state, plan, time = loop.cluster.state, loop.cluster.plan, loop.body.now * TICK
    is_busy = state.reconfiguring or loop.body.starved or loop.monitors.lost or loop.monitors.saturated
    if time >= plan[-1, 0] or time < plan[1, 0] or is_busy or norm(vec(loop.jets.valves.to_unload)) > 0.0:
        return False
    before, after, share = plan_at(loop.cluster, time)
    planned = add_scaled(scale(1.0 - share, vec(before[PLANNED_MOMENTUM:])), share, vec(after[PLANNED_MOMENTUM:]))
    return norm(sub(vec(state.momentum_body), add(planned, vec(state.dying_momentum)))) > STRAYED * state.capacity


@kernel
def _is_unloading(loop: Loop) -> bool:
    valves, monitors, state = loop.jets.valves, loop.monitors, loop.cluster.state
    if dot(vec(valves.to_unload), vec(valves.to_unload)) > 0.0:
        return True
    if state.capacity > 0.0 and monitors.usage >= loop.plant.saturation_limit and not state.reconfiguring:
        ask_for_relief(valves, sub(vec(state.momentum_body), vec(state.dying_momentum)), monitors.reach)
        return True
    return False


@kernel
def _thrust(loop: Loop, tracking: Tracking, unloading: Vec3, period: float) -> int:
    jets, state, now, signals = loop.jets, loop.cluster.state, loop.body.now, 0
    valves, impulse = jets.valves, scale(period, unloading)
    valves.covering = loop.body.starved and (valves.covering or _is_at_risk(loop, tracking, unloading, period))
    if state.capacity == 0.0:
        impulse = add(impulse, holding_impulse(valves, tracking, mat(loop.body.inertia)))
    elif valves.covering:
        impulse = add_scaled(impulse, -period, vec(state.missing))
        if now * TICK > valves.last_covered + EPISODE_GAP * period:
            signals |= COVERING
        valves.last_covered = now * TICK
    if dot(impulse, impulse) > 0.0:
        fire(jets, now, period, impulse)
        loop.body.thrusters_change = now
        if valves.pulse_count + len(jets.nozzles) > len(jets.pulses):
            signals |= PULSES_FULL
    return signals


@kernel
def _is_at_risk(loop: Loop, tracking: Tracking, unloading: Vec3, period: float) -> bool:
    valves, state = loop.jets.valves, loop.cluster.state
    if state.reconfiguring and not state.covers_crossing:
        return False
    if state.cause != RATE_LIMIT and dot(unloading, vec(state.missing)) > 0.0:
        return True  # the thrusters need only leave out what the cluster cannot absorb
    passing = state.reconfiguring or state.cause == RATE_LIMIT or state.cause == LAW
    return error_at_rest(valves, tracking, period) > (valves.late_gate if passing else valves.early_gate)


@kernel
def _note_shortfall(loop: Loop, wanted: Vec3, shortfall: Vec3, cause: int) -> int:
    state, monitors = loop.cluster.state, loop.monitors
    missing = 0.0 if cause == DELIVERED else norm(shortfall)
    loop.body.starved = missing > 0.0 and missing > NOTICEABLE * norm(wanted) + NEGLIGIBLE * state.torque_limit
    if not loop.body.starved:
        state.stalled_periods = 0
        return STEERING_FAILED if math.isnan(missing) and math.isfinite(norm(wanted)) else 0
    state.cause = SATURATION if monitors.saturated else cause
    put(state.missing, shortfall)
    state.shortfall_time[state.cause] += loop.plant.period * TICK
    state.shortfall_impulse[state.cause] += missing * loop.plant.period * TICK
    if state.reconfiguring or not (state.cause == SINGULARITY or state.cause == STOP):
        return 0
    state.stalled_periods += 1
    if state.stalled_periods < STALL_PERIODS or monitors.error < state.patience * loop.plant.error_limit:
        return 0
    return STALLED
