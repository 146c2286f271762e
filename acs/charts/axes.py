"""The colours of every plot, and the pieces that plots against time share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from acs.charts.display import number, printable, time_unit
from acs.jit.records import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 10.0  # inches
ABOVE = "legend-above"
MOST_POINTS = 2400
INK, GREY, SHADE, RED = "#1d2530", "#56657a", "#e9edf2", "#c0392b"
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#6a3d9a")


def short(name: str, most: int = 30) -> str:
    """A user's name, fit for a label."""
    return printable(name if len(name) <= most else name[: most - 1] + "…")


def log_tick(value: float, _: object) -> str:
    """matplotlib's own labels for a logarithmic axis are mathtext, which reports switch off."""
    return number(value)


def extremes(values: Array) -> Array:
    """The indices of at most about MOST_POINTS values, among them every peak and trough."""
    count = len(values)
    width = -(-2 * count // MOST_POINTS)
    if width <= 2:
        return np.arange(count)
    whole = count // width * width
    buckets, starts, rest = values[:whole].reshape(-1, width), np.arange(0, whole, width), values[whole - 1 :]
    ends = [0, whole - 1 + rest.argmin(), whole - 1 + rest.argmax(), count - 1]
    return np.unique(np.r_[ends, starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1)])


def thinned(times: Array, values: Array) -> tuple[Array, Array]:
    kept = extremes(values)
    return times[kept], values[kept]


def legend_above(axes: "Axes", columns: int = 6, **entries: Any) -> None:
    style = {"bbox_to_anchor": (0, 1), "borderaxespad": 0.1, "columnspacing": 1.4}
    axes.legend(loc="lower left", ncols=columns, **style, **entries).set_gid(ABOVE)


class TimeAxis:
    """Draws against time, in a unit that suits a run of `end` seconds."""

    def __init__(self, end: float) -> None:
        self.end = max(end, 1e-9)
        self.unit, self.size = time_unit(end)

    def finish(self, axes: "Axes") -> None:
        axes.set_xlim(0, self.end / self.size)
        axes.set_xlabel(f"Time ({self.unit})")

    def line(self, axes: "Axes", times: Array, values: Array, **style: Any) -> None:
        times, values = thinned(times, values)
        axes.plot(times / self.size, values, **style)

    def bars(
        self, axes: "Axes", spans: Sequence[tuple[float, float]] | Array, bottom: float, height: float, **style: Any
    ) -> None:
        """Spans that would be too thin to see are widened, and those that would touch are joined."""
        pairs = np.reshape(spans, (-1, 2))
        starts, ends = pairs[np.argsort(pairs[:, 0], kind="stable")].T
        ends = np.maximum.accumulate(np.maximum(ends, starts + self.end / 700))
        gaps = starts[1:] > ends[:-1]
        starts, ends = np.r_[starts[:1], starts[1:][gaps]], np.r_[ends[:-1][gaps], ends[-1:]]
        ranges = list(zip(starts / self.size, (ends - starts) / self.size, strict=True))
        axes.broken_barh(ranges, (bottom, height), linewidth=0, **style)

    def shade(self, axes: "Axes", spans: list[tuple[float, float]]) -> None:
        """Eclipses, unless there are too many to tell apart."""
        if len(spans) <= 60:
            self.bars(axes, spans, 0, 1, color=SHADE, zorder=0, transform=axes.get_xaxis_transform())
