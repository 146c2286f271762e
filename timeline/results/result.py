"""What `simulate` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from acs.charts.axes import WIDTH
from acs.charts.display import Units
from acs.jit.records import Array, Records
from timeline.event_log import Entry, Span
from timeline.results.chart import RunChart
from timeline.results.history import Column, column_prefix
from timeline.results.summary import FORMAT, Summary
from timeline.scenario import Scenario

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Result:
    """What `simulate` returns: the summary, the history, the event log and each source's impulse."""

    scenario: Scenario = field(repr=False)
    summary: Summary
    events: list[Entry] = field(repr=False)  # the log
    spans: list[Span] = field(repr=False)
    firings: Records = field(repr=False)  # time, nozzle and duration of each thruster pulse
    impulses: dict[str, Array] = field(repr=False)  # each source's angular impulse [N m s, inertial axes]
    columns: dict[str, Column] = field(repr=False)  # the history, without importing xarray
    chaser: "Result | None" = field(default=None, repr=False)
    # From each row of the history until the next, the true peak of the cluster's momentum, or with none of the rate.
    peaks: Array = field(default_factory=lambda: np.empty(0), repr=False)

    @cached_property
    def history(self) -> "xarray.Dataset":
        """The columns of `history.csv` along `t_s`, each with its units."""
        import xarray

        variables = {
            name: ("t_s", column.values, {"units": column.units, "long_name": column.long_name})
            for name, column in self.columns.items()
        }
        notes = {"format": FORMAT, "name": self.scenario.name, "epoch": self.scenario.epoch.isoformat()}
        return xarray.Dataset(variables, attrs=notes)

    def plot(self, units: Units = "si") -> "Figure":
        """The report's main figure: the events over the cluster's momentum, or with no cluster over the body rate."""
        from acs.charts.figures import drawn  # only now, since matplotlib is slow to import

        chart = RunChart(self.scenario, self.summary, self.spans, self.columns, units)
        with drawn(chart.draw, WIDTH, chart.height) as figure:
            figure.draw_without_rendering()  # ticks are made as they are drawn, and must have the style too
        return figure

    def device_column(self, device: str, level: str) -> Column | None:
        """The history of one of a device's levels, such as "ice_kg", or an array's "angle_rad"; else None."""
        return self.columns.get(f"{column_prefix(device)}_{level}")
