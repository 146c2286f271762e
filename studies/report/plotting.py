"""Turns a page's plot into an image, and offers the pieces that plots are drawn with."""

import contextlib
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from acs.charts.axes import COLOURS as COLOURS
from acs.charts.axes import GREY as GREY
from acs.charts.axes import INK as INK
from acs.charts.axes import MOST_POINTS as MOST_POINTS
from acs.charts.axes import RED as RED
from acs.charts.axes import SHADE as SHADE
from acs.charts.axes import WIDTH
from acs.charts.axes import TimeAxis as TimeAxis
from acs.charts.axes import extremes as extremes
from acs.charts.axes import legend_above as legend_above
from acs.charts.axes import log_tick as log_tick
from acs.charts.axes import short as short
from acs.charts.axes import thinned as thinned
from studies.report.narrow import is_crowded, narrow
from studies.report.page import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def render(plot: Plot, file_format: str) -> bytes:
    with _drawn(plot) as figure:
        _lay_out(figure, file_format)
        return _saved(figure, file_format)


def wide_and_narrow(plot: Plot) -> tuple[bytes, bytes]:
    """As SVG. The second is for a phone, and is empty if its labels would run into each other there."""
    with _drawn(plot) as figure:
        engine = figure.get_layout_engine()
        _lay_out(figure, "svg")
        wide = _saved(figure, "svg")
        figure.set_layout_engine(engine)  # the same figure serves again, which saves making its axes and ticks
        narrow(figure)
        _lay_out(figure, "svg")
        return wide, b"" if is_crowded(figure) else _saved(figure, "svg")


@contextlib.contextmanager
def _drawn(plot: Plot) -> Iterator["Figure"]:
    from acs.charts.figures import drawn  # only now, since matplotlib is slow to import

    with drawn(plot.draw, WIDTH, plot.height) as figure:
        _spare_measuring(figure)
        yield figure


def _saved(figure: "Figure", file_format: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=file_format, dpi=110, metadata={"Date": None} if file_format == "svg" else None)
    return image.getvalue()


def _spare_measuring(figure: "Figure") -> None:
    """matplotlib works out an axis's ticks anew to place its label and its minor ticks, even if it has neither."""
    from matplotlib.ticker import NullLocator

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0.5, 0.5)
            if isinstance(axis.get_minor_locator(), NullLocator):
                axis.set_remove_overlapping_locs(False)


def _lay_out(figure: "Figure", file_format: str) -> None:
    """Left to itself, `savefig` would draw the whole figure an extra time to do this."""
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    if file_format == "svg" and figure.axes and (engine := figure.get_layout_engine()):
        FigureCanvasSVG(figure)  # so that text is measured as it will be drawn
        engine.execute(figure)
        figure.set_layout_engine(None)
