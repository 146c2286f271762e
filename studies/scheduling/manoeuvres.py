"""Night manoeuvres by least squares, where planning them as the predictive law does would be too slow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from acs.jit.records import Array
from acs.momentum.budget import FREE_POINTS, SPANS, Night, ReferenceTrajectory
from acs.momentum.expressions import Expression
from acs.momentum.horizon import INSTANT, Aims
from acs.momentum.model import MomentumModel
from acs.momentum.program import Program

# A manoeuvre's effort, with offsets as shares of the largest and momentum as a share of the limit.
OFFSET_COST = 0.1  # of its mean square offset
SLEW_COST = 0.5  # of the mean square momentum that turning takes from the cluster
SWING_COST = 0.02  # of the square of the momentum that it moves, at each time
FIT_DAMPING = 0.1  # in a fit, the largest offset counts as this share of the limit


class NightPlan(NamedTuple):
    points: Array  # (nights, FREE_POINTS, 3) rad
    momentum: Array  # (n, 3) of the cluster


def gentle_shapes(reference: ReferenceTrajectory, nights: Sequence[Night], plan: NightPlan, aims: Aims) -> Array:
    """For each night, an orthonormal basis (nights, 3 FREE_POINTS, 4) of the manoeuvre that `plan` has and of those
    that gain momentum about each axis for the least effort.

    With these alone a program is small, and its manoeuvres are like those that the predictive law flies.
    """
    response, spread = _response(reference, nights, plan.momentum)
    unit, shapes = aims.max_offset / aims.limit, []
    steps, inertia = np.diff(np.eye(FREE_POINTS + 2)[:, 1:-1], axis=0), unit * reference.inertia
    slewing = SPANS * np.kron(steps.T @ steps, inertia @ inertia)
    for night, points, own in zip(nights, plan.points, np.hsplit(spread, len(nights)), strict=True):
        dusk, dawn = 3 * reference.times.searchsorted([night.dusk - INSTANT, night.dawn - INSTANT])
        swing, gain = np.vsplit(unit * (response[dusk : dawn + 3] @ own), [-3])
        effort = SLEW_COST * slewing / (night.dawn - night.dusk) ** 2 + SWING_COST * swing.T @ swing
        effort += OFFSET_COST / FREE_POINTS * np.eye(len(effort))
        gentlest = np.linalg.solve(effort, gain.T @ reference.to_inertial[dawn // 3].T)
        shapes.append(np.linalg.qr(np.c_[gentlest, points.ravel()])[0])
    return np.array(shapes)


class ManoeuvreFit:
    """Changes a plan's manoeuvres to cancel, as well as they can, whatever is added to its momentum."""

    def __init__(self, reference: ReferenceTrajectory, nights: Sequence[Night], plan: NightPlan, aims: Aims) -> None:
        self._plan, self._max_offset = plan, aims.max_offset
        self._response, self._spread = response, spread = _response(reference, nights, plan.momentum)
        normal = spread.T @ ((response.T @ response) @ spread)
        normal += (FIT_DAMPING * aims.limit / aims.max_offset) ** 2 * np.eye(len(normal))
        self._fit = -linalg.solve(normal, spread.T, assume_a="pos")

    def momentum(self, added: Array) -> Array:
        """The cluster's (n, 3), with `added` (n, 3) in body axes."""
        planned = self._plan.points.reshape(-1, 3)
        points = planned + np.einsum("ij,j->i", self._fit, self._response.T @ added.ravel()).reshape(-1, 3)
        points /= np.maximum(np.linalg.norm(points, axis=1, keepdims=True) / self._max_offset, 1.0)
        change = self._response @ np.einsum("ij,j->i", self._spread, (points - planned).ravel())
        return np.asarray(self._plan.momentum + added + change.reshape(-1, 3))


def _response(reference: ReferenceTrajectory, nights: Sequence[Night], about: Array) -> tuple[sparse.csr_array, Array]:
    """The momentum for each radian of each control point, as two factors that keep it sparse: the momentum for each
    of the model's unknowns, and those unknowns for each control point."""
    program = Program()
    model = MomentumModel(program, reference, about, 1.0)
    points = program.unknowns("offset", len(nights), FREE_POINTS, 3)
    model.add_night_offsets(nights, points, about)
    count, (running_sums,) = points.constant.size, program.zero
    given, carried = np.hsplit(_matrix(running_sums, program).toarray(), [count])
    return _matrix(model.momentum, program), np.r_[np.eye(count), -np.linalg.solve(carried, given)]


def _matrix(expression: Expression, program: Program) -> sparse.csr_array:
    starts, columns, weights = expression.coefficients()
    return sparse.csr_array((weights, columns, starts), (expression.constant.size, program.size))
