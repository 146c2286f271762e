"""Flies one case, and keeps only its main figures."""

from collections.abc import Callable
from dataclasses import dataclass

from acs.maths.constants import YEAR
from studies.single_run.verdict import loss_cause
from studies.study import with_gyros
from timeline import InputError, Result, Scenario, SimulationError, simulate

MOST_ROWS = 1000  # of the history, which does not affect the flight


@dataclass(frozen=True, slots=True)
class Outcome:
    """As in a run's summary. A case that could not be flown has only its `error`."""

    passed: bool = False
    held: bool = False
    unmet: tuple[str, ...] = ()
    saturated: bool | None = None
    first_saturation_s: float | None = None
    control_lost: bool | None = None
    first_control_loss_s: float | None = None
    loss_cause: str | None = None
    margin: float | None = None
    capacity_Nms: float | None = None
    peak_momentum_Nms: float | None = None
    largest_source: str | None = None  # of the momentum at the first saturation, or else at the peak
    thruster_impulse_Ns: float | None = None
    propellant_kg: float | None = None
    propellant_kg_per_year: float | None = None  # if the run were repeated all year
    peak_attitude_error_deg: float | None = None
    end_s: float | None = None
    final_rate_rad_s: float | None = None
    error: str | None = None

    @property
    def severity(self) -> tuple[bool, bool, bool, bool, float, float, float]:
        """Sorts the worst last. A failure that was flown has more to show than one that could not be."""
        troubles = (not self.passed, not self.error, not self.held, bool(self.control_lost))
        spent = self.propellant_kg or 0.0
        fullness = -(self.margin or 0.0) if self.held else -(self.first_saturation_s or 0.0)
        if "pointing" in self.unmet:
            fullness = self.peak_attitude_error_deg or 0.0
        return *troubles, spent * ("propellant" in self.unmet), fullness, spent


def fly(scenario: Scenario) -> Result:
    """As it would fly alone, but with its margin measured, and with no long history."""
    return simulate(_prepared(scenario))


def _prepared(scenario: Scenario) -> Scenario:
    changes = {
        "sample": max(scenario.sample_period, scenario.duration / MOST_ROWS),
        "control": scenario.control.afresh(),
        "requirements": scenario.requirements.model_copy(update={"margin": scenario.requirements.margin or 0.0}),
        "chaser": scenario.chaser and _prepared(scenario.chaser),
    }
    return scenario.model_copy(update=changes)


def outcome_of(make: Callable[[], Scenario]) -> Outcome:
    """A case may be impossible, as when its units are too small for the momentum that it starts with."""
    try:
        result = fly(make())
    except (InputError, SimulationError) as fault:
        return Outcome(error=str(fault))
    whole, gyros = result.summary, with_gyros(result).summary
    return Outcome(
        passed=whole.passed,
        held=whole.held,
        unmet=tuple(dict.fromkeys(whole.unmet + (whole.chaser.unmet if whole.chaser else []))),
        saturated=gyros.saturated,
        first_saturation_s=gyros.first_saturation_s,
        control_lost=gyros.control_lost,
        first_control_loss_s=gyros.first_control_loss_s,
        loss_cause=loss_cause(gyros),
        margin=gyros.margin,
        capacity_Nms=gyros.capacity_Nms,
        peak_momentum_Nms=gyros.peak_momentum_Nms,
        largest_source=gyros.shares[0].source if gyros.shares else None,
        thruster_impulse_Ns=gyros.thruster_impulse_Ns,
        propellant_kg=gyros.propellant_kg,
        propellant_kg_per_year=gyros.propellant_kg * YEAR / gyros.end_s if gyros.end_s else 0.0,
        peak_attitude_error_deg=gyros.peak_attitude_error_deg,
        end_s=whole.end_s,
        final_rate_rad_s=whole.final_rate_rad_s,
    )
