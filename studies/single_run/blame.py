"""What brought a run's outcome about, in words."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from acs.maths.constants import TICK
from studies.report.display import Display, elapsed, listed
from studies.single_run.verdict import LOSS_CAUSES, loss_cause
from timeline import Result, Summary

NOTABLE = 0.05  # of the cluster's momentum: a smaller share is not named
LEADING = 0.25  # of the largest share: an event with less is not blamed ahead of that source
MOST_NAMED = 2
TURNS = ("slew", "follow", "mode")  # actions, which are also the ids of such events that were given none
ROTATION = "vehicle's own rotation"
_PHRASES = {
    "momentum at the start": "the momentum at the start",
    ROTATION: "the vehicle's own rotation",
    "gravity gradient: cycle": "gravity gradient's cycle",
    "gravity gradient: accumulated": "what gravity gradient accumulated",
}


def blame(result: Result, display: Display) -> str:
    summary = result.summary
    if not result.scenario.is_controlled:
        return _largest_impulse(result, display)
    lost, full = (
        math.inf if time is None else time for time in (summary.first_control_loss_s, summary.first_saturation_s)
    )
    first = min(lost, full)
    faults = listed([*_faults(result, first)]) if first < math.inf else ""
    if summary.capacity_Nms == 0 and first < math.inf and [*_faults(result, first)] == [*_faults(result, math.inf)]:
        return f"Too few units are left for three axes{f', with {faults}' * bool(faults)}."
    said = [_loss(result, lost) if lost < full else _filling(result, display)]
    said += [f"That was with {faults}."] * bool(faults)
    if "pointing" in summary.unmet and not summary.control_lost:
        worst = float(result.columns["t_s"].values[result.columns["attitude_error_deg"].values.argmax()])
        said.append(f"The largest error in the history is at {elapsed(worst)}, {_during(result, worst)}.")
    return " ".join(said)


def sources(summary: Summary) -> list[Any]:
    """Gravity gradient's cycle fills the cluster as any source does, but only what accumulates has to be unloaded."""
    size, shares = sum(share.momentum_Nms for share in summary.shares), []
    for share in summary.shares:
        parts = {share.source: share.momentum_Nms}
        if share.source == "gravity gradient" and (cycle := summary.gradient_cycle_Nms) is not None:
            parts = {"gravity gradient: cycle": cycle, "gravity gradient: accumulated": share.momentum_Nms - cycle}
        shares += [replace(share, source=name, momentum_Nms=part, share=part / size) for name, part in parts.items()]
    return sorted(shares, key=lambda share: -share.share)


def _filling(result: Result, display: Display) -> str:
    summary = result.summary
    notable = [share for share in sources(summary) if share.share >= NOTABLE]
    if not notable:
        return "Nothing put momentum into the cluster."
    # A turn has no account of its own: the cluster takes up the vehicle's rotation.
    events = {span.id: span.id for span in result.spans} | {event.name: event.name for event in result.scenario.events}
    if turn := _turn(result, summary.shares_at_s or 0.0):
        events[ROTATION] = f"{'the turn' if turn in TURNS else turn}, through the vehicle's own rotation"
    large = (one for one in notable if one.source in events and one.share >= LEADING * notable[0].share)
    chief, lead = next(large, notable[0]), "No one event dominates. The main source is"
    if chief.source in events:
        lead = f"The event {'that filled the cluster most' if summary.held else 'most to blame'} is"
    name, size = (_PHRASES | events).get(chief.source, chief.source), display.amount(chief.momentum_Nms, "momentum")
    moment = "the first saturation" if summary.saturated else "the peak"
    said = f"{lead} {name}: it gave {size}, or {chief.share:.0%} of what was held at {moment}."
    others = [f"{_PHRASES.get(one.source, one.source)} ({one.share:.0%})" for one in notable if one is not chief]
    said += f" More came from {listed(others[:MOST_NAMED])}." * bool(others)
    if (relief := sources(summary)[-1]).share <= -NOTABLE:  # or the shares named could add up to more than the whole
        said = said[:-1] + f", and {_PHRASES.get(relief.source, relief.source)} took {-relief.share:.0%} away."
    return said


def _loss(result: Result, seconds: float) -> str:
    before = {cause: missed for cause, missed in result.summary.shortfall.items() if cause != "saturation"}
    cause = LOSS_CAUSES[loss_cause(replace(result.summary, shortfall=before)) or "controller"]
    return f"The cluster had not saturated when control was lost, {_during(result, seconds)}: the cause is {cause}."


def _during(result: Result, seconds: float) -> str:
    names = _under_way(result, seconds)
    names[MOST_NAMED + 1 :] = ["others"] * (len(names) > MOST_NAMED + 1)
    return f"during {listed(names)}" if names else "with no event under way"


def _turn(result: Result, seconds: float) -> str:
    """The id of the event that commanded the vehicle's rate then, if one did. A mode lasts until the next."""
    begun = [span for span in result.spans if span.kind in TURNS and span.start_s <= seconds]
    return next((span.id for span in reversed(begun) if span.kind == "mode" or seconds <= (span.end_s or 0.0)), "")


def _under_way(result: Result, seconds: float) -> list[str]:
    """The ids of the events, the latest to start first."""
    spans = (span for span in reversed(result.spans) if span.id and span.kind not in ("fail", "stick", "freeze"))
    now = (span for span in spans if span.start_s <= seconds <= (span.end_s or span.start_s))
    return list(dict.fromkeys(span.id for span in now))


def _faults(result: Result, seconds: float) -> Iterator[str]:
    for span in result.spans:
        if span.kind in ("fail", "stick") and span.start_s <= seconds + TICK:
            yield f"{span.subject} {'failed' if span.kind == 'fail' else 'stuck'}"


def _largest_impulse(result: Result, display: Display) -> str:
    sizes = {source: math.hypot(*impulse) for source, impulse in result.impulses.items() if impulse.any()}
    if not sizes:
        return "No torque from outside acted on it."
    most = max(sizes, key=sizes.__getitem__)
    return f"The largest angular impulse came from {most}: {display.amount(sizes[most], 'momentum')}."
