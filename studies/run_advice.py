"""What to try after a run, and the command that tries it."""

from studies.physical_bound.diagnosis import PREDICTIVE
from studies.physical_bound.finding import Bound
from studies.single_run.verdict import THREE_GIMBALS
from timeline import Result


def advice(result: Result, bound: Bound | None, file: str) -> tuple[str, list[str]]:
    """Sentences, and commands for the run's scenario `file`. `bound` is None if it was not sought."""
    summary, scenario = result.summary, result.scenario
    if not scenario.is_controlled:
        return "To hold its attitude, give it a [cmgs] table and a control.mode." * (scenario.cmgs is None), []
    said = bound.sentence.removesuffix(f" {THREE_GIMBALS}") + " " if bound else ""  # which the verdict has said
    finding, sizing = bound.finding if bound else "holds", [f"desat failures {file} --no-time-sweep"]
    if summary.instability and (rate := summary.instability.stable_rate_Hz):
        return "Try the faster controller.", [f'desat run {file} --set "control.rate={rate:g} Hz"']
    if PREDICTIVE in said:
        return said.strip(), [f"desat run {file} --set control.momentum_management=predictive"]
    if "desat optimize" in said:
        return said.strip(), [f"desat optimize {file}"]
    if summary.capacity_Nms == 0:
        return f"{said}Add a unit, so that enough are left after the failure.", []
    if "pointing" in summary.unmet and summary.held:
        return f"{said}Try a higher control.bandwidth, or gentler events.", []
    if finding == "steering" and summary.control_lost:
        return f"{said}Try gentler or slower events, faster units, or one more unit.", []
    if finding == "holds" and summary.passed:
        return f"{said}Next, see what each failure would cost, and how much headroom there is.", sizing
    if finding in ("holds", "vehicle", "not applicable"):
        return f"{said}The failure study's headroom says how large the units must be.", sizing
    return said.strip(), []
