"""When and how long the thrusters fire."""

from typing import NamedTuple

from acs.guidance import Tracking
from acs.maths.compiling import kernel, rare_kernel
from acs.maths.constants import NEVER, TICK, TICKS_PER_SECOND
from acs.maths.records import Array3, Array33, Records
from acs.maths.vectors import ZERO, Mat3, Vec3, add, add_scaled, dot, mat, matvec, norm, put, scale, unit, vec


class Nozzle:
    torque: Array3
    owed: float  # on-time asked for but still below the minimum
    closes: int  # tick


class Trio:
    members: Array3
    on_times: Array33  # from angular impulse


class Pulse:
    time: float
    nozzle: int
    duration: float


class Firing:
    thrust: float
    shortest: float
    unload_to: float
    unload_torque: float
    deadband: float
    lead: float
    top_rate: float
    to_unload: Array3  # angular impulse still to be given to the vehicle, body axes
    holding: bool  # attitude, because the cluster cannot
    on_time: float
    pulse_count: int


class Jets(NamedTuple):
    nozzles: Records
    trios: Records
    pulses: Records
    firing: Firing


@kernel
def ask_for_relief(firing: Firing, momentum: Vec3, reach: float) -> None:
    """At saturation: take the cluster back to `unload_to` of its envelope."""
    excess = max(norm(momentum) - firing.unload_to * reach, 0.02 * reach)
    put(firing.to_unload, scale(-excess, unit(momentum)))


@rare_kernel
def fire(jets: Jets, now: int, period: float, wanted: Vec3, tracking: Tracking, inertia: Mat3) -> Vec3:
    """Open nozzles for this period. Returns the mean torque of the dump, which the cluster should absorb."""
    firing = jets.firing
    dump = vec(firing.to_unload)
    left, direction = norm(dump), unit(dump)
    paid = min(left, firing.unload_torque * period)
    put(firing.to_unload, scale(left - paid, direction))
    # The thrusters also take over any torque that is still filling the cluster.
    unloading = scale(paid + max(-dot(wanted, direction), 0.0) * period, direction)
    impulse = add(unloading, _holding_impulse(firing, tracking, inertia)) if firing.holding else unloading
    share = _allocate(jets, impulse, period)
    _open_nozzles(jets, now, period)
    return scale(share / period, unloading)


@kernel
def _holding_impulse(firing: Firing, tracking: Tracking, inertia: Mat3) -> Vec3:
    """A phase-plane law: bring error + lead * rate back inside the deadband, axis by axis."""
    error = tracking.attitude_error
    largest = firing.deadband + firing.lead * firing.top_rate
    signal = add_scaled(scale(min(1.0, largest / (norm(error) + 1e-300)), error), firing.lead, tracking.rate_error)
    band = firing.deadband
    beyond = (_beyond(signal[0], band), _beyond(signal[1], band), _beyond(signal[2], band))
    return matvec(inertia, scale(-1.0 / firing.lead, beyond))


@kernel
def _beyond(value: float, band: float) -> float:
    return value - min(max(value, -band), band)


@kernel
def _allocate(jets: Jets, impulse: Vec3, period: float) -> float:
    """Owe the cheapest nozzles their on-times. Returns the share of `impulse` that fits in one period."""
    best, best_times, best_least = 0, ZERO, -1e300
    for index in range(len(jets.trios)):
        times = matvec(mat(jets.trios[index].on_times), impulse)
        least = min(times[0], min(times[1], times[2]))
        if least > best_least:
            best, best_times, best_least = index, times, least
    share = period / max(max(best_times[0], best_times[1]), max(best_times[2], period))
    for member in range(3):
        jets.nozzles[int(jets.trios[best].members[member])].owed += share * max(best_times[member], 0.0)
    return share


@kernel
def _open_nozzles(jets: Jets, now: int, period: float) -> None:
    firing = jets.firing
    for index in range(len(jets.nozzles)):
        nozzle = jets.nozzles[index]
        if nozzle.owed >= firing.shortest and nozzle.closes <= now:
            ticks = max(int(max(min(nozzle.owed, period), firing.shortest) * TICKS_PER_SECOND + 0.5), 1)
            nozzle.closes = now + ticks
            nozzle.owed = min(nozzle.owed - ticks * TICK, firing.shortest)
            pulse = jets.pulses[firing.pulse_count]
            pulse.time, pulse.nozzle, pulse.duration = now * TICK, index, ticks * TICK
            firing.pulse_count += 1
            firing.on_time += pulse.duration


@kernel
def open_torque(jets: Jets, now: int) -> tuple[Vec3, int]:
    """Torque of the open nozzles [N m, body axes], and the tick at which the first of them closes."""
    torque, closes = ZERO, NEVER
    for nozzle in jets.nozzles:
        if nozzle.closes > now:
            torque = add(torque, vec(nozzle.torque))
            closes = min(closes, nozzle.closes)
    return torque, closes
