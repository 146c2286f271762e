"""The bound of a run: the least that any law could reach, and whose fault its trouble is."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from acs.maths.resampling import resampled
from acs.momentum.horizon import INSTANT
from acs.momentum.solver import Unsolved
from studies.histories import vector
from studies.physical_bound.day import Day, as_flown, day_of, total_momentum, unmodelled
from studies.physical_bound.diagnosis import Finding, diagnose
from studies.physical_bound.objectives import least_peak, least_propellant
from timeline import Forecast, Result

MOST_ORBITS = 50
# How far the least propellant may be above what a flight achieves, because offsets of 10 deg are not quite small:
# a share of that least, and what would unload a share of the capacity in each orbit.
PROPELLANT_ERROR, ERROR_IN_AN_ORBIT = 0.1, 0.002


@dataclass(frozen=True)
class Bound:
    """What any momentum law could have done, by a linear budget with perfect foresight and no gimbal stops.

    `finding` is what would have to change for the day to hold with no propellant.
    A figure is None where it has no answer.
    """

    finding: Finding
    sentence: str
    least_peak_Nms: float | None = None  # with no propellant, from any opening momentum, ending where it began
    least_gas_Ns: float | None = None  # from this run's opening momentum to its final one
    gas_error_Ns: float | None = None  # how far the linear budget may overstate that

    def to_dict(self) -> dict[str, Any]:
        """What `--bound` adds to a run's JSON."""
        return asdict(self)


def is_troubled(result: Result) -> bool:
    summary = result.summary
    return summary.saturated or summary.control_lost or summary.thruster_impulse_Ns > 0


def bound(result: Result) -> Bound:
    """The least peak momentum and propellant that any law could reach on a run's day, and what that says of it."""
    if why := _why_not(result):
        return Bound("not applicable", f"The linear bound does not apply: {why}.")
    forecast = Forecast(result.scenario)
    occurrences = as_flown(result, forecast)
    day = day_of(result, forecast, occurrences)
    try:
        least, error = _least_propellant(result, day, forecast) if result.scenario.uses_thrusters else (None, None)
        if is_troubled(result):
            finding, sentence = diagnose(result, day, forecast, occurrences, least)
        else:
            finding, sentence = "holds", "This day keeps control, does not saturate and needs no propellant."
        if result.scenario.uses_thrusters and least is None:
            sentence += " The linear model gives no least propellant: this flight spent less than it can explain."
        return Bound(finding, sentence, least_peak(day, "periodic"), least, error)
    except Unsolved as status:
        return Bound("not applicable", f"The linear bound could not be found: the solver ended with {status}.")


def _why_not(result: Result) -> str | None:
    scenario, summary = result.scenario, result.summary
    if not scenario.is_controlled:
        return "control is off"
    if summary.capacity_Nms == 0:
        return "the working units cannot hold three axes, whatever the law"
    if summary.end_s <= 0 or len(summary.orbits) > MOST_ORBITS:
        return f"it is for runs of up to {MOST_ORBITS} orbits, so take a few days at a time"
    if any("is Python code" in warning for warning in summary.warnings):
        return "it cannot foresee a disturbance that is Python code"
    return unmodelled(scenario)


def _least_propellant(result: Result, day: Day, forecast: Forecast) -> tuple[float, float] | tuple[None, None]:
    """It and its error [N s]. The budget may go as far past the saturation limit as the flight did, when it did."""
    reference, summary = day.reference, result.summary
    momentum = resampled(vector(result, "h{}_Nms"), result.columns["t_s"].values, reference.times)
    # A tumbling vehicle holds momentum that the budget, which keeps its attitude, has to put in the cluster.
    inertia = np.array(forecast.events.masses.vehicle_at(summary.end_s - INSTANT).inertia)
    ending = total_momentum(result, -1, inertia) @ reference.to_inertial[-1] - inertia @ reference.rate[-1]
    momentum[[0, -1]] = day.free[0], ending
    least = least_propellant(day, "as given", ending, room=np.maximum(1.001 * day.usage(momentum), 1.0))
    shortest_arm = float(np.linalg.svd(day.arms, compute_uv=False).min()) / day.arms.shape[1] ** 0.5
    error = PROPELLANT_ERROR * least
    error += ERROR_IN_AN_ORBIT * max(len(summary.orbits), 1) * summary.capacity_Nms / shortest_arm
    floor = under(summary.thruster_impulse_Ns, least, error)
    return (None, None) if floor is None else (floor, error)


def under(flown: float, floor: float, error: float) -> float | None:
    """A floor, but never above what was flown. None if the flight beat it by more than the model's `error`."""
    return min(floor, flown) if floor <= flown + error else None
