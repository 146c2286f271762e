"""Fits any figure to a phone."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from acs.charts.axes import ABOVE, WIDTH, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

PHONE_WIDTH = 4.6  # inches. On a screen of 390 px, 9 pt text is then 10 px high
TALLEST_PANEL = 3.0  # inches
TITLE_LETTERS, NAME_LETTERS = 44, 24


def is_narrow(axes: "Axes") -> bool:
    """For a plot that would do more for a phone than `rearrange` does."""
    return axes.figure.bbox.width < WIDTH * axes.figure.dpi


def rearrange(figure: "Figure") -> None:
    _stack_panels(figure)
    _wrap_legends(figure)
    _wrap_labels(figure)


def _stack_panels(figure: "Figure") -> None:
    places = {axes: place for axes in figure.axes if (place := axes.get_subplotspec())}
    grids = {place.get_gridspec() for place in places.values()}
    if len(grids) == 1 and (grid := grids.pop()).ncols > 1:
        column = figure.add_gridspec(len(spots := sorted({place.num1 for place in places.values()})))
        figure.set_figheight(len(spots) * min(figure.get_figheight() / grid.nrows, TALLEST_PANEL))
        for axes, place in places.items():
            axes.set_subplotspec(column[spots.index(place.num1)])
            axes.tick_params(labelleft=axes.yaxis.get_ticks_position() != "right", labelbottom=True)


def _wrap_legends(figure: "Figure") -> None:
    for axes in figure.axes:
        if (above := axes.get_legend()) and above.get_gid() == ABOVE:
            labels = [text.get_text() for text in above.get_texts()]
            legend_above(axes, _columns(labels, 0.75 * PHONE_WIDTH), handles=above.legend_handles, labels=labels)
    for legend in list(figure.legends):
        labels, title = [text.get_text() for text in legend.get_texts()], legend.get_title().get_text()
        legend.remove()
        columns = _columns(labels, PHONE_WIDTH)
        figure.legend(
            handles=legend.legend_handles, labels=labels, title=title, loc="outside upper left", ncols=columns
        )
        figure.set_figheight(figure.get_figheight() + 0.2 * (len(labels) // columns))


def _columns(labels: Sequence[str], inches: float) -> int:
    """As many as fit across, by the number of letters, since measuring them is slow."""
    for count in range(len(labels), 1, -1):
        columns = np.array_split([len(label) for label in labels], count)
        if sum(0.068 * column.max() + 0.52 for column in columns) <= inches:
            return count
    return 1


def _wrap_labels(figure: "Figure") -> None:
    from matplotlib.ticker import FixedLocator

    def wrapped(text: str, letters: int) -> str:
        return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())

    growth = 1.0
    for axes in figure.axes:
        for text in (axes.title, axes.xaxis.label):
            text.set_text(wrapped(text.get_text(), TITLE_LETTERS))
        if isinstance(axes.yaxis.get_major_locator(), FixedLocator):
            names = [text.get_text() for text in axes.get_yticklabels()]
            if max(map(len, names), default=0) > NAME_LETTERS:
                axes.set_yticklabels([wrapped(name, NAME_LETTERS) for name in names])
                growth = 1.3
    figure.set_figheight(growth * figure.get_figheight())


def slant_crowded_ticks(figure: "Figure") -> bool:
    """For a figure that is laid out. Returns whether any were, so that it must be laid out again."""
    crowded = [axes for axes in figure.axes if _overlap(axes.get_xticklabels(), 1)]
    for axes in crowded:
        axes.tick_params(axis="x", labelrotation=60)
    return bool(crowded)


def is_crowded(figure: "Figure") -> bool:
    """Whether labels overlap, as those in the cells of a wide map would."""
    return any(_overlap(axes.texts, -1) for axes in figure.axes)


def _overlap(texts: Iterable["Text"], padding: float) -> bool:
    boxes = [text.get_window_extent().padded(padding) for text in texts if text.get_text()]
    return any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
