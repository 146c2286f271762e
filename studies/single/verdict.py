"""A run's outcome in words."""

import math

from studies.report.display import Display, elapsed, number, pointing_error
from studies.report.page import Tone
from timeline import Result, Summary

LONG_RUN = 3 * 86400.0
CAUSES = {
    "saturation": "saturation",
    "singularity": "a singularity",
    "stop": "a gimbal stop",
    "rate_limit": "a rate limit",
}


def outcome(summary: Summary) -> str:
    """Two or three words, for a table."""
    troubles = ["saturates"] * summary.saturated + ["loses control"] * summary.control_lost
    return ", ".join(troubles) or "holds"


def tone(result: Result) -> Tone:
    return "bad" if not result.summary.held else "good" if result.scenario.is_controlled else "neutral"


def verdict(result: Result, display: Display) -> str:
    summary, scenario = result.summary, result.scenario
    if not scenario.is_controlled:
        rate = f"{number(math.degrees(summary.final_rate_rad_s))} deg/s"
        if summary.stopped:
            return f"Slows to {rate} in {elapsed(summary.end_s)}."
        return f"Turns at {rate} after {elapsed(summary.end_s)} with control off."
    assert scenario.cmgs is not None
    count, noun = len(summary.working_units), "wheel" if scenario.cmgs.kind == "wheel" else "CMG"
    units = f"{count} {noun}{'s' * (count != 1)}"
    error = f"{pointing_error(summary.peak_attitude_error_deg)} deg"
    gas = (
        f"{display.amount(summary.thruster_impulse_Ns, 'impulse')} of gas" if summary.thruster_impulse_Ns else "no gas"
    )
    if summary.held:
        peak = display.number(summary.peak_momentum_Nms, "momentum")
        peak += f" of {display.amount(summary.capacity_Nms, 'momentum')}"
        return f"Holds on {units}: momentum peaks at {peak}, with {gas} and an error of at most {error}."
    troubles = [_saturation(result, units)] if summary.saturated else []
    if summary.first_control_loss_s is not None:
        troubles.append(f"loses control at {_when(result, summary.first_control_loss_s)}{_cause(summary)}")
    if not summary.saturated:
        troubles[0] += f" on {units}"
    sentence = f"{' and '.join(troubles)}, with {gas} and an error of up to {error}"
    if summary.saturated and summary.orbits and summary.capacity_Nms:
        sentence += (
            f"; {sum(not orbit.saturated for orbit in summary.orbits)} of {len(summary.orbits)} orbits are clear"
        )
    return sentence[0].upper() + sentence[1:] + "." + _lapses(result)


def _lapses(result: Result) -> str:
    """Over days, the first loss of control alone does not say how bad the run was."""
    lost = [(span.end_s or span.start_s) - span.start_s for span in result.spans if span.kind == "control lost"]
    if len(lost) < 2 or result.summary.end_s < LONG_RUN:
        return ""
    return f" Control is lost {len(lost):,} times, for {elapsed(sum(lost))} in all."


def _saturation(result: Result, units: str) -> str:
    summary = result.summary
    when = _when(result, summary.first_saturation_s or 0.0)
    if summary.capacity_Nms == 0:
        fallback = "falls back on thrusters" if result.scenario.uses_thrusters else "has no thrusters to fall back on"
        return f"saturates at {when}, cannot hold three axes on {units} and {fallback}"
    return f"saturates {units} at {when}"


def _when(result: Result, seconds: float) -> str:
    period = result.scenario.orbit_period
    if period is None:
        return elapsed(seconds)
    return f"{elapsed(seconds)} (orbit {min(int(seconds / period) + 1, len(result.summary.orbits))})"


def _cause(summary: Summary) -> str:
    if not summary.shortfall:
        return ""
    cause = max(summary.shortfall, key=lambda name: summary.shortfall[name].impulse_Nms)
    return "" if cause == "saturation" else f" to {CAUSES[cause]}"
