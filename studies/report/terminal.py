"""Shows a page in the terminal. Everything is passed to rich as `Text`, so no name is read as markup."""

import sys

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from studies.report.display import encodable, printable
from studies.report.page import Page, Table, Text, is_numeric

MOST_ROWS = 200
_STYLES = {"good": "bold green", "bad": "bold red", "neutral": "bold"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise  # rich would exit with status 1, which is a verdict


def show(page: Page) -> None:
    console = _Console(highlight=False)
    if not console.is_terminal:
        console.width = 200
    console.print(_text(f"{page.title}: ", "bold") + _text(page.verdict, _STYLES[page.tone]), soft_wrap=True)
    for sentences in filter(None, (page.blame, page.advice)):
        console.print(_text(sentences), soft_wrap=True)
    for command in page.commands:
        console.print(_text(f"In the report's folder: {command}"), soft_wrap=True)
    for block in page.blocks:
        if isinstance(block, Text) and block.in_terminal:
            console.print(_text(block.text), soft_wrap=True)
        elif isinstance(block, Table) and block.in_terminal and block.rows:
            console.print()
            console.print(_text(block.title, "italic"))
            console.print(_table(block))
    for warning in page.warnings:
        console.print(_text(f"Note: {warning}", "yellow"), soft_wrap=True)


def _text(text: str, style: str = "") -> RichText:
    return RichText(encodable(printable(text), sys.stdout), style)


def _table(table: Table) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, header in enumerate(table.headers):
        heading = RichText(encodable(printable(header), sys.stdout).replace(" (", "\n("))
        shown.add_column(heading, justify="right" if is_numeric(table, column) else "left", overflow="fold")
    for index, row in enumerate(table.rows[:MOST_ROWS]):
        shown.add_row(*map(_text, row), style="red" if table.flagged and table.flagged[index] else None)
    if len(table.rows) > MOST_ROWS:
        shown.caption = f"The files have {len(table.rows) - MOST_ROWS:,} more."
    return shown
