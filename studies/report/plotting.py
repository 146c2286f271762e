"""Turns a page's plot into an image, and offers the pieces that plots are drawn with."""

import io
import re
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
from studies.report.narrow import PHONE_WIDTH, is_crowded, rearrange, slant_crowded_ticks
from studies.report.narrow import is_narrow as is_narrow
from studies.report.page import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A hundredth of a point is too little to see, and the further digits are a third of a long run's report.
_VERTEX = re.compile(rb"(\nL -?\d+\.\d\d)\d*( -?\d+\.\d\d)\d*")


def render(plot: Plot, file_format: str, narrow: bool = False) -> bytes:
    """With `narrow` it is drawn for a phone, and is empty if its labels would then run into each other."""
    from acs.charts.figures import drawn  # only now, since matplotlib is slow to import

    with drawn(plot.draw, PHONE_WIDTH if narrow else WIDTH, plot.height) as figure:
        if narrow:
            rearrange(figure)
        _spare_measuring(figure)
        _lay_out(figure, file_format)
        if narrow and slant_crowded_ticks(figure):
            _lay_out(figure, file_format)
        if narrow and is_crowded(figure):
            return b""
        image = io.BytesIO()
        figure.savefig(image, format=file_format, dpi=110, metadata={"Date": None} if file_format == "svg" else None)
    return _VERTEX.sub(rb"\1\2", image.getvalue()) if file_format == "svg" else image.getvalue()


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
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    if file_format == "svg" and figure.axes:
        FigureCanvasSVG(figure)  # so that text is measured as it will be drawn
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
