"""Earth's magnetic field along the orbit: IGRF-14, or a vector fixed in inertial axes."""

import math
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

import numpy as np
from pydantic import WrapSerializer, WrapValidator

from acs.jit.records import Array
from acs.maths.constants import J2000
from acs.maths.hermite import HermiteTable, constant_table, sample, table_through
from acs.specs.quantities import Triple, Unit
from acs.specs.spec import BadKey
from disturbances.environment.igrf import earth_fixed_field

IGRF = "igrf"
FIRST_DATE, LAST_DATE = datetime(1900, 1, 1, tzinfo=UTC), datetime(2030, 1, 1, tzinfo=UTC)
FIELD_STEP = 60.0  # cubic interpolation along a low orbit is then good to about 1 nT
BATCH = 1500  # points that share one date's coefficients: about a day


def _read(value: Any, as_vector: Callable[[Any], Triple]) -> Triple | str:
    if not isinstance(value, str):
        return as_vector(value)
    if value.strip().lower() != IGRF:
        raise ValueError(f'must be "{IGRF}", or a vector such as {{ value = [0, 0, 23000], unit = "nT" }}')
    return IGRF


def _write(value: Any, _: Any) -> Any:
    return value if isinstance(value, str) else {"value": list(value), "unit": "T"}


MagneticField = Annotated[Triple, Unit("T"), WrapValidator(_read), WrapSerializer(_write)]  # or the word "igrf"


def check_field(field: Triple | str | None, in_orbit: bool) -> None:
    """For a run that needs a field. Raises `BadKey` with a full dotted key."""
    if not in_orbit and not isinstance(field, tuple):
        problem = (
            f'is "{IGRF}", which needs an orbit'
            if field
            else "is missing, and a magnetic device or vehicle needs a field"
        )
        fix = 'add an [orbit] table, or give a fixed vector such as { value = [0, 0, 23000], unit = "nT" }'
        raise BadKey("environment.magnetic_field", f"{problem}; {fix}")


def field_table(
    field: Triple | str | None, epoch: datetime, positions: HermiteTable | None, end: float, warn: Callable[[str], None]
) -> HermiteTable:
    """The field [T, inertial axes] from 0 to `end`. `positions` is None in free space; in orbit the default is IGRF."""
    check_field(field, positions is not None)
    if isinstance(field, tuple):
        return constant_table(field)
    assert positions is not None
    from scipy.interpolate import CubicSpline

    if epoch < FIRST_DATE or end > (LAST_DATE - epoch).total_seconds():
        warn("IGRF-14 covers 1900 to 2030. Outside those years the field is frozen at the nearer one's.")
    times = FIELD_STEP * np.arange(math.ceil(end / FIELD_STEP) + 4)
    batches = np.split(times, range(BATCH, len(times), BATCH))
    values = np.concatenate([inertial_field(epoch, batch, sample(positions, batch)[0]) for batch in batches])
    return table_through(0.0, FIELD_STEP, values, CubicSpline(times, values)(times, 1))


def inertial_field(epoch: datetime, times: Array, positions: Array) -> Array:
    """IGRF [T] at `positions` [m], both in EME2000, with the coefficients of the first of `times`."""
    to_earth = earth_orientation(((epoch - J2000).total_seconds() + times) / 86400)
    date = epoch + timedelta(seconds=min(float(times[0]), (LAST_DATE - epoch).total_seconds()))
    return np.einsum("nji,nj->ni", to_earth, earth_fixed_field(date, np.einsum("nij,nj->ni", to_earth, positions)))


def earth_orientation(days_from_j2000: Array) -> Array:
    """Matrices from EME2000 to Earth-fixed axes, to about 0.01 deg: precession, then Earth's rotation angle."""
    tilt = math.radians(2004.19 / 3600) * days_from_j2000 / 36525
    angle = math.tau * (0.7790572732640 + 1.00273781191135448 * days_from_j2000)
    zero, one = np.zeros_like(tilt), np.ones_like(tilt)
    to_pole = [[np.cos(tilt), zero, -np.sin(tilt)], [zero, one, zero], [np.sin(tilt), zero, np.cos(tilt)]]
    about_pole = [[np.cos(angle), np.sin(angle), zero], [-np.sin(angle), np.cos(angle), zero], [zero, zero, one]]
    return np.einsum("ijn,jkn->nik", about_pole, to_pole)
