"""Predicted against measured, for the checks against flight."""

from typing import TYPE_CHECKING

import numpy as np

from acs.maths.constants import YEAR
from studies.report.page import Plot
from studies.report.plotting import COLOURS, GREY, log_tick
from studies.validation import flight

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def flight_plot() -> Plot:
    def draw(figure: "Figure") -> None:
        chandra, spinners = figure.subplots(1, 2)
        passes = flight.chandra_passes()
        measured = np.ravel([one.measured for one in passes])
        chandra.plot(measured, np.ravel([one.flight_team for one in passes]), "x", color=GREY, label="flight team")
        chandra.plot(measured, np.ravel([one.flown for one in passes]), "o", markersize=4, label="desat")
        chandra.set(
            title="Chandra: momentum gained through perigee", xlabel="Measured (N m s)", ylabel="Predicted (N m s)"
        )
        chandra.legend(loc="upper left")
        days = {one.name: (one.e_folding_days, flight.sphere_e_folding(one) / flight.DAY) for one in flight.SPHERES}
        days["Envisat"] = (flight.ENVISAT_YEARS * YEAR / flight.DAY, flight.envisat_e_folding() / flight.DAY)
        for name, point in days.items():
            spinners.loglog(*point, "o", color=COLOURS[2 * (name == "Envisat")])
            spinners.annotate(name, point, xytext=(7, -9), textcoords="offset points")
        spinners.set(title="Spin-down: e-folding time", xlabel="Measured (days)", ylabel="Predicted (days)")
        spinners.set(xlim=(150, 80_000), ylim=(150, 80_000))
        for axis in (spinners.xaxis, spinners.yaxis):
            axis.set_major_formatter(log_tick)
        for axes in (chandra, spinners):
            axes.axline((1, 1), (2, 2), color=GREY, linewidth=0.8, zorder=0)

    caption = "Each of Chandra's seven passes gives three points, one for each inertial axis. The line is agreement."
    return Plot("Against flight", draw, caption, height=4.0)
