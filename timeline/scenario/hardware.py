"""The nozzles and resources that a scenario's names stand for. The flight and its forecasts must agree on them."""

from collections.abc import Collection

from disturbances.vents.vent import Lever
from timeline.scenario.events import Event
from timeline.scenario.schema import Scenario

USUALLY_FROZEN = "b"  # the weaker nozzle, which leaves the worse torque


def lever_of(scenario: Scenario, name: str, frozen: Collection[str] = ()) -> Lever:
    """A vent's force and torque per unit thrust."""
    vent, mass_center = scenario.vents[name], scenario.vehicle.mass_center
    if vent.pair:
        return scenario.pairs[vent.pair].lever(mass_center, frozen, vent.expansion)
    return vent.lever(mass_center)


def nozzle_of(scenario: Scenario, event: Event) -> tuple[str, str]:
    """The pair and the side that a freeze or a thaw acts on."""
    pair, _, side = event.subject.rpartition(".")
    return (event.subject, USUALLY_FROZEN) if event.subject in scenario.pairs else (pair, side)


def resource_of(scenario: Scenario, event: Event) -> str | None:
    return event.resource or (scenario.vents[event.vent].resource if event.vent else None)


def is_timed(scenario: Scenario, event: Event) -> bool:
    """Whether it has an end of its own, rather than lasting as long as the run."""
    return bool(event.duration or event.amount or (event.vent and not scenario.vents[event.vent].continuous))
