"""The bound of a run, and whose fault its trouble is."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from acs.momentum.horizon import resampled
from acs.momentum.solver import Unsolved
from studies.histories import vector
from studies.physical_bound.day import TOTAL, Day, as_flown, day_of, with_spread
from studies.physical_bound.envelope import thruster_arms
from studies.physical_bound.objectives import fits, least_peak, least_propellant
from timeline import Forecast, Occurrence, Result

MOST_ORBITS = 50
# How far the least gas may be above what a flight achieves, because offsets of 10 deg are not quite small: a share of
# the least gas, and the gas that would unload a share of the capacity in each orbit.
GAS_ERROR, ERROR_IN_AN_ORBIT = 0.1, 0.002
NO_LAW, PREDICTIVE = "No law could hold this day without gas", 'try control.momentum_management = "predictive"'
_LINEAR_ACTIONS = ("vent", "torque", "slew", "follow", "unload")

Finding = Literal["holds", "law", "opening", "schedule", "vehicle", "not applicable"]


@dataclass(frozen=True)
class Bound:
    """What any momentum law could have done, by a linear budget with perfect foresight and no gimbal stops.

    `finding` is what would have to change for the day to hold with no gas. A figure is None where it has no answer.
    """

    finding: Finding
    sentence: str
    least_peak_Nms: float | None = None  # with no gas, from any opening momentum, ending where it began
    least_gas_Ns: float | None = None  # from this run's opening momentum to its final one
    gas_error_Ns: float | None = None  # how far the linear budget may overstate that

    def to_dict(self) -> dict[str, Any]:
        """What `--bound` adds to a run's JSON."""
        return asdict(self)


def is_troubled(result: Result) -> bool:
    return result.summary.saturated or result.summary.thruster_impulse_Ns > 0


def bound(result: Result) -> Bound:
    """The least peak momentum and the least gas that any law could reach on a run's day, and what that says of it."""
    if why := _why_not(result):
        return Bound("not applicable", f"The linear bound does not apply: {why}.")
    forecast = Forecast(result.scenario)
    occurrences = as_flown(result, forecast)
    day = day_of(result, forecast, occurrences)
    try:
        gas = _least_gas(result, day) if result.scenario.uses_thrusters else None
        error = None if gas is None else _gas_error(result, gas)
        return Bound(*_finding(result, day, forecast, occurrences), least_peak(day), gas, error)
    except Unsolved as status:
        return Bound("not applicable", f"The linear bound could not be found: the solver ended with {status}.")


def _why_not(result: Result) -> str | None:
    scenario, summary = result.scenario, result.summary
    if not scenario.is_controlled:
        return "control is off"
    if scenario.pointing_mode.manages_momentum:
        return f"in {scenario.mode} mode the controller leans the vehicle all the time, which is no small night offset"
    if summary.capacity_Nms == 0:
        return "the working units cannot hold three axes, whatever the law"
    if summary.end_s <= 0 or len(summary.orbits) > MOST_ORBITS:
        return f"it is for runs of up to {MOST_ORBITS} orbits, so take a few days at a time"
    for event in scenario.events:
        if event.device:
            return f"another law could drive {event.device} differently"
        if event.action not in _LINEAR_ACTIONS and not (event.is_fault or event.movable):
            return f"it has no model of a {event.action} event"
    if any("is Python code" in warning for warning in summary.warnings):
        return "it cannot foresee a disturbance that is Python code"
    return None


def _least_gas(result: Result, day: Day) -> float:
    """The budget may go as far past the saturation limit as the flight itself did, at the times that it did."""
    reference = day.reference
    momentum = resampled(vector(result, "h{}_Nms"), result.columns["t_s"].values, reference.times)
    # A tumbling vehicle holds momentum that the budget, which keeps its attitude, has to put in the cluster.
    ending = vector(result, TOTAL)[-1] @ reference.to_inertial[-1] - reference.inertia @ reference.rate[-1]
    momentum[[0, -1]] = day.free[0], ending
    return least_propellant(day, ending, room=np.maximum(1.001 * day.usage(momentum), 1.0))


def _gas_error(result: Result, gas: float) -> float:
    arms = thruster_arms(result.scenario)
    shortest_arm = float(np.linalg.svd(arms, compute_uv=False)[-1]) / len(arms) ** 0.5
    return (
        GAS_ERROR * gas
        + ERROR_IN_AN_ORBIT * max(len(result.summary.orbits), 1) * result.summary.capacity_Nms / shortest_arm
    )


def _finding(result: Result, day: Day, forecast: Forecast, occurrences: list[Occurrence]) -> tuple[Finding, str]:
    scenario, hardware = result.scenario, result.scenario.hardware
    if not is_troubled(result):
        return "holds", "This day does not saturate and needs no gas."
    can_look_ahead = scenario.has_gravity_gradient and scenario.momentum_management != "predictive"
    movable = [one for one in occurrences if one.event.movable and one.event.is_timed(hardware)]
    optimise = "try `desat optimize`"
    if all(one.event.earliest is None and one.event.latest is None for one in movable):
        optimise += ", after giving the events `earliest` and `latest` times"
    if fits(day, "as given"):
        advice = optimise if movable else "compare other managers and steering laws"
        law = PREDICTIVE + ' or "reactive"' * (scenario.momentum_management == "off")
        return "law", f"A better law could hold this day with no gas: {law if can_look_ahead else advice}."
    if fits(day, "periodic"):
        advice = PREDICTIVE if can_look_ahead and scenario.initial.momentum is None else "set initial.momentum"
        return (
            "opening",
            f"{NO_LAW} from the momentum that it opens with, but one that prepared for it could: {advice}.",
        )
    if movable:
        moved = set(map(id, movable))
        rest = day_of(result, forecast, [one for one in occurrences if id(one) not in moved])
        spread = with_spread(rest, forecast.events.impulses(movable, rest.reference.times).sum(axis=0))
        for other, how in ((spread, "a better schedule could"), (rest, "a schedule whose events cancel might")):
            if fits(other, "periodic") or fits(other, "as given"):
                return "schedule", f"{NO_LAW} as it is scheduled, but {how}: {optimise}."
    cure = "" if result.summary.held else ": it needs a larger cluster, or another way to unload"
    return "vehicle", f"{NO_LAW}, and nor could any schedule{cure}."
