"""One step of a law in a forecast, which may be far longer than the law's own time constants.

The state x is the law's levels and the cluster's momentum, and f(x) is their rates: the level rates and the torque.
With the vehicle's motion taken at the middle of a step h from x0, the theta method is

    d = theta h f(x0 + d),    x1 = x0 + d / theta

While f changes little from step to step, the last step's f gives d at once. Otherwise Newton's method finds it, and
theta rises with the stiffness from 1/2, which is of second order and keeps a slow oscillation, to 1, which puts a
fast mode at its equilibrium. So a step is stable, and its cost bounded, however fast the law is.
"""

from typing import Annotated

from acs.jit.compiling import kernel, rare_kernel
from acs.jit.records import Array, Array3
from acs.maths.elimination import solve_in_place
from acs.maths.vectors import ZERO, Vec3, dot, mat, matvec, put, sub, transposed_matvec, vec
from acs.specs.quantities import LARGEST
from disturbances.protocol import LEVELS, Effect, Motion
from disturbances.runtime.laws import Slot, run_hook

STATES = LEVELS + 3
STEADY = 0.05  # change of a rate in a step: over the 1 to 2 % that an orbit makes, and an unstable step soon passes it
STIFF = 8.0  # sum of |h eigenvalue|^2 at which theta is 3/4: that of a mode which turns by two radians in a step
CONVERGED = 1e-3  # of d
NUDGE, LEAST_NUDGED = 1e-7, 1e-2  # for differences: a share of a state, or of this where the state is smaller
MOST_ITERATIONS, MOST_HALVINGS = 12, 30

States = Annotated[Array, (STATES,)]


class LongStep:
    """What one law keeps from step to step, and room to work in."""

    torque: Array3  # over the last step, inertial axes
    start: States  # x0
    change: States  # d
    rates: States  # f
    tried: States
    correction: States
    jacobian: Annotated[Array, (STATES, STATES)]


@kernel
def long_step(slot: Slot, motion: Motion, effect: Effect, step: LongStep, span: float) -> Vec3:
    """The mean torque [N m, body axes]. The levels and the momentum come set half a step on, at their last rates.

    A step with no finite answer is skipped: a forecast that leaves a device out is of more use than none.
    """
    to_inertial, half = mat(motion.to_inertial), 0.5 * span
    before = transposed_matvec(to_inertial, vec(step.torque))
    for level in range(LEVELS):
        step.rates[level] = effect.level_rates[level]
    run_hook(slot.load_hook, slot, motion, effect)
    torque = vec(effect.torque)
    is_steady = dot(sub(torque, before), sub(torque, before)) <= STEADY**2 * dot(before, before)
    for level in range(LEVELS):
        is_steady &= abs(effect.level_rates[level] - step.rates[level]) <= STEADY * abs(step.rates[level])
    if span > 0.0 and not is_steady:
        for level in range(LEVELS):
            step.start[level] = slot.levels[level]
        for axis in range(3):
            step.start[LEVELS + axis] = motion.cluster_momentum[axis] - half * before[axis]
        torque = _implicit_step(slot, motion, effect, step, span)
    is_finite = dot(torque, torque) < LARGEST**2
    for level in range(LEVELS):
        is_finite &= abs(effect.level_rates[level]) < LARGEST**2
    for level in range(LEVELS):
        effect.level_rates[level] = effect.level_rates[level] if is_finite else 0.0
        slot.gained[level] = span * effect.level_rates[level]
    torque = torque if is_finite else ZERO
    put(step.torque, matvec(to_inertial, torque))
    return torque


@rare_kernel
def _implicit_step(slot: Slot, motion: Motion, effect: Effect, step: LongStep, span: float) -> Vec3:
    """Leaves the mean level rates in `effect`, and in `motion` the momentum that the next law is to see."""
    lead = 0.5 * span  # theta h
    for state in range(STATES):
        step.change[state] = step.tried[state] = 0.0
    _residual(slot, motion, effect, step, lead)
    for _ in range(MOST_ITERATIONS):
        stiffness = span * span * _differentiate(slot, motion, effect, step) / STIFF
        lead = max(lead, span * (1.0 - 0.5 / (1.0 + stiffness * stiffness)))
        if not _newton_iteration(slot, motion, effect, step, lead):
            break
    for level in range(LEVELS):
        effect.level_rates[level] = step.change[level] / lead
    for axis in range(3):
        motion.cluster_momentum[axis] = step.start[LEVELS + axis] + step.change[LEVELS + axis]
    return (step.change[LEVELS] / lead, step.change[LEVELS + 1] / lead, step.change[LEVELS + 2] / lead)


@kernel
def _newton_iteration(slot: Slot, motion: Motion, effect: Effect, step: LongStep, lead: float) -> bool:
    """Corrects d, by less where the law saturates and the whole would overshoot. Returns whether to go on."""
    residual, is_converged = 0.0, True
    for row in range(STATES):
        step.correction[row] = lead * step.rates[row] - step.change[row]
        residual += step.correction[row] ** 2
        for column in range(STATES):
            step.jacobian[row, column] = (1.0 if row == column else 0.0) - lead * step.jacobian[row, column]
    solve_in_place(step.jacobian, step.correction)
    for halvings in range(MOST_HALVINGS):
        for state in range(STATES):
            step.tried[state] = step.change[state] + 0.5**halvings * step.correction[state]
        left = _residual(slot, motion, effect, step, lead)
        if left <= residual:
            for state in range(STATES):
                step.change[state] = step.tried[state]
                is_converged &= abs(step.correction[state]) <= CONVERGED * abs(step.change[state])
            return (left > CONVERGED**4 * residual) & (not is_converged)
    return False


@kernel
def _differentiate(slot: Slot, motion: Motion, effect: Effect, step: LongStep) -> float:
    """Fills in J = df/dx. Returns the sum of |J_ij J_ji|, which gauges its squared eigenvalues whatever the units."""
    for column in range(STATES):
        nudge = NUDGE * max(abs(step.start[column] + step.change[column]), LEAST_NUDGED)
        step.tried[column] += nudge
        _evaluate(slot, motion, effect, step)
        step.tried[column] = step.change[column]
        for row in range(STATES):
            step.jacobian[row, column] = (_rate(effect, row) - step.rates[row]) / nudge
    total = 0.0
    for row in range(STATES):
        for column in range(STATES):
            total += abs(step.jacobian[row, column] * step.jacobian[column, row])
    return total


@kernel
def _residual(slot: Slot, motion: Motion, effect: Effect, step: LongStep, lead: float) -> float:
    """|theta h f - d|^2 for the d that is being tried, whose f it keeps."""
    _evaluate(slot, motion, effect, step)
    total = 0.0
    for state in range(STATES):
        step.rates[state] = _rate(effect, state)
        total += (lead * step.rates[state] - step.tried[state]) ** 2
    return total


@kernel
def _evaluate(slot: Slot, motion: Motion, effect: Effect, step: LongStep) -> None:
    for level in range(LEVELS):
        effect.levels[level] = step.start[level] + step.tried[level]
    for axis in range(3):
        motion.cluster_momentum[axis] = step.start[LEVELS + axis] + step.tried[LEVELS + axis]
    run_hook(slot.load_hook, slot, motion, effect)


@kernel
def _rate(effect: Effect, state: int) -> float:
    return float(effect.level_rates[state] if state < LEVELS else effect.torque[state - LEVELS])
