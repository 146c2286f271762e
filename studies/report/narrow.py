"""Fits any plot to a phone, so that no study has to draw its own twice."""

import itertools
import textwrap
from typing import TYPE_CHECKING

from acs.charts.axes import PHONE_WIDTH, legend_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TALLEST_PANEL = 3.0  # inches
TITLE_LETTERS = 44


def rearrange(figure: "Figure") -> None:
    """Stacks panels that were side by side, and wraps legends and titles."""
    places = {axes: place for axes in figure.axes if (place := axes.get_subplotspec())}
    grids = {place.get_gridspec() for place in places.values()}
    if len(grids) == 1 and (grid := grids.pop()).ncols > 1:
        column = figure.add_gridspec(len(spots := sorted({place.num1 for place in places.values()})))
        figure.set_figheight(len(spots) * min(figure.get_figheight() / grid.nrows, TALLEST_PANEL))
        for axes, place in places.items():
            axes.set_subplotspec(column[spots.index(place.num1)])
            axes.tick_params(labelleft=axes.yaxis.get_ticks_position() != "right", labelbottom=True)
    for legend in list(figure.legends):
        labels, title = [text.get_text() for text in legend.get_texts()], legend.get_title().get_text()
        legend.remove()
        columns = legend_columns(labels, len(labels), PHONE_WIDTH)
        figure.legend(legend.legend_handles, labels, title=title, loc="outside upper left", ncols=columns)
        figure.set_figheight(figure.get_figheight() + 0.2 * (len(labels) // columns))
    for axes in figure.axes:
        for text in (axes.title, axes.xaxis.label):
            text.set_text("\n".join(textwrap.fill(line, TITLE_LETTERS) for line in text.get_text().splitlines()))


def is_crowded(figure: "Figure") -> bool:
    """Whether labels overlap, as those in the cells of a wide map would."""
    from matplotlib.ticker import FixedLocator

    for axes in figure.axes:
        has_names = isinstance(axes.xaxis.get_major_locator(), FixedLocator)  # other ticks thin themselves
        for texts in (
            axes.texts,
            [text for text in axes.get_xticklabels() if not text.get_rotation()] if has_names else (),
        ):
            boxes = [text.get_window_extent().padded(-1) for text in texts if text.get_text()]
            if any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2)):
                return True
    return False
