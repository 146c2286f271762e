"""The scenario: everything about one run, checked, immutable and in SI."""

import functools
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PrivateAttr, SerializeAsAny, StrictStr

from acs.cmg.kinds import CLUSTER_KINDS, Cmgs
from acs.dynamics.arrays import TurningArray
from acs.dynamics.vehicle import Vehicle
from acs.modes import POINTING_MODES
from acs.modes.mode import PointingMode
from acs.momentum.managers import MOMENTUM_MANAGERS
from acs.momentum.managers.manager import MomentumManager
from acs.orbit.elements import Orbit
from acs.orbit.ephemeris import Ephemeris
from acs.settings import Control
from acs.specs.quantities import AngularRate, Duration, MomentumVector, Name, Quaternion, Triple, Unit
from acs.specs.spec import Spec
from acs.thrusters.nozzles import Thrusters
from disturbances.devices import Device
from disturbances.kinds import DEVICE_KINDS
from disturbances.vents import VENT_KINDS, Pair, Vent
from timeline.actions.event import ACTIONS, Event
from timeline.actions.hardware import Hardware, Resource, Tank
from timeline.actions.mode import ModeEvent
from timeline.schema.constraints import Constraints
from timeline.schema.dispersions import Dispersion
from timeline.schema.environment import Environment
from timeline.schema.reading import TimelineReading
from timeline.schema.requirements import Requirements
from timeline.schema.retrieval import Retrieval
from timeline.schema.slew import Slew
from timeline.units.times import read_date

FORMAT = 1
DEFAULT_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)


@functools.lru_cache(maxsize=16)
def _ephemeris(epoch: datetime, orbit: Orbit | None) -> Ephemeris:
    return Ephemeris(epoch, orbit.path(epoch), orbit.beta) if orbit else Ephemeris(epoch)


class Initial(Spec):
    quaternion: Quaternion | None = None
    rate: Annotated[Triple, Unit("rad/s")] | None = None
    momentum: MomentumVector | None = None  # of the cluster, body axes


