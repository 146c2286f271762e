"""The page of one run."""

import math
from collections.abc import Iterator

from studies.report.display import (
    Display,
    counted,
    elapsed,
    number,
    pointing_error,
    propellant,
    propellant_cells,
    propellant_headers,
)
from studies.report.page import Block, Page, Table, Text
from studies.single_run.blame import blame
from studies.single_run.close_up import close_up
from studies.single_run.envelope import envelope_plot
from studies.single_run.plots import RunPlots
from studies.single_run.timeline_table import timeline_table
from studies.single_run.verdict import CAUSES, label, tone, verdict
from timeline import Result, Scenario, Summary

MOST_ORBITS_SHOWN = 40
MOST_LOG_ROWS = 500


def run_page(result: Result, display: Display) -> Page:
    summary = result.summary
    about = [Text(result.scenario.description)] if result.scenario.description else []
    blocks = [*about, *run_blocks(result, display), *closing_blocks(result, display)]
    title, figures = label(result.scenario), _figures(result, display)
    return Page(
        title, verdict(result, display), tone(result), figures, summary.warnings, blocks, blame(result, display)
    )


def run_blocks(result: Result, display: Display) -> Iterator[Block]:
    """What the vehicle and its cluster did."""
    summary, scenario, plots = result.summary, result.scenario, RunPlots(result, display)
    if summary.shares and scenario.is_controlled:
        moment = "the first saturation" if summary.saturated else "the peak"
        when = elapsed(summary.first_saturation_s if summary.saturated else summary.shares_at_s)
        caption = f"Each source's impulse up to {moment}, at {when}. Negative shares relieved them."
        if max(share.share for share in summary.shares) > 1:
            caption += " Sources that work against each other can each pass 100 %."
        if summary.gradient_cycle_Nms is not None:
            caption += (
                " Gravity gradient's cycle is given back within each orbit. Night offsets count in what accumulates."
            )
        yield plots.shares(caption)
    yield plots.timeline()
    yield from close_up(result, display)
    if scenario.is_controlled:
        yield from (plots.components(), envelope_plot(result, display), plots.error(), plots.joints())
        yield plots.firings() if len(result.firings) else Text(_no_firings(scenario))
        yield _shortfall(summary, display)
        yield _controller(scenario)
        if scenario.mode == "torque-equilibrium":
            yield _equilibrium(scenario)
    if scenario.arrays:
        yield _arrays(scenario)
        yield plots.array_angles()
    if any(any(orbit.vent_impulse_Nms) for orbit in summary.orbits):
        yield plots.vent_impulse()
    if scenario.cmgs or scenario.vents:
        yield _orbits(result, display)


def closing_blocks(result: Result, display: Display) -> Iterator[Block]:
    """Mass used, the log, and where the scenario's values come from."""
    yield from timeline_table(result.scenario, display)
    used = [(name, display.number(mass, "mass")) for name, mass in result.summary.consumed_kg.items()]
    yield Table("Mass used", ("By", display.label("Mass", "mass")), used)
    log = [entry for entry in result.events if not entry.event.startswith("eclipse")]
    rows = [(number(entry.t_s), entry.event, entry.id, entry.detail) for entry in log[:MOST_LOG_ROWS]]
    caption = "events.csv has the eclipses too" + f", and {counted(len(log) - len(rows), 'more row')}" * (
        len(log) > len(rows)
    )
    yield Table("Event log", ("Time (s)", "Event", "Id", "Detail"), rows, caption + ".", folded=True)
    yield left_out_table(result.summary)
    yield from provenance(result.scenario)


def left_out_table(summary: Summary) -> Table:
    rows = [
        (
            torque.name.capitalize(),
            "-" if torque.torque_Nm is None else f"{torque.torque_Nm:.1g}",
            "-" if torque.share is None else "under 1%" if torque.share < 0.01 else f"{torque.share:,.0%}",
            torque.key,
        )
        for torque in summary.left_out
    ]
    caption = (
        "The sizes are guesses from the mass, the inertia and the orbit, and may be far out. The share is of the "
        "cluster's capacity, or with control off of the body's momentum."
    )
    headers = ("Torque", "Rough size (N m)", "Share that it could gather", "To add it")
    return Table("Torques left out", headers, rows, caption, [bool(torque.warning) for torque in summary.left_out])


def provenance(*scenarios: Scenario) -> Iterator[Table]:
    """What several scenarios share is listed once."""
    for title, heading in (("Assumed", "Why"), ("Calibrated", "To what")):
        notes = ((one, key, note) for one in scenarios for key, note in getattr(one, title.lower()).items())
        rows = list(dict.fromkeys((key, _brief(one.written(key)), note) for one, key, note in notes))
        yield Table(f"{title} values", ("Key", "Value", heading), rows, folded=title == "Calibrated")


