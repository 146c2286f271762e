"""Calls state-dependent laws from the compiled loop.

Each hook is compiled on its own and reached through its address. So a run compiles only the laws that it uses,
and a new law needs no change to the loop.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numba

from acs.jit.calls import call_hook
from acs.jit.compiling import hook_address, kernel, rare_kernel
from acs.jit.records import Array3, Array4, Records, dtype_of, new_record, new_records
from acs.maths.vectors import ZERO, Mat3, Vec3, add, add_scaled_mat, mat, matvec, put, put_sum, scale, vec
from disturbances.protocol import LEVELS, Effect, Law, Motion


class Slot:
    """A law's place in the loop."""

    load_hook: int
    shape_hook: int
    update_hook: int
    settings: int  # like the hooks, an address; `Law` keeps its target alive
    running: bool  # still true after a hook has raised, which says whose error it is
    gradual: bool
    account: int
    levels: Array4  # at the start of the step
    gained: Array4  # over the step being tried
    impulse: Array3  # likewise


class Laws(NamedTuple):
    slots: Records
    effects: Records
    motion: Motion


_record_type = functools.cache(numba.from_dtype)  # slow, and the search for an equilibrium asks a hundred times


def assemble_laws(laws: Sequence[Law], first_account: int) -> Laws:
    slots, effects = new_records(Slot, len(laws)), new_records(Effect, len(laws))
    for index, (law, slot) in enumerate(zip(laws, slots, strict=True)):
        if len(law.levels) > LEVELS:
            raise ValueError(f"a law has at most {LEVELS} levels, not {len(law.levels)}; split it in two")
        types = [_record_type(dtype) for dtype in (dtype_of(Motion), law.settings.dtype, dtype_of(Effect))]
        for name in ("load", "shape", "update"):
            if hook := getattr(law, name):
                slot[f"{name}_hook"] = hook_address(hook, *types)
        slot.settings = law.settings.base.ctypes.data
        slot.account, slot.gradual = first_account + index, law.gradual and not (law.shape or law.update)
        slot.levels[: len(law.initial_levels)] = law.initial_levels
    effects["levels"] = slots["levels"]
    return Laws(slots, effects, new_record(Motion, sunlit=True))


@kernel
def run_hook(hook: int, slot: Slot, motion: Motion, effect: Effect) -> None:
    slot.running = True
    call_hook(hook, motion, slot.settings, effect)
    slot.running = False


@kernel
def are_gradual(laws: Laws) -> bool:
    gradual = True
    for slot in laws.slots:
        gradual &= slot.gradual
    return gradual


@kernel
def begin_step(laws: Laws) -> None:
    for slot in laws.slots:
        put(slot.impulse, ZERO)
        for level in range(LEVELS):
            slot.gained[level] = 0.0


@kernel
def shaped_inertia(laws: Laws, inertia: Mat3, lead: float, finished: bool) -> Mat3:
    """Set the levels `lead` seconds into the step, or at its end, and add what they weigh to `inertia`."""
    for index in range(len(laws.slots)):
        slot, effect = laws.slots[index], laws.effects[index]
        for level in range(LEVELS):
            change = slot.gained[level] if finished else lead * effect.level_rates[level]
            effect.levels[level] = slot.levels[level] + change
        if slot.shape_hook:
            run_hook(slot.shape_hook, slot, laws.motion, effect)
            inertia = add_scaled_mat(inertia, 1.0, mat(effect.inertia))
    return inertia


@rare_kernel
def law_torque(laws: Laws, weight: float) -> Vec3:
    """The laws' total torque [N m, body axes] at one stage, which counts for `weight` seconds of the step."""
    total, to_inertial = ZERO, mat(laws.motion.to_inertial)
    for index in range(len(laws.slots)):
        slot, effect = laws.slots[index], laws.effects[index]
        if slot.load_hook:
            run_hook(slot.load_hook, slot, laws.motion, effect)
            total = add(total, vec(effect.torque))
            put_sum(slot.impulse, scale(weight, matvec(to_inertial, vec(effect.torque))))
            for level in range(LEVELS):
                slot.gained[level] += weight * effect.level_rates[level]
    return total


@kernel
def update_laws(laws: Laws) -> bool:
    """Keep the step's levels and let each law act between steps. Returns whether one has a signal."""
    signalled = False
    for index in range(len(laws.slots)):
        slot, effect = laws.slots[index], laws.effects[index]
        if slot.update_hook:
            run_hook(slot.update_hook, slot, laws.motion, effect)
            signalled |= effect.signal != 0
        for level in range(LEVELS):
            slot.levels[level] = effect.levels[level]
    return signalled
