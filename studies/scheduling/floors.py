"""The floors under every schedule's peak and propellant, by which to judge the one that was found."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acs.momentum.model import MomentumModel
from acs.momentum.solver import Unsolved
from studies.physical_bound import objectives
from studies.physical_bound.day import day_from, unmodelled
from studies.physical_bound.finding import PROPELLANT_ERROR, under
from studies.scheduling.budget import Baseline
from studies.scheduling.program import STAGES
from studies.scheduling.rules import rules_for, slot_choices
from studies.scheduling.search import ScheduleSearch, is_clean
from studies.scheduling.tasks import Slot

BUDGET_ERROR = 0.02  # of a floor: a flight that is no further below it only shows the budget's precision
LOOSE = "It allows any law, and events spread over their windows, so the best schedule may be well above it."


class Floors(NamedTuple):
    peak: float | None  # N m s, with no propellant
    propellant: float | None  # N s
    note: str | None = None  # why a figure is missing, or may be far too low


def floors_of(baseline: Baseline, search: ScheduleSearch, needs_propellant: bool) -> Floors:
    """None is above a schedule that the `search` has flown."""
    tasks = baseline.tasks
    is_bounded = needs_propellant and tasks.scenario.uses_thrusters and search.planner.envelope.holds_three_axes
    none_needed = None if needs_propellant else 0.0
    # Otherwise the budget has one law, or ends each day as it began, and a flight need do neither.
    if not (baseline.responds or baseline.nights):
        peak = search.least_peak() if tasks.pieces else None
        floors = Floors(peak, search.least_propellant() if is_bounded else none_needed)
    elif why := unmodelled(tasks.scenario):
        return Floors(None, none_needed, f"The solver's bound does not apply: {why}.")
    else:
        try:
            floors = _for_any_law(baseline, search.planner.slots, is_bounded, none_needed)
        except Unsolved as status:
            return Floors(None, none_needed, f"The solver's bound could not be found: it ended with {status}.")
    flown = [trial.flight.summary for trial in search.trials]
    peak = _under([one.peak_momentum_Nms for one in flown if is_clean(one)], floors.peak)
    propellant = _under([one.thruster_impulse_Ns for one in flown if not one.control_lost], floors.propellant)
    for name, floor, kept in (("peak", floors.peak, peak), ("propellant", floors.propellant, propellant)):
        if floor is not None and kept is None:
            note = f"The solver's bound on the {name} does not apply: a flight did better than its linear budget can."
            return Floors(peak, propellant, note)
    return Floors(peak, propellant, floors.note)


def _under(flown: Sequence[float], floor: float | None) -> float | None:
    return floor and under(min(flown, default=floor), floor, BUDGET_ERROR * floor)


def _for_any_law(baseline: Baseline, slots: Sequence[Slot], with_thrusters: bool, otherwise: float | None) -> Floors:
    """The physical bound's programs, with the events taken in fractions among their unknowns."""
    scenario, tasks = baseline.scenario, baseline.tasks
    assert scenario.cmgs is not None
    day = day_from(scenario, tasks.forecast, tasks.expected, baseline.opening_total, scenario.duration)

    def add_events(model: MomentumModel) -> None:
        taken = slot_choices(model.program, slots, rules_for(tasks, slots), whole=False)
        model.add_choices(taken, np.stack([baseline.pushed([slot], day.reference) for slot in slots], axis=2), STAGES)

    is_managed = scenario.momentum_management != "off"
    may_lean = is_managed or scenario.pointing_mode.manages_momentum
    day = replace(day, add_events=add_events if slots else None, response=day.response if may_lean else None)
    opening: objectives.Opening = "any" if is_managed else "as given"
    if with_thrusters:  # A flight may use the whole envelope.
        least = objectives.least_propellant(day, opening, None, room=1 / scenario.cmgs.saturation_limit)
        otherwise = (1 - PROPELLANT_ERROR) * least
    return Floors(objectives.least_peak(day, opening), otherwise, LOOSE) if slots else Floors(None, otherwise)
