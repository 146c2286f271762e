"""What events act upon."""

from acs.maths.hermite import HermiteTable
from acs.maths.vectors import Vec3
from disturbances.protocol import Profile
from timeline.actions.aims import Aim
from timeline.actions.berths import Aboard
from timeline.clock import Process


class Spacecraft:
    """This one does nothing, and so serves to rehearse a timeline. A flight gives one that obeys."""

    def play(self, source: str, profile: Profile) -> int:
        """Start a profile now. Returns a handle for `silence`."""
        return 0

    def silence(self, handle: int) -> None:
        """End a profile early."""

    def switch(self, device: str, on: bool) -> None:
        """A device is on while more events have switched it on than off."""

    def feather(self, array: str, angle: float, on: bool) -> None:
        """Begin or end a parking of an array. Of several at once, the latest to begin holds."""

    def begin_slew(self, turns: HermiteTable) -> None:
        """Add these rotation vectors to the commanded attitude."""

    def end_slew(self) -> None:
        """Keep the turn at which the slew ended."""

    def begin_leg(self, aim: Aim, duration: float) -> float:
        """Command the attitudes that `aim` asks for. Returns how long they take, which a rehearsal may not know."""
        return duration

    def end_leg(self) -> None:
        """Keep the attitude at which they ended."""

    def carry(self, event: str, aboard: Aboard) -> None:
        """Fly on with these aboard. The momentum that comes or goes with a body is booked to `event`."""

    def unload(self, event: str, target: Vec3, duration: float) -> Process:
        """Until the thrusters have taken the cluster's momentum to `target`."""
        yield from ()

    def wait_for_rate(self, event: str, rate: float) -> Process:
        """Until the body turns no faster than this. A rehearsal takes it to be so already."""
        yield from ()

    def fail(self, unit: str, event: str) -> None:
        """Cut a unit's power, so that its rotor runs down."""

    def stick(self, gimbal: str) -> None:
        """Lock a gimbal where it is."""

    def wait_for_margin(self, event: str, margin: float, deadline: float) -> Process:
        """Until this share of the capacity is free. A rehearsal takes it to be free already."""
        yield from ()
