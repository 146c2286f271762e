"""Earth's magnetic field along the orbit."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated

from acs.maths.quantities import Triple, Unit
from acs.maths.tracks import Track, constant_track

MagneticField = Annotated[Triple, Unit("T")]


def field_track(
    field: MagneticField | None, epoch: datetime, positions: Track | None, end: float, warn: Callable[[str], None]
) -> Track:
    """The field [T, inertial axes] from 0 to `end`. `positions` is None in free space."""
    return constant_track(field or (0.0, 0.0, 0.0))
