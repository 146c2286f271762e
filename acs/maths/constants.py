"""Physical constants and the clock's resolution, in SI."""

from datetime import UTC, datetime

J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)

YEAR = 365.25 * 86400  # s, Julian
EARTH_MU = 3.986004418e14
EARTH_RADIUS = 6_378_137.0
EARTH_J2 = 1.08262668e-3
EARTH_RATE = 7.292115e-5
STANDARD_GRAVITY = 9.80665

POUND = 0.45359237
FOOT = 0.3048
POUND_FORCE = POUND * STANDARD_GRAVITY
FOOT_POUND = FOOT * POUND_FORCE

TICKS_PER_SECOND = 1_000_000_000
TICK = 1e-9
NEVER = 2**62


def to_ticks(seconds: float) -> int:
    """The nearest whole tick. Every time after the end of any run is the same time."""
    return round(min(seconds * TICKS_PER_SECOND, NEVER // 2))


def to_seconds(ticks: int) -> float:
    return int(ticks) / TICKS_PER_SECOND
