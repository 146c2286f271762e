"""Runs a station's momentum manager, which commands a lean from the torque equilibrium for the controller to hold.

    d2a/dt2 = -K (a, da/dt, r, z),    r = h - bias + J dw,    dz/dt = (h - bias) . pitch axis

a is the lean, as a rotation vector in body axes, and r what the cluster would hold if the vehicle stopped leaning.
`lean_design` finds K. The lean keeps within `max_offset`, and turns no faster than half of the cluster's spare momentum
allows. It holds still while the thrusters unload.
"""

import math

from acs.guidance.tracking import Tracking
from acs.jit.compiling import entry, kernel
from acs.jit.records import Array, Array3, Array33
from acs.maths.vectors import ZERO, Vec3, add, add_scaled, cross, dot, mat, matvec, norm, put, scale, sub, unit, vec

IDLE, LEANING, HOLDING, RETURNING = range(4)  # it returns to zero when a slew or another mode takes the attitude

SPARE_SHARE = 0.5  # of what is left of the envelope, and of one unit's torque
SETTLING = 8.0  # orbit rates, at which a lean comes to rest: well above those of its own motion
PAUSE = 0.06  # rad of orbit, about a minute: it takes over again this long after what made it hold
FORECAST_STEP = 0.04  # rad of orbit: a third of the time in which a lean comes to rest


class Lean:
    duty: int
    held_until: float
    angle: Array3
    rate: Array3
    integral: float
    peak: float
    # The rest is its design. Each gain, and each term of dr/dt, is a matrix on the angle, the rate and r.
    max_offset: float
    orbit_rate: float
    torque_limit: float
    inertia: Array33
    pitch_axis: Array3
    angle_gain: Array33
    rate_gain: Array33
    momentum_gain: Array33
    integral_gain: Array3
    angle_torque: Array33
    rate_torque: Array33
    momentum_torque: Array33


@kernel
def leaned(lean: Lean, tracking: Tracking, excess: Vec3, working: Vec3, limit: float, period: float) -> Tracking:
    """`tracking` as from the lean, which then moves on a period.

    `excess` is the cluster's momentum less its bias, and the `working` units saturate at `limit`.
    """
    angle, rate = vec(lean.angle), vec(lean.rate)
    acceleration = _step(lean, add(excess, matvec(mat(lean.inertia), tracking.rate_error)), working, limit, period)
    acceleration = add(acceleration, add(tracking.target_acceleration, cross(tracking.target_rate, rate)))
    error, rate_error = sub(tracking.attitude_error, angle), sub(tracking.rate_error, rate)
    return Tracking(error, rate_error, add(tracking.target_rate, rate), acceleration)


@kernel
def _step(lean: Lean, at_rest: Vec3, working: Vec3, limit: float, period: float) -> Vec3:
    """Returns the acceleration."""
    angle, rate, inertia = vec(lean.angle), vec(lean.rate), mat(lean.inertia)
    settling = min(SETTLING * lean.orbit_rate, 0.5 / period)
    if lean.duty == LEANING:
        braking = add(matvec(mat(lean.angle_gain), angle), matvec(mat(lean.rate_gain), rate))
        braking = add_scaled(
            add(braking, matvec(mat(lean.momentum_gain), at_rest)), lean.integral, vec(lean.integral_gain)
        )
    else:
        braking = scale(settling, add_scaled(rate, 0.25 * settling * (lean.duty == RETURNING), angle))
    wanted, size = add_scaled(rate, -period, braking), norm(angle)
    outward = dot(wanted, unit(angle)) - settling * (lean.max_offset - size)
    wanted = add_scaled(wanted, -max(outward, 0.0), unit(angle))
    share = _affordable(add(working, matvec(inertia, rate)), matvec(inertia, wanted), limit)
    if lean.duty == LEANING and outward <= 0.0 and share == 1.0:  # or the integral would wind up
        lean.integral += period * dot(sub(at_rest, matvec(inertia, rate)), vec(lean.pitch_axis))
    acceleration = scale(1.0 / period, sub(scale(share, wanted), rate))
    torque, most = norm(matvec(inertia, acceleration)), SPARE_SHARE * lean.torque_limit
    if torque > most:
        acceleration = scale(most / torque, acceleration)
    angle = add_scaled(angle, period, add_scaled(rate, 0.5 * period, acceleration))
    size = norm(angle)
    put(lean.angle, angle if size <= lean.max_offset else scale(lean.max_offset / size, angle))
    put(lean.rate, add_scaled(rate, period, acceleration))
    lean.peak = max(lean.peak, min(size, lean.max_offset))
    return acceleration


@kernel
def _affordable(held: Vec3, lent: Vec3, limit: float) -> float:
    """The share of the momentum `lent` to the vehicle that the cluster can spare, when at rest it has `held`."""
    size, left = norm(held), sub(held, lent)
    most = size + SPARE_SHARE * max(limit - size, 0.0)
    if dot(left, left) <= most * most:
        return 1.0
    along, square = dot(held, lent), dot(lent, lent) + 1e-300
    return min((along + math.sqrt(along * along + square * (most - size) * (most + size))) / square, 1.0)


@entry
def lean_ahead(lean: Lean, times: Array, momenta: Array, bias: Vec3, now: Vec3, limit: float) -> None:
    """Changes `momenta` (n, 3) from what they would be with no lean. The cluster holds `now` at the first time."""
    inertia = mat(lean.inertia)
    change = sub(add(now, matvec(inertia, vec(lean.rate))), vec(momenta[0]))
    before = vec(momenta[0])
    put(momenta[0], now)
    for node in range(1, len(times)):
        span, after = times[node] - times[node - 1], vec(momenta[node])
        steps = max(math.ceil(span * lean.orbit_rate / FORECAST_STEP), 1)
        for step in range(steps if span > 0.0 else 0):
            angle, rate = vec(lean.angle), vec(lean.rate)
            at_rest = add(add_scaled(before, step / steps, sub(after, before)), change)
            _step(lean, sub(at_rest, bias), sub(at_rest, matvec(inertia, rate)), limit, span / steps)
            angle, rate = add(angle, vec(lean.angle)), add(rate, vec(lean.rate))
            torque = scale(0.5, add(matvec(mat(lean.angle_torque), angle), matvec(mat(lean.rate_torque), rate)))
            midway = add_scaled(change, 0.5 * span / steps, add(torque, matvec(mat(lean.momentum_torque), change)))
            change = add_scaled(change, span / steps, add(torque, matvec(mat(lean.momentum_torque), midway)))
        put(momenta[node], sub(add(after, change), matvec(inertia, vec(lean.rate))))
        before = after


@kernel
def is_upright(lean: Lean) -> bool:
    return norm(vec(lean.angle)) + norm(vec(lean.rate)) / lean.orbit_rate < 1e-9


@kernel
def stand_down(lean: Lean) -> None:
    lean.duty, lean.integral = IDLE, 0.0
    put(lean.angle, ZERO)
    put(lean.rate, ZERO)
