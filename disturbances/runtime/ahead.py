"""Runs laws along a flight that is known beforehand, so that forecasts use the very code that flies."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acs.jit.compiling import entry
from acs.jit.records import Array, Records, new_records, packed
from acs.maths.vectors import ZERO, add, add_scaled, mat, matvec, put, put_mat, transposed_matvec, vec
from disturbances.protocol import Law
from disturbances.runtime.laws import Laws, assemble_laws, shaped_inertia, update_laws
from disturbances.runtime.long_steps import LongStep, long_step


class Passage(NamedTuple):
    """What laws would see at n times, if they themselves had no effect. Arrays run over time first."""

    times: Array
    to_inertial: Array
    rate: Array  # body axes
    cluster_momentum: Array  # body axes
    position: Array  # inertial, like those that follow
    velocity: Array
    sun: Array
    field: Array
    field_rate: Array
    sunlit: Array
    density: Array = np.empty(0)  # this and the next may be left empty
    array_normals: Array = np.empty((0, 0, 3))  # (n, array, 3), body axes


def law_torques(
    laws: Sequence[Law], passage: Passage, inertia: Array, spans: Array | None = None, on: Array | None = None
) -> Array:
    """The total torque (n, 3) in body axes. `on` (n, laws) says which devices are on; by default all are.

    With `spans`, each time is the middle of a step that long: the laws' levels then move, and their impulse goes into
    the cluster's momentum. The laws that are given do not change.
    """
    count = len(passage.times)
    copies = [replace(law, settings=law.settings.base.copy()[0]) for law in laws]
    switches = np.ones((count, len(laws)), bool) if on is None else np.ascontiguousarray(on, bool)
    steps, torques = np.zeros(count) if spans is None else np.array(spans, float), np.empty((count, 3))
    states = Passage(*(np.array(values, float, order="C") for values in passage))
    solvers = new_records(LongStep, len(laws))
    _run_along(assemble_laws(copies, 0), states, packed(inertia), steps, switches, solvers, torques)
    return torques


@entry
def _run_along(
    laws: Laws, passage: Passage, inertia: Array, spans: Array, on: Array, solvers: Records, torques: Array
) -> None:
    motion, gathered, latest = laws.motion, ZERO, ZERO
    for n in range(len(spans)):
        to_inertial, span = mat(passage.to_inertial[n]), spans[n]
        motion.time, motion.sunlit = passage.times[n], passage.sunlit[n] > 0.0
        put_mat(motion.to_inertial, to_inertial)
        put(motion.rate, vec(passage.rate[n]))
        midway = transposed_matvec(to_inertial, add_scaled(gathered, 0.5 * span, latest))
        put(motion.cluster_momentum, add(vec(passage.cluster_momentum[n]), midway))
        put(motion.position, transposed_matvec(to_inertial, vec(passage.position[n])))
        put(motion.velocity, transposed_matvec(to_inertial, vec(passage.velocity[n])))
        put(motion.sun, transposed_matvec(to_inertial, vec(passage.sun[n])))
        put(motion.field, transposed_matvec(to_inertial, vec(passage.field[n])))
        put(motion.field_rate, transposed_matvec(to_inertial, vec(passage.field_rate[n])))
        motion.density = passage.density[n] if len(passage.density) else 0.0
        for index in range(passage.array_normals.shape[1]):
            put(motion.array_normals[index], vec(passage.array_normals[n, index]))
        for index in range(len(laws.effects)):
            laws.effects[index].on = on[n, index]
        put_mat(motion.inertia, shaped_inertia(laws, mat(inertia), 0.5 * span, False))
        torque = ZERO
        for index in range(len(laws.slots)):
            if laws.slots[index].load_hook:
                torque = add(torque, long_step(laws.slots[index], motion, laws.effects[index], solvers[index], span))
        shaped_inertia(laws, mat(inertia), span, True)
        update_laws(laws)
        put(torques[n], torque)
        latest = matvec(to_inertial, torque)
        gathered = add_scaled(gathered, span, latest)
