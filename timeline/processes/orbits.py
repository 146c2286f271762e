"""Follows the orbit: day and night, and the end of each revolution."""

from collections.abc import Sequence
from dataclasses import dataclass

from acs.maths.constants import to_ticks
from timeline.clock import Order, Process
from timeline.run import Run

SLIVER = 1e-6  # of an orbit: what is left of the run after the last whole one is rounding, not another orbit


@dataclass(frozen=True)
class Lap:
    end: float
    peak_momentum: float
    saturated: bool
    thruster_time: float  # since the start of the run


def pass_through_shadow(run: Run, eclipses: Sequence[tuple[float, float]]) -> Process:
    motion = run.flight.loop.laws.motion
    for dusk, dawn in eclipses:
        yield run.clock.at(dusk, Order.ECLIPSE)
        motion.sunlit = False
        run.journal.log("eclipse entry")
        span = run.journal.open("eclipse")
        yield run.clock.at(dawn, Order.ECLIPSE)
        motion.sunlit = True
        run.journal.log("eclipse exit")
        run.journal.close(span)


class Laps:
    def __init__(self, run: Run, period: float) -> None:
        self._run, self._period = run, period
        self._laps: list[Lap] = []
        run.clock.process(self._count())

    def _count(self) -> Process:
        while to_ticks((len(self._laps) + 1 + SLIVER) * self._period) < self._run.end:
            yield self._run.clock.at((len(self._laps) + 1) * self._period, Order.ORBIT)
            self._laps.append(self._so_far())
            watch = self._run.flight.loop.watch
            watch.lap_peak_momentum, watch.lap_saturated = 0.0, False

    def _so_far(self) -> Lap:
        loop = self._run.flight.loop
        peak, saturated = float(loop.watch.lap_peak_momentum), bool(loop.watch.lap_saturated)
        return Lap(self._run.clock.seconds, peak, saturated, float(loop.jets.firing.on_time))

    def all(self) -> list[Lap]:
        """The whole orbits flown, and the one under way."""
        if self._laps and self._laps[-1].end == self._run.clock.seconds:
            return self._laps
        return [*self._laps, self._so_far()]
