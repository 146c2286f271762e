"""The plots of one run."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from acs.cmg.cluster import SPIN
from acs.jit.records import Array
from studies.histories import vector
from studies.report.display import Display
from studies.report.page import Plot
from studies.report.plotting import COLOURS, GREY, INK, RED, TimeAxis, legend_above, short
from timeline import Result, Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 16
MOST_BANDS = 1000
MOST_CYCLES = 60  # orbits whose swings can be told apart
_LAST_ROWS = ("manoeuvre", "eclipse", "saturation", "control lost")
_ROW_COLOURS = {"eclipse": GREY, "manoeuvre": COLOURS[2], "saturation": RED, "control lost": RED}


class RunPlots:
    def __init__(self, result: Result, display: Display) -> None:
        self.result, self.display = result, display
        self.time = TimeAxis(result.summary.end_s)
        self.times = result.columns["t_s"].values
        self.eclipses = [(span.start_s, span.end_s or span.start_s) for span in result.spans if span.kind == "eclipse"]
        period = result.scenario.orbit_period
        self.long_run = period is not None and result.summary.end_s > MOST_CYCLES * period
        self._bands = "Each band spans an orbit's least and greatest values." if self.long_run else ""

    def _swinging(self, axes: "Axes", values: Array, **style: Any) -> None:
        """A quantity that swings every orbit: its line, or in a long run the band that it sweeps."""
        if not self.long_run:
            self.time.line(axes, self.times, values, **style)
            return
        period = self.result.scenario.orbit_period or 0.0
        width = period * math.ceil(self.time.end / period / MOST_BANDS)
        # The remainder after the last whole orbit joins it, or the band would end in a pinch.
        firsts = np.unique(self.times.searchsorted(np.arange(0, self.times[-1] - width, width)))
        middles = (self.times[firsts] + width / 2) / self.time.size
        least, most = (extreme.reduceat(values, firsts) for extreme in (np.minimum, np.maximum))
        (top,) = axes.plot(middles, most, **{**style, "linewidth": 0.7})
        axes.plot(middles, least, color=top.get_color(), linewidth=0.7)
        axes.fill_between(middles, least, most, color=top.get_color(), alpha=0.15, linewidth=0)

    def timeline(self) -> Plot:
        """The Gantt strip over the momentum, or over the rate of turn if there is no cluster."""
        rows, has_cluster = self._rows(), self.result.scenario.cmgs is not None
        strip = 0.22 * len(rows) + 0.1

        orbit = self.result.scenario.orbit
        sun_moves = self.long_run and has_cluster and orbit is not None and orbit.beta is None
        heights = [strip] * bool(rows) + [3.0] + [1.1] * sun_moves

        def draw(figure: "Figure") -> None:
            panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
            if rows:
                self._draw_strip(panels[0], rows)
            (self.draw_momentum if has_cluster else self.draw_rate)(panels[int(bool(rows))])
            if sun_moves:
                self._draw_beta(panels[-1])
            self._frame(panels[-1])

        title = "Events and momentum" if has_cluster else "Events and rate of turn"
        caption = "Eclipses are shaded." if 0 < len(self.eclipses) <= 60 else ""
        caption = self._bands if self.long_run and has_cluster else caption
        return Plot(title, draw, caption, strip + 3.6 + 1.3 * sun_moves)

    def _draw_beta(self, axes: "Axes") -> None:
        times, period = np.linspace(0, self.time.end, 600), self.result.scenario.orbit_period or 0.0
        self.time.line(axes, times, np.degrees(self.result.scenario.ephemeris.beta(times)), color=COLOURS[1])
        days = np.reshape([0.0, *np.ravel(self.eclipses), self.time.end], (-1, 2))
        if sunlit := [(dawn, dusk) for dawn, dusk in days if dusk - dawn > 1.5 * period]:
            style = {"color": COLOURS[1], "alpha": 0.25, "transform": axes.get_xaxis_transform()}
            self.time.bars(axes, sunlit, 0, 1, label="no eclipse", **style)
            legend_above(axes)
        axes.set_ylabel("Beta (deg)")

    def _rows(self) -> dict[str, tuple[str, list[tuple[float, float]]]]:
        spans, colours = defaultdict[str, list[tuple[float, float]]](list), {}
        for span in self.result.spans:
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

    def _draw_strip(self, axes: "Axes", rows: dict[str, tuple[str, list[tuple[float, float]]]]) -> None:
        for row, (colour, spans) in enumerate(rows.values()):
            self.time.bars(axes, spans, row - 0.35, 0.7, color=colour)
        axes.set_yticks(range(len(rows)), [short(label) for label in rows], fontsize=9)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.tick_params(length=0)
        self.time.shade(axes, self.eclipses)
        if period := self.result.scenario.orbit_period:
            size = period / self.time.size
            top = axes.secondary_xaxis("top", functions=(lambda x: np.divide(x, size), lambda x: np.multiply(x, size)))
            top.set_xlabel("Orbits elapsed")

    def _frame(self, axes: "Axes") -> None:
        self.time.shade(axes, self.eclipses)
        self.time.finish(axes)

    def draw_momentum(self, axes: "Axes") -> None:
        assert self.result.scenario.cmgs is not None
        momentum = self.display.convert(vector(self.result, "h{}_Nms"), "momentum")
        capacity = self.display.convert(self.result.columns["capacity_Nms"].values, "momentum")
        limit, size = self.result.scenario.cmgs.saturation_limit, np.linalg.norm(momentum, axis=1)
        self._swinging(axes, size, color=INK, label="cluster momentum")
        self.time.line(axes, self.times, capacity, color=RED, label="capacity")
        self.time.line(axes, self.times, limit * capacity, color=RED, linestyle=":", label=f"{limit:.0%} of capacity")
        axes.set_ylim(0, 1.06 * max(size.max(), capacity.max(), 1e-9))
        axes.set_ylabel(self.display.label("Momentum", "momentum"))
        legend_above(axes)

    def draw_rate(self, axes: "Axes") -> None:
        rate = np.degrees(vector(self.result, "w{}_rad_s"))
        self._draw_components(axes, rate)
        self.time.line(axes, self.times, np.linalg.norm(rate, axis=1), color=INK, label="magnitude")
        axes.set_ylabel("Body rate (deg/s)")
        legend_above(axes)

    def _draw_components(self, axes: "Axes", values: Array) -> None:
        for name, component in zip("xyz", values.T, strict=True):
            self._swinging(axes, component, label=name, linewidth=0.9)

    def components(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            self._draw_components(axes, self.display.convert(vector(self.result, "h{}_Nms"), "momentum"))
            axes.set_ylabel(self.display.label("Momentum", "momentum"))
            legend_above(axes)
            self._frame(axes)

        return Plot("Momentum in body axes", draw, self._bands, 2.8)

    def error(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes, error = figure.subplots(), self.result.columns["attitude_error_deg"].values
            self.time.line(axes, self.times, error, color=INK, label="error")
            limit = math.degrees(self.result.scenario.control.error_limit)
            if (self.result.summary.peak_attitude_error_deg or 0.0) > 0.2 * limit:
                axes.axhline(limit, color=RED, linestyle=":", label="error limit")
                # A short loss can fall between two samples.
                if lost := [span.start_s / self.time.size for span in self.result.spans if span.kind == "control lost"]:
                    marks = lost[:: 1 + len(lost) // MOST_BANDS]
                    axes.plot(marks, [limit] * len(marks), "x", color=RED, label="control lost")
                legend_above(axes)
            axes.set_ylim(bottom=0)
            axes.set_ylabel("Error (deg)")
            self._frame(axes)

        return Plot(
            "Attitude error", draw, "From the commanded attitude, which includes any slew or night offset.", 2.4
        )

    def joints(self) -> Plot:
        cmgs = self.result.scenario.cmgs
        assert cmgs is not None
        wheels = SPIN in cmgs.free_joints.values()

        def draw(figure: "Figure") -> None:
            panels = figure.subplots(len(cmgs.free_joints), sharex=True, squeeze=False)[:, 0]
            for axes, (name, joint) in zip(panels, cmgs.free_joints.items(), strict=True):
                factor = self.display.convert(1.0, "momentum") if wheels else math.degrees(1)
                for unit in cmgs.names[:12]:
                    values = self.result.columns[f"{unit}_{name}_{'Nms' if wheels else 'rad'}"].values
                    self._swinging(axes, factor * values, label=unit, linewidth=0.9)
                stop = cmgs.momentum if wheels else cmgs.stops()[joint]
                for side in (1, -1) if math.isfinite(stop) else ():
                    axes.axhline(side * factor * stop, color=RED, linestyle=":", label="stop" if side > 0 else None)
                axes.set_ylabel(self.display.label("Momentum", "momentum") if wheels else f"{name.capitalize()} (deg)")
                self.time.shade(axes, self.eclipses)
            legend_above(panels[0], 7)
            self.time.finish(panels[-1])

        return Plot(
            "Wheel momenta" if wheels else "Gimbal angles", draw, self._bands, 0.8 + 1.9 * len(cmgs.free_joints)
        )

    def array_angles(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            for name in self.result.scenario.arrays:
                column = self.result.device_column(name, "angle_rad")
                assert column is not None
                self._swinging(axes, (np.degrees(column.values) + 180) % 360 - 180, label=short(name), linewidth=0.9)
            axes.set_ylabel("Angle (deg)")
            legend_above(axes)
            self._frame(axes)

        return Plot("Array angles", draw, self._bands, 2.4)

    def firings(self) -> Plot:
        firings, thrusters = self.result.firings, self.result.scenario.thrusters
        assert thrusters is not None

        def draw(figure: "Figure") -> None:
            above, axes = figure.subplots(2, sharex=True)
            for nozzle in range(len(thrusters.nozzles)):
                own = firings[firings["nozzle"] == nozzle]
                pulses = np.column_stack([own["time"], own["time"] + own["duration"]])
                self.time.bars(above, pulses, nozzle + 0.65, 0.7, color=COLOURS[5])
            above.set(ylim=(len(thrusters.nozzles) + 0.5, 0.5), ylabel="Nozzle")
            above.set_yticks(range(1, len(thrusters.nozzles) + 1, 1 + len(thrusters.nozzles) // 9))
            used = self.display.convert(self.result.columns["thruster_impulse_Ns"].values, "impulse")
            self.time.line(axes, self.times, used, color=INK)
            axes.set_ylabel(self.display.label("Gas", "impulse"))
            self.time.shade(above, self.eclipses)
            self._frame(axes)

        return Plot("Thruster firings", draw, f"{len(firings):,} pulses.", 3.2)

    def vent_impulse(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes, orbits = figure.subplots(), self.result.summary.orbits
            sizes = self.display.convert(
                np.array([math.hypot(*orbit.vent_impulse_Nms) for orbit in orbits]), "momentum"
            )
            if len(orbits) <= 40:
                axes.bar(range(1, len(orbits) + 1), sizes)
                axes.set_xticks(range(1, len(orbits) + 1))
            else:
                axes.stairs(sizes, np.arange(len(orbits) + 1) + 0.5, fill=True)
            axes.set(xlabel="Orbit", ylabel=self.display.label("Impulse", "momentum"))

        return Plot("Vent impulse in each orbit", draw, "The magnitude of the vents' angular impulse.", 2.4)

    def shares(self, caption: str) -> Plot:
        shares = [share for share in _with_the_cycle_apart(self.result.summary) if abs(share.share) >= 0.005]

        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            sizes = [self.display.convert(share.momentum_Nms, "momentum") for share in shares]
            bars = axes.barh(range(len(shares)), sizes, color=[COLOURS[0 if size > 0 else 2] for size in sizes])
            axes.bar_label(bars, [f"{share.share:.0%}" for share in shares], padding=3)
            axes.set_yticks(range(len(shares)), [short(share.source) for share in shares])
            axes.invert_yaxis()
            axes.margins(x=0.08)
            axes.axvline(0, color=GREY, linewidth=0.8)
            axes.set_xlabel(self.display.label("Momentum along the cluster's", "momentum"))

        return Plot("What filled the gyros", draw, caption, 0.9 + 0.26 * len(shares))


def _with_the_cycle_apart(summary: Summary) -> list[Any]:
    """Gravity gradient's cycle fills the cluster as any source does, but only what accumulates has to be unloaded."""
    size, shares = sum(share.momentum_Nms for share in summary.shares), []
    for share in summary.shares:
        parts = {share.source: share.momentum_Nms}
        if share.source == "gravity gradient" and (cycle := summary.gradient_cycle_Nms) is not None:
            parts = {"gravity gradient: cycle": cycle, "gravity gradient: accumulated": share.momentum_Nms - cycle}
        shares += [replace(share, source=name, momentum_Nms=part, share=part / size) for name, part in parts.items()]
    return sorted(shares, key=lambda share: -share.share)
