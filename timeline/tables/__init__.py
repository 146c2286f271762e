"""Timelines as planners' spreadsheets."""

import os

from timeline.scenario.schema import Scenario
from timeline.tables.writing import timeline_csv

__all__ = ["timeline_csv", "with_timeline"]


def with_timeline(scenario: Scenario, file: str | os.PathLike[str]) -> Scenario:
    raise NotImplementedError
