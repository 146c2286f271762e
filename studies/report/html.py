"""Writes a page as one self-contained HTML file."""

import base64
from importlib.resources import files

from studies.report.page import Page, Plot, Table, is_numeric
from studies.report.plotting import render

LONG_WORD = 20  # letters, beyond which a word may be broken
BRIEF = 12  # letters, up to which a cell stays on one line


def to_html(page: Page) -> str:
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string((files("studies.report") / "page.html").read_text("utf-8"))
    helpers = {
        "image": _image,
        "is_numeric": is_numeric,
        "whole_unit": _whole_unit,
        "least_width": _least_width,
        "style": _style,
    }
    return template.render(page=page, kind=lambda block: type(block).__name__, **helpers)


def _whole_unit(header: str) -> str:
    """So that a narrow column does not break "(N m s)" across lines."""
    name, bracket, unit = header.rpartition("(")
    return name + bracket + unit.replace(" ", "\N{NO-BREAK SPACE}") if bracket else header


def _style(cell: str) -> str:
    """The class that says how a cell of text may wrap."""
    if len(cell) <= BRIEF:
        return "brief"
    return ("prose" if len(cell) > 50 else "phrase") + " broken" * (max(map(len, cell.split(" "))) > LONG_WORD)


def _least_width(table: Table) -> int:
    """In letters, with every cell wrapped as far as it may be. The style sheet fits the table to a page by it."""

    def width(text: str, is_whole: bool) -> int:
        return len(text) if is_whole else min(max(map(len, text.split(" "))), LONG_WORD)

    total = 0
    for column, header in enumerate(table.headers):
        numeric = is_numeric(table, column)
        cells = (width(row[column], numeric or len(row[column]) <= BRIEF) for row in table.rows)
        total += 2 + max(width(_whole_unit(header), False), *cells)
    return total


def _image(plot: Plot, narrow: bool = False) -> str:
    svg = render(plot, "svg", narrow)
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode() if svg else ""
