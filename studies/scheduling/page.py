"""The page of a rescheduling."""

from collections.abc import Iterator
from dataclasses import replace

from studies.report.display import (
    Display,
    counted,
    listed,
    number,
    pointing_error,
    propellant,
    propellant_cells,
    propellant_headers,
)
from studies.report.page import Block, Page, Table, Text
from studies.scheduling.findings import Findings
from studies.scheduling.odds import Odds
from studies.single_run.blame import blame
from studies.single_run.page import provenance
from studies.single_run.plots import RunPlots
from studies.single_run.verdict import label, outcome, tone, verdict
from timeline import Scenario


def rescheduling_page(study: Findings, display: Display) -> Page:
    before, after, changed = study.before.summary, study.after.summary, len({move.event for move in study.moves})
    done = f"{counted(changed, 'event')} moved" if changed else "No event moved"
    figures = [
        (display.label(name, kind), " → ".join(display.number(getattr(run, key), kind) for run in (before, after)))
        for name, key, kind in (
            ("Peak", "peak_momentum_Nms", "momentum"),
            ("Propellant", "propellant_kg", "mass"),
        )
    ]
    figures += [("Events moved", str(changed)), ("Momentum law", _law(study.scenario))]
    title, blocks = f"{label(study.scenario)}, rescheduled", list(_blocks(study, display))
    happened, opening = f"{done}. {verdict(study.after, display)}", (_blame(study, display), *_advice(study))
    return Page(title, happened, tone(study.after), figures, study.warnings, blocks, *opening)


def _blame(study: Findings, display: Display) -> str:
    """For what is still wrong, or else for what was."""
    if not study.after.summary.passed or not study.moves:
        return blame(study.after, display)
    was = listed(outcome(study.before.summary).split(", "))
    return f"As it was scheduled, the day {was}. {blame(study.before, display)}"


def _advice(study: Findings) -> tuple[str, list[str]]:
    if not study.after.summary.passed:
        said = "Try wider windows, more splits or fewer constraints. The bound says whether any schedule could hold."
        return said, ["desat run scenario.toml --bound"]
    if study.dispersed:
        return "The schedule is in timeline.csv. Next, narrow its odds.", ["desat montecarlo scenario.toml"]
    return "The schedule is in timeline.csv. Check it again after any edit.", ["desat run scenario.toml --check"]


def _blocks(study: Findings, display: Display) -> Iterator[Block]:
    yield Text(_bounds(study, display), in_terminal=True)
    if study.dispersed:
        yield Text(_odds(study.dispersed), in_terminal=True)
    yield _flights(study, display)
    rows = [
        (move.id, f"{move.share:.1%}", _clock(move.from_s), _clock(move.to_s), _clock(move.to_s - move.from_s, "+"))
        for move in study.moves
    ]
    yield Table("Moves", ("Event", "Share", "From", "To", "By"), rows, "Times are elapsed h:mm:ss.", in_terminal=True)
    for title, result in (("As scheduled", study.before), ("Rescheduled", study.after)):
        yield replace(RunPlots(result, display).timeline(), title=title)
    yield from provenance(study.scenario)


def _bounds(study: Findings, display: Display) -> str:
    said = []
    if study.bound_peak_Nms == 0:
        said.append("The solver's bound rules out no peak.")
    elif study.bound_peak_Nms is not None:
        least = display.amount(study.bound_peak_Nms, "momentum")
        grid = f"a {number(study.step_s)} s grid"
        claim = f"no schedule on {grid} peaks below {least}"
        if study.bound_peak_Nms > study.after.summary.peak_momentum_Nms:  # that flight fired, or lost its attitude
            claim = f"any schedule on {grid} needs a cluster that holds {least}"
        said.append(f"The solver's bound: without propellant, {claim}.")
    if study.bound_note:
        said.append(study.bound_note)
    if study.bound_gas_Ns and study.bound_gas_Ns > 1e-3 * study.after.summary.thruster_impulse_Ns:
        said.append(f"At least {propellant(study.bound_gas_Ns, study.scenario, display)} of propellant is unavoidable.")
    elif study.after.summary.thruster_impulse_Ns and study.bound_gas_Ns is not None:
        said.append("The bound does not rule out a schedule with no propellant, but none that was flown managed it.")
    said.append(f"The cluster's momentum ends {display.amount(study.drift_Nms, 'momentum')} from where it began.")
    return " ".join(said)


def _odds(odds: Odds) -> str:
    return (
        f"Under the scenario's dispersions it holds in {odds.held} of {counted(odds.cases, 'case')}, "
        f"and {counted(odds.used_gas, 'uses', 'use')} propellant. "
        f"With 95 % confidence its chance of holding is from {odds.held_low:.0%} to {odds.held_high:.0%}."
    )


def _flights(study: Findings, display: Display) -> Table:
    law = _law(study.scenario)
    runs = [
        ("As scheduled", _law(study.before.scenario), study.before.summary),
        ("Rescheduled", law, study.after.summary),
        *((f"Rescheduled, {unit} failed instead", law, summary) for unit, summary in study.other_failures.items()),
    ]
    rows = [
        (
            *(name, management, outcome(summary), display.number(summary.peak_momentum_Nms, "momentum")),
            *propellant_cells(summary.thruster_impulse_Ns, study.scenario, display),
            pointing_error(summary.peak_attitude_error_deg),
            display.number(sum(mass for by, mass in summary.consumed_kg.items() if by != "thrusters"), "mass"),
        )
        for name, management, summary in runs
    ]
    headers = (
        *("Flight", "Momentum law", "Outcome", display.label("Peak", "momentum")),
        *(*propellant_headers(display), "Error (deg)", display.label("Vented", "mass")),
    )
    flagged, links = [not run[2].passed for run in runs], ["", "after/report.html", *[""] * len(study.other_failures)]
    return Table("Before and after", headers, rows, "Each row is a full co-simulation.", flagged, True, links=links)


def _law(scenario: Scenario) -> str:
    return scenario.mode if scenario.mode == "torque-equilibrium" else scenario.momentum_management


def _clock(seconds: float, plus: str = "") -> str:
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    return f"{'-' if seconds < 0 else plus}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:06.3f}".removesuffix(".000")
