"""The plots of one run."""

import math
from typing import TYPE_CHECKING

import numpy as np

from acs.cmg.cluster import SPIN
from studies.report.display import Display, counted, propellant_mass
from studies.report.page import Plot
from studies.report.plotting import COLOURS, GREY, INK, RED, is_narrow, legend_above, short
from studies.single_run.blame import sources
from timeline import Result, RunChart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_MARKS = 1000


class RunPlots(RunChart):
    def __init__(self, result: Result, display: Display) -> None:
        super().__init__(result.scenario, result.summary, result.spans, result.columns, display.units)
        self.result = result

    def timeline(self) -> Plot:
        has_cluster = self.scenario.cmgs is not None
        title = "Events and momentum" if has_cluster else "Events and rate of turn"
        caption = "Eclipses are shaded." if 0 < len(self.eclipses) <= 60 else ""
        return Plot(title, self.draw, self._bands if self.long_run and has_cluster else caption, self.height)

    @property
    def _bands(self) -> str:
        return "Each band spans an orbit's least and greatest values." if self.long_run else ""

    def components(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            self._draw_components(axes, self.display.convert(self._vector("h{}_Nms"), "momentum"))
            axes.set_ylabel(self.display.label("Momentum", "momentum"))
            legend_above(axes)
            self._frame(axes)

        return Plot("Momentum in body axes", draw, self._bands, 2.8)

    def error(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes, error = figure.subplots(), self.columns["attitude_error_deg"].values
            self.time.line(axes, self.times, error, color=INK, label="error")
            limit = math.degrees(self.scenario.control.error_limit)
            if (self.summary.peak_attitude_error_deg or 0.0) > 0.2 * limit:
                axes.axhline(limit, color=RED, linestyle=":", label="error limit")
                # A short loss can fall between two samples.
                if lost := [span.start_s / self.time.size for span in self.spans if span.kind == "control lost"]:
                    marks = lost[:: 1 + len(lost) // MOST_MARKS]
                    axes.plot(marks, [limit] * len(marks), "x", color=RED, label="control lost")
                legend_above(axes)
            axes.set_ylim(bottom=0)
            axes.set_ylabel("Error (deg)")
            self._frame(axes)

        return Plot(
            "Attitude error", draw, "From the commanded attitude, which includes any slew or night offset.", 2.4
        )

    def joints(self) -> Plot:
        cmgs = self.scenario.cmgs
        assert cmgs is not None
        wheels = SPIN in cmgs.free_joints.values()

        def draw(figure: "Figure") -> None:
            panels = figure.subplots(len(cmgs.free_joints), sharex=True, squeeze=False)[:, 0]
            for axes, (name, joint) in zip(panels, cmgs.free_joints.items(), strict=True):
                factor = self.display.convert(1.0, "momentum") if wheels else math.degrees(1)
                for unit in cmgs.names[:12]:
                    values = self.columns[f"{unit}_{name}_{'Nms' if wheels else 'rad'}"].values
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
        firings, thrusters = self.result.firings, self.scenario.thrusters
        assert thrusters is not None

        def draw(figure: "Figure") -> None:
            above, axes = figure.subplots(2, sharex=True)
            for nozzle in range(len(thrusters.nozzles)):
                own = firings[firings["nozzle"] == nozzle]
                pulses = np.column_stack([own["time"], own["time"] + own["duration"]])
                self.time.bars(above, pulses, nozzle + 0.65, 0.7, color=COLOURS[5])
            above.set(ylim=(len(thrusters.nozzles) + 0.5, 0.5), ylabel="Nozzle")
            above.set_yticks(range(1, len(thrusters.nozzles) + 1, 1 + len(thrusters.nozzles) // 9))
            used = self.columns["thruster_impulse_Ns"].values * propellant_mass(1.0, self.scenario)
            self.time.line(axes, self.times, self.display.convert(used, "mass"), color=INK)
            axes.set_ylabel(self.display.label("Propellant", "mass"))
            self.time.shade(above, self.eclipses)
            self._frame(axes)

        return Plot("Thruster firings", draw, f"{counted(len(firings), 'pulse')}.", 3.2)

    def vent_impulse(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes, orbits = figure.subplots(), self.summary.orbits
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
        shares = [share for share in sources(self.summary) if abs(share.share) >= 0.005]

        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            sizes = [self.display.convert(share.momentum_Nms, "momentum") for share in shares]
            axes.barh(range(len(shares)), sizes, color=[COLOURS[0 if size > 0 else 2] for size in sizes])
            for row, (size, share) in enumerate(zip(sizes, shares, strict=True)):
                axes.text(max(size, 0), row, f" {share.share:.0%}", va="center")
            axes.set_yticks(range(len(shares)), [short(share.source) for share in shares])
            axes.invert_yaxis()
            axes.margins(x=0.25 if is_narrow(axes) else 0.08)
            axes.locator_params(axis="x", nbins=3 if is_narrow(axes) else 9)
            axes.axvline(0, color=GREY, linewidth=0.8)
            axes.set_xlabel(self.display.label("Momentum put in", "momentum"))

        return Plot("What filled the gyros", draw, caption, 0.9 + 0.26 * len(shares))
