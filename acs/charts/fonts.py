"""Finds fonts for names in scripts that matplotlib's own font lacks."""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def font_settings(figure: "Figure") -> dict[Any, Any]:
    """The changes to matplotlib's settings with which every letter in `figure` shows. Usually there are none."""
    import matplotlib
    from matplotlib import font_manager
    from matplotlib.text import Text

    texts = [text.get_text() for text in figure.findobj(Text)]
    letters = {ord(letter) for text in texts if not text.isascii() for letter in text if letter.isprintable()}
    if not letters or not (lacking := letters - _letters_in(font_manager.findfont(font_manager.FontProperties()))):
        return {}
    families = list(matplotlib.rcParams["font.family"])
    for family, file in _installed().items():
        if found := lacking & _letters_in(file):
            families.append(family)
            if not (lacking := lacking - found):
                return {"font.family": families}
    # No font here has them. As text rather than outlines, they are left to the fonts of whoever opens the report.
    return {"font.family": families, "svg.fonttype": "none"}


@functools.cache
def _installed() -> dict[str, str]:
    """A file of each family, sans-serif ones first. matplotlib's own list misses those installed since it was made."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for file in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        if _letters_in(file):
            fontManager.addfont(file)
    upright = [font for font in fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")]
    fonts = sorted(upright, key=lambda font: ("Sans" not in font.name, font.name))
    return {font.name: font.fname for font in fonts if "Last Resort" not in font.name}  # which draws the boxes


@functools.lru_cache(maxsize=8)
def _letters_in(file: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
