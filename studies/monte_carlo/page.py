"""The page of a Monte Carlo study."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from acs.cmg.assembly import assemble
from studies.monte_carlo.cases import BINS
from studies.monte_carlo.findings import Findings
from studies.monte_carlo.statistics import PERCENTILES, Influence, Probability, percentiles
from studies.report.display import Display, counted, listed, number, time_unit
from studies.report.page import Block, Page, Plot, Table, Tone
from studies.report.plotting import COLOURS, INK, RED, TimeAxis, legend_above, short
from studies.single_run.page import provenance
from studies.single_run.verdict import label
from timeline import Requirements

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_INFLUENCES = 8


class Measure(NamedTuple):
    output: str
    name: str
    unit: str
    factor: float  # from the output's unit to `unit`

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"


def monte_carlo_page(study: Findings, display: Display) -> Page:
    scenario, flown = study.scenario, int(study.flown.sum())
    has_gyros = (scenario.chaser or scenario).is_controlled
    warnings = scenario.warnings
    if study.errors:
        case, error = next(iter(study.errors.items()))
        warnings.append(
            f"The figures leave out {counted(len(study.errors), 'case')} that could not be flown. Case {case}: {error}"
        )
    title = f"{label(scenario)}, {counted(study.runs, 'dispersed run')}"
    if not flown:
        return Page(title, "No case could be flown.", "bad", warnings=warnings)
    if has_gyros:
        saturates, loses = (_chance(study.probability(flag)) for flag in ("saturated", "control_lost"))
        verdict = f"Saturates in {saturates} and loses control in {loses}."
    elif scenario.stop_rate:
        verdict = f"Slows to its stop rate in {_chance(study.probability('stopped'))}."
    else:
        verdict = (
            f"The median final rate is {number(math.degrees(np.nanmedian(study.outputs['final_rate_rad_s'])))} deg/s."
        )
    if any(one.requirements != Requirements() for one in (scenario, scenario.chaser) if one):
        verdict += f" It misses a requirement in {_chance(study.probability('unmet'))}."
    measures = list(_measures(study, has_gyros, display))
    distinct = (measure for measure in measures if measure.output != "thruster_impulse_Ns")  # from the propellant
    varying = [measure for measure in distinct if _varies(study, measure)][:2]
    blocks: list[Block] = [_percentiles(study, measures), _bands(study, display)]
    if varying:
        blocks += [_histograms(study, varying), *_influences(study, varying)]
    blocks += [_dispersions(study), *provenance(scenario)]
    tone: Tone = "bad" if not study.passed else "good" if has_gyros else "neutral"
    return Page(
        title, verdict, tone, (), warnings, blocks, _blame(study, varying), *_advice(study, varying or measures)
    )


def _blame(study: Findings, varying: list[Measure]) -> str:
    if not varying:
        return "No dispersed input changes the outcome."
    name = varying[0].name.lower()
    if not (found := _drivers(study, varying[0])):
        return f"No one input explains more of the variation in {name} than chance could, so fly more cases."
    shares = listed([f"{one.input} ({one.share:.0%})" for one in found[:3]])
    return f"The variation in {name} is best explained by {shares}."


def _advice(study: Findings, measures: list[Measure]) -> tuple[str, list[str]]:
    measure, outputs = measures[0], study.outputs
    worst = max(
        np.flatnonzero(study.flown), key=lambda case: (not outputs["passed"][case], outputs[measure.output][case])
    )
    size = f"{number(measure.factor * outputs[measure.output][worst])} {measure.unit}"
    which = "Of all the cases" if outputs["passed"][worst] else "Of the cases that fail"
    said = f"{which}, case {worst} has the greatest {measure.name.lower()}, {size}. Fly it alone to see why."
    return said, [f"desat montecarlo scenario.toml --seed {study.seed} --case {worst}"]


def _drivers(study: Findings, measure: Measure) -> list[Influence]:
    return [one for one in study.influences(measure.output) if one.significant][:MOST_INFLUENCES]


def _chance(chance: Probability | None) -> str:
    assert chance is not None
    low, estimate, high = (number(100 * value) for value in (chance.low, chance.estimate, chance.high))
    return f"{estimate} % of cases ({low} to {high} % at 95 % confidence)"


def _measures(study: Findings, has_gyros: bool, display: Display) -> Iterator[Measure]:
    def shown(output: str, name: str, quantity: str) -> Measure:
        return Measure(output, name, display.unit(quantity), display.convert(1.0, quantity))

    if has_gyros:
        sizes = [
            shown("peak_momentum_Nms", "Peak momentum", "momentum"),
            shown("propellant_kg", "Propellant", "mass"),
        ]
        # Thrusters cap the peak, so where most cases saturate it is the propellant that tells them apart.
        yield from sizes[::-1] if np.nanmean(study.outputs["saturated"]) > 0.5 else sizes
        yield Measure("peak_attitude_error_deg", "Peak error", "deg", 1.0)
        yield shown("thruster_impulse_Ns", "Thruster impulse", "impulse")
    if study.scenario.stop_rate:
        unit, size = time_unit(float(np.nanmedian(study.outputs["end_s"])))
        yield Measure("end_s", "Time", unit, 1 / size)
    if np.nanmax(study.outputs["consumed_kg"]) > 0:
        yield shown("consumed_kg", "Mass used", "mass")
    if not study.scenario.is_controlled:
        yield Measure("final_rate_rad_s", "Final rate", "deg/s", math.degrees(1))


def _varies(study: Findings, measure: Measure) -> bool:
    """If every case saturates, the peak is only where it was cut off, and its scatter says nothing of the inputs."""
    values, saturated = (study.outputs[name][study.flown] for name in (measure.output, "saturated"))
    return bool(np.ptp(values) > 0) and not (measure.output == "peak_momentum_Nms" and saturated.all())


def _percentiles(study: Findings, measures: list[Measure]) -> Table:
    rows = [
        (measure.label, *(number(measure.factor * value) for value in found.values()))
        for measure in measures
        if (found := percentiles(study.outputs[measure.output]))
    ]
    return Table("Percentiles", ("", *(f"{level} %" for level in PERCENTILES)), rows, in_terminal=True)


def _bands(study: Findings, display: Display) -> Plot:
    scenario = study.scenario

    def draw(figure: "Figure") -> None:
        axes, factor = figure.subplots(), display.convert(1.0, "momentum") if scenario.cmgs else math.degrees(1)
        time = TimeAxis(float(np.nanmax(study.outputs["end_s"])))
        traces = study.traces[study.flown[: len(study.traces)]]
        lowest, low, median, high, highest = factor * np.percentile(traces, PERCENTILES, axis=0)
        times = (np.arange(BINS) + 0.5) * scenario.duration / BINS / time.size
        axes.fill_between(times, lowest, highest, color=COLOURS[0], alpha=0.2, linewidth=0, label="5 to 95 %")
        axes.fill_between(times, low, high, color=COLOURS[0], alpha=0.4, linewidth=0, label="25 to 75 %")
        axes.plot(times, median, color=INK, linewidth=0.9, label="median")
        axes.plot(times, factor * traces.max(axis=0), color=COLOURS[0], linewidth=0.7, label="highest")
        if cmgs := scenario.cmgs:
            capacity = assemble(cmgs, scenario.control_period, scenario.dead_units).state.capacity
            name = f"{cmgs.saturation_limit:.0%} of capacity"
            axes.axhline(factor * cmgs.saturation_limit * capacity, color=RED, linestyle=":", label=name)
        elif scenario.stop_rate:
            axes.axhline(factor * scenario.stop_rate, color=RED, linestyle=":", label="stop rate")
        axes.set_ylim(bottom=0)
        axes.set_ylabel(display.label("Momentum", "momentum") if scenario.cmgs else "Body rate (deg/s)")
        time.finish(axes)
        legend_above(axes)

    caption = f"Of each case's true peak in each of {BINS} parts of the run."
    caption += " The capacity is the nominal one at the start." * bool(scenario.cmgs)
    return Plot("Percentile bands", draw, caption, 3.2)


def _histograms(study: Findings, measures: list[Measure]) -> Plot:
    def draw(figure: "Figure") -> None:
        for axes, measure in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
            values = measure.factor * study.outputs[measure.output][study.flown]
            margin = 1e-9 * np.abs(values).max()
            axes.hist(values, np.linspace(values.min() - margin, values.max() + margin, 31))
            axes.set(xlabel=measure.label, ylabel="Cases")
            axes.locator_params(axis="y", integer=True)

    return Plot("Distributions", draw, height=2.6)


def _influences(study: Findings, measures: list[Measure]) -> Iterator[Block]:
    ranked = {measure: found for measure in measures if (found := _drivers(study, measure))}
    if not ranked:
        return

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(len(ranked), squeeze=False, height_ratios=[*map(len, ranked.values())])[:, 0]
        for axes, (measure, found) in zip(panels, ranked.items(), strict=True):
            axes.barh(range(len(found)), [100 * influence.share for influence in found])
            axes.set_yticks(range(len(found)), [short(influence.input, 44) for influence in found], fontsize=9)
            axes.invert_yaxis()
            axes.set_xlabel(f"Share of {measure.name.lower()} (%)")

    caption = "The share of the variation that each input explains alone. Those that chance could give are left out."
    yield Plot("Which inputs matter", draw, caption, sum(0.7 + 0.34 * len(found) for found in ranked.values()))
    measure, found = next(iter(ranked.items()))
    rows = [(each.input, f"{each.share:.0%}", f"{each.rank_correlation:+.2f}") for each in found[:5]]
    yield Table(f"What drives {measure.name.lower()}", ("Input", "Share", "Rank correlation"), rows, in_terminal=True)


def _dispersions(study: Findings) -> Table:
    rows = []
    for name, spread in study.scenario.dispersions.items():
        forms = {
            f"normal, one sigma {spread.normal}": spread.normal is not None,
            f"uniform, {spread.uniform} either way": spread.uniform is not None,
            "uniform, from {} to {}".format(*spread.between or (0, 0)): spread.between is not None,
            "from the mounting tolerances": True,
        }
        rows.append((name, spread.key, next(form for form, given in forms.items() if given)))
    return Table("Dispersions", ("Name", "Key", "Spread"), rows, f"Seed {study.seed}.")
