"""An optimisation problem, written as its formulation: groups of unknowns, then a line for each constraint and cost.

program = Program()
peak, shift = program.unknowns("peak"), program.unknowns("shift", 3)
program.within(momenta + shift, radius=peak)
program.minimise(peak)
centre = solve_cones(program)[shift]
"""

import copy
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acs.jit.records import Array
from acs.momentum.expressions import Affine, Expression, SparseRows, affine, concatenate


class Group(NamedTuple):
    """Unknowns as a solver sees them: flat, and in units of their scale."""

    columns: slice
    least: Array
    most: Array
    whole: bool


class Program:
    """Expressions may be in any units. Give each group its usual size as `scale`, and keep the cost near 1."""

    def __init__(self) -> None:
        self.groups: dict[str, Group] = {}
        self.size = 0
        self.zero: list[Expression] = []
        self.nonnegative: list[Expression] = []
        self.cones: list[Expression] = []  # each (n, 1 + k): a radius, then the vector that it holds
        self.costs: list[Expression] = []
        self.squares: list[Expression] = []

    def copy(self) -> "Program":
        """To add to, leaving this one as it is. Expressions of this program are good in the copy."""
        other = Program()
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def unknowns(
        self,
        name: str,
        *shape: int,
        scale: float = 1.0,
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
        whole: bool = False,
    ) -> Expression:
        """A new group. Only a `LinearSolver` can keep unknowns `whole`."""
        if name in self.groups:
            raise ValueError(f"the program already has unknowns called {name!r}")
        count = math.prod(shape)
        lowest, highest = (np.full(shape, end, float).ravel() / scale for end in (least, most))
        self.groups[name] = Group(slice(self.size, self.size + count), lowest, highest, whole)
        matrix = SparseRows(np.arange(count + 1), self.size + np.arange(count), np.full(count, scale, float))
        self.size += count
        return Expression(matrix, np.arange(count).reshape(shape), np.zeros(shape))

    def equal(self, left: Affine, right: Affine = 0.0) -> None:
        self.zero.append(affine(left) - right)

    def at_most(self, left: Affine, right: Affine) -> None:
        self.nonnegative.append(affine(right) - left)

    def at_least(self, left: Affine, right: Affine) -> None:
        self.at_most(right, left)

    def within(self, vectors: Expression, radius: Affine) -> None:
        """Second-order cones: each of `vectors` (..., k) is no longer than its `radius` (...)."""
        radii = affine(radius).broadcast_to(vectors.shape[:-1])
        self.cones.append(concatenate([radii[..., None], vectors], axis=-1).reshape(-1, 1 + vectors.shape[-1]))

    def minimise(self, cost: Expression) -> None:
        """Add the sum of its elements to the cost."""
        self.costs.append(cost.reshape(-1))

    def minimise_squares(self, residuals: Expression, weight: ArrayLike = 1.0) -> None:
        """Add the sum of the squares of its elements, each times its `weight`, to the cost."""
        self.squares.append((residuals * np.sqrt(weight)).reshape(-1))
