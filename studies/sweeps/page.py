"""The page of a sweep."""

from collections import Counter
from collections.abc import Sequence

from studies.report.display import Display, counted, listed, pointing_error
from studies.report.page import Block, Page, Table, Text
from studies.single_run.page import provenance
from studies.sweeps import wording
from studies.sweeps.findings import Case, Findings, Size
from studies.sweeps.plots import plots
from studies.sweeps.search import EASIER, SUSPECTS

DRIVING_FILE = "driving-case.toml"
MOST_ROWS, MOST_IN_TERMINAL, MOST_NAMED = 200, 40, 6


def sweep_page(found: Findings, display: Display) -> Page:
    driving, grid = found.driving_case, found.grid
    blocks: list[Block] = [Text(wording.requirements(grid, display), True)]
    if found.sizes:
        blocks += [_sizes(found, display), _table("Larger values that fail", found.fails_above, display, True)]
    blocks += [*plots(found, display), _table("Cases", found.cases, display, not found.sizes)]
    return Page(
        f"Sweep of {grid.scenario.name}",
        _least(found, display) if found.sizes else _tally(found.cases, display),
        "good" if found.passed and not found.fails_above else "bad",
        warnings=grid.first.warnings,
        blocks=[*blocks, *provenance(grid.first)],
        blame=_blame(found, display),
        advice=_advice(found, display),
        commands=[f"desat run {DRIVING_FILE}"] * (not driving.error),
    )


def _tally(cases: Sequence[Case], display: Display) -> str:
    passing = [case for case in cases if case.passed]
    sentences = f"{len(passing):,} of {counted(len(cases), 'case')} pass{'es' * (len(passing) == 1)}."
    if troubles := Counter(wording.result(case.outcome) for case in cases if not case.passed):
        told = [f"{what.replace(', ', ' and ')} in {count:,}" for what, count in troubles.most_common()]
        sentences += f" The vehicle {'; '.join(told)}."
    if margins := [case.margin for case in passing if case.margin is not None]:
        thirstiest = max(passing, key=lambda case: case.propellant_kg).outcome
        spent = "at most " * bool(thirstiest.propellant_kg) + wording.propellant(thirstiest, display)
        sentences += f" Where it passes, the margin is at least {wording.share(min(margins))}, with {spent}."
    return sentences


def _hardware(size: Size) -> str:
    return ", ".join(wording.settings(size.driving_case, size.values))


def _least(found: Findings, display: Display) -> str:
    grid, overall = found.grid, found.overall
    assert overall is not None

    def answer(size: Size) -> str:
        if size.least is None:
            return "not found"
        return wording.size(grid, size.least, display) + " or less" * (size.fails_below is None and size.least != 1)

    if len(found.sizes) > 1:
        each = [f"{answer(size)} with {_hardware(size)}" for size in found.sizes[:MOST_NAMED]]
        opening = f"The least {grid.sized} is {'; '.join(each)}{'; and so on' * (len(found.sizes) > MOST_NAMED)}. "
    else:
        opening = ""
    if overall.least is None:
        last = overall.fails_below.size if overall.fails_below else grid.start
        return f"{opening}No {grid.sized} that was tried, up to {wording.size(grid, last, display)}, passes every case."
    whole = f"The least {grid.sized} at which every case passes is {answer(overall)}."
    whole = f"Every case passes at {answer(overall)}." if opening else f"{whole} {_tally(found.cases, display)}"
    if above := found.fails_above:
        whole += (
            f" But more is not always better: at {wording.size(grid, above[-1].size, display)}, "
            f"with {wording.name(above[-1])}, it {wording.result(above[-1].outcome).replace(', ', ' and ')}."
        )
    return opening + whole


def _blame(found: Findings, display: Display) -> str:
    case, below = found.driving_case, found.overall and found.overall.fails_below

    def does(flight: Case) -> str:
        at = f"At {wording.size(found.grid, flight.size, display)} it" if found.sizes else "It"
        return f"{at} {wording.story(flight.outcome, display)}."

    sentences = [f"The driving case is {wording.name(case)}.", does(case)]
    if below:
        is_same = below.flight[0] == case.flight[0]
        sentences.append(does(below) if is_same else f"With {wording.name(below)}: {does(below)}")
    if case.largest_source:
        sentences.append(f"The largest source of its momentum is {case.largest_source}.")
    return " ".join(sentences)


