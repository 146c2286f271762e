"""How far a nozzle's mounting may stray from its drawing, and the torque that follows (Smith 1970, Appendix E)."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from acs.jit.records import Array
from acs.maths.vectors import crossed
from acs.specs.quantities import Direction, NotNegative, Unit
from acs.specs.spec import Spec

SmallAngle = Annotated[float, Field(ge=0, le=math.radians(10)), Unit("rad")]
ERRORS = 4  # of one nozzle: axial, clocking and two of pointing


class Tolerances(Spec):
    """Each error of each nozzle is independent, and uniform between plus and minus its tolerance.

    Positions in the methods are from the point midway between the nozzles, through which `axis` passes.
    """

    axis: Direction = (1.0, 0.0, 0.0)  # of the hull
    axial: Annotated[float, NotNegative, Unit("m")] = 0.0  # along the axis
    clocking: SmallAngle = 0.0  # round the axis: the nozzle moves and turns
    pointing: SmallAngle = 0.0  # of the thrust, in each of two planes

    def spread(self, position: Array, direction: Array, mass_center: Array) -> Array:
        """The covariance [m^2] of one nozzle's torque per unit thrust, to first order in the errors."""
        axis, arm = np.array(self.axis), position - mass_center
        changes = np.array(
            [
                self.axial * crossed(axis, direction),
                self.clocking * crossed(crossed(axis, position), direction)
                + self.clocking * crossed(arm, crossed(axis, direction)),
                *(self.pointing * crossed(arm, crossed(tilt, direction)) for tilt in across(direction, axis)),
            ]
        )
        return changes.T @ changes / 3

    def stray(self, position: Array, direction: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """One nozzle's position and direction as built."""
        axis = np.array(self.axis)
        shift, turn, *tilts = rng.uniform(-1, 1, ERRORS) * [self.axial, self.clocking, self.pointing, self.pointing]
        for about, angle in zip(across(direction, axis), tilts, strict=True):
            direction = _turned(direction, about, angle)
        return _turned(position, axis, turn) + shift * axis, _turned(direction, axis, turn)


def across(direction: Array, near: Array | None = None) -> tuple[Array, Array]:
    """Two unit vectors square to `direction` and to each other, the first as close to `near` as it can be."""
    second = np.zeros(3) if near is None else crossed(direction, near)
    if np.linalg.norm(second) < 1e-6:
        second = crossed(direction, np.eye(3)[np.abs(direction).argmin()])
    second = second / np.linalg.norm(second)
    return crossed(second, direction), second


def _turned(vector: Array, axis: Array, angle: float) -> Array:
    along = axis * (axis @ vector)
    return along + math.cos(angle) * (vector - along) + math.sin(angle) * crossed(axis, vector)
