"""A run's outcome in words."""

import math

import numpy as np

from acs.maths.constants import TICK
from studies.report.display import Display, counted, elapsed, number, pointing_error, propellant
from studies.report.page import Tone
from timeline import Result, Scenario, Summary

LONG_RUN = 3 * 86400.0
SINGULAR_SHARE = 0.1  # of the time short of torque. On the way to a singularity, the rate limit is met first
THREE_GIMBALS = (
    "Three single gimbals have singularities inside their envelope, and no fourth to steer round them: "
    "that is the cause."
)
CAUSES = {
    "saturation": "saturation",
    "singularity": "a singularity",
    "stop": "a gimbal stop",
    "rate_limit": "a rate limit",
    "steering_law": "the steering law",
}
LOSS_CAUSES = CAUSES | {
    "instability": "an unstable control loop",
    "too_few_units": "too few units",
    "controller": "the controller's gains",  # all the torque that it asked for was delivered
}


def label(scenario: Scenario) -> str:
    """A scenario's name, with its failed units."""
    events = scenario.events + (scenario.chaser.events if scenario.chaser else ())
    dead = [event.fail for event in events if event.fail and event.start == 0]
    later = [
        f"{event.fail} failing at {elapsed(event.start)}{' (after the run ends)' * (event.start > scenario.duration)}"
        for event in events
        if event.fail and event.start > 0
    ]
    return ", ".join([scenario.name, *[f"{' and '.join(dead)} failed"] * bool(dead), *later])


def error_line(result: Result) -> tuple[float, str]:
    """The attitude error [deg] beyond which control is surely lost, and its name on a plot."""
    control = result.scenario.control
    if result.summary.peak_lean_deg:
        return math.degrees(control.max_offset + control.error_limit), "lean allowed, and error limit"
    return math.degrees(control.error_limit), "error limit"


def outcome(summary: Summary) -> str:
    """Two or three words, for a table."""
    troubles = ["saturates"] * summary.saturated + ["loses control"] * summary.control_lost
    troubles += [f"misses {' and '.join(summary.unmet)}"] * bool(summary.unmet)
    return ", ".join(troubles) or "holds"


def tone(result: Result) -> Tone:
    failed = not result.summary.passed or result.summary.stable is False
    return "bad" if failed else "good" if result.scenario.is_controlled else "neutral"


def verdict(result: Result, display: Display) -> str:
    return " ".join([_flight(result, display), *misses(result.summary, result.scenario, display)])


def misses(summary: Summary, scenario: Scenario, display: Display) -> list[str]:
    """A sentence for each requirement that is not met."""
    required, (most, unit) = scenario.requirements, scenario.requirements.most_propellant
    kind, used = ("mass", summary.propellant_kg) if unit == "kg" else ("impulse", summary.thruster_impulse_Ns)
    error, allowed = summary.peak_attitude_error_deg, math.degrees(required.pointing or 0.0)
    figures = {
        "margin": f"{summary.margin or 0:.1%} of the envelope stays free, and {required.margin or 0:.1%} must",
        "propellant": f"it uses {display.amount(used, kind)}, and may use {display.amount(min(most, used), kind)}",
        "pointing": f"the error reaches {pointing_error(error)} deg, and may reach {allowed:.3g} deg",
    }
    return [f"It misses the {name} requirement: {figures[name]}." for name in summary.unmet]


def _flight(result: Result, display: Display) -> str:
    summary, scenario = result.summary, result.scenario
    if not scenario.is_controlled:
        rate = f"{number(math.degrees(summary.final_rate_rad_s))} deg/s"
        if summary.stopped:
            return f"Slows to {rate} in {elapsed(summary.end_s)}."
        how = "of detumbling" if scenario.pointing_mode.detumbles else "with control off"
        return f"Turns at {rate} after {elapsed(summary.end_s)} {how}."
    error = f"{pointing_error(summary.peak_attitude_error_deg)} deg"
    if summary.peak_lean_deg:
        allowed = math.degrees(scenario.control.max_offset)
        error += (
            f", counting a commanded lean of {pointing_error(summary.peak_lean_deg)} of the {allowed:.3g} deg allowed"
        )
    impulse = summary.thruster_impulse_Ns
    spent = f"{propellant(impulse, scenario, display)} of propellant" if impulse else "no propellant"
    if summary.held:
        units = " and then ".join(dict.fromkeys(_units(result, time) for time in (0.0, summary.end_s)))
        return (
            f"Holds on {units}: momentum peaks at {_peak(result, display)}, "
            f"with {spent} and an error of at most {error}.{_instability(summary)}"
        )
    troubles = [_saturation(result)] if summary.saturated else []
    if summary.first_control_loss_s is not None:
        troubles.append(f"loses control at {_when(result, summary.first_control_loss_s)}{_cause(summary)}")
    if not summary.saturated:
        troubles[0] += f" on {_units(result, summary.first_control_loss_s or 0.0)}"
    sentence = f"{' and '.join(troubles)}, with {spent} and an error of up to {error}"
    if summary.saturated and summary.orbits and summary.capacity_Nms:
        clear = sum(not orbit.saturated for orbit in summary.orbits)
        sentence += f"; {clear} of {counted(len(summary.orbits), 'orbit')} {'is' if clear == 1 else 'are'} clear"
    return sentence[0].upper() + sentence[1:] + "." + _lapses(result) + _instability(summary) + _steering(result)


