"""The rigid vehicle's mass properties."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator

from acs.jit.records import Array
from acs.specs.quantities import Direction, Mass, Position, Triple, Unit
from acs.specs.spec import Spec

Tensor = tuple[Triple, Triple, Triple]


def _as_matrix(value: Any) -> Any:
    if not isinstance(value, tuple) or len(value) != 3:
        raise ValueError("give three principal moments, or a 3 x 3 matrix")
    if all(isinstance(moment, float) for moment in value):
        return np.diag(value).tolist()
    return value


def check_inertia(matrix: Array) -> None:
    """Raises `ValueError` if no body has it."""
    if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
        raise ValueError("is not symmetric; make the terms on either side of the diagonal equal")
    least, middle, greatest = np.linalg.eigvalsh(matrix)
    moments = f"{least:.6g}, {middle:.6g} and {greatest:.6g} kg m^2"
    if least <= max(1e-12 * greatest, 1e-15):
        raise ValueError(f"must be positive about every axis, but its principal moments are {moments}")
    if least + middle < greatest * (1 - 1e-9):
        raise ValueError(
            f"breaks the triangle inequality: no body has the principal moments {moments}. "
            "The two smaller ones must add up to at least the largest"
        )


def _possible(tensor: Tensor) -> Tensor:
    check_inertia(np.array(tensor))
    return tensor


Inertia = Annotated[Tensor, BeforeValidator(_as_matrix), Unit("kg*m^2"), AfterValidator(_possible)]


def _dissipative(tensor: Tensor) -> Tensor:
    matrix = np.array(tensor)
    size = np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > 1e-9 * size or np.linalg.eigvalsh(matrix)[0] < -1e-9 * size:
        raise ValueError(
            "must be symmetric with no negative principal value, or the currents would spin the vehicle up"
        )
    return tensor


MagneticTensor = Annotated[Tensor, BeforeValidator(_as_matrix), Unit("S*m^4"), AfterValidator(_dissipative)]


class Vehicle(Spec):
    mass: Mass
    inertia: Inertia  # J in H = J w, about the mass centre
    mass_center: Position = (0.0, 0.0, 0.0)
    sun_axis: Direction = (0.0, 0.0, -1.0)
    dipole: Annotated[Triple, Unit("A*m^2")] | None = None  # residual, in body axes
    magnetic_tensor: MagneticTensor | None = None  # for eddy currents


def point_mass_inertia(mass: float, position: ArrayLike) -> Array:
    """What a point mass adds to J [kg m^2]: m (|r|^2 I - r r^T)."""
    r = np.asarray(position, float)
    return mass * (r @ r * np.eye(3) - np.outer(r, r))
