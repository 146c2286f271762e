"""Days side by side."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from studies.files import Body, Files, to_csv
from studies.report.display import Display, elapsed, pointing_error
from studies.report.page import Page, Plot, Table, Text
from studies.report.plotting import TimeAxis, legend_above, short
from studies.run_study import RunStudy
from studies.single_run.plots import RunPlots
from studies.single_run.verdict import label, outcome, verdict
from studies.study import FORMAT, Study, with_gyros
from timeline import Result, Source, check_memory, load, simulate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = (
    *("name", "saturated", "first_saturation_s", "control_lost", "first_control_loss_s"),
    *("capacity_Nms", "peak_momentum_Nms", "peak_attitude_error_deg", "thruster_impulse_Ns"),
)


@dataclass(frozen=True)
class Comparison(Study):
    """What `compare` returns: several runs, side by side."""

    results: Sequence[Result]

    @property
    def held(self) -> bool:
        return all(result.summary.held for result in self.results)

    @property
    def passed(self) -> bool:
        return all(result.summary.passed for result in self.results)

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "runs": [result.summary.to_dict() for result in self.results]}

    def _folders(self) -> list[str]:
        names = (re.sub(r"[^a-z0-9]+", "-", label(result.scenario).lower())[:60].strip("-") for result in self.results)
        return [f"{index}-{name}" for index, name in enumerate(names, 1)]

    def data_files(self, display: Display) -> Files:
        rows = [
            [label(run.scenario), *(getattr(with_gyros(run).summary, key) for key in _COLUMNS[1:])]
            for run in self.results
        ]
        files: dict[str, Body | None] = {"comparison.csv": to_csv(_COLUMNS, rows)}
        for folder, result in zip(self._folders(), self.results, strict=True):
            files |= {f"{folder}/{name}": body for name, body in RunStudy(result).files(display).items()}
        return files

    def page(self, display: Display) -> Page:
        held, count = sum(result.summary.held for result in self.results), len(self.results)
        verdicts = [
            Text(f"{label(result.scenario)}: {verdict(with_gyros(result), display)}", True) for result in self.results
        ]
        return Page(
            "Comparison",
            f"{held} of {count} runs hold, with no saturation and no loss of control.",
            "good" if self.held else "bad",
            warnings=[f"{label(run.scenario)}: {warning}" for run in self.results for warning in run.summary.warnings],
            blocks=[*verdicts, self._table(display), self._histories(display), *self._impulses(display)],
        )

    def _table(self, display: Display) -> Table:
        headers = (
            *("Run", "Outcome", "First saturation", display.label("Peak", "momentum")),
            *(display.label("Capacity", "momentum"), display.label("Gas", "impulse"), "Error (deg)"),
        )
        rows = [
            (
                label(result.scenario),
                outcome(summary),
                elapsed(summary.first_saturation_s),
                display.number(summary.peak_momentum_Nms, "momentum"),
                display.number(summary.capacity_Nms, "momentum"),
                display.number(summary.thruster_impulse_Ns, "impulse"),
                pointing_error(summary.peak_attitude_error_deg),
            )
            for result in self.results
            for summary in [with_gyros(result).summary]
        ]
        flagged = [not result.summary.held for result in self.results]
        links = [f"{folder}/report.html" for folder in self._folders()]
        return Table(
            "Side by side", headers, rows, "Each name opens that run's own report.", flagged, True, links=links
        )

    def _histories(self, display: Display) -> Plot:
        def draw(figure: "Figure") -> None:
            time = TimeAxis(max(result.summary.end_s for result in self.results))
            alike = len({result.scenario.cmgs is None for result in self.results}) == 1
            panels = figure.subplots(len(self.results), sharex=True, squeeze=False)[:, 0]
            for axes, result in zip(panels, self.results, strict=True):
                plots = RunPlots(result, display)
                plots.time = time
                (plots.draw_momentum if result.scenario.cmgs else plots.draw_rate)(axes)
                time.shade(axes, plots.eclipses)
                axes.set_title(short(label(result.scenario), 48), loc="right", fontweight="bold")
                if alike and axes is not panels[0] and (legend := axes.get_legend()):
                    legend.remove()
            time.finish(panels[-1])

        return Plot("Through the day", draw, "Eclipses are shaded.", 0.5 + 2.0 * len(self.results))

    def _impulses(self, display: Display) -> list[Plot]:
        series: dict[tuple[float, ...], str] = {}
        for result in self.results:
            sizes = tuple(round(math.hypot(*orbit.vent_impulse_Nms), 9) for orbit in result.summary.orbits)
            if any(sizes):
                series[sizes] = series.get(sizes) or short(result.scenario.name, 40)

        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            for sizes, name in series.items():
                axes.stairs(display.convert(np.array(sizes), "momentum"), np.arange(len(sizes) + 1) + 0.5, label=name)
            axes.set(xlabel="Orbit", ylabel=display.label("Impulse", "momentum"))
            legend_above(axes, 3)

        return [Plot("Vent impulse in each orbit", draw)] if series else []


def compare(*scenarios: Source, also_fail: Iterable[str] = ()) -> Comparison:
    """Fly each scenario, and again with each failure in `also_fail`."""
    days, failures = [load(scenario) for scenario in scenarios], list(also_fail)
    cases = [case for day in days for case in (day, *map(day.fail, failures))]
    check_memory(*cases)
    return Comparison([simulate(case) for case in cases])