def _units(result: Result, seconds: float) -> str:
    """Those that were working then, as in "2 CMGs"."""
    cmgs = result.scenario.cmgs
    assert cmgs is not None
    failed = {span.subject for span in result.spans if span.kind == "fail" and span.start_s <= seconds + TICK}
    count = len(cmgs.names) - len(failed)
    return counted(count, "wheel" if cmgs.kind == "wheel" else "CMG")


def _capacity(result: Result, seconds: float) -> float:
    """[N m s] then. It changes only at a fault, so any sample between the same two faults has it."""
    times, capacities = (result.columns[name].values for name in ("t_s", "capacity_Nms"))
    faults = [span.start_s for span in result.spans if span.kind in ("fail", "stick")]
    since = max((start + TICK for start in faults if start <= seconds + TICK), default=0.0)
    return float(capacities[min(int(np.searchsorted(times, since)), len(times) - 1)])


def _peak(result: Result, display: Display) -> str:
    peak, capacity = result.summary.peak_momentum_Nms, _capacity(result, result.summary.peak_momentum_s)
    size, sphere = display.number(peak, "momentum"), display.amount(capacity, "momentum")
    if peak <= capacity:
        return f"{size} of {sphere}"
    return f"{display.amount(peak, 'momentum')} (the capacity of {sphere} is the working units' least in any direction)"


def _lapses(result: Result) -> str:
    """Over days, the first loss of control alone does not say how bad the run was."""
    lost = [(span.end_s or span.start_s) - span.start_s for span in result.spans if span.kind == "control lost"]
    if len(lost) < 2 or result.summary.end_s < LONG_RUN:
        return ""
    return f" Control is lost {len(lost):,} times, for {elapsed(sum(lost))} in all."


def _saturation(result: Result) -> str:
    summary = result.summary
    first = summary.first_saturation_s or 0.0
    when = _when(result, first)
    if summary.capacity_Nms == 0:
        fallback = "falls back on thrusters" if result.scenario.uses_thrusters else "has no thrusters to fall back on"
        return f"saturates at {when}, cannot hold three axes on {_units(result, summary.end_s)} and {fallback}"
    return f"saturates {_units(result, first)} at {when}"


def _when(result: Result, seconds: float) -> str:
    period = result.scenario.orbit_period
    if period is None:
        return elapsed(seconds)
    return f"{elapsed(seconds)} (orbit {min(int(seconds / period) + 1, len(result.summary.orbits))})"


def _is_lost_to_instability(summary: Summary) -> bool:
    """One too slow to have doubled by the time of the loss is not what caused it."""
    lost = summary.first_control_loss_s
    return summary.instability is not None and lost is not None and summary.instability.doubling_s < lost


def _instability(summary: Summary) -> str:
    if summary.instability is None:
        return ""
    rate = summary.instability.stable_rate_Hz
    if _is_lost_to_instability(summary):
        return f" It needs a control.rate of {rate:g} Hz." if rate else ""
    cure = f"; it needs a control.rate of {rate:g} Hz" if rate else ""
    doubling = elapsed(summary.instability.doubling_s)
    return f" But the control loop is unstable, and doubles an error every {doubling}{cure}."


def loss_cause(summary: Summary) -> str | None:
    """Why control was lost, as a key of `LOSS_CAUSES`."""
    if not summary.control_lost:
        return None
    if _is_lost_to_instability(summary):
        return "instability"
    if summary.capacity_Nms == 0:
        return "too_few_units"
    return shortfall_cause(summary) or "controller"


def shortfall_cause(summary: Summary) -> str | None:
    """What most kept the cluster from delivering its torque, as a key of `CAUSES`."""
    return max(summary.shortfall, key=lambda name: summary.shortfall[name].impulse_Nms, default=None)


def is_singular_on_three_gimbals(result: Result) -> bool:
    """Whether the cluster fell short at a singularity of three single gimbals, which have no null motion."""
    summary, cmgs = result.summary, result.scenario.cmgs
    cause = loss_cause(summary) or shortfall_cause(summary)
    if cmgs is None or cmgs.kind != "single-gimbal" or cause not in ("singularity", "rate_limit"):
        return False
    troubles = (entry.t_s for entry in result.events if entry.event in ("saturation", "thrusters cover"))
    when = summary.first_control_loss_s or next(troubles, summary.end_s)
    faults = [span for span in result.spans if span.kind in ("fail", "stick") and span.start_s <= when + TICK]
    free = len(cmgs.names) - len({span.subject.partition(".")[0] for span in faults})
    seconds = {cause: missed.time_s for cause, missed in summary.shortfall.items()}
    return free == 3 and seconds.get("singularity", 0.0) > SINGULAR_SHARE * sum(seconds.values())


def _steering(result: Result) -> str:
    """A loss inside the envelope depends on the path that our laws took through it."""
    if is_singular_on_three_gimbals(result):
        return f" {THREE_GIMBALS}"
    if result.summary.saturated or loss_cause(result.summary) not in ("singularity", "stop", "steering_law"):
        return ""
    managed = " or control.momentum_management" * (result.scenario.momentum_management != "off")
    return f" The momentum fitted the envelope, so another cmgs.steering{managed} may hold."


def _cause(summary: Summary) -> str:
    cause = loss_cause(summary)
    return "" if cause in (None, "saturation", "too_few_units", "controller") else f" to {LOSS_CAUSES[str(cause)]}"
