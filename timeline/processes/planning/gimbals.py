"""Keeps a plan of null motion in front of the steering law, and reconfigures the gimbals where that is not enough."""

import math

import numpy as np

from acs.cmg.assembly import place
from acs.cmg.cluster import CAUSES, NO_PLAN, PLANNED_POSITIONS, SINGULARITY
from acs.cmg.planning.reconfiguration import Crossing, reconfiguration
from acs.cmg.planning.search import DEEP, Search, Trajectory, error_price, needs_planning, trouble_in
from acs.cmg.planning.usable_envelope import path_of
from acs.jit.records import Array
from acs.maths.resampling import resampled
from acs.momentum.horizon import INSTANT, Aims
from acs.momentum.unloading import relieved
from timeline.processes.planning.forecast import OnBoardForecast
from timeline.processes.run import Run

STEPS = 64  # in an orbit: enough to see the start and end of a night's manoeuvre
HORIZON, ALWAYS_KNOWN = 1.5, 0.45  # orbits. The second is time enough to unwind any gimbal
SCOUTED = 8.0  # orbits that are rehearsed at once, when a plan has run out with no trouble and no news
STEPS_IN_A_SLEW, MOST_SLEWS = 16, 4  # it plans again after each slew, so a few ahead are enough
FARTHEST_SLEW = 16  # orbits, of those for which a run's first branch is chosen


