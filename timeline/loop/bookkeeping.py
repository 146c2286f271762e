"""Commits a step, shares its impulse among the sources, and records samples."""

from acs.cmg.cluster import move_joints
from acs.maths.compiling import kernel, rare_kernel
from acs.maths.constants import TICK
from acs.maths.records import Records
from acs.maths.rotations import put_quat
from acs.maths.vectors import ZERO, ZERO_MATRIX, add_scaled_mat, mat, matvec, norm, put, put_mat, put_sum, vec
from disturbances.ledger import book
from disturbances.protocol import LEVELS
from disturbances.scheduled import Schedule, book_profiles
from timeline.loop.state import GRADIENT_ACCOUNT, THRUSTER_ACCOUNT, Arrival, Body, Books, Loop, Step


@kernel
def commit(loop: Loop, step: Step, end: int) -> None:
    body, books = loop.body, loop.books
    move_joints(loop.cluster, (end - body.now) * TICK, step.cluster_momentum)
    body.now = end
    put_quat(body.attitude, step.attitude)
    put(body.momentum, step.momentum)
    put(body.rate, step.rate)
    put(body.position, step.position)
    body.gradient_gain = step.gradient_gain
    put_sum(books.gradient, vec(loop.trial.gradient))
    if body.pushed:
        put_mat(books.swept, add_scaled_mat(mat(books.swept), 1.0, mat(loop.trial.swept)))
        put_mat(books.swept_moment, add_scaled_mat(mat(books.swept_moment), 1.0, mat(loop.trial.swept_moment)))
    for slot in loop.laws.slots:
        book(loop.accounts[slot.account], books.mark, vec(slot.impulse))


@rare_kernel
def settle(books: Books, accounts: Records, schedule: Schedule, body: Body) -> None:
    """Bring every account up to date. Needed before any profile or thruster changes its torque."""
    swept = mat(books.swept)
    book(accounts[GRADIENT_ACCOUNT], books.mark, vec(books.gradient))
    book(accounts[THRUSTER_ACCOUNT], books.mark, matvec(swept, vec(body.thruster_torque)))
    book_profiles(schedule, accounts, books.mark, swept, mat(books.swept_moment))
    put(books.gradient, ZERO)
    put_mat(books.swept, ZERO_MATRIX)
    put_mat(books.swept_moment, ZERO_MATRIX)


@kernel
def record(loop: Loop, arrival: Arrival, tick: int) -> None:
    recorder, step = loop.recorder, arrival.step
    row, span = recorder.tape.count, (tick - loop.body.now) * TICK
    sample = recorder.samples[row]
    sample.tick = tick
    put_quat(sample.attitude, step.attitude)
    put(sample.rate, step.rate)
    put(sample.cluster_momentum, step.cluster_momentum)
    put(sample.total_momentum, step.momentum)
    sample.error = norm(arrival.tracking.attitude_error)
    sample.capacity = loop.cluster.state.capacity
    sample.thruster_time = loop.jets.firing.on_time
    for index in range(len(loop.cluster.joints)):
        joint = loop.cluster.joints[index]
        recorder.joints[row, index] = joint.position + span * joint.rate
    for index in range(len(loop.laws.effects)):
        for level in range(LEVELS):
            recorder.levels[row, index, level] = loop.laws.effects[index].levels[level]
    recorder.tape.count += 1
    recorder.tape.next += recorder.tape.period
