"""Trajectories computed with Basilisk 2.12.1."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from studies.validation.basilisk_runs import reference
from tests.support import quaternions, vectors
from timeline import simulate

BY_ELEMENTS = {"orbit.period": 5600, "orbit.inclination": "50 deg"}


@pytest.mark.parametrize(
    ("name", "changes"), [("tumble", {}), ("pulse", {}), ("libration", {}), ("libration", BY_ELEMENTS), ("array", {})]
)
def test_attitude_is_within_a_microradian_at_default_settings(name, changes):
    scenario, expected = reference(name)
    result = simulate(scenario.set(changes))
    np.testing.assert_array_equal(result.columns["t_s"].values, expected[:, 0])
    error = Rotation.from_quat(quaternions(result)).inv() * Rotation.from_quat(expected[:, 1:5])
    assert error.magnitude().max() < 1e-6
    rates = expected[:, 5:8]
    np.testing.assert_allclose(vectors(result, "w{}_rad_s"), rates, atol=1e-6 * np.abs(rates).max())
