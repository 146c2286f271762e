"""The report of a planned turn."""

from typing import TYPE_CHECKING

import numpy as np

from acs.guidance import paths
from acs.jit.records import Array
from studies.report.display import (
    Display,
    elapsed,
    listed,
    number,
    propellant,
    propellant_cells,
    propellant_headers,
    propellant_mass,
)
from studies.report.page import Block, Page, Plot, Table, Text, Tone
from studies.report.plotting import COLOURS, INK, RED, TimeAxis, legend_above
from studies.single_run.blame import blame
from studies.single_run.page import provenance
from studies.single_run.verdict import LOSS_CAUSES, label, loss_cause, misses
from studies.single_run.verdict import outcome as run_outcome
from studies.turn_planning.flights import ARRIVED_DEG, Flight
from studies.turn_planning.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLES = {"flown": "Planned turn", "eigenaxis": "Direct turn", "shortest": "Shortest with no propellant"}


def slew_page(outcome: Outcome, display: Display) -> Page:
    flown, scenario = outcome.flown, outcome.plan.turn.scenario
    figures = [
        ("Planned peak", display.amount(outcome.plan.peak, "momentum")),
        ("Flown peak", display.amount(flown.result.summary.peak_momentum_Nms, "momentum")),
        ("Capacity", display.amount(flown.result.summary.capacity_Nms, "momentum")),
    ]
    if scenario.uses_thrusters:
        figures.append(("Propellant saved", propellant(outcome.direct.gas - flown.gas, scenario, display)))
    blocks: list[Block] = [_table(outcome, display), *_method(outcome), _momentum(outcome, display), _angles(outcome)]
    blocks += provenance(scenario)
    verdict = " ".join(
        filter(
            None,
            [
                _planned(outcome, display),
                *misses(flown.result.summary, flown.result.scenario, display),
                _shortest(outcome),
                _direct(outcome, display),
            ],
        )
    )
    tone: Tone = "good" if flown.is_clean and flown.result.summary.passed else "bad"
    opening = _blame(outcome, display), *_advice(outcome)
    return Page(f"Slew: {label(scenario)}", verdict, tone, figures, outcome.warnings(), blocks, *opening)


def _blame(outcome: Outcome, display: Display) -> str:
    """Of the planned turn, unless only the direct one is in trouble."""
    name = "eigenaxis" if outcome.flown.is_clean and not outcome.direct.is_clean else "flown"
    said = blame(outcome.flights[name].result, display)
    return f"In the {_TITLES[name].lower()}, {said[0].lower()}{said[1:]}"


def _advice(outcome: Outcome) -> tuple[str, list[str]]:
    if outcome.flown.is_clean:
        return "The written scenario flies the plan, so you can add events or failures to it.", [
            "desat run scenario.toml"
        ]
    if outcome.shortest:
        return "Allow the turn that longer time.", ["desat run shortest/scenario.toml"]
    return "Try a longer slew.duration, another initial.momentum, or a larger cmgs.momentum.", []


def _time(flight: Flight) -> str:
    return elapsed(flight.turn.duration) + " each way" * (len(flight.turn.marks) > 2)


def _fate(flight: Flight, display: Display) -> str:
    """What went wrong in a flight that is not clean."""
    summary, parts = flight.result.summary, []
    if summary.saturated:
        parts.append("saturates")
    if summary.control_lost:
        parts.append("loses control" + (f" to {LOSS_CAUSES[cause]}" if (cause := loss_cause(summary)) else ""))
    if flight.gas:
        parts.append(f"uses {propellant(flight.gas, flight.result.scenario, display)} of propellant")
    if flight.miss_deg > ARRIVED_DEG:
        parts.append(f"ends {number(flight.miss_deg, 2)} deg from its target")
    if flight.momentum_miss:
        parts.append(f"ends {display.amount(flight.momentum_miss, 'momentum')} from slew.momentum")
    return listed(parts)


def _planned(outcome: Outcome, display: Display) -> str:
    flown, plan = outcome.flown, outcome.plan
    if flown.is_clean:
        peak = display.amount(flown.result.summary.peak_momentum_Nms, "momentum")
        return f"The planned turn flies in {_time(flown)} with no propellant and no saturation, and peaks at {peak}."
    if plan.fits:
        return f"A path fits the envelope in {_time(flown)}, but in flight it {_fate(flown, display)}."
    if plan.turn.scenario.uses_thrusters:
        need = f"The best needs {propellant(plan.gas, plan.turn.scenario, display)}, in well-timed burns"
    else:
        need = f"The best lacks {display.amount(plan.gas, 'momentum')} of angular impulse, with no thrusters to give it"
    need += f"; in flight it {_fate(flown, display)}"
    return f"No path was found that fits in {_time(flown)} without propellant. {need}."


def _shortest(outcome: Outcome) -> str:
    if outcome.shortest:
        setting = f'slew.duration = "{outcome.shortest.turn.duration:g} s"'
        return f"The shortest time found with no propellant is {_time(outcome.shortest)}: {setting}."
    if outcome.longest_tried:
        return (
            f"No longer time that was tried, up to {elapsed(outcome.longest_tried)}, flies without propellant either."
        )
    return ""


def _direct(outcome: Outcome, display: Display) -> str:
    if outcome.direct.is_clean:
        peak = display.amount(outcome.direct.result.summary.peak_momentum_Nms, "momentum")
        return f"The direct turn needs no propellant, and peaks at {peak}."
    return f"The direct turn {_fate(outcome.direct, display)}."