class GimbalPlanner:
    """With no orbit, the run's duration stands for one."""

    def __init__(self, run: Run, forecast: OnBoardForecast) -> None:
        self._run, self._forecast, self._period = run, forecast, forecast.expected.period
        self._patience = float(run.flight.cluster.state.patience)

    def plan(self, is_stalled: bool, is_news: bool) -> float:
        """Returns when to plan again, if there is no news before."""
        run, now = self._run, self._run.clock.seconds
        cluster, state = run.flight.cluster, run.flight.cluster.state
        if state.reconfiguring and now < state.crossing_end:
            return float(state.crossing_end) + run.scenario.control_period
        has_one_branch = not (needs_planning(cluster) or is_stalled)
        if has_one_branch or not run.flight.is_controlled or now >= run.scenario.duration:
            state.may_start_anywhere = False
            self._command(NO_PLAN)
            return math.inf
        aims, error = self._forecast.aims(), self._forecast.estimate().attitude_error / run.scenario.control.error_limit
        soon = now + ALWAYS_KNOWN * self._period
        if not is_news and cluster.plan.shape[1] == PLANNED_POSITIONS and (until := self._clear_until(aims)) > soon:
            return until
        stalled_error = math.hypot(*error) * is_stalled
        search = self._search(aims, HORIZON, stalled_error)
        state.patience = max(2 * stalled_error, self._patience)  # a stall is looked at again once its error has doubled
        if state.may_start_anywhere:
            best, state.may_start_anywhere = search.from_anywhere(), False
            if best.start is not None:
                place(cluster, best.start)
        else:
            best = search.from_here()
        # Unwinding a gimbal from its stop takes most of a turn, so with thrusters the stop is covered instead.
        may_cross = state.may_reconfigure and not (aims.has_stops and search.tolerance.has_thrusters)
        if not (may_cross and best.miss.any()):
            self._command(_rows(search, search.path.times, best.reference))
            return self._runs_short(search.path.times)
        staying = best.cost + error_price(stalled_error, search.tolerance.stall_gate)
        if crossing := reconfiguration(search, best, staying, error, aims):
            self._cross(search, crossing, is_stalled)
            return float(state.crossing_end) + run.scenario.control_period
        self._command(_rows(search, search.path.times, best.reference))
        return min(self._runs_short(search.path.times), _halfway_to_a_miss(search.path.times, best))

    def _clear_until(self, aims: Aims) -> float:
        """When trouble first comes within the horizon, if null motion is left to itself."""
        search = self._search(aims, SCOUTED)
        times, node = search.path.times, trouble_in(search.unguided())
        self._command(_rows(search, times, None))
        if node is None and self._reaches_the_end(times):
            return math.inf
        return float(times[-1 if node is None else node] - (HORIZON - ALWAYS_KNOWN) * self._period)

    def _search(self, aims: Aims, orbits: float, stalled_error: float = 0.0) -> Search:
        """In a stall the controller wants more than the forecast knows of, and the more so the larger its error."""
        cluster, times = self._run.flight.cluster, self._times(aims, orbits)
        assert aims.tolerance
        momenta, state = self._forecast.working_momentum(times), cluster.state
        if stalled_error:
            beyond = DEEP * min(stalled_error / aims.tolerance.stall_gate, 1.0) * state.rotor_momentum
            momenta[1:] += beyond * state.missing / np.linalg.norm(state.missing)
        thrusters = self._forecast.expected.unloader
        momenta = relieved(momenta, aims, thrusters.unload_to * state.capacity) if thrusters else aims.clipped(momenta)
        return Search(cluster, path_of(cluster, times, momenta), aims.tolerance)

    def _times(self, aims: Aims, orbits: float) -> Array:
        now, period, end = self._run.clock.seconds, self._period, self._run.scenario.duration
        farthest = FARTHEST_SLEW if self._run.flight.cluster.state.may_start_anywhere else orbits
        slews = [slew for slew in self._forecast.slews(now + farthest * period) if slew[1] > now + INSTANT]
        last = max([now + orbits * period, *(finish for _, finish in slews)])
        last = min(slews[MOST_SLEWS][0] if slews[MOST_SLEWS:] else last, end)
        steps = max(math.ceil(STEPS * (last - now) / period - 0.1), 2)
        times = now + (last - now) / steps * np.arange(steps + 1)
        quick = [np.linspace(max(start, now), finish, STEPS_IN_A_SLEW + 1) for start, finish in slews[:MOST_SLEWS]]
        quick += [
            np.linspace(*span, STEPS_IN_A_SLEW // 4 + 1) for span in self._forecast.quick_changes() if span[0] < last
        ]
        if quick:
            times = np.sort(np.concatenate([times, *quick]))
            times = times[np.diff(times, prepend=-np.inf) > INSTANT]
        return aims.refined(times)

    def _reaches_the_end(self, times: Array) -> bool:
        return bool(times[-1] >= self._run.scenario.duration - INSTANT)

    def _runs_short(self, times: Array) -> float:
        if self._reaches_the_end(times):
            return math.inf
        return float(min(times[-1], times[0] + (HORIZON - ALWAYS_KNOWN) * self._period))

    def _cross(self, search: Search, crossing: Crossing, is_stalled: bool) -> None:
        state = search.cluster.state
        why = f"to get past a {CAUSES[state.cause]}" if is_stalled else "for the momentum ahead"
        self._run.event_log.log("gimbals rearranged", detail=why)
        state.cause = state.cause if is_stalled else SINGULARITY
        state.reconfiguring, state.crossing_end = True, crossing.times[-1] - INSTANT
        state.covers_crossing = crossing.error >= search.tolerance.crossing_gate
        self._command(_rows(search, crossing.times, crossing.positions))

    def _command(self, plan: Array) -> None:
        flight = self._run.flight
        flight.cluster.state.plan_row = 0
        if plan is not flight.cluster.plan:
            flight.refit(flight.cluster._replace(plan=plan))


def _rows(search: Search, times: Array, positions: Array | None) -> Array:
    """As `Cluster.plan`."""
    path = search.path
    momenta = path.momenta if times is path.times else resampled(path.momenta, path.times, times)
    columns = [times[:, None], momenta - search.cluster.state.dying_momentum]
    return np.concatenate(columns if positions is None else [*columns, positions], axis=1)


def _halfway_to_a_miss(times: Array, best: Trajectory) -> float:
    """A crossing may have become gentler by then. A miss that is too near for that is left to the stall."""
    first = int((best.miss > 0).argmax())
    return float(times[first // 2 if first > 3 else min(first + STEPS // 8, len(times) - 1)])
