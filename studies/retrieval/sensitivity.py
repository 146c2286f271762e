"""The detumbling paper's sensitivity studies, redrawn for one target from each device's closed form."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from disturbances.retrieval.coils import Coils
from disturbances.retrieval.despinner import Despinner, Estimate, Job
from studies.report.display import Display, time_unit
from studies.report.page import Plot
from studies.report.plotting import COLOURS, GREY
from studies.retrieval.wording import RateUnit, axis_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FACTORS = np.geomspace(1 / 3, 3, 41)  # on the value flown

# What the paper varies for each concept, after the initial rate.
_VARIED = {
    "space-ball": ("diameter", "current", "field"),
    "space-winch": ("turns", "current", "field"),
    "nano-tugs": ("thrust",),
    "mass-extension": ("tip_mass", "length"),
    "sever-and-separate": ("length",),
    "foam": ("speed", "amount"),
}
# Each one's label, and its unit's size in SI or else the quantity that `Display` converts.
_AXES: dict[str, tuple[str, float | str]] = {
    "diameter": ("Diameter", "length"),
    "current": ("Current (A)", 1.0),
    "field": ("Field (nT)", 1e-9),
    "turns": ("Turns", 1.0),
    "thrust": ("Thrust (mN)", 1e-3),
    "tip_mass": ("Each mass", "mass"),
    "length": ("Extension", "length"),
    "speed": ("Speed (m/s)", 1.0),
    "amount": ("Foam", "mass"),
}


def varied(device: Despinner, job: Job, key: str, factor: float) -> tuple[float, Estimate]:
    """One input times `factor`, and the estimate with it. The goal keeps its share of the initial rate."""
    if key == "rate":
        job = replace(job, host=replace(job.host, rate=factor * job.host.rate), goal=factor * (job.goal or 0.0))
        return job.rate, device.estimate(job)
    if key == "field":
        return factor * job.field, device.estimate(replace(job, field=factor * job.field))
    if isinstance(device, Coils):
        diameter = 2 * (device.loop_area / np.pi) ** 0.5
        unlimited = {"current": device.driven_current, "bus_power": None, "diameter": diameter, "area": None}
        device = device.model_copy(update=unlimited)
    value = factor * getattr(device, key)
    return value, device.model_copy(update={key: value}).estimate(job)


def sensitivity(device: Despinner, job: Job, display: Display) -> Iterator[Plot]:
    if device.kind not in _VARIED:
        return
    keys, unit, baseline = ("rate", *_VARIED[device.kind]), RateUnit.suiting(job.rate), device.estimate(job)
    time_name, time_size = time_unit(baseline.figures.time_s or 0.0)

    def draw_panel(axes: "Axes", key: str) -> None:
        label, size = axis_scale(*_AXES.get(key, (f"Initial rate ({unit.name})", unit.size)), display)
        values, estimates = zip(*(varied(device, job, key, factor) for factor in FACTORS), strict=True)
        inputs = np.array(values) / size
        if baseline.corrected_rate is None:
            axes.plot(inputs, [estimate.figures.time_s / time_size for estimate in estimates], color=COLOURS[1])
        else:
            rates = np.array([(e.figures.final_rate_rad_s, e.corrected_rate) for e in estimates]) / unit.size
            axes.plot(inputs, rates[:, 0], color=COLOURS[1], linestyle="--", label="paper: energy conserved")
            axes.plot(inputs, rates[:, 1], color=COLOURS[0], label="momentum conserved")
        axes.axvline(inputs[len(inputs) // 2], color=GREY, linestyle=":")
        axes.set_xlabel(label)
        axes.set_ylim(bottom=0)

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, len(keys))
        for axes, key in zip(panels, keys, strict=True):
            draw_panel(axes, key)
        if baseline.corrected_rate is None:
            panels[0].set_ylabel(f"Time ({time_name})")
        else:
            panels[0].set_ylabel(f"Final rate ({unit.name})")
            figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)

    caption = "From the closed form, one input at a time. Dotted lines mark the values flown."
    yield Plot(f"Sensitivity: {device.title.lower()}", draw, caption, 2.3)