def _method(outcome: Outcome) -> list[Text]:
    notes = []
    if outcome.tries > 1:
        margins = outcome.plan.margins
        notes.append(
            f"This is the best of {outcome.tries} plans that were flown. It leaves "
            f"{margins.momentum:.0%} of the saturation limit and {margins.torque:.0%} of the torque limit unused."
        )
    if not outcome.plan.fits and outcome.flown.gas:
        notes.append(
            "The flight follows the plan's path, but not its burns: the thrusters fire when the cluster saturates."
        )
    if outcome.flown.is_led:
        notes.append(
            "The command leads the planned path by the controller's own error, so that the vehicle keeps to it."
        )
    return [Text(note, in_terminal=True) for note in notes]


def _table(outcome: Outcome, display: Display) -> Table:
    headers = (
        *("Turn", "Time", "Outcome", display.label("Planned peak", "momentum"), display.label("Peak", "momentum")),
        *(*propellant_headers(display), "Final error (deg)"),
    )
    rows = [
        (
            _TITLES[name],
            elapsed(flight.turn.duration),
            run_outcome(flight.result.summary),
            display.number(flight.plan.peak, "momentum") if flight.plan else "-",
            display.number(flight.result.summary.peak_momentum_Nms, "momentum"),
            *propellant_cells(flight.gas, flight.result.scenario, display),
            f"{flight.miss_deg:.3f}",
        )
        for name, flight in outcome.flights.items()
    ]
    flagged = [not flight.is_clean for flight in outcome.flights.values()]
    links = [f"{name}/report.html" for name in outcome.flights]
    return Table("As flown", headers, rows, "Each name opens that flight's own report.", flagged, True, links=links)


def _momentum(outcome: Outcome, display: Display) -> Plot:
    flights, plan, cmgs = outcome.flights, outcome.plan, outcome.plan.turn.scenario.cmgs
    assert cmgs is not None
    fires, longest = any(one.gas for one in flights.values()), max(flights.values(), key=lambda one: one.turn.end)

    def sizes(momenta: Array) -> Array:
        return display.convert(np.linalg.norm(momenta, axis=1), "momentum")

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1 + fires, sharex=True, squeeze=False, height_ratios=[3, 1.3][: 1 + fires])[:, 0]
        time, axes = TimeAxis(longest.turn.end), panels[0]
        for colour, (name, flight) in zip(COLOURS, flights.items(), strict=False):
            time.line(axes, flight.times, sizes(flight.momentum), color=colour, label=_TITLES[name].lower())
            if fires:
                used = flight.result.columns["thruster_impulse_Ns"].values * propellant_mass(1, flight.result.scenario)
                time.line(panels[1], flight.times, display.convert(used, "mass"), color=colour)
        time.line(axes, plan.times, sizes(plan.momentum), color=INK, linestyle=(0, (2, 4)), label="the plan")
        capacity = display.convert(longest.result.columns["capacity_Nms"].values, "momentum")
        time.line(axes, longest.times, capacity, color=RED, label="capacity")
        limit = cmgs.saturation_limit
        time.line(axes, longest.times, limit * capacity, color=RED, linestyle=":", label=f"{limit:.0%} of capacity")
        axes.set_ylim(bottom=0)
        axes.set_ylabel(display.label("Momentum", "momentum"))
        legend_above(axes)
        if fires:
            panels[1].set_ylabel(display.label("Propellant", "mass"))
        time.finish(panels[-1])

    caption = (
        "The capacity is the envelope's least radius. Wheels and single-gimbal units hold more in some directions."
    )
    return Plot("Momentum against capacity", draw, caption * (cmgs.kind != "double-gimbal"), 3.4 + 1.3 * fires)


def _turned(flight: Flight) -> Array:
    """The rotation vector from the pointing mode's attitude [deg], carried on smoothly past a half turn."""
    mode = paths.along(flight.turn.forecast.setting.nominal, flight.times)
    turns = flight.motion.relative_to(mode).attitude
    turns *= np.cumprod(np.where(np.vecdot(turns, np.r_[[[0, 0, 0, 1]], turns[:-1]]) < 0, -1, 1))[:, None]
    sine = np.linalg.norm(turns[:, :3], axis=1, keepdims=True)
    return np.degrees(turns[:, :3] * 2 * np.arctan2(sine, turns[:, 3:]) / np.maximum(sine, 1e-300))


def _angles(outcome: Outcome) -> Plot:
    def draw(figure: "Figure") -> None:
        panels, time = figure.subplots(3, sharex=True), TimeAxis(max(one.turn.end for one in outcome.flights.values()))
        for colour, (name, flight) in zip(COLOURS, outcome.flights.items(), strict=False):
            for axes, axis, angles in zip(panels, "xyz", _turned(flight).T, strict=True):
                time.line(axes, flight.times, angles, color=colour, label=_TITLES[name].lower())
                axes.set_ylabel(f"About {axis} (deg)")
        for axes in panels:  # or rounding would fill a panel in which nothing turns
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, (low + high) / 2 - 1), max(high, (low + high) / 2 + 1))
        legend_above(panels[0])
        time.finish(panels[-1])

    caption = f"The rotation vector from the attitude of {outcome.plan.turn.scenario.mode} mode, as flown."
    return Plot("Angles", draw, caption, 4.6)
