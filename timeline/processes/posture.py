"""Keeps a plan of null motion in front of the steering law whenever only two double-gimbal CMGs are working."""

from acs.cmg.posture import is_pair, plan_posture, positions_for
from acs.maths.records import Array
from acs.maths.tracks import Track
from timeline.clock import Order, Process
from timeline.processes.forecast import Forecast
from timeline.run import Run

LONGEST_WAIT, SHORTEST_WAIT = 1 / 3, 1 / 64  # between plans, in orbits


class Posture:
    def __init__(self, run: Run, forecast: Forecast) -> None:
        self._run, self._forecast = run, forecast
        run.clock.process(self._keep_planning())

    def _keep_planning(self) -> Process:
        run, clock, period = self._run, self._run.clock, self._forecast.ahead[-1]
        while True:
            yield clock.after(0.0, Order.STEERING)
            news = run.outlook_changes
            if is_pair(run.flight.loop.cluster):
                self._follow(self._forecast.working_momentum(), from_here=True)
                yield clock.after(SHORTEST_WAIT * period, Order.STEERING)
                yield news | clock.after((LONGEST_WAIT - SHORTEST_WAIT) * period, Order.STEERING)
            else:
                yield news

    def way_out(self) -> Array | None:
        """The pair's best arrangement for the cycle ahead, wherever it is now. None unless it is a pair."""
        cluster = self._run.flight.loop.cluster
        if not is_pair(cluster):
            return None
        momenta = self._forecast.working_momentum()
        return positions_for(cluster, momenta[0], self._follow(momenta, from_here=False).nodes[0, 0])

    def _follow(self, momenta: Array, from_here: bool) -> Track:
        flight = self._run.flight
        cluster = flight.loop.cluster
        plan = plan_posture(cluster, self._run.clock.seconds, self._forecast.ahead[1], momenta, from_here)
        cluster.rotors["opening"][cluster.rotors["working"]] = (1.0, -1.0)
        flight.refit(cluster._replace(posture=plan))
        return plan
