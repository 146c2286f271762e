"""Opposed, "non-propulsive" nozzles, and the torque that is left over (Smith 1970, section 4.4)."""

from collections.abc import Collection

import numpy as np

from acs.maths.quantities import Direction, Position, Share, Triple
from acs.maths.specs import Spec
from disturbances.vents.vent import Lever

SIDES = ("a", "b")


class Nozzle(Spec):
    position: Position
    direction: Direction


class Pair(Spec):
    """Nozzle `a` is the stronger. Torques are per unit of the pair's total thrust, and so are lengths."""

    a: Nozzle
    b: Nozzle
    imbalance: Share = 0.0  # thrust of a less thrust of b, over the total
    impingement: Position = (0.0, 0.0, 0.0)
    misalignment: Position = (0.0, 0.0, 0.0)

    def lever(self, mass_center: Triple, frozen: Collection[str] = ()) -> Lever:
        """With one side `frozen`, all the flow leaves by the other. With both, none leaves."""
        a, b = (Lever.of_nozzle(side.position, side.direction, mass_center) for side in (self.a, self.b))
        if frozen:
            return a if "a" not in frozen else b if "b" not in frozen else Lever(np.zeros(3), np.zeros(3))
        share = (1 + self.imbalance) / 2
        torque = share * a.torque + (1 - share) * b.torque + np.add(self.impingement, self.misalignment)
        return Lever(share * a.force + (1 - share) * b.force, torque)
