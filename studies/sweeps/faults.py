"""Faults to lay over a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from timeline import Scenario


@dataclass(frozen=True)
class Fault:
    name: str
    events: tuple[dict[str, Any], ...] = ()

    def applied(self, scenario: Scenario, start: float = 0.0) -> Scenario:
        for event in self.events:
            scenario = scenario.add_event(**event, start=start)
        return scenario


NO_FAULT = Fault("none")


def working_units(scenario: Scenario) -> list[str]:
    return [name for name in (scenario.cmgs.names if scenario.cmgs else ()) if name not in scenario.dead_units]


def dead(units: Sequence[str]) -> Fault:
    return Fault(f"{' + '.join(units)} failed", tuple({"fail": unit} for unit in units)) if units else NO_FAULT


def single_failures(scenario: Scenario) -> list[Fault]:
    return [dead([unit]) for unit in working_units(scenario)]
