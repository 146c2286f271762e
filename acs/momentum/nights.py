"""When the momentum manager can unload."""

from collections.abc import Iterator, Sequence

import numpy as np

from acs.jit.records import Array
from acs.momentum.budget import Night

SHORTEST_NIGHT = 0.1  # of an orbit: a shorter one would be spent slewing
DAYTIME_WINDOW = 0.38  # of an orbit, like a night at low beta


def chances_to_unload(
    eclipses: Sequence[tuple[float, float]], period: float, end: float
) -> Iterator[tuple[Night, bool]]:
    """Each usable eclipse, and a window in each orbit that has none, with whether it is dark."""
    last = 0.0
    for night in [*(Night(*ends) for ends in eclipses if ends[1] - ends[0] >= SHORTEST_NIGHT * period), None]:
        while (night.dusk if night else end) - last > 1.5 * period:
            yield Night(last + period / 2, last + period / 2 + DAYTIME_WINDOW * period), False
            last += period
        if night:
            yield night, True
            last = night.dawn


def in_sunlight(eclipses: Sequence[tuple[float, float]], times: Array) -> Array:
    return np.searchsorted(np.ravel(eclipses), times, "right") % 2 == 0
