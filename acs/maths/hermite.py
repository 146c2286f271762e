"""Smooth functions of time as cubic Hermite tables: the form in which an orbit or a command reaches the loop."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acs.jit.compiling import entry, kernel
from acs.jit.records import Array, packed
from acs.maths.rotations import Quat
from acs.maths.vectors import Vec3

Weights = tuple[float, float, float, float]


class HermiteTable(NamedTuple):
    """Evenly spaced values. Outside its span a table holds its nearer end."""

    start: float
    frequency: float  # nodes per second
    nodes: Array  # (node, value or change per interval, component)


def table_through(start: float, step: float, values: ArrayLike, rates: ArrayLike) -> HermiteTable:
    nodes = np.stack([np.asarray(values, float), step * np.asarray(rates, float)], axis=1)
    return HermiteTable(float(start), 1.0 / step, np.ascontiguousarray(nodes))


def constant_table(value: ArrayLike) -> HermiteTable:
    """A table whose span is over before any run begins."""
    return table_through(-2.0, 1.0, np.tile(value, (2, 1)), np.zeros((2, np.size(value))))


STILL = constant_table([0.0, 0.0, 0.0])


def tabulate(function: Callable[[Array], Array], end: float, step: float) -> HermiteTable:
    """A table of `function` from 0 to beyond `end`, with rates from five-point differences."""
    values = function(step * np.arange(-2, math.ceil(end / step) + 4))
    rates = (8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])) / (12 * step)
    return table_through(0.0, step, values[2:-2], rates)


def sample(table: HermiteTable, times: Array) -> tuple[Array, Array]:
    """Values and rates at many times."""
    values, rates = np.empty((2, len(times), table.nodes.shape[2]))
    _sample(table, packed(times), values, rates)
    return values, rates


@entry
def _sample(table: HermiteTable, times: Array, values: Array, rates: Array) -> None:
    for row in range(len(times)):
        index, for_value, for_rate = weights_at(table, times[row])
        for component in range(values.shape[1]):
            values[row, component] = _blend(table.nodes, index, for_value, component)
            rates[row, component] = _blend(table.nodes, index, for_rate, component)


@kernel
def is_moving(table: HermiteTable, time: float) -> bool:
    place = (time - table.start) * table.frequency
    return 0.0 <= place < len(table.nodes) - 1


@kernel
def locate(table: HermiteTable, time: float) -> tuple[int, float]:
    last = len(table.nodes) - 1
    place = min(max((time - table.start) * table.frequency, 0.0), float(last))
    index = min(int(place), last - 1)
    return index, place - index


@kernel
def value_weights(s: float) -> Weights:
    rise = s * s * (3.0 - 2.0 * s)
    return (1.0 - rise, s * (1.0 - s) * (1.0 - s), rise, s * s * (s - 1.0))


@kernel
def rate_weights(s: float, frequency: float) -> Weights:
    rise = 6.0 * s * (1.0 - s) * frequency
    return (-rise, (1.0 - s) * (1.0 - 3.0 * s) * frequency, rise, s * (3.0 * s - 2.0) * frequency)


@kernel
def weights_at(table: HermiteTable, time: float) -> tuple[int, Weights, Weights]:
    """The interval, and the weights of the value and of the rate, which is zero outside the table."""
    index, fraction = locate(table, time)
    within = 0.0 <= (time - table.start) * table.frequency <= len(table.nodes) - 1
    return index, value_weights(fraction), rate_weights(fraction, table.frequency if within else 0.0)


@kernel
def acceleration_weights(s: float, frequency: float) -> Weights:
    k = frequency * frequency
    return ((12.0 * s - 6.0) * k, (6.0 * s - 4.0) * k, (6.0 - 12.0 * s) * k, (6.0 * s - 2.0) * k)


@kernel
def _blend(nodes: Array, index: int, w: Weights, component: int) -> float:
    i, k = np.uint64(index), np.uint64(component)  # unsigned, so no test for a negative index
    j = i + np.uint64(1)
    return float((w[0] * nodes[i, 0, k] + w[1] * nodes[i, 1, k]) + (w[2] * nodes[j, 0, k] + w[3] * nodes[j, 1, k]))


@kernel
def blend_vector(table: HermiteTable, index: int, w: Weights) -> Vec3:
    return (_blend(table.nodes, index, w, 0), _blend(table.nodes, index, w, 1), _blend(table.nodes, index, w, 2))


@kernel
def blend_quat(table: HermiteTable, index: int, w: Weights) -> Quat:
    x, y, z = blend_vector(table, index, w)
    return (x, y, z, _blend(table.nodes, index, w, 3))


@kernel
def scalar_at(table: HermiteTable, time: float) -> float:
    index, fraction = locate(table, time)
    return _blend(table.nodes, index, value_weights(fraction), 0)


@kernel
def vector_at(table: HermiteTable, time: float) -> Vec3:
    index, fraction = locate(table, time)
    return blend_vector(table, index, value_weights(fraction))


@kernel
def vector_rate_at(table: HermiteTable, time: float) -> Vec3:
    index, fraction = locate(table, time)
    return blend_vector(table, index, rate_weights(fraction, table.frequency))
