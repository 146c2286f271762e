"""Parking an array."""

from collections.abc import Collection

from acs.specs.quantities import Angle, Name
from timeline.actions.commands import Commands
from timeline.actions.event import Event
from timeline.actions.hardware import Hardware
from timeline.clock import Process


class FeatherEvent(Event):
    action = "feather"
    noun = "array"

    feather: Name
    angle: Angle = 0.0

    def perform(self, commands: Commands) -> Process:
        """The array turns there at its rate limit, and afterwards goes back to what it was doing."""
        yield from commands.feather(self.feather, self.angle, self.duration)

    @classmethod
    def subjects(cls, hardware: Hardware) -> Collection[str]:
        return hardware.arrays