def _brief(value: str | None) -> str:
    return value if value is not None and len(value) <= 60 else "see the scenario"


def _figures(result: Result, display: Display) -> list[tuple[str, str]]:
    summary = result.summary
    if not result.scenario.is_controlled:
        rate = f"{number(math.degrees(summary.final_rate_rad_s))} deg/s"
        return [("Time flown", elapsed(summary.end_s)), ("Final rate", rate)]
    return [
        ("Peak momentum", display.amount(summary.peak_momentum_Nms, "momentum")),
        ("Capacity at the end", display.amount(summary.capacity_Nms, "momentum")),
        ("Propellant", propellant(summary.thruster_impulse_Ns, result.scenario, display)),
        ("Peak attitude error", f"{pointing_error(summary.peak_attitude_error_deg)} deg"),
        ("Gain, phase margin", f"{number(summary.gain_margin_dB)} dB, {number(summary.phase_margin_deg, 2)} deg"),
    ]


def _no_firings(scenario: Scenario) -> str:
    return "The thrusters did not fire." if scenario.uses_thrusters else "Thrusters are off."


def _controller(scenario: Scenario) -> Text:
    """Feed-forward flies a slew almost alone, so whoever judges a controller of their own must know of it."""
    control = scenario.control
    law = "the scenario's own" if control.has_own_controller else "the built-in"
    inertia = "control.design_inertia" if control.design_inertia else "the true inertia"
    help_given = f"on, using {inertia}; control.feed_forward = false turns it off" if control.feed_forward else "off"
    no_margins = " It is Python code, so its margins are not known." * bool(control.python_controller)
    text = f"The run used {law} controller, with feed-forward {help_given}.{no_margins}"
    return Text(text, in_terminal=control.has_own_controller)


def _equilibrium(scenario: Scenario) -> Text:
    yaw, pitch, roll = (f"{math.degrees(angle):z.2f}" for angle in scenario.torque_equilibrium.yaw_pitch_roll)
    return Text(
        f"The commanded torque equilibrium is at yaw {yaw}, pitch {pitch} and roll {roll} deg from the local vertical.",
        in_terminal=True,
    )


def _arrays(scenario: Scenario) -> Text:
    motions = [
        f"{name} follows the Sun" if array.rate is None else f"{name} keeps to {number(math.degrees(array.rate))} deg/s"
        for name, array in scenario.arrays.items()
    ]
    return Text(f"The arrays turn: {', '.join(motions)}.", in_terminal=True)


def _shortfall(summary: Summary, display: Display) -> Table:
    rows = [
        (CAUSES[cause], elapsed(missed.time_s), display.number(missed.impulse_Nms, "momentum"))
        for cause, missed in summary.shortfall.items()
    ]
    headers = ("Cause", "For", display.label("Impulse", "momentum"))
    return Table("Torque not delivered", headers, rows, "What the controller asked for and the cluster could not give.")


def _orbits(result: Result, display: Display) -> Table:
    """Orbit by orbit, or for a long run in groups of about a day."""
    summary = result.summary
    size = 1 if len(summary.orbits) <= MOST_ORBITS_SHOWN else round(86400 * len(summary.orbits) / summary.end_s) or 1
    groups = [summary.orbits[first : first + size] for first in range(0, len(summary.orbits), size)]
    rows, flagged = [], []
    for group in groups:
        impulse = [sum(axis) for axis in zip(*(orbit.vent_impulse_Nms for orbit in group), strict=True)]
        length, full = math.hypot(*impulse), sum(orbit.saturated for orbit in group)
        flagged.append(full > 0)
        rows.append(
            (
                f"{group[0].orbit}" + f"-{group[-1].orbit}" * (len(group) > 1),
                display.number(length, "momentum"),
                *(f"{axis / length:.3f}" if length else "-" for axis in impulse),
                display.number(max(orbit.peak_momentum_Nms for orbit in group), "momentum"),
                *propellant_cells(sum(orbit.thruster_impulse_Ns for orbit in group), result.scenario, display),
                "no" if not full else "yes" if size == 1 else f"in {full}",
            )
        )
    vents, peak = display.label("Vent impulse", "momentum"), display.label("Peak momentum", "momentum")
    headers = ("Orbit", vents, "x", "y", "z", peak, *propellant_headers(display), "Saturated")
    caption = "x, y and z are the direction cosines of the vents' impulse, in body axes."
    return Table("Orbit by orbit", headers, rows, caption, flagged, in_terminal=True, folded=size > 1)
