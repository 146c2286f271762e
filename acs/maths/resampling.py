"""Rows of values, at other times."""

import numpy as np

from acs.jit.records import Array


def resampled(values: Array, times: Array, wanted: Array) -> Array:
    """Rows of `values` at the `wanted` times, by straight lines."""
    return np.column_stack([np.interp(wanted, times, column) for column in values.T])
