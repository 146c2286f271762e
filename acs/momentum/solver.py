"""Solves a `Program`: with cones or squares by Clarabel, and with whole unknowns by HiGHS.

Both are imported on first use, as is `scipy.sparse`, for a run with no predictive law needs none of them.
"""

import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from acs.jit.records import Array
from acs.momentum.expressions import Expression, affine, concatenate
from acs.momentum.program import Program

GAP = 1e-4  # of the cost: far finer than a linear momentum model is true
FEASIBILITY = 1e-6  # of a constraint's largest coefficient: small enough to add up over thousands of running sums
_MILP_INFEASIBLE = 2


class Unsolved(Exception):
    """The solver found no answer. The message is its status."""


class Infeasible(Unsolved):
    """It proved that nothing meets the constraints."""


@dataclass(frozen=True)
class Answer:
    """`answer[expression]` is that expression's value."""

    unknowns: Array
    cost: float
    bound: float  # no solution costs less

    def __getitem__(self, expression: Expression) -> Array:
        return expression.at(self.unknowns)


def solve_cones(program: Program, gap: float = GAP, regularisation: float = 1e-8) -> Answer:
    """The optimum, to within a share `gap` of the cost, or that much of 1 if the cost is less.

    The `regularisation` of the pivots is by default Clarabel's own.
    """
    import clarabel
    from scipy import sparse

    if any(group.whole for group in program.groups.values()):
        raise ValueError("a cone program cannot have whole unknowns")
    ranges = _ranges_as_rows(program)
    rows, constants = _constraints([*program.zero, ranges, *program.nonnegative, *program.cones], program.size)
    cones = [clarabel.ZeroConeT(_height(program.zero))]
    cones.append(clarabel.NonnegativeConeT(_height([ranges, *program.nonnegative])))
    for block in program.cones:
        cones += [clarabel.SecondOrderConeT(block.shape[1])] * len(block)
    linear, fixed = _linear_cost(program)
    square = sparse.csc_array((program.size, program.size))
    if program.squares:
        residuals = concatenate(program.squares)
        starts, columns, weights = residuals.coefficients()
        matrix = sparse.csr_array((weights, columns, starts), (len(residuals), program.size))
        square = sparse.triu(2 * (matrix.T @ matrix), format="csc")
        linear, fixed = linear + 2 * residuals.constant @ matrix, fixed + residuals.constant @ residuals.constant
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, gap, gap, FEASIBILITY
    settings.iterative_refinement_enable = False  # it doubles the time, for digits beyond these tolerances
    settings.static_regularization_constant = regularisation
    found = clarabel.DefaultSolver(square, linear, -rows, constants, cones, settings).solve()
    status = str(found.status)
    if status not in ("Solved", "AlmostSolved"):
        raise (Infeasible if status.endswith("PrimalInfeasible") else Unsolved)(status)
    return Answer(np.array(found.x), found.obj_val + fixed, found.obj_val_dual + fixed)


class LinearSolver:
    """A linear program, assembled once so that it can be solved with many ranges of its unknowns."""

    def __init__(self, program: Program) -> None:
        if program.cones or program.squares:
            raise ValueError("a linear program cannot have cones or squares")
        self._groups = program.groups
        self._rows, constants = _constraints([*program.zero, *program.nonnegative], program.size)
        self._ends = -constants, np.where(np.arange(len(constants)) < _height(program.zero), -constants, np.inf)
        self._cost, self._fixed = _linear_cost(program)
        self.infeasible = False  # proved so by the last solve
        self.timed_out = False  # in any solve, whether or not it had found a solution

    def solve(
        self, *, whole: bool = True, ranges: Mapping[str, tuple[Array, Array]] | None = None, **options: float
    ) -> Answer | None:
        """Unless `whole`, every unknown may be a fraction. `ranges` replaces the least and the most of some groups.

        `options` are those of `scipy.optimize.milp`.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        ends = {name: (group.least, group.most) for name, group in self._groups.items()} | dict(ranges or {})
        least, most = (np.concatenate(end, dtype=float) for end in zip(*ends.values(), strict=True))
        integers = np.concatenate([np.full(len(group.least), whole and group.whole) for group in self._groups.values()])
        used = (least != 0) | (most != 0)  # HiGHS would keep the other columns unless it presolves
        with _silenced():
            found = milp(
                self._cost[used],
                integrality=integers[used],
                bounds=Bounds(least[used], most[used]),
                constraints=LinearConstraint(self._rows[:, used], *self._ends),
                options=options,
            )
        self.infeasible = found.status == _MILP_INFEASIBLE
        self.timed_out |= "Time limit" in found.message
        if found.x is None:
            return None
        unknowns = np.zeros(len(used))
        unknowns[used] = found.x
        bound = found.fun if found.mip_dual_bound is None or not integers.any() else found.mip_dual_bound
        return Answer(unknowns, found.fun + self._fixed, bound + self._fixed)


def _height(blocks: Sequence[Expression]) -> int:
    return sum(block.constant.size for block in blocks)


def _constraints(blocks: Sequence[Expression], size: int) -> tuple[Any, Array]:
    """Their matrix and constants. Each is divided by its largest coefficient, so that its units do not matter."""
    from scipy import sparse

    stacked = concatenate([block.reshape(-1) for block in blocks])
    starts, columns, weights = stacked.coefficients()
    first = 0
    for block in blocks:
        last = first + block.constant.size
        own = weights[starts[first] : starts[last]]
        largest = np.abs(own).max(initial=0.0) or 1.0
        own /= largest
        stacked.constant[first:last] /= largest
        first = last
    matrix = sparse.csr_array((weights, columns, starts), (len(stacked), size)).tocsc()
    matrix.eliminate_zeros()
    return matrix, stacked.constant


def _linear_cost(program: Program) -> tuple[Array, float]:
    cost = concatenate(program.costs) if program.costs else affine(0.0)
    _, columns, weights = cost.coefficients()
    return np.bincount(columns, weights, program.size).astype(float), float(cost.constant.sum())


def _ranges_as_rows(program: Program) -> Expression:
    """What must not be negative for each unknown to be in its range."""
    every = Program().unknowns("every", program.size)
    least, most = np.concatenate([(group.least, group.most) for group in program.groups.values()], axis=1)
    margins = concatenate([every - least, most - every])
    return margins[np.isfinite(margins.constant)]


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS prints some notes whatever its options, and they would spoil the JSON on standard output."""
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
