"""What a Monte Carlo study varies."""

from acs.maths.specs import Spec


class Dispersion(Spec):
    pass
