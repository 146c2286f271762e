"""The scenario: everything about one run, checked, immutable and in SI."""

import functools
import os
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, SerializeAsAny, StrictStr

from acs.cmg.kinds import CLUSTER_KINDS, Cmgs
from acs.maths.quantities import AngularRate, Duration, MomentumVector, Name, Quaternion, Triple, Unit
from acs.maths.specs import Spec
from acs.orbit import Orbit
from acs.settings import Control
from acs.sky import Sky
from acs.thrusters import Thrusters
from acs.vehicle import Vehicle
from disturbances.devices import Device
from disturbances.kinds import DEVICE_KINDS
from disturbances.vents import VENT_KINDS, Pair, Vent
from timeline.scenario.constraints import Constraints
from timeline.scenario.dispersions import Dispersion
from timeline.scenario.environment import Environment
from timeline.scenario.events import Event, Resource, Tank
from timeline.scenario.retrieval import Retrieval
from timeline.scenario.times import read_date

if TYPE_CHECKING:
    from control import StateSpace

FORMAT = 1
DEFAULT_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)


@functools.lru_cache(maxsize=16)
def _sky(epoch: datetime, orbit: Orbit | None) -> Sky:
    return Sky(epoch, orbit.path(epoch), orbit.beta) if orbit else Sky(epoch)


class Initial(Spec):
    quaternion: Quaternion | None = None
    rate: Annotated[Triple, Unit("rad/s")] | None = None
    momentum: MomentumVector | None = None  # of the cluster, body axes


class Scenario(Spec):
    """Made by `load` or `build`. The methods that vary it return a new one, checked again."""

    format: Literal[1]
    name: Name = "Unnamed scenario"
    description: StrictStr = ""
    epoch: Annotated[datetime, BeforeValidator(read_date)] = DEFAULT_EPOCH
    duration: Duration
    sample: Duration | None = None
    step_angle: Annotated[float, Field(ge=1e-4, le=0.1), Unit("rad")] = 0.02
    stop_rate: AngularRate | None = None

    vehicle: Vehicle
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
    events: Annotated[tuple[Event, ...], Field(fail_fast=True)] = ()
    choices: Mapping[Name, Annotated[tuple[Name, ...], Field(min_length=1)]] = {}  # each option's values, default first
    options: Mapping[Name, Name] = {}

    retrieval: Retrieval | None = None
    chaser: "Scenario | None" = None
    constraints: Constraints | None = None
    dispersions: Mapping[Name, Dispersion] = {}

    assumed: Mapping[Name, StrictStr] = {}  # dotted key: why its value is only assumed
    calibrated: Mapping[Name, StrictStr] = {}  # dotted key: what its value was fitted to

    # What the user wrote, so that a time in orbits follows when the period is varied.
    _document: dict[str, Any] | None = PrivateAttr(None)
    _source: str = PrivateAttr("scenario")
    _files: tuple[Path, ...] = PrivateAttr(())  # that `load` read it from, which output must not replace

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.__dict__ == other.__dict__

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
    def sky(self) -> Sky:
        return _sky(self.epoch, self.orbit)

    @property
    def orbit_period(self) -> float | None:
        path = self.sky.path
        return path.period if path else None

    @property
    def sample_period(self) -> float:
        """By default 10 s, or a tenth or hundredth of that for a run so short that it would have few rows."""
        return self.sample or next((period for period in (10.0, 1.0, 0.1) if self.duration >= 100 * period), 0.01)

    @property
    def control_period(self) -> float:
        return 1 / self.control.rate

    @property
    def mode(self) -> str:
        return self.control.mode or ("inertial" if self.cmgs else "off")

    @property
    def is_controlled(self) -> bool:
        return self.cmgs is not None and self.mode != "off"

    @property
    def momentum_management(self) -> str:
        if not self.is_controlled or self.orbit is None or self.mode == "torque-equilibrium":
            return "off"
        return self.control.momentum_management or ("reactive" if self.mode == "solar-inertial" else "off")

    @property
    def uses_thrusters(self) -> bool:
        return self.is_controlled and self.thrusters is not None and self.control.thrusters is not False

    @property
    def has_gravity_gradient(self) -> bool:
        return self.orbit is not None and self.environment.gravity_gradient is not False

    # These import as they run, because the modules that build scenarios import this one.

    def set(self, values: Mapping[str, Any]) -> "Scenario":
        """With dotted keys changed, as `--set` does: `scenario.set({"orbit.beta": "45 deg"})`."""
        from timeline.scenario.variations import with_values

        return with_values(self, values)

    def unset(self, *keys: str | Iterable[str]) -> "Scenario":
        return self.set({"unset": [key for given in keys for key in ([given] if isinstance(given, str) else given)]})

    def fail(self, unit: str, at: str | float | None = None) -> "Scenario":
        """With a unit dead from the start, or failing later: `fail("cmg1", "2 orbit")` or `fail("cmg1@2 orbit")`."""
        from timeline.scenario.variations import with_failure

        return with_failure(self, unit, at)

    def with_events(self, events: Iterable[Event | Mapping[str, Any]]) -> "Scenario":
        """With these events in place of its own."""
        return self.set({"events": list(events)})

    def add_event(self, **event: Any) -> "Scenario":
        """With one more event, given by the keys of a scenario file."""
        from timeline.scenario.variations import with_extra_event

        return with_extra_event(self, event, "add_event")

    def with_timeline(self, file: str | os.PathLike[str]) -> "Scenario":
        """With the events of a CSV, TSV or xlsx file in place of its timed ones."""
        from timeline.tables import with_timeline

        return with_timeline(self, file)

    def with_controller(self, system: "StateSpace") -> "Scenario":
        """With a controller from attitude error, rate error and optionally cluster momentum, to torque."""
        from timeline.scenario.variations import with_controller

        return with_controller(self, system)

    def to_toml(self) -> str:
        """A self-contained file in SI that gives an equal scenario."""
        from timeline.scenario.writing import to_toml

        return to_toml(self)