class ScenarioData(Spec):
    """The keys of a scenario file. `timeline.Scenario` adds the methods that vary them."""

    # Tables that [expected] cannot change: planners measure them on board, or make no use of them.
    ALWAYS_KNOWN: ClassVar = ("orbit", "epoch", "duration", "initial", "cmgs", "chaser")

    format: Literal[1]
    name: Name = "Unnamed scenario"
    description: StrictStr = ""
    epoch: Annotated[datetime, BeforeValidator(read_date)] = DEFAULT_EPOCH
    duration: Duration
    sample: Duration | None = None
    step_angle: Annotated[float, Field(ge=1e-4, le=0.1), Unit("rad")] = 0.02
    stop_rate: AngularRate | None = None

    vehicle: Vehicle
    arrays: Mapping[Name, TurningArray] = {}
    orbit: Orbit | None = None
    initial: Initial = Initial()
    environment: Environment = Environment()
    cmgs: Annotated[SerializeAsAny[Cmgs], BeforeValidator(CLUSTER_KINDS.read)] | None = None
    control: Control = Control()
    thrusters: Thrusters | None = None

    vents: Mapping[Name, Annotated[SerializeAsAny[Vent], BeforeValidator(VENT_KINDS.read)]] = {}
    pairs: Mapping[Name, Pair] = {}
    devices: Mapping[Name, Annotated[SerializeAsAny[Device], BeforeValidator(DEVICE_KINDS.read)]] = {}
    resources: Mapping[Name, Resource] = {}
    tanks: Mapping[Name, Tank] = {}
    events: Annotated[
        tuple[Annotated[SerializeAsAny[Event], BeforeValidator(ACTIONS.read)], ...], Field(fail_fast=True)
    ] = ()
    activities: Mapping[Name, Name] = {}  # a timeline's names for events: the planners', and ours
    choices: Mapping[Name, Annotated[tuple[Name, ...], Field(min_length=1)]] = {}  # each option's values, default first
    options: Mapping[Name, Name] = {}

    retrieval: Retrieval | None = None
    chaser: "ScenarioData | None" = None
    slew: Slew | None = None
    constraints: Constraints | None = None
    requirements: Requirements = Requirements()
    dispersions: Mapping[Name, Dispersion] = {}
    expected: Mapping[Name, Any] | None = None  # dotted key: the value that planners on board believe it has

    assumed: Mapping[Name, StrictStr] = {}  # dotted key: why its value is only assumed
    calibrated: Mapping[Name, StrictStr] = {}  # dotted key: what its value was fitted to

    # What the user wrote, so that a time in orbits follows when the period is varied.
    _document: dict[str, Any] | None = PrivateAttr(None)
    _source: str = PrivateAttr("scenario")
    _timeline: TimelineReading | None = PrivateAttr(None)
    _files: tuple[Path, ...] = PrivateAttr(())  # that `load` read it from, which output must not replace

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ScenarioData) and self.__dict__ == other.__dict__

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        if update:  # or else a later `set` would start from what was written, and undo the update
            copy._document = None
        return copy

    @property
    def source(self) -> str:
        """The file or built-in that it came from."""
        return self._source

    @property
    def timeline_reading(self) -> TimelineReading | None:
        """How `with_timeline` understood the file that its events came from, if they came from one."""
        reading = self._timeline
        return reading if reading and reading.still_describes(self.events) else None

    @property
    def ephemeris(self) -> Ephemeris:
        """Where the vehicle and the Sun are through the run."""
        return _ephemeris(self.epoch, self.orbit)

    @property
    def sky(self) -> Ephemeris:
        """`ephemeris`, by its name in the first release."""
        return self.ephemeris

    @property
    def orbit_period(self) -> float | None:
        """In seconds; None in free space."""
        path = self.ephemeris.path
        return path.period if path else None

    @property
    def sample_period(self) -> float:
        """By default 10 s, or a tenth or hundredth of that for a run so short that it would have few rows."""
        return self.sample or next((period for period in (10.0, 1.0, 0.1) if self.duration >= 100 * period), 0.01)

    @property
    def control_period(self) -> float:
        """Seconds between updates of the controller."""
        return 1 / self.control.rate

    @property
    def pointing_mode(self) -> PointingMode:
        """The mode in which the run begins. By default it is inertial, or off with no cluster."""
        return POINTING_MODES.chosen(self.control.mode or ("inertial" if self.cmgs else "off"))

    @property
    def pointing_modes(self) -> list[PointingMode]:
        """That of the start, then those that events change to."""
        return [self.pointing_mode, *(event.aim.mode for event in self.events if type(event) is ModeEvent)]

    @property
    def mode(self) -> str:
        """The name of `pointing_mode`."""
        return self.pointing_mode.kind

    @property
    def is_controlled(self) -> bool:
        """At some time in the run."""
        if self.cmgs is None or self.pointing_mode.is_controlled:
            return self.cmgs is not None
        return any(mode.is_controlled for mode in self.pointing_modes)

    @property
    def momentum_manager(self) -> MomentumManager:
        """The one that is named, or else the usual one of the first mode that has any."""
        modes = [mode for mode in self.pointing_modes if mode.is_controlled and not mode.manages_momentum]
        usual = next((mode.usual_manager for mode in modes if mode.usual_manager != "off"), "off")
        can_manage = modes and self.cmgs and self.orbit
        return MOMENTUM_MANAGERS.chosen((self.control.momentum_management or usual) if can_manage else "off")

    @property
    def momentum_management(self) -> str:
        """The name of the momentum manager that is flown."""
        return self.momentum_manager.kind

    @property
    def hardware(self) -> Hardware:
        """The parts of the scenario that events name and are checked against."""
        named = (self.vents, self.pairs, self.devices, self.tanks, self.resources)
        return Hardware(self.duration, self.vehicle, self.cmgs, *named, self.epoch, self.orbit is not None, self.arrays)

    @property
    def dead_units(self) -> frozenset[str]:
        """The units that are dead from the start."""
        return frozenset(event.subject for event in self.events if event.action == "fail" and event.start == 0)

    @property
    def uses_thrusters(self) -> bool:
        """Whether it has thrusters that control is allowed to fire."""
        return self.is_controlled and self.thrusters is not None and self.control.thrusters is not False

    @property
    def has_gravity_gradient(self) -> bool:
        """True in orbit, unless `[environment]` switches it off."""
        return self.orbit is not None and self.environment.gravity_gradient is not False


Data = TypeVar("Data", bound=ScenarioData)
