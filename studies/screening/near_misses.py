"""Which limit to ease, and how far, for more satellites to pass."""

import math
from collections.abc import Iterable

from studies.screening.screen import LIMITS, Screen, Screened

_UNITS = {"altitude": ("km", 1e3), "inclination": ("deg", math.pi / 180), "mass": ("kg", 1.0)}


def nearest_misses(screen: Screen, rejected: Iterable[Screened]) -> tuple[str, str, int] | None:
    """The limit that alone rejects the most, the nearest whole value that lets any in, and how many it does."""
    misses: dict[str, list[float]] = {}
    for one in rejected:
        satellite, test = one.satellite, one.reasons[0]
        if len(one.reasons) == 1 and f"max_{test}" in LIMITS:
            values = [getattr(satellite, key) for key in (("perigee", "apogee") if test == "altitude" else (test,))]
            low, high = min(values) < screen.limits.get(f"min_{test}", 0.0), max(values) > screen.limits[f"max_{test}"]
            if low != high:  # A least value is negated, so that the smallest is always the nearest.
                misses.setdefault(f"{'min' if low else 'max'}_{test}", []).append(-min(values) if low else max(values))
    if not misses:
        return None
    name = max(misses, key=lambda name: len(misses[name]))
    unit, size = _UNITS.get(name[4:], ("m", 1.0))
    whole = [math.ceil(round(value / size, 9)) for value in misses[name]]
    return name, f"{abs(min(whole))} {unit}", whole.count(min(whole))
