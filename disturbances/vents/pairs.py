"""Opposed, "non-propulsive" nozzles, and the torque that is left over (Smith 1970, section 4.4 and Appendix E)."""

from collections.abc import Collection, Iterator
from typing import Self

import numpy as np
from pydantic import model_validator

from acs.jit.records import Array
from acs.maths.vectors import crossed
from acs.specs.quantities import Direction, Position, Share, Triple
from acs.specs.spec import Spec
from disturbances.vents.expansion import SONIC, Expansion
from disturbances.vents.plume import Plume
from disturbances.vents.tolerances import Tolerances
from disturbances.vents.vent import Lever

SIDES = ("a", "b")


class Nozzle(Spec):
    position: Position
    direction: Direction


class Pair(Spec):
    """Nozzle `a` is the stronger. Torques are per unit of the pair's total thrust, and so are lengths.

    Appendix E divides by the thrust of one nozzle, so its torques are twice these and its covariance four times.
    """

    a: Nozzle
    b: Nozzle
    imbalance: Share = 0.0  # thrust of a less thrust of b, over the total
    impingement: Position = (0.0, 0.0, 0.0)  # if known; it adds to that of `plume`
    plume: Plume | None = None
    misalignment: Position | None = None  # by default the tolerances' 2-sigma torque, with the worse sign
    tolerances: Tolerances | None = None

    @model_validator(mode="after")
    def _check_plume(self) -> Self:
        for side in (self.a, self.b):
            if self.plume:
                self.plume.check_clear(side.position)
        return self

    def lever(self, mass_center: Triple, frozen: Collection[str] = (), expansion: Expansion = SONIC) -> Lever:
        """With one side `frozen`, all the flow leaves by the other. With both, none leaves."""
        a, b = (
            Lever.of_nozzle(side.position, side.direction, mass_center, self.plume, expansion)
            for side in (self.a, self.b)
        )
        if frozen:
            return a if "a" not in frozen else b if "b" not in frozen else Lever.none()
        share = (1 + self.imbalance) / 2
        torque = share * a.torque + (1 - share) * b.torque + self.impingement
        if self.misalignment is not None:
            torque += self.misalignment
        elif self.tolerances:
            likely = self.two_sigma_misalignment(mass_center)
            torque += likely if likely @ torque >= 0 else -likely
        return Lever(share * a.force + (1 - share) * b.force, torque)

    def misalignment_covariance(self, mass_center: Triple) -> Array:
        """Of the torque per unit thrust [m^2, body axes] that the tolerances allow."""
        tolerances, covariance = self.tolerances or Tolerances(), np.zeros((3, 3))
        for share, *mounting in self._mountings(mass_center):
            covariance += share**2 * tolerances.spread(*mounting)
        return covariance

    def two_sigma_misalignment(self, mass_center: Triple) -> Array:
        """Two standard deviations [m] along the covariance's longest axis. Either sign is as likely."""
        variances, axes = np.linalg.eigh(self.misalignment_covariance(mass_center))
        longest = axes[:, -1]
        return 2 * np.sqrt(max(variances[-1], 0.0)) * longest * np.sign(longest[np.abs(longest).argmax()])

    def sample_misalignment(self, mass_center: Triple, rng: np.random.Generator) -> Array:
        """The torque per unit thrust [m] of one pair built within the tolerances: a value for `misalignment`."""
        tolerances, torque = self.tolerances or Tolerances(), np.zeros(3)
        for share, position, direction, center in self._mountings(mass_center):
            built_at, built_along = tolerances.stray(position, direction, rng)
            torque += share * (crossed(built_at - center, built_along) - crossed(position - center, direction))
        return torque

    def _mountings(self, mass_center: Triple) -> Iterator[tuple[float, Array, Array, Array]]:
        """Each nozzle's share of the thrust, position and direction, and the mass centre, from the pair's middle."""
        middle = np.add(self.a.position, self.b.position) / 2
        for sign, side in ((1, self.a), (-1, self.b)):
            yield (
                (1 + sign * self.imbalance) / 2,
                side.position - middle,
                np.array(side.direction),
                mass_center - middle,
            )
