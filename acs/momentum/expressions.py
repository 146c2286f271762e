"""Arrays whose elements are affine in a program's unknowns. They index, broadcast and multiply as NumPy's do."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acs.jit.compiling import entry
from acs.jit.records import Array


class SparseRows(NamedTuple):
    """A matrix in compressed sparse rows, with a column for each unknown."""

    starts: Array
    columns: Array
    weights: Array


class Expression:
    """Each element is one of the `matrix`'s `rows` times the unknowns, plus a `constant`."""

    __array_ufunc__ = None  # so that `array + expression` and `array @ expression` come here

    def __init__(self, matrix: SparseRows, rows: ArrayLike, constant: ArrayLike) -> None:
        self._matrix, self._rows, self.constant = matrix, np.asarray(rows), np.asarray(constant)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._rows.shape

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> "Expression":
        return Expression(self._matrix, self._rows[index], self.constant[index])

    def reshape(self, *shape: int) -> "Expression":
        return Expression(self._matrix, self._rows.reshape(shape), self.constant.reshape(shape))

    def swapaxes(self, first: int, second: int) -> "Expression":
        return Expression(self._matrix, self._rows.swapaxes(first, second), self.constant.swapaxes(first, second))

    def broadcast_to(self, shape: tuple[int, ...]) -> "Expression":
        return Expression(self._matrix, _filled(shape, self._rows, int), _filled(shape, self.constant, float))

    def __add__(self, other: "Affine") -> "Expression":
        return self._plus(other, 1.0)

    __radd__ = __add__

    def __sub__(self, other: "Affine") -> "Expression":
        return self._plus(other, -1.0)

    def __rsub__(self, other: ArrayLike) -> "Expression":
        return -self + other

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __mul__(self, factor: ArrayLike) -> "Expression":
        return self[..., None].dot(np.asarray(factor)[..., None])

    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> "Expression":
        return self * (1 / np.asarray(divisor))

    def __rmatmul__(self, matrices: Array) -> "Expression":
        """By NumPy's rules. For a stack of matrices times a stack of vectors, see `matvec`."""
        if len(self.shape) == 1:
            return self.dot(matrices)
        if matrices.ndim == 1:
            return self.swapaxes(-1, -2).dot(matrices)
        return self.swapaxes(-1, -2)[..., None, :, :].dot(matrices[..., None, :])

    def sum(self, axis: int | None = None) -> "Expression":
        return self.reshape(-1).dot(1.0) if axis is None else self._last(axis).dot(1.0)

    def dot(self, vectors: ArrayLike) -> "Expression":
        """The products with `vectors`, summed over the last axis. Every other operation is made of this one."""
        constant = (self.constant * vectors).sum(axis=-1)
        shape = np.broadcast(self._rows, vectors).shape
        rows, factors = (
            _filled(shape, values, kind).reshape(constant.size, shape[-1])
            for values, kind in ((self._rows, int), (vectors, float))
        )
        most, width = _room(self._matrix, rows, factors)
        made = SparseRows(np.zeros(len(rows) + 1, int), np.empty(most, int), np.empty(most))
        _combine(self._matrix, rows, factors, np.full(width, -1), made)
        matrix = SparseRows(made.starts, made.columns[: made.starts[-1]], made.weights[: made.starts[-1]])
        return Expression(matrix, np.arange(len(rows)).reshape(shape[:-1]), constant)

    def coefficients(self) -> SparseRows:
        """A row for each element, in C order."""
        return (self * 1.0)._matrix

    def at(self, unknowns: Array) -> Array:
        """Its value for these values of all the program's unknowns."""
        starts, columns, weights = self._matrix
        owners = np.arange(len(starts) - 1).repeat(np.diff(starts))
        return np.bincount(owners, weights * unknowns[columns], len(starts))[self._rows] + self.constant

    def _last(self, axis: int) -> "Expression":
        return Expression(self._matrix, np.moveaxis(self._rows, axis, -1), np.moveaxis(self.constant, axis, -1))

    def _plus(self, other: "Affine", sign: float) -> "Expression":
        if isinstance(other, Expression):
            shape = np.broadcast(self._rows, other._rows).shape
            terms = [term.broadcast_to(shape)[..., None] for term in (self, other)]
            return concatenate(terms, axis=-1).dot(np.array([1.0, sign]))
        constant = self.constant + sign * np.asarray(other)
        return Expression(self._matrix, _filled(constant.shape, self._rows, int), constant)


Affine = Expression | ArrayLike


def affine(value: Affine) -> Expression:
    if isinstance(value, Expression):
        return value
    empty_row = SparseRows(np.zeros(2, int), np.empty(0, int), np.empty(0))
    return Expression(empty_row, np.zeros(np.shape(value), int), np.asarray(value, float))


def matvec(matrices: Array, vectors: Expression) -> Expression:
    """Each of `matrices` (..., m, k) times its own one of `vectors` (..., k)."""
    return vectors[..., None, :].dot(matrices)


def concatenate(parts: Sequence[Affine], axis: int = 0) -> Expression:
    expressions = [affine(part) for part in parts]
    starts, rows, height, entries = [np.zeros(1, int)], [], 0, 0
    for part in expressions:
        starts.append(part._matrix.starts[1:] + entries)
        rows.append(part._rows + height)
        height, entries = height + len(starts[-1]), entries + len(part._matrix.columns)
    _, columns, weights = zip(*(part._matrix for part in expressions), strict=True)
    matrix = SparseRows(np.concatenate(starts), np.concatenate(columns), np.concatenate(weights))
    constant = np.concatenate([part.constant for part in expressions], axis)
    return Expression(matrix, np.concatenate(rows, axis), constant)


def _filled(shape: tuple[int, ...], values: ArrayLike, kind: type) -> Array:
    """Broadcast into a new array in C order, the one layout that the entries below are compiled for."""
    filled: Array = np.empty(shape, kind)
    filled[...] = values
    return filled


@entry
def _room(matrix: SparseRows, rows: Array, factors: Array) -> tuple[int, int]:
    """The most entries that `_combine` can make, and the number of columns."""
    most = width = 0
    for made in range(len(rows)):
        for term in range(rows.shape[1]):
            if factors[made, term] != 0:
                most += matrix.starts[rows[made, term] + 1] - matrix.starts[rows[made, term]]
    for index in range(len(matrix.columns)):
        width = max(width, matrix.columns[index] + 1)
    return most, width


@entry
def _combine(matrix: SparseRows, rows: Array, factors: Array, places: Array, result: SparseRows) -> None:
    """Fill in row i of `result` with sum_j factors[i, j] matrix[rows[i, j]]. `places` has each column's last entry.

    SciPy does the same, but its overhead for each call would be most of the time that a small program takes to build.
    """
    count = 0
    for made in range(len(rows)):
        for term in range(rows.shape[1]):
            if factors[made, term] == 0:
                continue
            for index in range(matrix.starts[rows[made, term]], matrix.starts[rows[made, term] + 1]):
                column = matrix.columns[index]
                if places[column] < result.starts[made]:
                    places[column], result.columns[count], result.weights[count] = count, column, 0.0
                    count += 1
                result.weights[places[column]] += factors[made, term] * matrix.weights[index]
        result.starts[made + 1] = count
