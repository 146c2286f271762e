"""Days side by side."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from studies.files import Body, Files, to_csv
from studies.report.display import Display, counted, elapsed, pointing_error, propellant_cells, propellant_headers
from studies.report.page import Page, Plot, Table, Text
from studies.report.plotting import TimeAxis, legend_above, short
from studies.run_study import RunStudy
from studies.single_run.blame import blame
from studies.single_run.page import provenance
from studies.single_run.plots import RunPlots
from studies.single_run.verdict import label, outcome, verdict
from studies.study import FORMAT, Study, with_gyros
from timeline import Requirements, Result, Source, check_memory, load, simulate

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

    @cached_property
    def _runs(self) -> list[RunStudy]:
        return [RunStudy(result) for result in self.results]

    def _folders(self) -> list[str]:
        names = (re.sub(r"[^a-z0-9]+", "-", label(result.scenario).lower())[:60].strip("-") for result in self.results)
        return [f"{index}-{name}" for index, name in enumerate(names, 1)]

    def data_files(self, display: Display) -> Files:
        rows = [
            [label(run.scenario), *(getattr(with_gyros(run).summary, key) for key in _COLUMNS[1:])]
            for run in self.results
        ]
        files: dict[str, Body | None] = {"comparison.csv": to_csv(_COLUMNS, rows)}
        for folder, run in zip(self._folders(), self._runs, strict=True):
            files |= {f"{folder}/{name}": body for name, body in run.files(display).items()}
        return files

    def page(self, display: Display) -> Page:
        names = [label(result.scenario) for result in self.results]
        failed = [index for index, result in enumerate(self.results) if not result.summary.passed]
        required = ", and every requirement met" * any(
            run.scenario.requirements != Requirements() for run in self.results
        )
        passed = len(names) - len(failed)
        tally = f"{passed} of {counted(len(names), 'run')} {'holds' if passed == 1 else 'hold'}"
        # The first to fail, or else the fullest.
        chief = failed[0] if failed else max(range(len(names)), key=lambda index: _fullness(self.results[index]))
        which = (
            "The fullest is"
            if not failed
            else "The one that fails is"
            if len(failed) == 1
            else "The first that fails is"
        )
        advice, commands = self._runs[chief].advice(f"{self._folders()[chief]}/")
        verdicts = [
            Text(f"{name}: {verdict(with_gyros(run), display)}", True)
            for name, run in zip(names, self.results, strict=True)
        ]
        assumed = provenance(*(result.scenario for result in self.results))
        return Page(
            "Comparison",
            f"{tally}, which means no saturation and no loss of control{required}.",
            "bad" if failed else "good",
            warnings=self._warnings(),
            blocks=[*verdicts, self._table(display), self._histories(display), *self._impulses(display), *assumed],
            blame=f"{which} {names[chief]}. {blame(with_gyros(self.results[chief]), display)}",
            advice=advice,
            commands=commands,
        )

    def _warnings(self) -> list[str]:
        """Each once, with the runs that it is about unless it is about all."""
        about = defaultdict(list)
        for result in self.results:
            for warning in dict.fromkeys(result.summary.warnings):
                about[warning].append(label(result.scenario))
        return [
            f"{'; '.join(names)}: " * (len(names) < len(self.results)) + warning for warning, names in about.items()
        ]

    def _table(self, display: Display) -> Table:
        headers = (
            *("Run", "Outcome", "First saturation", display.label("Peak", "momentum")),
            *(display.label("Capacity", "momentum"), *propellant_headers(display), "Error (deg)"),
        )
        rows = [
            (
                label(result.scenario),
                outcome(summary),
                elapsed(summary.first_saturation_s),
                display.number(summary.peak_momentum_Nms, "momentum"),
                display.number(summary.capacity_Nms, "momentum"),
                *propellant_cells(summary.thruster_impulse_Ns, with_gyros(result).scenario, display),
                pointing_error(summary.peak_attitude_error_deg),
            )
            for result in self.results
            for summary in [with_gyros(result).summary]
        ]
        flagged = [not result.summary.passed for result in self.results]
        links = [f"{folder}/report.html" for folder in self._folders()]
        return Table(
            "Side by side", headers, rows, "Each name opens that run's own report.", flagged, True, links=links
        )

    def _histories(self, display: Display) -> Plot:
        def draw(figure: "Figure") -> None:
            time = TimeAxis(max(result.summary.end_s for result in self.results))
            keys: dict[str, Any] = {}
            panels = figure.subplots(len(self.results), sharex=True, squeeze=False)[:, 0]
            for axes, result in zip(panels, self.results, strict=True):
                plots = RunPlots(result, display)
                plots.time = time
                (plots.draw_momentum if result.scenario.cmgs else plots.draw_rate)(axes)
                time.shade(axes, plots.eclipses)
                axes.set_title(short(label(result.scenario), 48), loc="left", fontsize=9, fontweight="bold")
                keys |= {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
                axes.legend().remove()
            figure.legend(keys.values(), keys, loc="outside upper left", ncols=len(keys))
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
                heights = display.convert(np.repeat(sizes, 2), "momentum")
                axes.plot(np.repeat(np.arange(len(sizes) + 1) + 0.5, 2)[1:-1], heights, label=name)
            axes.set_ylim(bottom=0)
            axes.locator_params(axis="x", integer=True)
            axes.set(xlabel="Orbit", ylabel=display.label("Impulse", "momentum"))
            legend_above(axes, 3)

        return [Plot("Vent impulse in each orbit", draw)] if series else []


def _fullness(result: Result) -> float:
    summary = with_gyros(result).summary
    return summary.peak_momentum_Nms / summary.capacity_Nms if summary.capacity_Nms else 0.0


def compare(*scenarios: Source, also_fail: Iterable[str] = ()) -> Comparison:
    """Fly each scenario, and again with each failure in `also_fail`."""
    days, failures = [load(scenario) for scenario in scenarios], list(also_fail)
    cases = [case for day in days for case in (day, *map(day.fail, failures))]
    check_memory(*cases)
    return Comparison([simulate(case) for case in cases])
