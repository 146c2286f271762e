"""Makes a figure in the house style."""

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler

from acs.charts.axes import COLOURS, GREY
from acs.charts.fonts import font_settings

_DASHES: tuple[Any, ...] = (
    "-",
    (0, (6, 1.5)),
    (0, (2.5, 1.2)),
    (0, (7, 1.5, 1.5, 1.5)),
    (0, (12, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
)
_STYLE: Any = {
    "figure.autolayout": False,  # these two whatever the user's settings, as a report lays its figures out itself
    "figure.constrained_layout.use": False,
    "font.size": 10,
    "text.parse_math": False,  # a name with dollar signs stays a name
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "axes.prop_cycle": cycler(color=COLOURS),
    "svg.hashsalt": "desat",
}


class Chart(Figure):
    def _repr_png_(self) -> bytes:
        """So that a notebook shows it though pyplot was never imported."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


@contextlib.contextmanager
def drawn(draw: Callable[[Figure], None], width: float, height: float) -> Iterator[Figure]:
    """The style holds only inside the block, so the user's own plots keep theirs."""

    def attempt() -> Figure:
        figure = Chart(figsize=(width, height), layout="constrained")
        draw(figure)
        return figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = attempt()
        if fonts := font_settings(figure):
            matplotlib.rcParams.update(fonts)
            figure = attempt()
        _dash(figure)
        yield figure


def _dash(figure: Figure) -> None:
    """Gives each named solid line's colour a dash of its own, so that a legend can be read in grey."""

    def solid(lines: list[Line2D]) -> list[Line2D]:
        return [line for line in lines if line.get_linestyle() == "-"]

    dashes: dict[str, Any] = {}
    for axes in figure.axes:
        named = [line for line in solid(axes.get_lines()) if not str(line.get_label()).startswith("_")]
        for colour in (str(line.get_color()) for line in named):
            taken = [dashes.get(str(line.get_color())) for line in named]
            dashes.setdefault(colour, next((dash for dash in _DASHES if dash not in taken), "-"))
    legends = filter(None, [*figure.legends, *(axes.get_legend() for axes in figure.axes)])
    for lines in [*(axes.get_lines() for axes in figure.axes), *(legend.get_lines() for legend in legends)]:
        for line in solid(lines):
            line.set_linestyle(dashes.get(str(line.get_color()), "-"))
