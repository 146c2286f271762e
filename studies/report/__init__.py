"""Presentation: one description of a page, shown in the terminal or written as HTML."""
