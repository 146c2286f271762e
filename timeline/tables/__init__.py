"""Timelines as planners' spreadsheets."""

import os

from timeline.scenario.schema import Scenario


def with_timeline(scenario: Scenario, file: str | os.PathLike[str]) -> Scenario:
    raise NotImplementedError


def timeline_csv(scenario: Scenario) -> str:
    raise NotImplementedError
