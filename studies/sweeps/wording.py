"""A sweep's cases, sizes and outcomes in words."""

import math
from collections.abc import Collection

from studies.report.display import Display, elapsed, listed, pointing_error
from studies.single_run.verdict import LOSS_CAUSES
from studies.sweeps.findings import Case
from studies.sweeps.grid import Grid
from studies.sweeps.outcome import Outcome
from studies.sweeps.search import rounded

_QUANTITIES = {"N*m*s": "momentum", "N*m": "torque", "N*s": "impulse", "N": "force", "kg": "mass", "m": "length"}


def exact(value: float) -> str:
    return f"{value:,.6f}".rstrip("0").rstrip(".") if 1e-3 <= value < 1e12 else f"{value:.6g}"


def size(grid: Grid, value: float, display: Display) -> str:
    """The figure that was flown, with any other unit after it, since that is rounded."""
    flown = f"{exact(value)} {grid.unit.replace('*', ' ')}".strip()
    if grid.unit.startswith("rad"):
        return f"{flown} ({exact(rounded(math.degrees(value), 4))} {grid.unit.replace('rad', 'deg')})"
    is_converted = display.units == "us" and grid.unit in _QUANTITIES
    return f"{flown} ({display.amount(value, _QUANTITIES[grid.unit])})" if is_converted else flown


def settings(case: Case, keys: Collection[str]) -> list[str]:
    axes = zip(case.grid.axes, case.place, strict=True)
    return [f"{axis.key} = {axis.label(index)}" for axis, index in axes if axis.key in keys]


def name(case: Case, without: Collection[str] = ()) -> str:
    fault = ["no failure" if case.fault == "none" else case.fault] * case.grid.each_failure
    return ", ".join(settings(case, case.values.keys() - set(without)) + fault) or "the scenario as it stands"


def share(margin: float | None) -> str:
    """Rounded down, so that a miss never reads as the requirement."""
    return "-" if margin is None else f"{math.floor(margin * 1000 + 1e-9) / 10:.1f}%"


def result(outcome: Outcome) -> str:
    """A few words, for a table."""
    if outcome.error:
        return "cannot be flown"
    troubles = ["saturates"] * bool(outcome.saturated) + ["loses control"] * bool(outcome.control_lost)
    return ", ".join(troubles) or (f"misses {listed(outcome.unmet)}" if outcome.unmet else "passes")


def propellant(outcome: Outcome, display: Display) -> str:
    if not outcome.propellant_kg:
        return "no propellant"
    yearly = display.amount(outcome.propellant_kg_per_year or 0.0, "mass")
    return f"{display.amount(outcome.propellant_kg, 'mass')} of propellant ({yearly} a year)"


def story(outcome: Outcome, display: Display) -> str:
    """What a flight does, to follow "it"."""
    if outcome.error:
        return f"cannot be flown: {outcome.error.rstrip('.')}"
    troubles = [f"saturates at {elapsed(outcome.first_saturation_s)}"] * bool(outcome.saturated)
    if outcome.loss_cause:
        troubles.append(
            f"loses control at {elapsed(outcome.first_control_loss_s)} to {LOSS_CAUSES[outcome.loss_cause]}"
        )
    figures = [f"a margin of {share(outcome.margin)}"] * (outcome.held and outcome.margin is not None)
    if outcome.peak_attitude_error_deg is not None:
        figures += [propellant(outcome, display), f"an error of {pointing_error(outcome.peak_attitude_error_deg)} deg"]
    troubles = troubles or [f"misses its {listed(outcome.unmet)} requirement" if outcome.unmet else "passes"]
    return " and ".join(troubles) + f", with {listed(figures)}" * bool(figures)


def requirements(grid: Grid, display: Display) -> str:
    """What passing means."""
    required, (most, unit) = grid.first.requirements, grid.first.requirements.most_propellant
    asked = {
        "margin": required.margin and f"a margin of at least {100 * required.margin:g}%",
        "propellant": required.propellant and f"at most {display.amount(most, _QUANTITIES[unit])} of propellant",
        "pointing": required.pointing and f"an error of at most {math.degrees(required.pointing):.3g} deg",
    }
    changing = [grid.sized, *(axis.key for axis in grid.axes)]
    parts = [
        f"its own {key} requirement" if {"requirements", f"requirements.{key}"} & set(changing) else str(text)
        for key, text in asked.items()
        if text or f"requirements.{key}" in changing
    ]
    return f"A case passes if it neither saturates nor loses control{f', with {listed(parts)}' * bool(parts)}."