def _advice(found: Findings, display: Display) -> str:
    case, look = found.driving_case, "Fly the driving case alone to see it in full." * (not found.driving_case.error)
    if found.fails_above:
        return f"Sweep the value that you mean to use, since one above the least may fail. {look}"
    if found.passed:
        has_margin = case.margin is None or found.grid.first.requirements.margin
        bare = "This leaves no room for error: add --set requirements.margin=0.2 to require some. "
        return bare * bool(found.sizes and not has_margin) + look
    failing, safe = [one for one in found.cases if not one.passed], []
    for number, axis in enumerate(found.grid.axes):
        spoilt = {one.place[number] for one in failing}
        if clear := [axis.label(index) for index in range(len(axis.given)) if index not in spoilt]:
            safe.append(f"{axis.key} = {' or '.join(clear[:MOST_NAMED])}")
    if found.grid.each_failure and all(one.fault != "none" for one in failing):
        safe.append("no failure")
    advice = f"Every case passes with {', and with '.join(safe)}. " * bool(safe)
    if case.capacity_Nms == 0 and case.saturated:
        advice += "Too few units are left for three axes, so add one. "
    elif not found.sizes and (case.saturated or "margin" in case.unmet) and "cmgs.momentum" not in case.values:
        advice += "Add --least cmgs.momentum to find the least unit that passes them all. "
    return advice + look


def _propellant_headers(display: Display) -> list[str]:
    return [display.label("Propellant", "mass"), f"A year ({display.unit('mass')})"]


def _propellant(case: Case, display: Display) -> list[str]:
    masses = (case.propellant_kg, case.propellant_kg_per_year)
    return ["-" if mass is None else display.number(mass, "mass") for mass in masses]


def _sizes(found: Findings, display: Display) -> Table:
    keys, rows = list(found.sizes[0].values), []
    for size in found.sizes:
        values = [setting.partition(" = ")[2] for setting in wording.settings(size.driving_case, keys)]
        figures = ["none found", "-", "-", "-"]
        if size.least is not None:
            least = wording.size(found.grid, size.least, display)
            figures = [least, wording.share(size.margin), *_propellant(size.thirstiest, display)]
        below = wording.result(size.fails_below.outcome) if size.fails_below else "-"
        rows.append([*values, *figures, wording.name(size.driving_case, keys), below])
    headers = [*keys, "Least", "Margin", *_propellant_headers(display), "Driving case", "With less, it"]
    caption = f"The margin and the propellant are the worst at that value. It took {len(found.flights):,} flights."
    if isinstance(found.grid.start, float):
        caption += (
            f" The last column is at 5% less. The {SUSPECTS} hardest cases were also flown at "
            f"{listed([f'{factor:g}' for factor in EASIER])} times the least."
        )
    flagged = [size.least is None or bool(size.fails_above) for size in found.sizes]
    return Table(f"The least {found.grid.sized}", headers, rows, caption, flagged, in_terminal=True)


def _table(title: str, cases: Sequence[Case], display: Display, in_terminal: bool) -> Table:
    if not cases:
        return Table(title, (), ())
    grid, most = cases[0].grid, MOST_IN_TERMINAL if in_terminal else MOST_ROWS
    if len(cases) > most:
        title += f": the worst {most} of {len(cases):,}"
        cases = sorted(cases, key=lambda case: case.outcome.severity, reverse=True)[:most]
    rows = [
        [
            *(axis.label(index) for axis, index in zip(grid.axes, case.place, strict=True)),
            *([wording.size(grid, case.size, display)] if grid.sized else []),
            *[case.fault] * grid.each_failure,
            wording.result(case.outcome),
            wording.share(case.margin),
            *_propellant(case, display),
            pointing_error(case.peak_attitude_error_deg),
        ]
        for case in cases
    ]
    headers = [*cases[0].values, *["Fault"] * grid.each_failure, "Verdict", "Margin", *_propellant_headers(display)]
    caption = "The propellant for a year is that of the run, repeated."
    flagged = [not case.passed for case in cases]
    return Table(title, [*headers, "Error (deg)"], rows, caption, flagged, in_terminal, folded=not in_terminal)
