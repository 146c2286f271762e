"""The cluster's momentum as an affine function of what a plan can choose.

At the times t_i of a reference trajectory, with R its attitude from body to inertial axes and w its rate,

    h_i = free_i + R_i' (G_i + U_i + M_i + E_i) + ([about_i + J w_i]x - J [w_i]x) a_i - J da_i/dt

    G_i+1 = G_i + (t_i+1 - t_i) (K_i a_i + K_i+1 a_i+1) / 2     what gravity gradient gives for the offsets a
    U_i   = sum of R_j u_j over the firings before t_i          each of which costs max_f (price_f . u_j)
    M_i+1 = M_i + sum over rods of m_i integral (R d) x B dt    for each rod's share m of its strongest dipole d
    E_i+1 = E_i + e_i                                           any other inertial impulses, such as chosen events'

where `free` is the momentum with none of these, J the inertia, and K the inertial torque for each radian of offset.
It is exact in u, m and e, and first order in a about the momentum `about`. Each running sum is carried in unknowns of
its own from one stage to the next, so that a row holds only what has happened since, and the program stays sparse.

The predictive law, the physical bound and the scheduler are three objectives on this model.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acs.jit.records import Array
from acs.maths.rotations import skew
from acs.momentum.budget import FREE_POINTS, Night, ReferenceTrajectory
from acs.momentum.expressions import Expression, affine, concatenate, matvec
from acs.momentum.horizon import INSTANT
from acs.momentum.program import Program

NEGLIGIBLE = 1e-7  # of the usual momentum: the rest of a vent's long tail would only fill the matrix


class Firings(NamedTuple):
    impulses: Expression  # (firings, 3) N m s, body axes
    propellant: Expression  # (firings,) N s: at least what each needs, and just that if it is minimised


class OffsetResponse(NamedTuple):
    """What an offset does where more than gravity gradient acts on it, or the inertia changes."""

    inertia: Array  # (n, 3, 3)
    impulses: Array  # (n - 1, 3, 6) inertial, in each interval, for each radian of offset and each rad/s of its rate


class MomentumModel:
    """`momentum` starts as `free`, and each `add_` method adds its term.

    The caller limits the offsets and the momentum, and gives the costs. `scale` is the usual size of the momentum.
    """

    def __init__(self, program: Program, reference: ReferenceTrajectory, free: Array, scale: float) -> None:
        self.program, self.reference, self._scale = program, reference, scale
        self._free = free
        self.gathered = affine(np.zeros_like(free))  # G + U + M + E
        self._of_offsets: Expression | float = 0.0  # the terms in a and da/dt
        self._momentum: Expression | None = None

    @property
    def momentum(self) -> Expression:
        """(n, 3) N m s, body axes."""
        if self._momentum is None:
            in_body = matvec(self.reference.to_inertial.swapaxes(1, 2), self.gathered)
            self._momentum = in_body + self._of_offsets + self._free
        return self._momentum

    def add_night_offsets(self, nights: Sequence[Night], points: Expression, about: Array) -> None:
        """Offsets that follow each night's spline, with control `points` (nights, FREE_POINTS, 3) [rad].

        To linearise about a plan, let `free` be that plan's momentum, and give the points less that plan's.
        """
        if not nights:
            return
        times = self.reference.times
        dusks, dawns = times.searchsorted(np.array([(night.dusk, night.dawn) for night in nights]).T - INSTANT)
        shapes, owners = np.zeros((2, len(times), 1, FREE_POINTS)), np.zeros(len(times), int)
        for index, night in enumerate(nights):
            dark = slice(dusks[index], dawns[index])
            shapes[:, dark, 0], owners[dark] = night.shapes(times[dark]), index
        offset, rate = (points[owners].swapaxes(1, 2).dot(shape) for shape in shapes)
        gained = np.diff(times)[:, None] * _midway(matvec(self.reference.stiffness, offset))
        self._add_offsets(offset, rate, about, self.reference.inertia, gained, dawns[dawns < len(times)])

    def add_free_offsets(self, allowed: Array, scale: float, response: OffsetResponse) -> tuple[Expression, Expression]:
        """Offsets of any shape at the `allowed` times (n,). Returns them and their rates, each (n, 3).

        That an offset turns the momentum in body axes leaves its size alone, and is left out: `about` is zero.
        """
        steps, count = np.diff(self.reference.times)[:, None], int(allowed.sum())
        offset, rate = (
            concatenate([np.zeros((1, 3)), self.program.unknowns(name, count, 3, scale=size)])[
                allowed.cumsum() * allowed
            ]
            for name, size in (("offset", scale), ("offset rate", scale / steps.mean()))
        )
        moving = allowed[1:] | allowed[:-1]
        self.program.equal((offset[1:] - offset[:-1] - steps * _midway(rate))[moving])
        gained = matvec(response.impulses, _midway(concatenate([offset, rate], axis=1)))
        self._add_offsets(offset, rate, 0.0, response.inertia, gained, np.flatnonzero(moving) + 1)
        return offset, rate

    def add_dipoles(self, impulses: Array) -> None:
        """Torque rods, whose strongest dipoles give the inertial `impulses` (n - 1, 3, rods) in each interval."""
        on = np.asarray(impulses.any(axis=1))
        shares = self.program.unknowns("dipole", int(on.sum()), least=-1.0, most=1.0)
        each = concatenate([np.zeros(1), shares])[on.cumsum().reshape(on.shape) * on]
        self.add_impulses("magnetic impulse", matvec(impulses, each), np.flatnonzero(on.any(axis=1)) + 1)

    def add_firings(self, when: Array, prices: Array) -> Firings:
        """Thrusters may fire just after each of the times with the rising indices `when`.

        `prices` (faces, 3) are those of `Unloader`, in N s for each N m s.
        """
        program, reference = self.program, self.reference
        fired = program.unknowns("impulse fired", len(when), 3, scale=self._scale)
        so_far = concatenate([np.zeros((1, 3)), fired])
        impulses = matvec(reference.to_inertial[when].swapaxes(1, 2), so_far[1:] - so_far[:-1])
        propellant = program.unknowns(
            "propellant", len(when), scale=self._scale * np.abs(prices).max(initial=0.0) or 1.0
        )
        program.at_least(propellant[:, None], matvec(prices, impulses))
        self.add_inertial(so_far[np.searchsorted(when, np.arange(len(reference.times)))])
        return Firings(impulses, propellant)

    def add_nozzles(self, arms: Array, allowed: Array, stages: int) -> Expression:
        """Each nozzle's impulse [N s] in each of the `allowed` intervals (n - 1,), for `arms` (nozzles, 3) [m].

        If the mass centre moves, give the arms in each interval (n - 1, nozzles, 3).
        It costs what `add_firings` does. An impulse that is not fired rests on its bound, which suits a simplex solver.
        """
        size, count = self._scale / np.linalg.norm(arms, axis=-1).max(), arms.shape[-2]
        fired = self.program.unknowns("nozzle impulse", int(allowed.sum()), count, scale=size, least=0.0)
        each = concatenate([np.zeros((1, count)), fired])[allowed.cumsum() * allowed]
        impulses = matvec(midway_attitude(self.reference) @ arms.swapaxes(-1, -2), each)
        self.add_impulses("impulse fired", impulses, _stage_starts(len(allowed) + 1, stages))
        return fired

    def add_impulses(self, name: str, impulses: Expression, carried_at: Array) -> None:
        """Inertial `impulses` (n - 1, 3), one in each interval. Their sum is carried at these indices of the times."""
        self.add_inertial(self._running_sum(name, impulses, carried_at))

    def add_choices(self, taken: Expression, impulses: Array, stages: int) -> None:
        """Each of `taken` (choices,) times its own running inertial impulse, in `impulses` (n, 3, choices)."""
        firsts = _stage_starts(len(impulses), stages)
        stage = firsts.searchsorted(np.arange(len(impulses)), "right") - 1
        carried = self.program.unknowns("impulse chosen", stages, 3, scale=self._scale)

        def chosen(changes: Array) -> Expression:
            return taken.dot(np.where(np.abs(changes) > NEGLIGIBLE * self._scale, changes, 0.0))

        gained = chosen(np.diff(impulses[firsts], axis=0, prepend=0.0))
        self.program.equal(carried, concatenate([np.zeros((1, 3)), carried[:-1]]) + gained)
        self.add_inertial(carried[stage] + chosen(impulses - impulses[firsts[stage]]))

    def add_inertial(self, momentum: Expression) -> None:
        """Momentum in inertial axes: (n, 3), or (3,) for a change of the opening momentum."""
        self.gathered, self._momentum = self.gathered + momentum, None

    def _add_offsets(
        self,
        offset: Expression,
        rate: Expression,
        about: Array | float,
        inertia: Array,
        gained: Expression,
        carried_at: Array,
    ) -> None:
        self.add_impulses("gravity-gradient impulse", gained, carried_at)
        self._of_offsets = matvec(turning(self.reference, inertia, about), offset) - matvec(inertia, rate)

    def _running_sum(self, name: str, impulses: Expression, carried_at: Array) -> Expression:
        """(n, 3): what was carried into each time's stage, plus the impulses since."""
        every = np.arange(len(impulses) + 1)
        firsts = np.union1d(0, carried_at).astype(int)
        carried = concatenate([np.zeros((1, 3)), self.program.unknowns(name, len(firsts) - 1, 3, scale=self._scale)])
        stage = firsts.searchsorted(every, "right") - 1
        since = firsts[stage, None] + np.arange((every - firsts[stage]).max())
        counted = since < every[:, None]
        total = carried[stage] + impulses[since * counted].swapaxes(1, 2).dot(counted[:, None])
        self.program.equal(carried[1:], total[firsts[1:] - 1] + impulses[firsts[1:] - 1])
        return total


def turning(reference: ReferenceTrajectory, inertia: Array, about: Array | float) -> Array:
    """The cluster's momentum (n, 3, 3) for each radian of offset, with the total unchanged."""
    spin = reference.rate @ inertia if inertia.ndim == 2 else np.einsum("nij,nj->ni", inertia, reference.rate)
    return np.asarray(skew(about + spin) - inertia @ skew(reference.rate))


def _stage_starts(times: int, stages: int) -> Array:
    return np.arange(stages) * times // stages


def _midway(values: Expression) -> Expression:
    return 0.5 * (values[1:] + values[:-1])


def midway_attitude(reference: ReferenceTrajectory) -> Array:
    return 0.5 * (reference.to_inertial[1:] + reference.to_inertial[:-1])
