"""The NRLMSISE-00 atmosphere along the orbit, through pymsis. It is given every index, so it never downloads one."""

import importlib.util
import math
from typing import NamedTuple

import numpy as np

from acs.jit.records import Array
from acs.maths.hermite import HermiteTable, table_through
from acs.orbit.ephemeris import Ephemeris
from acs.specs.spec import BadKey

DENSITY_STEP = 60.0  # s: cubic interpolation of the logarithm along a low orbit is then good to about 0.01 %
WGS84 = 1  # as ERFA numbers its ellipsoids


def check_installed() -> None:
    if importlib.util.find_spec("pymsis") is None:
        fix = "run pip install pymsis, or pip install '.[msis]' in a checkout"
        raise BadKey("f107", f"asks for NRLMSISE-00, which needs pymsis; {fix}")


class SolarActivity(NamedTuple):
    """Steady through a run, so that the flux is also its own 81-day mean."""

    f107: float
    ap: float

    def density(self, ephemeris: Ephemeris, times: Array) -> Array:
        """[kg/m^3]. The longitude follows from the Sun's hour angle, so the bulge keeps with a Sun held at a beta."""
        import erfa
        import pymsis

        assert ephemeris.path is not None
        ascension, latitude, height = erfa.gc2gd(WGS84, ephemeris.path.states(times)[0])
        dates = np.datetime64(ephemeris.epoch.replace(tzinfo=None), "s") + np.rint(times).astype("timedelta64[s]")
        from_noon = math.tau * ((dates - dates.astype("datetime64[D]")) / np.timedelta64(1, "D") - 0.5)
        sun = ephemeris.sun(times)
        longitude = (ascension - np.arctan2(sun[:, 1], sun[:, 0]) - from_noon) % math.tau
        flux, ap = np.full(len(times), self.f107), np.full((len(times), 7), self.ap)
        place = np.degrees(longitude), np.degrees(latitude), np.maximum(height, 0.0) / 1e3
        return pymsis.calculate(dates, *place, flux, flux, ap, version=0)[:, 0].astype(float)

    def log_density_table(self, ephemeris: Ephemeris, end: float) -> HermiteTable:
        values = np.log(self.density(ephemeris, DENSITY_STEP * np.arange(math.ceil(end / DENSITY_STEP) + 3)))[:, None]
        return table_through(0.0, DENSITY_STEP, values, np.gradient(values, DENSITY_STEP, axis=0, edge_order=2))
