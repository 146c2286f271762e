"""Rotations, against SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from acs.maths.rotations import from_rotation_vector
from acs.maths.vectors import vec


@pytest.mark.parametrize("angle", [0.0, 1e-9, 0.01, 0.1, 0.1999, 0.2001, 0.5, 3.0, 7.0])
def test_a_rotation_vector_gives_its_quaternion_to_rounding(angle):
    turn = angle * np.array([2.0, -3.0, 6.0]) / 7
    assert from_rotation_vector(vec(turn)) == approx(Rotation.from_rotvec(turn).as_quat(), rel=0, abs=1e-15)
