"""What many tests need."""

import numpy as np

from timeline import build

FT_LBF = 1.3558179483314004


def body(inertia=(10, 10, 10), duration=10, **keys):
    """A bare body in free space, with any further keys of a scenario."""
    return build(duration=duration, vehicle={"mass": 100, "inertia": inertia}, **keys)


def vectors(result, pattern, axes="xyz"):
    """Columns of the history as rows of vectors: vectors(result, "h{}_Nms")."""
    return np.column_stack([result.columns[pattern.format(axis)].values for axis in axes])


def quaternions(result):
    return vectors(result, "q{}", "xyzw")
