"""Commits a step, shares its impulse among the sources, and records samples."""

from acs.cmg.cluster import move_joints
from acs.jit.compiling import kernel, rare_kernel
from acs.jit.records import Records
from acs.maths.constants import TICK
from acs.maths.periods import tick_after
from acs.maths.rotations import put_quat
from acs.maths.vectors import ZERO, ZERO_MATRIX, add_scaled_mat, mat, matvec, norm, put, put_mat, put_sum, vec
from disturbances.protocol import LEVELS
from disturbances.runtime.ledger import book
from disturbances.runtime.scheduled import Schedule, book_profiles
from timeline.loop.appendages import record_angles
from timeline.loop.state import GRADIENT_ACCOUNT, THRUSTER_ACCOUNT, Arrival, Body, ImpulseTotals, Loop, Step


@kernel
def commit(loop: Loop, step: Step, end: int) -> None:
    body, totals = loop.body, loop.totals
    move_joints(loop.cluster, (end - body.now) * TICK, step.cluster_momentum)
    body.now = end
    put_quat(body.attitude, step.attitude)
    put(body.momentum_inertial, step.momentum)
    put(body.rate, step.rate)
    put_sum(totals.gradient, vec(loop.trial.gradient))
    if body.pushed:
        put_mat(totals.swept, add_scaled_mat(mat(totals.swept), 1.0, mat(loop.trial.swept)))
        put_mat(totals.swept_moment, add_scaled_mat(mat(totals.swept_moment), 1.0, mat(loop.trial.swept_moment)))
    for slot in loop.laws.slots:
        book(loop.accounts[slot.account], totals.mark, vec(slot.impulse))


@rare_kernel
def settle(totals: ImpulseTotals, accounts: Records, schedule: Schedule, body: Body) -> None:
    """Bring every account up to date. Needed before any profile or thruster changes its torque."""
    swept = mat(totals.swept)
    book(accounts[GRADIENT_ACCOUNT], totals.mark, vec(totals.gradient))
    book(accounts[THRUSTER_ACCOUNT], totals.mark, matvec(swept, vec(body.thruster_torque)))
    book_profiles(schedule, accounts, totals.mark, swept, mat(totals.swept_moment))
    put(totals.gradient, ZERO)
    put_mat(totals.swept, ZERO_MATRIX)
    put_mat(totals.swept_moment, ZERO_MATRIX)


@kernel
def record(loop: Loop, arrival: Arrival, tick: int) -> None:
    recorder, step = loop.recorder, arrival.step
    row, span = recorder.cursor.count, (tick - loop.body.now) * TICK
    sample = recorder.samples[row]
    sample.tick = tick
    put_quat(sample.attitude, step.attitude)
    put(sample.rate, step.rate)
    put(sample.cluster_momentum, step.cluster_momentum)
    put(sample.total_momentum, step.momentum)
    sample.error = norm(arrival.tracking.attitude_error)
    sample.peak = norm(step.cluster_momentum if len(loop.cluster.rotors) > 0 else step.rate)
    before = recorder.samples[max(row - 1, 0)]
    before.peak, loop.monitors.sample_peak = max(before.peak, loop.monitors.sample_peak), 0.0
    sample.capacity = loop.cluster.state.capacity
    sample.thruster_time = loop.jets.valves.on_time
    for index in range(len(loop.cluster.joints)):
        joint = loop.cluster.joints[index]
        recorder.joints[row, index] = joint.position + span * joint.rate
    for index in range(len(loop.laws.effects)):
        for level in range(LEVELS):
            recorder.levels[row, index, level] = loop.laws.effects[index].levels[level]
    record_angles(loop.appendages, row, tick * TICK)
    cursor = recorder.cursor
    cursor.count += 1
    cursor.next = tick_after(cursor.count, cursor.period, cursor.period_excess)
