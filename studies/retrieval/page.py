"""The page of a retrieval run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from studies.histories import vector
from studies.report.display import Display, elapsed, number
from studies.report.page import Block, Page, Plot, Table, Text
from studies.report.plotting import COLOURS, GREY, INK, TimeAxis, legend_above, short
from studies.retrieval.spray_plots import spray_studies
from studies.retrieval.verdict import Opening
from studies.retrieval.wording import DASHES, RateUnit, axis_scale, cells, cost, detail
from studies.single_run.page import closing_blocks, run_blocks
from studies.single_run.plots import RunPlots
from studies.single_run.verdict import label, outcome
from timeline import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_STEPS_SHOWN = 30
_ROUTINE = ("start", "end", "eclipse entry", "eclipse exit")
# How each level of a law is drawn: its label, and its size in SI or else the quantity that `Display` converts.
_LEVELS: dict[str, tuple[str, float | str]] = {
    "water_kg": ("Water", "mass"),
    "ice_kg": ("Ice", "mass"),
    "temperature_K": ("Ice (K)", 1.0),
    "drift_m_s": ("Drift (m/s)", 1.0),
    "xenon_kg": ("Xenon", "mass"),
    "energy_J": ("Energy (W h)", 3600.0),
    "extension_m": ("Extension", "length"),
    "foam_kg": ("Foam", "mass"),
}


def retrieval_page(result: Result, display: Display) -> Page:
    return RetrievalPage(result, display).page()


class RetrievalPage:
    def __init__(self, result: Result, display: Display) -> None:
        assert result.summary.retrieval is not None
        self.result, self.display, self.retrieval = result, display, result.summary.retrieval
        self.unit = RateUnit.suiting(self.retrieval.initial_rate_rad_s)
        self.opening = Opening(result, display)
        self.times = result.columns["t_s"].values
        self.rates = np.linalg.norm(vector(result, "w{}_rad_s"), axis=1) / self.unit.size

    def page(self) -> Page:
        opening, chaser = self.opening, self.result.chaser
        blame, notes = opening.blame(), self.result.summary.warnings
        told = [water.spray.heat_shortfall(opening.job.host) for water in opening.unheated]  # by the blame
        warnings = [note for note in notes if not any(shortfall in note for shortfall in told)]
        warnings += [f"Chaser: {note}" for note in (chaser.summary.warnings if chaser else ()) if note not in notes]
        title, blocks = label(self.result.scenario), list(self._blocks())
        following = blame, opening.advice(), opening.commands()
        return Page(title, opening.happened(), opening.tone, self._figures(), warnings, blocks, *following)

    def _blocks(self) -> Iterator[Block]:
        result, devices = self.result, self.retrieval.devices
        yield self._estimates()
        yield from (Text(f"{name}: {device.why}", True) for name, device in devices.items() if device.why)
        for water in self.opening.sprays:
            yield from water.blocks(water.spray.tank)
        yield self._sequence()
        if result.chaser and result.chaser.scenario.cmgs:
            yield self._both_sides(result.chaser)
        elif devices:
            yield self._despin()
        yield from self._levels()
        yield from run_blocks(self._as_it_went(), self.display)
        sizes = [(name, *detail(*item, self.display)) for name in devices for item in devices[name].details.items()]
        yield Table("Sizing", ("Device", "Figure", "Value"), sizes)
        if result.chaser:
            yield from map(_of_chaser, run_blocks(result.chaser, self.display))
            yield from map(_of_chaser, closing_blocks(result.chaser, self.display))
        if self.opening.sprays:
            yield from spray_studies(self.display)
        yield from closing_blocks(result, self.display)

    def _as_it_went(self) -> Result:
        """The result with a bar for when each device worked, in place of when it was asked to."""
        asked = {("device", name) for name in self.retrieval.devices}
        spans = [span for span in self.result.spans if (span.kind, span.subject) not in asked]
        return replace(self.result, spans=[span for span in spans if span.id or span.end_s != span.start_s])

    def _figures(self) -> list[tuple[str, str]]:
        retrieval, summary = self.retrieval, self.result.summary
        figures = [("Final rate", self.unit.amount(summary.final_rate_rad_s))]
        goal = f"At {self.unit.amount(retrieval.goal_rate_rad_s or 0.0)}"
        gone = None if self.opening.unheated else retrieval.ice_gone_s
        times = {goal: retrieval.goal_reached_s, "Ice gone": gone, "Stowed": retrieval.stow_s}
        figures += [(label, elapsed(time)) for label, time in times.items() if time is not None]
        for name, device in retrieval.devices.items():
            figures += [(f"Used by {short(name)}", used) for used in cost(device, self.display)]
        for water in self.opening.sprays:
            masses = {"The paper's water": water.paper, "Water with the real heat": water.real}
            figures += [(label, self.display.amount(mass, "mass")) for label, mass in masses.items() if mass]
        if summary.chaser and summary.chaser.working_units:
            figures.append(
                (f"Chaser {outcome(summary.chaser)}", self.display.amount(summary.chaser.peak_momentum_Nms, "momentum"))
            )
        return figures

    def _estimates(self) -> Table:
        rows = []
        for name, device in self.retrieval.devices.items():
            rows.append((name, "simulated", *cells(device.simulated, self.unit, self.display)))
            if device.paper:
                rows.append((name, "paper's estimate", *cells(device.paper, self.unit, self.display)))
            if device.corrected_rate_rad_s is not None:
                rows.append((name, "corrected estimate", "-", self.unit.amount(device.corrected_rate_rad_s), "-", "-"))
        headers = ("Device", "Answer", "Time", "Final rate", "Mass", "Energy")
        caption = "Each estimate is for that device alone. Times count from when it first goes on."
        return Table("The simulation beside the paper", headers, rows, caption, in_terminal=True)

    def _sequence(self) -> Table:
        steps = [entry for entry in self.result.events if entry.event not in _ROUTINE]
        if len(steps) > MOST_STEPS_SHOWN:
            steps = [*steps[:2], *steps[2 - MOST_STEPS_SHOWN :]]
        rows = [(entry.event, entry.detail, elapsed(entry.t_s), number(entry.t_s)) for entry in steps]
        caption = "The event log has every step." * (len(rows) == MOST_STEPS_SHOWN)
        return Table("The sequence", ("Step", "Of", "At", "Time (s)"), rows, caption, in_terminal=True)

    def _despin(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            working = [span.end_s or 0.0 for span in self.result.spans if span.kind == "working"]
            estimated = [device.paper.time_s or 0.0 for device in self.retrieval.devices.values() if device.paper]
            last = max(working, default=self.result.summary.end_s)
            time = TimeAxis(1.1 * max(last, min(max(estimated, default=0.0), 5 * last)))
            self._draw_rate(axes, time)
            time.finish(axes)

        return Plot("The despin", draw)

    def _draw_rate(self, axes: "Axes", time: TimeAxis) -> None:
        shown = slice(int(self.times.searchsorted(time.end)) + 1)
        time.line(axes, self.times[shown], self.rates[shown], color=INK, label="simulated")
        for index, (name, device) in enumerate(self.retrieval.devices.items()):
            starts = [span.start_s for span in self.result.spans if span.kind == "working" and span.subject == name]
            if not (device.paper and starts):
                continue
            colour, dashes = COLOURS[(1 + index) % len(COLOURS)], DASHES[1 + index % (len(DASHES) - 1)]
            style = {"color": colour, "linestyle": dashes, "label": f"paper: {short(name)}"}
            ends = np.array([self.retrieval.initial_rate_rad_s, device.paper.final_rate_rad_s]) / self.unit.size
            if device.paper.time_s is None:
                time.line(axes, np.array([starts[0], time.end]), ends[[1, 1]], **style)
            else:
                fall = np.geomspace if device.kind == "water-spray" else np.linspace
                time.line(axes, starts[0] + np.linspace(0, device.paper.time_s), fall(ends[0], ends[1]), **style)
        if goal := self.retrieval.goal_rate_rad_s:
            axes.axhline(goal / self.unit.size, color=GREY, linestyle=":", label="goal")
        axes.set_ylim(bottom=0)
        axes.set_ylabel(f"Rate ({self.unit.name})")
        legend_above(axes)

    def _both_sides(self, chaser: Result) -> Plot:
        def draw(figure: "Figure") -> None:
            (above, below), plots = figure.subplots(2, sharex=True), RunPlots(chaser, self.display)
            self._draw_rate(above, plots.time)
            plots.draw_momentum(below)
            plots.time.finish(below)

        return Plot("The target slows, and the chaser's gyros fill", draw, height=5.0)

    def _levels(self) -> Iterator[Plot]:
        for name, device in self.result.scenario.despinners.items():
            columns = {level: self.result.device_column(name, level) for level in _LEVELS}
            changing = {level: column.values for level, column in columns.items() if column and np.ptp(column.values)}

            def draw(figure: "Figure", changing: dict[str, np.ndarray] = changing) -> None:
                time = TimeAxis(self.result.summary.end_s)
                panels = figure.subplots(len(changing), sharex=True, squeeze=False)[:, 0]
                for axes, (level, values) in zip(panels, changing.items(), strict=True):
                    label, size = axis_scale(*_LEVELS[level], self.display)
                    time.line(axes, self.times, values / size)
                    axes.set_ylabel(label)
                time.finish(panels[-1])

            if changing:
                yield Plot(f"{device.title}: {name}", draw, height=0.6 + 1.4 * len(changing))


def _of_chaser(block: Block) -> Block:
    if isinstance(block, Text):
        return Text(f"Chaser: {block.text}")
    title = f"Chaser: {block.title[0].lower()}{block.title[1:]}"
    return replace(block, title=title, in_terminal=False) if isinstance(block, Table) else replace(block, title=title)
