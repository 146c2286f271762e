"""The water spray report's own studies, redrawn from its closed form.

It gives no rule for inertia from mass, so every satellite here is OSO-5 scaled at the same density.
"""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from disturbances.retrieval.despinner import Job
from disturbances.retrieval.spray import PAPER_SHARE_LEFT, WaterSpray, water_needed
from studies.report.display import Display, number
from studies.report.page import Plot
from studies.report.plotting import COLOURS, RED, legend_above, log_tick
from studies.retrieval.papers import published
from studies.retrieval.wording import DASHES
from timeline import load

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COEFFICIENTS = (0.05, 0.1, 0.25, 0.5, 1.0)
MASSES = np.linspace(20, 1000, 50)
PROFILE_MASS, PROFILE_RPM = 200.0, 30.0


@functools.cache
def example() -> tuple[WaterSpray, Job]:
    scenario = load("oso5-water-spray")
    spray = scenario.devices["spray"]
    assert isinstance(spray, WaterSpray)
    return spray, scenario.despin_job


def scaled_despin(mass: float, accumulation: float) -> tuple[float, float]:
    """Water [kg] and time [s] to remove 98 % of a spin. The flow follows the sublimation, and so the surface."""
    spray, job = example()
    ratio = mass / job.host.mass
    water = water_needed(ratio * job.moment / spray.radius**2, PAPER_SHARE_LEFT, accumulation)
    return water, water / (spray.flow * ratio ** (2 / 3))


@functools.cache
def candidates_water() -> dict[str, tuple[float, float]]:
    """What each of Table IV's candidates needs [kg] with the example's spray: by the paper, and with the real heat."""
    water = {}
    for target in map(load, published()["candidates"]):
        assert target.retrieval is not None
        spray = example()[0].model_copy(update={"radius": target.retrieval.radius, "height": target.retrieval.height})
        water[target.name] = (
            spray.estimate(target.despin_job).figures.mass_kg,
            spray.real_water(target.despin_job) or 0.0,
        )
    return water


def spray_studies(display: Display) -> Iterator[Plot]:
    def draw_trends(figure: "Figure") -> None:
        left, middle, right = figure.subplots(1, 3)
        masses, shares = display.convert(MASSES, "mass"), np.linspace(0, 1)
        for accumulation, dashes in zip(COEFFICIENTS, DASHES, strict=False):
            water, time = np.transpose([scaled_despin(mass, accumulation) for mass in MASSES])
            left.semilogy(masses, display.convert(water, "mass"), linestyle=dashes, label=f"k = {accumulation:g}")
            middle.semilogy(masses, time / 60, linestyle=dashes)
            right.plot(
                shares * scaled_despin(PROFILE_MASS, accumulation)[1] / 60,
                PROFILE_RPM * PAPER_SHARE_LEFT**shares,
                linestyle=dashes,
            )
        left.set(xlabel=display.label("Satellite", "mass"), ylabel=display.label("Water", "mass"))
        middle.set(xlabel=display.label("Satellite", "mass"), ylabel="Time (min)")
        right.set(xlabel=f"Time (min), for {display.amount(PROFILE_MASS, 'mass')}", ylabel="Rate (rpm)")
        for axes in (left, middle):
            axes.yaxis.set_major_formatter(log_tick)
        figure.legend(loc="outside upper left", ncols=len(COEFFICIENTS))

    def draw_candidates(figure: "Figure") -> None:
        axes, water, tanks = figure.subplots(), candidates_water(), published()["tankage_kg"]
        styles = ("the paper's", COLOURS[0], ""), ("with the real heat", COLOURS[1], "//")
        for side, (label, colour, hatch) in enumerate(styles):
            masses = display.convert(np.array(list(water.values()))[:, side], "mass")
            bars = axes.bar(
                np.arange(len(water)) + 0.4 * side - 0.2, masses, 0.4, color=colour, hatch=hatch, label=label
            )
            axes.bar_label(bars, [number(mass) for mass in masses], padding=2, fontsize=8)
        axes.set_xticks(range(len(water)), list(water))
        axes.axhline(display.convert(tanks, "mass"), color=RED, linestyle=":", label="the paper's two tanks")
        axes.set_ylabel(display.label("Water", "mass"))
        axes.margins(y=0.1)
        legend_above(axes)

    yield Plot(
        "The spray paper's studies",
        draw_trends,
        "To remove 98 % of a spin if the heat for matched sublimation were there, where k is the share that sticks. "
        "Inertia and flow are scaled from OSO-5, as the paper gives no rule.",
    )
    yield Plot(
        "The spray paper's candidates",
        draw_candidates,
        "At the example's flow, with half of the water sticking. "
        f"The paper lacks a size or a spin for {', '.join(published()['left_out'])}.",
        2.6,
    )
