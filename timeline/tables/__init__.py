"""Timelines as planners' spreadsheets."""

from timeline.tables.reading import with_timeline
from timeline.tables.writing import timeline_csv

__all__ = ["timeline_csv", "with_timeline"]
