"""Propagates the loop to the next event, or until the state needs the timeline."""

import math

from acs.guidance.tracking import Tracking, compare, guide
from acs.jit.compiling import entry, kernel
from acs.maths.constants import NEVER, TICK, TICKS_PER_SECOND
from acs.maths.periods import tick_after
from acs.maths.vectors import ZERO, add, add_scaled, dot, mat, matvec, put, vec
from acs.thrusters.jet_selection import open_torque
from disturbances.runtime.laws import update_laws
from disturbances.runtime.scheduled import resume
from timeline.loop.actuation import actuate
from timeline.loop.appendages import drive, fastest_rate
from timeline.loop.integration import integrate
from timeline.loop.monitors import monitor
from timeline.loop.recording import commit, record, settle
from timeline.loop.state import BREATHER, LAW_SIGNALLED, Arrival, Loop, Step

MOST_STEPS = 1_000_000  # steps; then Python gets a turn, to show progress or be interrupted


@entry
def advance(loop: Loop, until: int) -> int:
    """Returns the reasons for stopping before `until`, or 0. The loop's time says where it stopped."""
    body = loop.body
    end = body.now  # The first step has no length: it shows the loop what the timeline has changed.
    signals = BREATHER
    for _ in range(MOST_STEPS):
        span = (end - body.now) * TICK
        arrival = _step_to(loop, end)
        commit(loop, arrival.step, end)
        wake = monitor(loop, arrival, span)
        if update_laws(loop.laws):
            wake |= LAW_SIGNALLED
        if wake == 0 and end < until and end == body.next_control:
            body.periods += 1
            body.next_control = tick_after(body.periods, loop.plant.period, loop.plant.period_excess)
            if loop.plant.controlled:
                wake = actuate(loop, arrival)
        if wake or end == until:
            signals = wake
            break
        drive(loop.appendages, loop, arrival.step)
        if end >= loop.schedule.line.until or end >= body.thrusters_change:
            _change_torques(loop)
        end = _next_stop(loop, arrival.step, until)
    settle(loop.totals, loop.accounts, loop.schedule, body)
    return signals


@kernel
def _step_to(loop: Loop, end: int) -> Arrival:
    """Samples on the way are side steps from the same start, so they do not alter the trajectory."""
    cursor = loop.recorder.cursor
    while True:
        tick = min(end, cursor.next)
        step = integrate(loop, (tick - loop.body.now) * TICK)
        tracking = Tracking(ZERO, ZERO, ZERO, ZERO)
        if loop.plant.controlled:
            tracking = compare(guide(loop.guidance, tick * TICK), step.attitude, step.rate)
        if tick == cursor.next:
            record(loop, Arrival(step, tracking), tick)
        if tick == end:
            return Arrival(step, tracking)


@kernel
def _change_torques(loop: Loop) -> None:
    body = loop.body
    settle(loop.totals, loop.accounts, loop.schedule, body)
    resume(loop.schedule, body.now)
    torque, body.thrusters_change = open_torque(loop.jets, body.now)
    body.pushed = body.thrusters_change != NEVER or loop.schedule.line.count > 0
    put(body.thruster_torque, torque)


@kernel
def _next_stop(loop: Loop, step: Step, until: int) -> int:
    """The next event, knot, valve closing or control period, cut into equal steps if the vehicle turns fast."""
    body, line = loop.body, loop.schedule.line
    end = min(min(until, body.next_control), min(line.until, body.thrusters_change))
    span = (end - body.now) * TICK
    torque = add_scaled(add(vec(line.torque), vec(body.thruster_torque)), (end - line.since) * TICK, vec(line.slope))
    pieces = 1.0
    for effect in loop.laws.effects:
        torque = add(torque, vec(effect.torque))
        if effect.longest_step > 0.0:
            pieces = max(pieces, span / effect.longest_step)
    speeding = matvec(mat(body.inverse_inertia), torque) if dot(torque, torque) != 0.0 else ZERO
    nutation = 0.25 / loop.plant.least_inertia
    steady = dot(step.rate, step.rate) + nutation * nutation * dot(step.cluster_momentum, step.cluster_momentum)
    steady = max(steady, fastest_rate(loop.appendages) ** 2)
    turn_squared, angle = span * span * (steady + span * span * dot(speeding, speeding)), loop.plant.step_angle
    if turn_squared > angle * angle:
        gathered = math.sqrt(math.sqrt(dot(speeding, speeding)) / angle)
        pieces = max(pieces, span * (math.sqrt(steady) / angle + gathered))
    if pieces <= 1.0:
        return end
    return body.now + max(math.ceil(span / math.ceil(min(pieces, 1e12)) * TICKS_PER_SECOND - 1e-3), 1)
