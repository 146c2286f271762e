"""The loop's seam for parts that move on the vehicle: they change its inertia, and hold momentum of their own.

    w = J^-1 (R^T H - h - h_internal)

The total H is still the state, so nothing that they do can change it. Each kernel takes the appendages as an argument
of its own, because numba then compiles the plain branch alone for a run that has none.
"""

from acs.dynamics import array_drives
from acs.jit.compiling import kernel
from acs.maths.constants import TICK
from acs.maths.hermite import vector_at
from acs.maths.rotations import into_frame
from acs.maths.vectors import Mat3, Vec3, add, add_scaled_mat, inverse, mat, put, put_mat, vec
from timeline.loop.state import Appendages, Loop, Step


@kernel
def are_present(appendages: Appendages | None) -> bool:
    return appendages is not None


@kernel
def pose(appendages: Appendages | None, loop: Loop, lead: float) -> None:
    """Give the body the shape that it has `lead` seconds into the step."""
    if appendages is not None:
        body, shape = loop.body, appendages.shape
        change, momentum = array_drives.pose(appendages.arrays, body.now * TICK + lead, loop.laws.motion.array_normals)
        inertia = add_scaled_mat(mat(loop.plant.inertia), 1.0, change)
        put_mat(shape.inertia, inertia)
        put(shape.momentum, momentum)
        put_mat(body.inertia, inertia)
        put_mat(body.inverse_inertia, inverse(inertia))


@kernel
def posed_inertia(appendages: Appendages | None, rigid: Mat3) -> Mat3:
    if appendages is None:
        return rigid
    return mat(appendages.shape.inertia)


@kernel
def internal_momentum(appendages: Appendages | None, cluster_momentum: Vec3) -> Vec3:
    """All that moves relative to the body, in its axes."""
    if appendages is None:
        return cluster_momentum
    return add(cluster_momentum, vec(appendages.shape.momentum))


@kernel
def drive(appendages: Appendages | None, loop: Loop, step: Step) -> None:
    """Once in each control period, whether or not there is control."""
    if appendages is not None and appendages.shape.periods != loop.body.periods:
        body = loop.body
        appendages.shape.periods = body.periods
        time, span = body.now * TICK, (body.next_control - body.now) * TICK
        sun = into_frame(step.attitude, vector_at(loop.surroundings.sun, time + span))
        sun = array_drives.sun_after(sun, step.rate, span)
        for array in appendages.arrays:
            array_drives.update(array, time, span, sun)


@kernel
def fastest_rate(appendages: Appendages | None) -> float:
    """Relative to the body [rad/s], which shortens the steps as the body's own does."""
    fastest = 0.0
    if appendages is not None:
        for array in appendages.arrays:
            fastest = max(fastest, abs(array.rate))
    return fastest


@kernel
def record_angles(appendages: Appendages | None, row: int, time: float) -> None:
    if appendages is not None:
        for index in range(len(appendages.arrays)):
            appendages.angles[row, index] = array_drives.angle_at(appendages.arrays[index], time)
