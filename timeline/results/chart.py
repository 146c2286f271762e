"""The main figure of a run."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from acs.charts.axes import COLOURS, GREY, INK, RED, TimeAxis, legend_above, short
from acs.charts.display import Display, Units
from acs.jit.records import Array
from timeline.event_log import Span
from timeline.results.history import Column
from timeline.results.summary import Summary
from timeline.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 16
MOST_BANDS = 1000
MOST_CYCLES = 60  # orbits whose swings can be told apart
_LAST_ROWS = ("manoeuvre", "eclipse", "saturation", "control lost")
_ROW_COLOURS = {"eclipse": GREY, "manoeuvre": COLOURS[2], "saturation": RED, "control lost": RED}


class RunChart:
    """Draws the figure of `Result.plot`, or one panel of it, on your own figure or axes. It takes a result's parts."""

    def __init__(
        self,
        scenario: Scenario,
        summary: Summary,
        spans: Sequence[Span],
        columns: Mapping[str, Column],
        units: Units = "si",
    ) -> None:
        self.scenario, self.summary, self.spans, self.columns = scenario, summary, spans, columns
        self.display = Display(units)
        self.time = TimeAxis(summary.end_s)
        self.times = columns["t_s"].values
        self.eclipses = [(span.start_s, span.end_s or span.start_s) for span in spans if span.kind == "eclipse"]
        period = scenario.orbit_period
        self.long_run = period is not None and summary.end_s > MOST_CYCLES * period

    def _swinging(self, axes: "Axes", values: Array, **style: Any) -> None:
        """A quantity that swings every orbit: its line, or in a long run the band that it sweeps."""
        if not self.long_run:
            self.time.line(axes, self.times, values, **style)
            return
        period = self.scenario.orbit_period or 0.0
        width = period * math.ceil(self.time.end / period / MOST_BANDS)
        # The remainder after the last whole orbit joins it, or the band would end in a pinch.
        firsts = np.unique(self.times.searchsorted(np.arange(0, self.times[-1] - width, width)))
        middles = (self.times[firsts] + width / 2) / self.time.size
        least, most = (extreme.reduceat(values, firsts) for extreme in (np.minimum, np.maximum))
        (top,) = axes.plot(middles, most, **{**style, "linewidth": 0.7})
        axes.plot(middles, least, color=top.get_color(), linewidth=0.7)
        axes.fill_between(middles, least, most, color=top.get_color(), alpha=0.15, linewidth=0)

    @cached_property
    def _panels(self) -> dict[Callable[["Axes"], None], float]:
        """What draws each, and its height in inches."""
        has_cluster, orbit = self.scenario.cmgs is not None, self.scenario.orbit
        panels: dict[Callable[[Axes], None], float] = {}
        if self._rows:
            panels[self._draw_strip] = 0.22 * len(self._rows) + 0.1
        panels[self.draw_momentum if has_cluster else self.draw_rate] = 3.0
        if self.long_run and has_cluster and orbit is not None and orbit.beta is None:
            panels[self._draw_beta] = 1.1
        return panels

    @property
    def height(self) -> float:
        """Of the whole figure, in inches."""
        return sum(self._panels.values()) + 0.7

    def draw(self, figure: "Figure") -> None:
        """The Gantt strip over the momentum, or over the rate of turn if there is no cluster."""
        panels = figure.subplots(len(self._panels), sharex=True, squeeze=False, height_ratios=[*self._panels.values()])
        for draw, axes in zip(self._panels, panels[:, 0], strict=True):
            draw(axes)
        self._frame(panels[-1, 0])

    def _vector(self, pattern: str) -> Array:
        return np.column_stack([self.columns[pattern.format(axis)].values for axis in "xyz"])

    def _draw_beta(self, axes: "Axes") -> None:
        times, period = np.linspace(0, self.time.end, 600), self.scenario.orbit_period or 0.0
        self.time.line(axes, times, np.degrees(self.scenario.ephemeris.beta(times)), color=COLOURS[1])
        days = np.reshape([0.0, *np.ravel(self.eclipses), self.time.end], (-1, 2))
        if sunlit := [(dawn, dusk) for dawn, dusk in days if dusk - dawn > 1.5 * period]:
            style = {"color": COLOURS[1], "alpha": 0.25, "transform": axes.get_xaxis_transform()}
            self.time.bars(axes, sunlit, 0, 1, label="no eclipse", **style)
            legend_above(axes)
        axes.set_ylabel("Beta (deg)")

    @cached_property
    def _rows(self) -> dict[str, tuple[str, list[tuple[float, float]]]]:
        spans, colours = defaultdict[str, list[tuple[float, float]]](list), {}
        for span in self.spans:
            fault = span.kind in ("fail", "stick", "freeze")
            label = (
                f"{span.kind} {span.subject}"
                if fault or span.kind == "feather" or (span.kind, span.subject) == ("unload", "routine")
                else span.subject
            )
            if label not in spans and len(spans) >= MOST_ROWS and span.kind in ("vent", "device", "dock"):
                label = "other events"
            if span.kind not in ("thaw", "undock"):  # each only ends another bar
                spans[label].append((span.start_s, span.start_s if span.end_s is None else span.end_s))
                colours[label] = COLOURS[5] if fault else _ROW_COLOURS.get(span.kind, COLOURS[0])
        order = sorted(spans, key=lambda label: _LAST_ROWS.index(label) if label in _LAST_ROWS else -1)
        return {label: (colours[label], spans[label]) for label in order}

    def _draw_strip(self, axes: "Axes") -> None:
        rows = self._rows
        for row, (colour, spans) in enumerate(rows.values()):
            self.time.bars(axes, spans, row - 0.35, 0.7, color=colour)
        axes.set_yticks(range(len(rows)), [short(label) for label in rows], fontsize=9)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.tick_params(length=0)
        self.time.shade(axes, self.eclipses)
        if period := self.scenario.orbit_period:
            size = period / self.time.size
            top = axes.secondary_xaxis("top", functions=(lambda x: np.divide(x, size), lambda x: np.multiply(x, size)))
            top.set_xlabel("Orbits elapsed")

    def _frame(self, axes: "Axes") -> None:
        self.time.shade(axes, self.eclipses)
        self.time.finish(axes)

    def draw_momentum(self, axes: "Axes") -> None:
        """The size of the cluster's momentum, against its capacity."""
        assert self.scenario.cmgs is not None
        momentum = self.display.convert(self._vector("h{}_Nms"), "momentum")
        capacity = self.display.convert(self.columns["capacity_Nms"].values, "momentum")
        limit, size = self.scenario.cmgs.saturation_limit, np.linalg.norm(momentum, axis=1)
        self._swinging(axes, size, color=INK, label="cluster momentum")
        self.time.line(axes, self.times, capacity, color=RED, label="capacity")
        self.time.line(axes, self.times, limit * capacity, color=RED, linestyle=":", label=f"{limit:.0%} of capacity")
        peak = self.display.convert(self.summary.peak_momentum_Nms, "momentum")  # which can fall between two samples
        axes.plot(
            self.summary.peak_momentum_s / self.time.size,
            peak,
            "o",
            color=INK,
            markersize=4,
            label="peak",
            clip_on=False,
        )
        axes.set_ylim(0, 1.06 * max(peak, capacity.max(), 1e-9))
        axes.set_ylabel(self.display.label("Momentum", "momentum"))
        legend_above(axes)

    def draw_rate(self, axes: "Axes") -> None:
        """The body rate, and its components."""
        rate = np.degrees(self._vector("w{}_rad_s"))
        self._draw_components(axes, rate)
        self.time.line(axes, self.times, np.linalg.norm(rate, axis=1), color=INK, label="magnitude")
        axes.set_ylabel("Body rate (deg/s)")
        legend_above(axes)

    def _draw_components(self, axes: "Axes", values: Array) -> None:
        for name, component in zip("xyz", values.T, strict=True):
            self._swinging(axes, component, label=name, linewidth=0.9)
