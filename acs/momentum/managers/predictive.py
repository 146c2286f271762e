"""The predictive momentum law: receding-horizon control of the cluster's momentum.

Once an orbit, and at each fault and saturation, it plans three orbits of night offsets and thruster firings from the
measured momentum and the timeline ahead, and flies the first. `acs.momentum.planning` states the convex problem.
Before a firing that was planned long ago it plans again, so that propellant is spent on what has been measured.
Where the problem has no answer it is the reactive law.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN
from acs.jit.records import Array
from acs.momentum.budget import Night
from acs.momentum.horizon import STEPS, Aims, horizon_times
from acs.momentum.managers.manager import Decision, Situation
from acs.momentum.managers.reactive import Reactive
from acs.momentum.planning import plan_nights
from acs.momentum.solver import Unsolved

NIGHTS_AHEAD = 3  # one night can shed only part of a large vent, so it must be seen coming
TRUSTED = 0.25  # of an orbit: firings this soon after a plan are flown without another look
NEAR_DUSK = 0.05  # of an orbit: a look so shortly before dusk would only be repeated then
SOON = 1e-3  # s: a time this near is now, whatever the clock's rounding


class Predictive(Reactive):
    kind: Literal["predictive"] = "predictive"  # type: ignore[assignment]

    def decide(self, situation: Situation) -> Decision | None:
        if situation.cause in ("dawn", "control lost"):
            return None
        try:
            return _planned(situation)
        except Unsolved as status:
            reaction = super().decide(situation) or Decision()
            warning = "The predictive law found no plan for {count} nights: they were reactive."
            return replace(
                reaction,
                manoeuvres=reaction.manoeuvres or {},
                later_unloads=(),
                log=("no plan", str(status)),
                warning=warning * (situation.cause == "dusk"),
            )

    def opening_momentum(self, situation: Situation) -> Array | None:
        """As the nights before would have prepared it, where that lowers the cost of the run's first plan."""
        aims = situation.aims
        before, (ahead, times) = nights_before(situation.nights, aims.period), _window(situation)
        if not before:
            return None
        longer = with_lead_in(times, before, aims)
        try:
            unprepared = plan_nights(situation.forecast(times), ahead, aims, {}, situation.thrusters)
            prepared = plan_nights(situation.forecast(longer), before + ahead, aims, {}, situation.thrusters)
        except Unsolved:
            return None
        return prepared.momentum[longer >= 0][0] if prepared.cost < unprepared.cost - MARGIN else None


def _planned(situation: Situation) -> Decision | None:
    (nights, times), now, aims = _window(situation), situation.now, situation.aims
    if not nights and situation.thrusters is None:
        return None
    plan = plan_nights(situation.forecast(times), nights, aims, situation.planned, situation.thrusters)
    at_once = sum((impulse for time, impulse in plan.unloads if time <= now + SOON), np.zeros(3))
    if situation.cause == "saturation" and situation.thrusters:  # It must be ended, however well the rest would fit.
        left = (situation.momentum + situation.unloading + at_once)[None]
        at_once += situation.thrusters.cheapest(left, (1 - MARGIN) * aims.room(left))
    later = [(time, impulse) for time, impulse in plan.unloads if time > now + SOON]
    review = next((time - SOON for time, _ in later if time > now + TRUSTED * aims.period), math.inf)
    is_near_dusk = any(0 <= night.dusk - review < NEAR_DUSK * aims.period for night in nights)
    return Decision(
        plan.manoeuvres,
        unload=situation.unloading + at_once if at_once.any() else None,
        log=("thruster unloading", f"{np.linalg.norm(at_once):.4g} N m s, as planned") if at_once.any() else None,
        later_unloads=later,
        again_at=math.inf if is_near_dusk else review,
    )


def _window(situation: Situation) -> tuple[list[Night], Array]:
    """The next nights, and times that run to an orbit past the last of them."""
    now, aims = situation.now, situation.aims
    end = now + NIGHTS_AHEAD * aims.period
    ahead = [night for night in situation.nights[:NIGHTS_AHEAD] if now + SOON < night.dawn and night.dusk < end]
    end = ahead[-1].dawn + aims.period if ahead else end
    times = aims.refined(horizon_times(now, end, ahead, aims.period / STEPS))
    return ahead, replace(aims, extra_times=np.array([aims.end])).refined(times)


def nights_before(nights: Sequence[Night], period: float) -> list[Night]:
    """The nights that would have seen the run's first one coming. Their orbits are taken to be like its first."""
    first = [Night(night.dusk, min(night.dawn, period)) for night in nights if night.dusk < period]
    if not first:
        return []
    night = max(first, key=lambda night: night.dawn - night.dusk)
    return [Night(night.dusk - back * period, night.dawn - back * period) for back in range(NIGHTS_AHEAD - 1, 0, -1)]


def with_lead_in(times: Array, before: Sequence[Night], aims: Aims) -> Array:
    """`times`, which start at 0, after an orbit for each night `before`."""
    first_orbit = aims.extra_times[aims.extra_times < aims.period]
    earlier = np.ravel([first_orbit - back * aims.period for back in range(len(before), 0, -1)])
    lead_in = horizon_times(-len(before) * aims.period, 0.0, before, aims.period / STEPS)
    return np.r_[replace(aims, extra_times=earlier).refined(lead_in)[:-1], times]
