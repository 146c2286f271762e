"""How often a schedule holds under its scenario's dispersions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from studies.monte_carlo.drawing import Dispersed
from studies.monte_carlo.statistics import probability
from studies.monte_carlo.study import montecarlo
from studies.scheduling.tasks import Tasks
from timeline import InputError, Scenario

CASES = 12  # enough to expose a plan that fails one time in four


@dataclass(frozen=True)
class Odds:
    """Counts of the first cases that `montecarlo` flies with its default seed."""

    cases: int
    held: int
    saturated: int
    control_lost: int
    used_gas: int
    held_low: float  # the exact 95 % interval of the chance of holding
    held_high: float


def dispersed_inputs(tasks: Tasks) -> Dispersed | None:
    """Dispersions that cannot be used do not stop a rescheduling; `odds_of` says why."""
    try:
        return Dispersed(tasks.scenario) if tasks.scenario.dispersions else None
    except InputError:
        return None


def odds_of(scenario: Scenario, cases: int, workers: int | None, warn: Callable[[str], None]) -> Odds | None:
    if not (cases and scenario.dispersions):
        return None
    try:
        study = montecarlo(scenario, cases, workers=workers)
    except InputError as fault:
        warn(f"No dispersed case was flown: {fault}")
        return None
    if study.errors:
        warn(f"{len(study.errors)} of {cases} dispersed cases could not be flown: {next(iter(study.errors.values()))}")
    flown = ~np.isnan(study.outputs["saturated"])
    saturated, lost, propellant = (
        study.outputs[key][flown] > 0 for key in ("saturated", "control_lost", "thruster_impulse_Ns")
    )
    if (chance := probability(held := ~(saturated | lost))) is None:
        return None
    return Odds(
        len(held),
        int(held.sum()),
        int(saturated.sum()),
        int(lost.sum()),
        int(propellant.sum()),
        chance.low,
        chance.high,
    )
