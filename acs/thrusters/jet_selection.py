"""Jet selection: turns an angular impulse into pulses, for the least gas.

    minimise sum(t_i)  such that  sum(torque_i t_i) = impulse,  t_i >= 0

A linear programme with three equations has a solution on at most three nozzles, and those are the corners of the face
of the torques' convex hull that the impulse points through. The faces are found once, so each period
only looks for the one whose on-times are all positive.

A nozzle is on or off, and opens for no less than its minimum impulse. What is too small to fire is owed, as one vector,
so that demands in opposite directions cancel and cost nothing. In an unloading, a nozzle's last pulse is lengthened by
what would be too small to fire after it, so that the whole impulse is given.
"""

from typing import NamedTuple

from acs.jit.compiling import kernel, rare_kernel
from acs.jit.records import Array3, Array33, Records
from acs.maths.constants import NEVER, TICK, TICKS_PER_SECOND
from acs.maths.vectors import ZERO, Vec3, add, add_scaled, mat, matvec, put, scale, vec


class Nozzle:
    torque: Array3
    closes: int  # tick


class Trio:
    members: Array3
    on_times: Array33  # from angular impulse


class Pulse:
    time: float
    nozzle: int
    duration: float


class JetState:
    thrust: float
    shortest: float  # pulse
    owed: Array3  # angular impulse asked for, and not yet fired
    on_time: float
    pulse_count: int
    unload_to: float
    unload_torque: float
    to_unload: Array3  # angular impulse still to be given to the vehicle, body axes
    deadband: float
    lead: float
    top_rate: float
    acceleration: float  # of the vehicle, in the worst direction
    early_gate: float  # the errors at which they cover a shortfall that lasts, and one that passes
    late_gate: float
    covering: bool
    last_covered: float  # time


class Jets(NamedTuple):
    nozzles: Records
    trios: Records
    pulses: Records
    valves: JetState


@rare_kernel
def cheapest_trio(jets: Jets, impulse: Vec3) -> tuple[int, Vec3]:
    """The trio that gives `impulse` for the least gas, and its nozzles' on-times."""
    best, best_times, best_least = 0, ZERO, -1e300
    for index in range(len(jets.trios)):
        times = matvec(mat(jets.trios[index].on_times), impulse)
        least = min(times[0], min(times[1], times[2]))
        if least > best_least:
            best, best_times, best_least = index, times, least
    return best, best_times


@kernel
def share_within(jets: Jets, impulse: Vec3, span: float) -> float:
    """How much of `impulse` the nozzles can give in `span` seconds."""
    times = cheapest_trio(jets, impulse)[1]
    return span / max(max(times[0], times[1]), max(times[2], span))


@rare_kernel
def fire(jets: Jets, now: int, period: float, impulse: Vec3) -> None:
    """Open nozzles to give the vehicle `impulse` [N m s, body axes], or as much of it as fits in one period."""
    valves = jets.valves
    owed = add_scaled(vec(valves.owed), share_within(jets, impulse, period), impulse)
    trio, times = cheapest_trio(jets, owed)
    to_come = matvec(mat(jets.trios[trio].on_times), vec(valves.to_unload))
    for member in range(3):
        index = int(jets.trios[trio].members[member])
        nozzle = jets.nozzles[index]
        if times[member] >= valves.shortest and nozzle.closes <= now:
            duration = max(min(times[member], period), valves.shortest)
            duration += to_come[member] if 0.0 < to_come[member] < valves.shortest else 0.0
            ticks = max(int(duration * TICKS_PER_SECOND + 0.5), 1)
            nozzle.closes = now + ticks
            owed = add_scaled(owed, -ticks * TICK, vec(nozzle.torque))
            pulse = jets.pulses[valves.pulse_count]
            pulse.time, pulse.nozzle, pulse.duration = now * TICK, index, ticks * TICK
            valves.pulse_count += 1
            valves.on_time += pulse.duration
    put(valves.owed, scale(share_within(jets, owed, valves.shortest + period), owed))


@kernel
def open_torque(jets: Jets, now: int) -> tuple[Vec3, int]:
    """Torque of the open nozzles [N m, body axes], and the tick at which the first of them closes."""
    torque, closes = ZERO, NEVER
    for nozzle in jets.nozzles:
        if nozzle.closes > now:
            torque = add(torque, vec(nozzle.torque))
            closes = min(closes, nozzle.closes)
    return torque, closes
