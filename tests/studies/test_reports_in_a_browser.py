"""Reports in a real browser, on a phone and on paper. Skipped with no browser, unless one is required."""

import os
from dataclasses import replace

import pytest

import studies
from studies.report.display import Display
from studies.report.html import to_html
from studies.report.page import Plot, Table
from tests.studies.planning_page.support import CHROMIUM, chromium
from timeline import load

PX_IN_MM, MARGINS_MM = 96 / 25.4, 28
LEAST_PLOT_TEXT = 9 * 96 / 72  # px, at an image's own size

# Cells that are hidden, run off the side of the page, or spill out of their own box.
LOST_CELLS = """() => [...document.querySelectorAll('td')].filter(cell => cell.textContent && (!cell.checkVisibility()
  || cell.getBoundingClientRect().right > innerWidth + 0.5 || cell.scrollWidth > cell.clientWidth + 1
)).map(cell => cell.textContent)"""
PLOTS = """() => [...document.images].filter(image => image.checkVisibility())
  .map(image => [image.alt, image.x + image.width, image.width / image.naturalWidth])"""


def crowded(figure):
    axes = figure.subplots()
    for column in range(8):
        axes.text((column + 0.5) / 8, 0.5, "25 % margin", ha="center")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A run's, with a table that is wider than any that desat writes, and a map too wide for a phone."""
    page = studies.run(load("skylab-worst-day", {"duration": "2 orbit"})).page(Display())
    wide = Table("Wide", ["Name", *["Momentum (N m s)"] * 14], [["x" * 90, *["12,345.25"] * 14]], folded=True)
    path = tmp_path_factory.mktemp("report") / "report.html"
    path.write_text(to_html(replace(page, blocks=[*page.blocks, wide, Plot("Map", crowded)])), "utf-8")
    return path


@pytest.fixture(scope="module")
def page(report):
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("DESAT_REQUIRE_BROWSER") else pytest.skip)("Chromium is not installed")
    with chromium() as browser:
        page = browser.new_page()
        page.goto(report.as_uri())
        yield page


def view(page, width, media="screen"):
    page.set_viewport_size({"width": round(width), "height": 800})
    page.emulate_media(media=media)
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = false); scrollTo(0, 0)")
    assert page.evaluate("performance.getEntriesByType('resource').length") == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("width", [390, 1280])
def test_a_screen_shows_the_blame_at_once_and_whole_plots_that_can_be_read(page, width):
    view(page, width)
    assert page.inner_text(".verdict").startswith("Saturates") and "waste-water" in page.inner_text(".blame")
    assert page.evaluate("document.querySelector('.blame').getBoundingClientRect().bottom < innerHeight")
    plots = page.evaluate(PLOTS)
    assert len(plots) >= 9 and min(scale for *_, scale in plots) * LEAST_PLOT_TEXT > 9.5
    assert [name for name, right, _ in plots if right > width] == ["Map"] * (width == 390)
    assert page.is_visible(".swipe") == (width == 390)


def test_a_phone_shows_every_cell_once_its_table_is_unfolded(page):
    view(page, 390)
    assert "12,345.25" in page.evaluate(LOST_CELLS)
    for summary in page.locator("summary").all():
        summary.dispatch_event("click")
    assert page.evaluate(LOST_CELLS) == []


@pytest.mark.parametrize("paper_mm", [210, 215.9], ids=["A4", "Letter"])
def test_paper_shows_every_cell_and_plot_and_marks_trouble_without_colour(page, paper_mm):
    view(page, (paper_mm - MARGINS_MM) * PX_IN_MM, "print")
    assert page.evaluate(LOST_CELLS) == []
    plots = page.evaluate(PLOTS)
    assert len(plots) >= 9 and max(right for _, right, _ in plots) <= page.viewport_size["width"]
    marks = "rows => rows.map(row => getComputedStyle(row.cells[0], '::before').content.includes('▲'))"
    orbits = page.locator("table", has_text="Saturated").locator("tbody tr")
    assert orbits.evaluate_all(marks) == [True, False]
