"""A spray's true trade: the faster it sprays, the more ice stays on the target, and the more water it takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from acs.jit.records import Array
from acs.maths.constants import YEAR
from disturbances.retrieval.despinner import Job
from disturbances.retrieval.spray import WaterSpray
from studies.report.display import Display, elapsed
from studies.report.page import Block, Plot, Table
from studies.report.plotting import COLOURS, GREY, INK, legend_above, log_tick, short
from studies.retrieval.wording import DASHES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FLOWS = 25
_TIMES = {
    "1 s": 1,
    "1 min": 60,
    "1 h": 3600,
    "6 h": 21600,
    "1 day": 86400,
    "1 week": 7 * 86400,
    "30 days": 30 * 86400,
    "2 years": 2 * YEAR,
}


@dataclass(frozen=True)
class WaterTrade:
    name: str
    spray: WaterSpray
    job: Job
    real: float | None  # kg, at the spray's own flow
    display: Display

    @property
    def paper(self) -> float:
        return self.spray.estimate(self.job).figures.mass_kg

    @property
    def sustained(self) -> float:
        return self.spray.sustained_flow(self.job.host)

    def water_at(self, flow: float) -> float | None:
        return self.spray.model_copy(update={"flow": flow}).real_water(self.job)

    def blocks(self, tank: float | None, heat: str = "") -> Iterator[Block]:
        display, flow = self.display, self.spray.flow
        cases = [("The paper's: the ice leaves as it forms", flow, self.paper), ("With the real heat", flow, self.real)]
        if 0 < self.sustained < flow:
            cases.append(("With the real heat, slowly enough for it", self.sustained, self.water_at(self.sustained)))
        rows = [
            (case, display.amount(flow, "flow"), display.amount(water, "mass"), elapsed(water / flow))
            for case, flow, water in cases
            if water
        ]
        caption = f"For the spray alone, from the initial rate to the goal. {heat}".strip()
        yield Table(f"Water needed by {self.name}", ("Case", "Flow", "Water", "Time"), rows, caption, in_terminal=True)
        if self.real:
            yield water_plot([self], tank)

    def curve(self) -> tuple[Array, Array]:
        """Time [s] and water [kg], for flows from beyond the spray's own to beyond what the heat sustains."""
        ends = self.spray.flow, max(self.sustained, 1e-7 * self.spray.flow)
        flows = np.unique([*np.geomspace(min(ends) / 3, 3 * max(ends), FLOWS), *ends])
        water = np.array([self.water_at(flow) or np.nan for flow in flows])
        return water / flows, water


def water_plot(trades: Sequence[WaterTrade], tank: float | None, caption: str = "") -> Plot:
    display = trades[0].display

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for trade, colour, dashes in zip(trades, COLOURS, DASHES, strict=False):
            times, water = trade.curve()
            label = short(trade.name) if len(trades) > 1 else "with the real heat"
            axes.semilogx(times, display.convert(water, "mass"), color=colour, linestyle=dashes, label=label)
        flows = np.array([trade.spray.flow for trade in trades])
        real, paper = np.array([(trade.real, trade.paper) for trade in trades]).T
        for water, label, marker in (
            (real, f"at {display.amount(flows[0], 'flow')}", "o"),
            (paper, "the paper's", "s"),
        ):
            label += f": {display.amount(water[0], 'mass')}" * (len(trades) == 1)
            axes.plot(water / flows, display.convert(water, "mass"), marker, color=INK, label=label)
        if tank:
            label = f"tanks: {display.amount(tank, 'mass')}"
            axes.axhline(display.convert(tank, "mass"), color=GREY, linestyle=":", label=label)
        first, last = axes.get_xlim()
        ticks = {name: time for name, time in _TIMES.items() if first <= time <= last}
        if len(ticks) > 1:
            axes.set_xticks(list(ticks.values()), list(ticks))
        else:
            axes.xaxis.set_major_formatter(lambda time, _: elapsed(time))
        axes.minorticks_off()
        axes.yaxis.set_major_formatter(log_tick)
        axes.set(xlabel="Time to spray it", ylabel=display.label("Water", "mass"), ylim=(0, None))
        legend_above(axes)

    caption += "Each point of a curve is one flow, with the heat averaged over the orbit and the Sun's direction."
    caption += " Where a curve folds back, a faster spray needs so much more water that it takes longer."
    return Plot("Water against the time to spray it", draw, caption, 3.4)
