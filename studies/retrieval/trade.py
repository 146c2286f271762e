"""The ways to despin a derelict, side by side for one target."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from acs.maths.constants import YEAR
from disturbances.retrieval.despinner import Figures, Job
from disturbances.retrieval.spray import REAL_WATER, WaterSpray
from studies.files import Files, to_csv
from studies.histories import vector
from studies.report.display import Display, elapsed, listed
from studies.report.page import Block, Page, Plot, Table
from studies.report.plotting import GREY, legend_above, log_tick
from studies.retrieval.feasibility import Concept
from studies.retrieval.fitting import Fitting
from studies.retrieval.papers import published, reference_tables
from studies.retrieval.recommendation import ranked, recommendation, recommended
from studies.retrieval.sensitivity import sensitivity
from studies.retrieval.spray_plots import spray_studies
from studies.retrieval.waiting import ASSUMED_WALL, Waiting, waiting
from studies.retrieval.water import WaterTrade
from studies.retrieval.wording import DASHES, RateUnit, cells, detail
from studies.single_run.page import provenance
from studies.study import FORMAT, Study
from timeline import Scenario, Source, load, simulate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Trade(Study):
    """What `trade` returns: each despin concept, flown on one target."""

    target: Scenario
    job: Job
    concepts: Sequence[Concept]
    notes: Sequence[str]
    waiting: Waiting | None = None  # for eddy currents alone to slow it

    @property
    def _unit(self) -> RateUnit:
        return RateUnit.suiting(self.job.rate)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "name": self.target.name,
            "initial_rate_rad_s": self.job.rate,
            "goal_rate_rad_s": self.job.goal,
            "recommended": best.device.kind if (best := recommended(self.concepts)) else None,
            "concepts": [concept.to_dict() for concept in self.concepts],
            "waiting": asdict(self.waiting) if self.waiting else None,
            "warnings": list(self.notes),
        }

    def data_files(self, display: Display) -> Files:
        figures = [figure.name for figure in fields(Figures)]
        judged = ("feasible", "why_not", "launch_mass_kg", "launch_mass_assumed")
        headers = ("kind", "reaches_goal", *figures, *(f"paper_{name}" for name in figures), *judged, REAL_WATER)
        rows = [
            (
                *(own.kind, concept.reaches_goal, *astuple(own.simulated)),
                *(astuple(own.paper) if own.paper else [None] * len(figures)),
                *(*map(concept.to_dict().get, judged), concept.real_water),
            )
            for concept in self.concepts
            for own in [concept.summary]
        ]
        scenarios = {f"{concept.device.kind}.toml": concept.result.scenario.to_toml() for concept in self.concepts}
        return {"trade.csv": to_csv(headers, rows), **scenarios}

    def page(self, display: Display) -> Page:
        figures = [
            ("Initial rate", self._unit.amount(self.job.rate)),
            ("Goal", self._unit.amount(self.job.goal or 0.0)),
        ]
        figures.append(("Momentum", display.amount(self.job.moment * self.job.rate, "momentum")))
        if best := recommended(self.concepts):
            figures.append(("Recommended", best.device.title))
        verdict, blame, advice = recommendation(self.concepts, self.job, display)
        title, warnings = f"Ways to despin {self.target.name}", [*self.notes, *self._warnings()]
        return Page(title, verdict, "neutral", figures, warnings, list(self._blocks(display)), blame, advice)

    def _warnings(self) -> Iterator[str]:
        """Each once, however many flights gave it. A lack of heat is told by the verdict and the water's table."""
        givers: dict[str, list[str]] = {}
        for concept in self.concepts:
            for note in concept.result.summary.warnings:
                if not (
                    isinstance(concept.device, WaterSpray) and concept.device.heat_shortfall(self.job.host) in note
                ):
                    givers.setdefault(note.removeprefix(f"{concept.name}: "), []).append(concept.device.title.lower())
        for note, titles in givers.items():
            yield note if len(titles) == len(self.concepts) else f"{listed(titles).capitalize()}: {note}"

    def _blocks(self, display: Display) -> Iterator[Block]:
        yield self._table(display)
        for concept in self.concepts:
            if isinstance(spray := concept.device, WaterSpray):
                water = WaterTrade(concept.name, spray, self.job, concept.real_water, display)
                yield from water.blocks(spray.tank or published()["tankage_kg"], spray.heat_shortfall(self.job.host))
        yield self._histories()
        rows = [
            (one.device.title, display.amount(launch.mass_kg, "mass"), "yes" if launch.assumed else "no", launch.basis)
            for one in ranked(self.concepts)
            for launch in [one.launch]
        ]
        caption = "The craft that delivers it is left out. A device's mass key replaces its hardware."
        yield Table("Mass to launch", ("Concept", "Mass", "Assumed", "What it is"), rows, caption)
        estimates = [
            (concept.device.title, *cells(concept.summary.paper, self._unit, display)[:2], concept.summary.why)
            for concept in ranked(self.concepts)
            if concept.summary.paper
        ]
        yield Table("The papers' estimates", ("Concept", "Time", "Final rate", "Why the flight differs"), estimates)
        sizes = [
            (concept.device.title, *detail(key, value, display))
            for concept in self.concepts
            for key, value in concept.summary.details.items()
            if value
        ]
        yield Table("Sizing", ("Concept", "Figure", "Value"), sizes, folded=True)
        for concept in self.concepts:
            yield from sensitivity(concept.device, self.job, display)
        yield from spray_studies(display)
        yield from reference_tables()
        yield from provenance(self.target)

    def _table(self, display: Display) -> Table:
        concepts, rows = ranked(self.concepts), []
        for concept in concepts:
            launch = display.amount(concept.launch.mass_kg, "mass") + " (assumed)" * concept.launch.assumed
            answers = ("yes" if answer else "no" for answer in (concept.feasible, concept.reaches_goal))
            rows.append(
                (concept.device.title, *answers, *cells(concept.summary.simulated, self._unit, display), launch)
            )
        headers = ("Concept", "Feasible", "Reaches goal", "Time", "Final rate", "Mass", "Energy", "To launch")
        caption = (
            "In rank order: feasible, then removing the momentum, then within twice the lightest, then quickest. "
            "Mass is what the flight sprayed, burnt or deployed. Energy is electrical. Booms, struts and foam "
            "only deploy, in an assumed time. Each row's scenario is written beside this report."
        )
        flagged = [not one.feasible for one in concepts]
        if self.waiting:
            time = self.waiting.time_s
            rate = self._unit.amount((self.job.goal or 0.0) if time else self.job.rate)
            rows.append(("Simply waiting", "-", "yes" if time else "no", _years(time), rate, "-", "-", "-"))
            flagged.append(not time)
            caption += " Waiting is an orbit-averaged estimate for eddy currents alone"
            tube = f", in an assumed aluminium tube {ASSUMED_WALL * 1e3:g} mm thick, for lack of a magnetic_tensor"
            caption += tube * self.waiting.assumed + "."
        return Table("Side by side", headers, rows, caption, flagged, True)

    def _histories(self) -> Plot:
        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            for index, concept in enumerate(self.concepts):
                rates = np.linalg.norm(vector(concept.result, "w{}_rad_s"), axis=1) / self._unit.size
                times, dashes = np.maximum(concept.result.columns["t_s"].values, 0.3), DASHES[index % len(DASHES)]
                label = concept.device.title + " (not feasible)" * (not concept.feasible)
                axes.semilogx(times, rates, linestyle=dashes, label=label)
            axes.axhline((self.job.goal or 0.0) / self._unit.size, color=GREY, linestyle=":", label="goal")
            axes.set(xlabel="Time (s)", ylabel=f"Rate ({self._unit.name})", ylim=(0, None))
            axes.xaxis.set_major_formatter(log_tick)
            legend_above(axes, 4)

        return Plot("Each despin", draw, height=3.6)


def _years(seconds: float | None) -> str:
    return f"{seconds / YEAR:.2g} years" if seconds and YEAR < seconds < 100 * YEAR else elapsed(seconds)


def trade(
    target: Source, *, tuning: Mapping[str, Any] | None = None, progress: Callable[[float, float], None] | None = None
) -> Trade:
    """Fly every concept on `target`. `progress` is called with the concepts done and their number.

    `tuning` changes keys of the devices that are fitted to it, as in `{"devices.spray.sublimation": "radiative"}`.
    """
    fitting = Fitting(load(target), tuning)
    scenarios, concepts = list(fitting.scenarios()), list[Concept]()
    for scenario in scenarios:
        if progress:
            progress(len(concepts), len(scenarios))
        result, ((name, device),) = simulate(scenario), scenario.despinners.items()
        assert result.summary.retrieval is not None
        reached = result.summary.stopped or result.summary.final_rate_rad_s <= (fitting.job.goal or 0.0)
        summary = result.summary.retrieval.devices[name]
        concepts.append(Concept(device, summary, reached, result, name, fitting.job, fitting.longest))
    return Trade(fitting.target, fitting.job, concepts, fitting.notes, waiting(fitting.target, fitting.job))
