"""Disperses an attitude or a direction by an angle."""

import re

import numpy as np

from acs.jit.records import Array
from acs.maths.rotations import compose, from_rotation_vector, matrix_of, quat
from acs.maths.vectors import vec
from timeline import Dispersion


def is_orientation(value: Array, unit: str) -> bool:
    """Whether it is a quaternion, a direction or a list of directions."""
    is_vector = not unit and value.shape[-1:] in ((3,), (4,))
    return is_vector and bool(np.allclose(np.linalg.norm(value, axis=-1), 1))


def has_unit(dispersion: Dispersion) -> bool:
    """A bare number or a percentage is a spread of the components, and anything else must be an angle."""
    spreads = dispersion.between or (dispersion.normal, dispersion.uniform)
    return any(
        isinstance(one, str) and re.search(r"[^\d\s.%]$", one.strip().removesuffix("percent").strip())
        for one in spreads
    )


def axis_of(nominal: Array, offset: Array) -> Array:
    """The rotation vector for three random numbers. A direction tilts toward them, so it never spins about itself."""
    return offset if len(nominal) == 4 else np.cross(nominal, offset)


def turned(nominal: Array, rotation: Array) -> Array:
    """A quaternion is turned about the body's axes."""
    turn = from_rotation_vector(vec(rotation))
    return np.array(compose(quat(nominal), turn)) if len(nominal) == 4 else matrix_of(np.array(turn)) @ nominal
