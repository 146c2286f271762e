"""A sweep's map of verdicts, its curves, and the course of its search."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from studies.report.display import Display, listed
from studies.report.page import Plot
from studies.report.plotting import COLOURS, GREY, INK, RED, is_narrow, log_tick, short
from studies.sweeps import wording
from studies.sweeps.findings import Case, Findings, Size

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS, MOST_LABELS = 24, 9
_MARKS = {
    "passes": ("o", COLOURS[0]),
    "misses": ("^", COLOURS[1]),
    "saturates": ("s", COLOURS[5]),
    "loses control": ("X", RED),
    "cannot be flown": ("_", GREY),
}


class Dimension:
    """A varied key, by its number, or else the failed unit."""

    def __init__(self, found: Findings, number: int | None) -> None:
        self._number, self.name = number, "the failed unit" if number is None else found.grid.axes[number].key
        if number is None:
            self._faults = sorted({case.fault for case in found.cases}, key=lambda fault: (len(fault), fault))
            self.labels = ["no failure" if fault == "none" else fault for fault in self._faults]
        else:
            axis = found.grid.axes[number]
            self.labels = [axis.label(index) for index in range(len(axis.given))]
        self.is_key = number is not None
        self.is_numeric = self.is_key and all(type(value) in (int, float) for value in axis.si)
        self.places = axis.si if self.is_numeric else list(range(len(self.labels)))

    def of(self, case: Case) -> int:
        return self._faults.index(case.fault) if self._number is None else case.place[self._number]

    def title(self, index: int) -> str:
        label = short(self.labels[index], 24)
        return f"{self.name.rpartition('.')[2]} {label}" if self.is_key else label

    def ticks(self, most: int) -> range:
        return range(0, len(self.labels), math.ceil(len(self.labels) / most))


def plots(found: Findings, display: Display) -> Iterator[Plot]:
    numbers = sorted(range(len(found.grid.axes)), key=lambda number: -len(found.grid.axes[number].given))
    every = (Dimension(found, number) for number in [*numbers, *[None] * found.grid.each_failure])
    at = f", at {wording.size(found.grid, found.cases[0].size, display)}" if found.sizes else ""
    if found.sizes and any(case.margin is not None for case in found.flights):
        yield _search(found)
    if dimensions := [dimension for dimension in every if len(dimension.labels) > 1]:
        yield _map(found.cases, dimensions[0], dimensions[1:], at)
        yield from _curves(found, dimensions, display, at)


def _kind(case: Case) -> str:
    return next(kind for kind in reversed(_MARKS) if kind in wording.result(case.outcome))


def _mark(axes: "Axes", points: Sequence[tuple[float, float, Case]], area: float) -> None:
    for kind, (marker, colour) in _MARKS.items():
        if own := [(x, y) for x, y, case in points if _kind(case) == kind]:
            label = "misses a requirement" if kind == "misses" else kind
            style = {"marker": marker, "markersize": area**0.5, "color": colour, "zorder": 3}
            axes.plot(*zip(*own, strict=True), linestyle="none", label=label, rasterized=len(own) > 1000, **style)


def _legend(figure: "Figure", axes: "Axes") -> None:
    if axes.get_legend_handles_labels()[0]:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper left", ncols=5)


def _worst_of(dimensions: Sequence[Dimension]) -> str:
    return f" Each is the worst over {listed([dimension.name for dimension in dimensions])}." * bool(dimensions)


def _map(cases: Sequence[Case], across: Dimension, others: Sequence[Dimension], at: str) -> Plot:
    down = list(others)
    while len(down) > 1 and math.prod(len(dimension.labels) for dimension in down) > MOST_ROWS:
        down.pop()
    cells: dict[tuple[tuple[int, ...], int], Case] = {}
    for case in cases:
        cell = tuple(dimension.of(case) for dimension in down), across.of(case)
        cells[cell] = max(cells.get(cell, case), case, key=lambda one: one.outcome.severity)
    rows = {row: number for number, row in enumerate(sorted({row for row, _ in cells}))}
    columns = len(across.labels)
    is_labelled = len(rows) <= MOST_ROWS and columns <= MOST_LABELS

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        points = [(column, rows[row], case) for (row, column), case in cells.items()]
        _mark(axes, points, min(80.0, (200 / max(columns, len(rows))) ** 2))
        for x, y, case in points if is_labelled else ():
            text = wording.share(case.margin) if case.held and case.margin is not None else ""
            axes.annotate(text, (x, y), (7, 0), textcoords="offset points", va="center", fontsize=9)
        ticks, named = across.ticks(MOST_LABELS), list(rows)[:: math.ceil(len(rows) / MOST_ROWS)]
        axes.set_xticks(ticks, [short(across.labels[tick], 100 // len(ticks)) for tick in ticks])
        titles = [", ".join(one.title(index) for one, index in zip(down, row, strict=True)) for row in named]
        axes.set_yticks([rows[row] for row in named], titles)
        axes.set(
            xlim=(-0.5 + 0.2 * is_labelled, columns - 0.5 + 0.2 * is_labelled),
            ylim=(len(rows) - 0.5, -0.5),
            xlabel=short(across.name, 60),
        )
        axes.tick_params(length=0, labelsize=9)
        _legend(figure, axes)

    caption = "The shape gives the verdict" + ", and the figure the margin of a case that holds" * is_labelled
    height = 1.1 + 0.33 * min(len(rows), MOST_ROWS)
    return Plot(f"Verdicts{at}", draw, f"{caption}.{_worst_of(others[len(down) :])}", height)


def _curves(found: Findings, dimensions: Sequence[Dimension], display: Display, at: str) -> Iterator[Plot]:
    across, *others = dimensions
    cases = [case for case in found.cases if not case.error]
    yearly = {round(case.propellant_kg_per_year / case.propellant_kg, 6) for case in cases if case.propellant_kg}

    def plot(title: str, label: str, figure_of: Callable[[Case], float], worst: Callable[..., float] = max) -> Plot:
        lines: dict[int, dict[int, float]] = defaultdict(dict)
        for case in cases:
            line, value = lines[others[0].of(case) if others else 0], figure_of(case)
            line[across.of(case)] = worst(line.get(across.of(case), value), value)

        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            for marker, index in zip("os^vD<>p", others[0].ticks(len(COLOURS)) if others else [0], strict=False):
                points = sorted((across.places[column], value) for column, value in lines[index].items())
                style: dict[str, Any] = {"label": others[0].title(index)} if others else {}
                style |= {"marker": marker, "markersize": 4, "markevery": len(points) // 30 + 1}
                axes.plot(*zip(*points, strict=True), linestyle="-" if across.is_numeric else "none", **style)
            ticks = across.ticks(4 if is_narrow(axes) else MOST_LABELS) if across.is_numeric else across.ticks(20)
            labels = [short(across.labels[tick], 18) for tick in ticks]
            axes.set_xticks([across.places[tick] for tick in ticks], labels, rotation=0 if across.is_numeric else 30)
            axes.set(xlabel=short(across.name, 60), ylabel=label)
            if title == "Margin":
                _required(axes, found)
            elif title == "Propellant" and len(yearly) == 1:
                runs = min(yearly)
                axes.secondary_yaxis("right", (lambda kg: kg * runs, lambda kg: kg / runs)).set_ylabel(
                    f"{display.unit('mass')} a year"
                )
            axes.set_ylim(bottom=0)
            _legend(figure, axes)

        return Plot(f"{title}{at}", draw, f"A point for each value of {across.name}.{_worst_of(others[1:])}")

    if cases and all(case.peak_attitude_error_deg is None for case in cases):
        yield plot("Time flown", "s", lambda case: case.end_s)
        yield plot("Final rate", "deg/s", lambda case: math.degrees(case.final_rate_rad_s))
    elif cases:
        yield plot("Margin", "Envelope left free (%)", lambda case: 100 * (case.margin or 0.0), min)
        if yearly:
            yield plot(
                "Propellant", f"{display.unit('mass')} a run", lambda c: display.convert(c.propellant_kg, "mass")
            )
        if any("pointing" in case.unmet for case in cases):
            yield plot("Largest error", "deg", lambda case: case.peak_attitude_error_deg or 0.0)


def _required(axes: "Axes", found: Findings) -> None:
    is_varied = any(key.startswith("requirements") for key in found.driving_case.values)
    if (margin := found.grid.first.requirements.margin) and not is_varied:
        axes.axhline(100 * margin, color=INK, linestyle=":", label="required")


def _search(found: Findings) -> Plot:
    def flights_of(size: Size) -> list[Case]:
        return [case for case in found.flights if case.flight[0] == size.driving_case.flight[0]]

    def draw(figure: "Figure") -> None:
        axes, points = figure.subplots(), []
        for size in found.sizes[: len(COLOURS)]:
            own = [(case.size, 100 * (case.margin or 0.0), case) for case in flights_of(size)]
            label = short(", ".join(wording.settings(size.driving_case, size.values)), 40) or None
            axes.plot([x for x, _, _ in own], [y for _, y, _ in own], label=label)
            points += own
        _mark(axes, points, 25)
        _required(axes, found)
        axes.set(xlabel=f"{found.grid.sized} ({found.grid.unit.replace('*', ' ')})".removesuffix(" ()"))
        axes.set(ylabel="Envelope left free (%)")
        if max(x for x, _, _ in points) > 10 * min(x for x, _, _ in points):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(log_tick)
            axes.xaxis.set_minor_formatter("")
        _legend(figure, axes)

    return Plot("The search", draw, "The margin of the driving case at each value at which it was flown.", 3.6)
