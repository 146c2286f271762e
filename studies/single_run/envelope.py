"""The momentum envelope of one run, before and after a failure."""

from typing import TYPE_CHECKING

import numpy as np

from acs.cmg.assembly import assemble, lock, place
from acs.cmg.cluster import JOINTS, Cluster
from acs.cmg.envelope import reaches
from acs.cmg.kinds import Cmgs
from acs.jit.records import Array
from studies.histories import vector
from studies.report.display import Display
from studies.report.page import Plot
from studies.report.plotting import COLOURS, INK, MOST_POINTS, RED, extremes, short
from timeline import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLANES = ((0, 1), (0, 2), (1, 2))
BEARINGS = np.radians(np.arange(0, 361, 1.5))
MOST_TRIED = 6  # units, in the search for the worst one to lose


def envelope_plot(result: Result, display: Display) -> Plot:
    def draw(figure: "Figure") -> None:
        momentum = display.convert(thinned_path(vector(result, "h{}_Nms")), "momentum")
        clusters = before_and_after(result)
        for axes, plane in zip(figure.subplots(1, 3, sharex=True, sharey=True), PLANES, strict=True):
            for (name, cluster), colour, dash in zip(clusters.items(), (COLOURS[0], RED), ("-", "--"), strict=False):
                label = f"{short(name, 40)}: capacity {display.amount(cluster.state.capacity, 'momentum')}"
                outline = display.convert(section(cluster, plane), "momentum")
                axes.fill(*outline.T, facecolor=(colour, 0.08), edgecolor=colour, linestyle=dash, label=label)
            axes.plot(*momentum[:, plane].T, color=INK, linewidth=0.6, label="momentum flown")
            across, up = (display.label("xyz"[axis], "momentum") for axis in plane)
            axes.set(xlabel=across, ylabel=up, aspect="equal")
            axes.locator_params(nbins=4)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper left", ncols=3)

    caption = (
        "What the units can hold in the three planes of the body axes, gimbal stops aside, with the run's momentum "
        "projected onto each. The capacity is the largest sphere that fits inside the whole envelope."
    )
    if result.scenario.cmgs and result.scenario.cmgs.kind == "single-gimbal":
        caption += " A rotor that turns cannot hold nothing, so in some directions fewer units reach farther."
    return Plot("Momentum envelope", draw, caption, 4.0)


def thinned_path(momentum: Array) -> Array:
    """Evenly spaced points (n, 3), and those at which the momentum or any component of it peaks."""
    sizes = np.einsum("ni,ni->n", momentum, momentum)
    even = np.arange(0, len(momentum), 1 + len(momentum) // (2 * MOST_POINTS))
    return momentum[np.unique(np.concatenate([even, *map(extremes, (sizes, *momentum.T))]))]


def section(cluster: Cluster, plane: tuple[int, int]) -> Array:
    """Points (n, 2) round the envelope in the plane of two body axes."""
    circle = np.column_stack([np.cos(BEARINGS), np.sin(BEARINGS)])
    return circle * reaches(cluster, circle @ np.eye(3)[list(plane)])[:, None]


def before_and_after(result: Result) -> dict[str, Cluster]:
    """The whole cluster, and what the run's faults left of it; or with no faults, what the worst failure would."""
    cmgs = result.scenario.cmgs
    assert cmgs is not None
    dead, stuck = _faults(result, cmgs)
    clusters = {"all working": assemble(cmgs)}
    if dead or stuck:
        faults = [f"{', '.join(names)} {fault}" for fault, names in (("failed", dead), ("stuck", stuck)) if names]
        clusters["; ".join(faults)] = at_the_end(result)
    elif len(cmgs.names) > 1:
        without = {name: assemble(cmgs, dead=[name]) for name in cmgs.names[:MOST_TRIED]}
        worst = min(without, key=lambda name: round(without[name].state.capacity / cmgs.momentum, 2))
        clusters[f"if {worst} failed"] = without[worst]
    return clusters


def _faults(result: Result, cmgs: Cmgs) -> tuple[list[str], list[str]]:
    """The units that have failed by the end, and the gimbals that have stuck."""
    dead = [name for name in cmgs.names if name not in result.summary.working_units]
    return dead, list(dict.fromkeys(span.subject for span in result.spans if span.kind == "stick"))


def at_the_end(result: Result) -> Cluster:
    """The cluster as the run's faults left it."""
    cmgs = result.scenario.cmgs
    assert cmgs is not None
    dead, stuck = _faults(result, cmgs)
    cluster = assemble(cmgs, dead=dead)
    if stuck:
        positions = cluster.joints["position"].copy()
        for index, unit in enumerate(cmgs.names):
            for name, joint in cmgs.free_joints.items():
                positions[JOINTS * index + joint] = result.columns[f"{unit}_{name}_rad"].values[-1]
        place(cluster, positions)
    for name in stuck:
        cluster = lock(cluster, *cmgs.gimbal(name))
    return cluster
