"""The page of a failure study."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, TypeVar

from studies.failure_matrix import headlines
from studies.failure_matrix.cases import Case
from studies.failure_matrix.headroom import Headroom
from studies.report.display import Display, elapsed, number, pointing_error
from studies.report.page import Block, Page, Plot, Table, Text, Tone
from studies.report.plotting import short
from studies.single_run.verdict import LOSS_CAUSES
from studies.sweeps.search import RANGE
from studies.sweeps.wording import share

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Key = TypeVar("Key", bound=Hashable)

_CLEAR, _SATURATED, _LOST, _NO_CAPACITY = "#4f9fd1", "#f6c667", "#e8897d", "#c9ced6"
_KEY = (
    "Each cell gives its margin, or else the requirement that it misses, when it is full, or when control is lost. "
    "One that is on thrusters or adrift has too few units for three axes. Below are any propellant and the worst error."
)


def failures_page(cases: Sequence[Case], sweep: Sequence[Case], headroom: Sequence[Headroom], display: Display) -> Page:
    days = _grouped(cases, lambda case: case.scenario)
    blocks: list[Block] = [Text(f"{day}: {headlines.of_day(own)}", True) for day, own in days.items()]
    for day, own in days.items():
        blocks += [_heat_map(f"{day}: faults from the start", own, _beta, "Beta", display), _worst(day, own, display)]
        if later := [case for case in sweep if case.scenario == day]:
            title = f"{day}: the time of the failure"
            blocks.append(_heat_map(title, later, lambda case: elapsed(case.fault_start_s), "Fails at", display))
    for day, own in _grouped(sweep, lambda case: case.scenario).items():
        blocks.append(Text(f"{day}: {headlines.of_time_sweep(own)}", True))
    blocks.append(_headroom(headroom, display))
    every = [*cases, *sweep]
    tone: Tone = "good" if all(case.passed for case in every) else "bad"
    blame, advice = headlines.blame(every), headlines.advice(every, headroom, display)
    return Page("Failures", headlines.verdict(every), tone, blocks=blocks, blame=blame, advice=advice)


def _grouped(cases: Sequence[Case], key: Callable[[Case], Key]) -> dict[Key, list[Case]]:
    groups = defaultdict(list)
    for case in cases:
        groups[key(case)].append(case)
    return groups


def _beta(case: Case) -> str:
    return "as given" if case.beta_deg is None else f"{case.beta_deg:g} deg"


def _worst(day: str, cases: Sequence[Case], display: Display) -> Table:
    rows, flagged = [], []
    for fault, own in _grouped(cases, lambda case: case.fault).items():
        times = [case.first_saturation_s for case in own if case.first_saturation_s is not None]
        losses = [case.first_control_loss_s for case in own if case.first_control_loss_s is not None]
        margins = [case.margin for case in own if case.margin is not None and case.held]
        causes = dict.fromkeys(LOSS_CAUSES[case.loss_cause] for case in own if case.loss_cause)
        flagged.append(not all(case.passed for case in own))
        rows.append(
            (
                fault,
                "on thrusters" if all(case.on_thrusters for case in own) else headlines.tally(own),
                elapsed(min(times, default=None)),
                elapsed(min(losses, default=None)) + f", to {' or '.join(causes)}" * bool(causes),
                share(min(margins, default=None)),
                display.number(max(case.propellant_kg for case in own), "mass"),
                pointing_error(max(case.peak_attitude_error_deg or 0.0 for case in own)),
            )
        )
    spent, swept = display.label("Propellant", "mass"), len({case.beta_deg for case in cases}) > 1
    headers = ("Added fault", "Passes in", "Saturates", "Loses control", "Margin", spent, "Error (deg)")
    title = f"{day}: {'the worst over beta' if swept else 'each fault'}"
    caption = "The margin is the least share of the envelope left free, in the cases that hold."
    return Table(title, headers, rows, caption, flagged, in_terminal=True, folded=True)


def _cell(case: Case, display: Display) -> tuple[str, float, str]:
    """Colour, its strength, and the text."""
    spent = f"{display.amount(case.propellant_kg, 'mass')}, " if case.propellant_kg else ""
    below = f"\n{spent}{pointing_error(case.peak_attitude_error_deg)}°"
    if case.capacity_Nms == 0:
        return (
            _LOST if case.control_lost else _NO_CAPACITY,
            1.0,
            ("on thrusters" if case.on_thrusters else "adrift") + below,
        )
    if case.control_lost:
        cause = LOSS_CAUSES[case.loss_cause or "controller"]
        return _LOST, 1.0, f"lost at {elapsed(case.first_control_loss_s)}\nto {cause}{below}"
    if case.saturated:
        return _SATURATED, 1.0, f"full at {elapsed(case.first_saturation_s)}{below}"
    if case.unmet:
        return _SATURATED, 0.5, f"misses {', '.join(case.unmet)}\n{share(case.margin)} margin{below}"
    return _CLEAR, min(0.2 + 1.2 * (case.margin or 0.0), 1.0), f"{share(case.margin)} margin{below}"


def _heat_map(
    title: str, cases: Sequence[Case], column_of: Callable[[Case], str], across: str, display: Display
) -> Plot:
    rows = _grouped(cases, lambda case: case.fault)
    columns = [column_of(case) for case in next(iter(rows.values()))]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for row, own in enumerate(rows.values()):
            for column, case in enumerate(own):
                colour, strength, text = _cell(case, display)
                axes.barh(row, 0.97, 0.92, column - 0.485, color=colour, alpha=strength, linewidth=0)
                axes.text(column, row, text, ha="center", va="center", fontsize=min(9, 60 / len(columns)))
        axes.set_xticks(range(len(columns)), columns)
        axes.set_yticks(range(len(rows)), [short(fault) for fault in rows])
        axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5), xlabel=across)
        axes.xaxis.set_ticks_position("top")
        axes.xaxis.set_label_position("top")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)

    return Plot(
        title, draw, _KEY, 0.6 + (0.58 if any(case.control_lost or case.unmet for case in cases) else 0.44) * len(rows)
    )


def _headroom(headroom: Sequence[Headroom], display: Display) -> Table:
    def factor(value: float | None) -> str:
        return f"over {RANGE:g}" if value is None else number(value) if value else "none passes"

    def size(value: float | None) -> str:
        return "none passes" if value is None else headlines.unit_size(value, display)

    def mass(value: float | None) -> str:
        return "-" if value is None else display.number(value, "mass")

    rows = [
        (
            row.scenario,
            row.fault,
            factor(row.venting_factor),
            mass(row.venting_propellant_kg),
            size(row.least_momentum_Nms),
            mass(row.least_propellant_kg),
        )
        for row in headroom
    ]
    spent = display.label("Its propellant", "mass")
    headers = ("Scenario", "Added fault", "Most venting (times)", spent, "Smallest unit", spent)
    caption = (
        "The most that every vent can be multiplied by, and the least momentum per unit, at the scenario's own beta. "
        f"Each was flown, held and met the requirements. The search covers {RANGE:g} times either way, to 1 %."
    )
    return Table("Headroom", headers, rows, caption, in_terminal=True)
