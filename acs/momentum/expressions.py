"""Arrays whose elements are affine in a program's unknowns. They index, broadcast and multiply as NumPy's do."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acs.jit.compiling import entry, specialised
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
        constant = np.einsum("...i,...i", self.constant, np.atleast_1d(vectors))
        shape = np.broadcast(self._rows, vectors).shape
        rows, factors = _filled(shape, self._rows, int).ravel(), _filled(shape, vectors, float).ravel()
        matrix = _product(SparseRows(np.arange(constant.size + 1) * shape[-1], rows, factors), self._matrix)
        return Expression(matrix, np.arange(constant.size).reshape(shape[:-1]), constant)

    def times_sparse(self, matrix: Any) -> "Expression":
        """`matrix @ self`, for a vector and one of SciPy's CSR arrays."""
        left = SparseRows(matrix.indptr.astype(int), self._rows[matrix.indices], matrix.data.astype(float))
        return Expression(_product(left, self._matrix), np.arange(matrix.shape[0]), matrix @ self.constant)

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
            terms = [(term if term.shape == shape else term.broadcast_to(shape))[..., None] for term in (self, other)]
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


def _product(left: SparseRows, right: SparseRows) -> SparseRows:
    """SciPy does the same, but its overhead for each call would be most of the time that a program takes to build."""
    room, multiply = _compiled()
    most, width = room(left, right)
    made = SparseRows(np.zeros(len(left.starts), int), np.empty(most, int), np.empty(most))
    multiply(left, right, np.full(width, -1), made)
    return SparseRows(made.starts, made.columns[: made.starts[-1]], made.weights[: made.starts[-1]])


@functools.cache
def _compiled() -> tuple[Callable[..., tuple[int, int]], Callable[..., None]]:
    rows = affine(0.0)._matrix
    return specialised(_room, rows, rows), specialised(_multiply, rows, rows, rows.columns, rows)


@entry
def _room(left: SparseRows, right: SparseRows) -> tuple[int, int]:
    """The most entries that the product can have, and its number of columns."""
    most = width = 0
    for term in range(len(left.columns)):
        if left.weights[term] != 0:
            most += right.starts[left.columns[term] + 1] - right.starts[left.columns[term]]
    for index in range(len(right.columns)):
        width = max(width, right.columns[index] + 1)
    return most, width


@entry
def _multiply(left: SparseRows, right: SparseRows, places: Array, product: SparseRows) -> None:
    """Fill in `product` a row at a time. `places` has where each column's latest entry is."""
    count = 0
    for row in range(len(left.starts) - 1):
        for term in range(left.starts[row], left.starts[row + 1]):
            if left.weights[term] == 0:
                continue
            for index in range(right.starts[left.columns[term]], right.starts[left.columns[term] + 1]):
                column = right.columns[index]
                if places[column] < product.starts[row]:
                    places[column], product.columns[count], product.weights[count] = count, column, 0.0
                    count += 1
                product.weights[places[column]] += left.weights[term] * right.weights[index]
        product.starts[row + 1] = count
