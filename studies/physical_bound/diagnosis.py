"""What would have to change for a troubled day to hold with no propellant."""

from collections.abc import Sequence
from typing import Literal

from studies.physical_bound.day import Day, day_of, with_spread
from studies.physical_bound.objectives import fits
from studies.single_run.verdict import (
    LOSS_CAUSES,
    THREE_GIMBALS,
    is_singular_on_three_gimbals,
    loss_cause,
    shortfall_cause,
)
from timeline import Forecast, Occurrence, Result

PREDICTIVE = 'try control.momentum_management = "predictive"'

Finding = Literal["holds", "steering", "law", "opening", "schedule", "vehicle", "not applicable"]


def diagnose(
    result: Result, day: Day, forecast: Forecast, occurrences: Sequence[Occurrence], least: float | None
) -> tuple[Finding, str]:
    """The finding and its sentence, which is read beside the `least` propellant to this run's final momentum."""
    scenario = result.scenario
    leans = scenario.pointing_mode.manages_momentum  # and takes no other manager
    can_look_ahead = day.dark.any() and scenario.momentum_management != "predictive" and not leans
    movable = [one for one in occurrences if one.event.movable and one.event.is_timed(scenario.hardware)]
    optimise = "try desat optimize"
    if all(one.event.earliest is None and one.event.latest is None for one in movable):
        optimise += ", after giving the events earliest and latest times"

    if fits(day, "as given"):
        if sentence := _steering(result, day):
            return "steering", sentence
        advice = "it would lean ahead of what is coming" if leans else "compare other managers and steering laws"
        if day.rods.any():
            advice = f"it would {'lean and ' * leans}drive the rods ahead of what is coming"
        if movable:
            advice = optimise
        if can_look_ahead:
            advice = PREDICTIVE + ' or "reactive"' * (scenario.momentum_management == "off")
        if any(one.effects.unloads for one in occurrences):
            advice = "try it without the planned unloads"
        if least:
            return "law", (
                "Any law needs propellant to end with this run's momentum, "
                f"but a better one could hold the day by ending with another: {advice}."
            )
        return "law", f"A better law could hold this day with no propellant: {advice}."

    # A least of zero may go as far past the limit as the flight did, so the sentence must name the limit.
    goal = "keep this day inside the saturation limit" if least == 0 else "hold this day"
    no_law = f"No law could {goal} without propellant"
    from_here = f"{no_law} from the momentum that it opens with"
    if fits(day, "periodic"):
        advice = PREDICTIVE if can_look_ahead and scenario.initial.momentum is None else "set initial.momentum"
        return "opening", f"{from_here}, but one that prepared for it could: {advice}."
    if movable and (how := _other_schedule(result, forecast, occurrences, movable)):
        return "schedule", f"{no_law} as it is scheduled, but {how}: {optimise}."
    if fits(day, "any"):
        return "opening", f"{from_here}. From another it could, though not day after day: set initial.momentum."
    cure = "" if result.summary.held else ": it needs a larger cluster, or another way to unload"
    return "vehicle", f"{no_law}, and nor could any schedule{cure}."


def _steering(result: Result, day: Day) -> str | None:
    """If the trouble was torque that the cluster did not deliver, and not too much momentum."""
    summary = result.summary
    lost, saturated = summary.first_control_loss_s, summary.first_saturation_s
    if lost is not None and (saturated is None or lost < saturated):
        cause, trouble = loss_cause(summary), "control was lost"
    elif day.usage(day.free).max() <= 1 and shortfall_cause(summary) not in (None, "saturation"):
        if not (summary.saturated or any(entry.event == "thrusters cover" for entry in result.events)):
            return None  # it was the manager that fired
        cause, trouble = shortfall_cause(summary), "torque was lost"
    else:
        return None
    fitted = f"The cluster's envelope could hold this day's momentum, but {trouble}"
    if is_singular_on_three_gimbals(result):
        return f"{fitted}. {THREE_GIMBALS}"
    return f"{fitted}." if cause in (None, "saturation") else f"{fitted} to {LOSS_CAUSES[str(cause)]}."


def _other_schedule(
    result: Result, forecast: Forecast, occurrences: Sequence[Occurrence], movable: Sequence[Occurrence]
) -> str | None:
    """Tries the movable events spread evenly over the day, and then left out."""
    moved = set(map(id, movable))
    rest = day_of(result, forecast, [one for one in occurrences if id(one) not in moved])
    spread = with_spread(rest, forecast.events.impulses(movable, rest.reference.times).sum(axis=0))
    for day, how in ((spread, "a better schedule could"), (rest, "a schedule whose events cancel might")):
        if fits(day, "periodic") or fits(day, "as given"):
            return how
    return None
