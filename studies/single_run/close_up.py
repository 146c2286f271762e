"""A close-up of the first saturation or loss of control, which is a sliver of a plot of the whole run."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from studies.histories import vector
from studies.report.display import Display, elapsed
from studies.report.page import Plot
from studies.report.plotting import COLOURS, GREY, INK, RED, SHADE, TimeAxis, legend_above, short
from studies.single_run.verdict import error_line
from timeline import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LEAD_IN = 0.25  # of an orbit: long enough to show what was filling the cluster
FEWEST_SAMPLES = 12  # on each side, so that a coarse history still draws a curve
WIDEST = 0.5  # of the run; past that, the plot of the whole run shows as much
MOST_ROWS = 8
_TROUBLES = ("saturation", "control lost")


def close_up_period(result: Result) -> tuple[float, float, float] | None:
    """The start, the first trouble and the end [s] of the close-up. None if the run needs none."""
    summary, scenario = result.summary, result.scenario
    times = [time for time in (summary.first_saturation_s, summary.first_control_loss_s) if time is not None]
    if not times or not scenario.is_controlled:
        return None
    first = min(times)
    usual = min(LEAD_IN * (scenario.orbit_period or summary.end_s), summary.end_s / 10)
    reach = max(usual, FEWEST_SAMPLES * scenario.sample_period)
    start, end = max(first - reach, 0.0), min(first + reach, summary.end_s)
    return (start, first, end) if 0 < end - start <= WIDEST * summary.end_s else None


def close_up(result: Result, display: Display) -> Iterator[Plot]:
    period = close_up_period(result)
    if period is None:
        return
    what = "saturation" if period[1] == result.summary.first_saturation_s else "loss of control"
    view = _CloseUp(result, display, *period)
    spacing = elapsed(result.scenario.sample_period)
    caption = f"The dashed line marks it, at {elapsed(period[1])}. The curves join samples {spacing} apart."
    yield Plot(f"Close-up of the first {what}", view.draw, caption, view.strip + 4.4)


class _CloseUp:
    def __init__(self, result: Result, display: Display, start: float, first: float, end: float) -> None:
        self._result, self._display, self._start, self._first, self._end = result, display, start, first, end
        self._time = TimeAxis(first or end)
        times = result.columns["t_s"].values
        self._shown = slice(max(int(times.searchsorted(start)) - 1, 0), int(times.searchsorted(end)) + 1)
        self._times = times[self._shown]
        self._rows = self._bars()
        self.strip = 0.22 * len(self._rows) + 0.1

    def _bars(self) -> dict[str, tuple[str, list[tuple[float, float]]]]:
        """What was under way, by row, with its colour."""
        rows: dict[str, tuple[str, list[tuple[float, float]]]] = {}
        troubles: dict[str, tuple[str, list[tuple[float, float]]]] = {}
        for span in self._result.spans:
            end = span.start_s if span.end_s is None else span.end_s
            if span.kind == "eclipse" or span.start_s > self._end or end < self._start:
                continue
            label = span.id or span.subject
            if span.kind in _TROUBLES:
                troubles.setdefault(span.kind, (RED, []))[1].append((span.start_s, end))
            else:
                label = label if label in rows or len(rows) < MOST_ROWS else "other events"
                rows.setdefault(label, (COLOURS[0 if span.id else 2], []))[1].append((span.start_s, end))
        firings = self._result.firings
        near = firings[(firings["time"] >= self._start) & (firings["time"] <= self._end)]
        if len(near):
            rows["thrusters"] = (COLOURS[5], list(zip(near["time"], near["time"] + near["duration"], strict=True)))
        return rows | troubles

    def draw(self, figure: "Figure") -> None:
        strip, momentum, error = panels = figure.subplots(3, sharex=True, height_ratios=[self.strip, 2.4, 1.3])
        self._draw_strip(strip)
        self._draw_momentum(momentum)
        self._draw_error(error)
        size = self._time.size
        for axes in panels:
            axes.axvline(self._first / size, color=GREY, linestyle="--", linewidth=0.9)
            for span in self._result.spans:
                if span.kind == "eclipse" and span.start_s < self._end and (span.end_s or 0.0) > self._start:
                    axes.axvspan(span.start_s / size, (span.end_s or 0.0) / size, color=SHADE, zorder=0)
        self._time.finish(error)
        error.set_xlim(self._start / size, self._end / size)

    def _draw_strip(self, axes: "Axes") -> None:
        least, size = (self._end - self._start) / 500, self._time.size
        for row, (colour, spans) in enumerate(self._rows.values()):
            ranges = [(start / size, max(end - start, least) / size) for start, end in spans]
            axes.broken_barh(ranges, (row - 0.35, 0.7), color=colour, linewidth=0)
        axes.set_yticks(range(len(self._rows)), [short(label) for label in self._rows], fontsize=9)
        axes.set_ylim(max(len(self._rows), 1) - 0.5, -0.5)
        axes.tick_params(length=0)

    def _draw_momentum(self, axes: "Axes") -> None:
        result, display, cmgs = self._result, self._display, self._result.scenario.cmgs
        assert cmgs is not None
        size = display.convert(np.linalg.norm(vector(result, "h{}_Nms")[self._shown], axis=1), "momentum")
        capacity = display.convert(result.columns["capacity_Nms"].values[self._shown], "momentum")
        limit = cmgs.saturation_limit
        self._time.line(axes, self._times, size, color=INK, label="cluster momentum")
        self._time.line(axes, self._times, capacity, color=RED, label="capacity")
        self._time.line(axes, self._times, limit * capacity, color=RED, linestyle=":", label=f"{limit:.0%} of capacity")
        if self._start <= result.summary.peak_momentum_s <= self._end:  # which can fall between two samples
            peak = display.convert(result.summary.peak_momentum_Nms, "momentum")
            axes.plot(
                result.summary.peak_momentum_s / self._time.size, peak, "o", color=INK, markersize=4, label="peak"
            )
        axes.set_ylim(bottom=0)
        axes.set_ylabel(display.label("Momentum", "momentum"))
        legend_above(axes)

    def _draw_error(self, axes: "Axes") -> None:
        error = self._result.columns["attitude_error_deg"].values[self._shown]
        self._time.line(axes, self._times, error, color=INK)
        limit, name = error_line(self._result)
        if "control lost" in self._rows:
            axes.axhline(limit, color=RED, linestyle=":", label=name)
            legend_above(axes)
        axes.set_ylim(bottom=0)
        axes.set_ylabel("Error (deg)")
