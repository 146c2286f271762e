"""The scenario as users hold it, and the two ways to get one."""

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from numpy.typing import ArrayLike

from acs.cmg.assembly import assemble
from acs.controller.equilibrium import Equilibrium
from acs.modes.torque_equilibrium import equilibrium
from acs.specs.quantities import Unit
from disturbances.retrieval.despinner import Despinner, Job
from disturbances.vents.vent import Lever
from timeline.actions.event import Event
from timeline.formats.documents import variations
from timeline.formats.documents.loading import from_file, from_keys
from timeline.formats.documents.matching import Match, matches
from timeline.formats.documents.merging import find, split_key
from timeline.formats.documents.writing import inline, to_toml
from timeline.formats.timelines import with_timeline
from timeline.schema.data import ScenarioData
from timeline.schema.ignored import ignored_settings
from timeline.schema.laws import despinners, job_of
from timeline.schema.left_out import left_out
from timeline.schema.modes import mode_context
from timeline.units.values import Reader


class Scenario(ScenarioData):
    """Everything about one run, checked and in SI. Its attributes are the keys of a scenario file.

    It is made by `load` or `build`, and never changes. The methods that vary it return a new one, checked again.
    """

    chaser: "Scenario | None" = None

    def set(self, values: Mapping[str, Any], *, origin: str = "set") -> Self:
        """With dotted keys changed, as `--set` does: `scenario.set({"orbit.beta": "45 deg"})`. Errors name `origin`."""
        return variations.with_values(self, values, origin)

    def unset(self, *keys: str | Iterable[str]) -> Self:
        """Without these dotted keys or events: `scenario.unset("orbit.beta", "events.m479")`."""
        return self.set({"unset": [key for given in keys for key in ([given] if isinstance(given, str) else given)]})

    def fail(self, unit: str, at: str | float | None = None) -> Self:
        """With a unit dead from the start, or failing later: `fail("cmg1", "2 orbit")` or `fail("cmg1@2 orbit")`."""
        return variations.with_failure(self, unit, at)

    def with_events(self, events: Iterable[Event | Mapping[str, Any]]) -> Self:
        """With these events in place of its own."""
        return self.set({"events": list(events)})

    def add_event(self, **event: Any) -> Self:
        """With one more event, given by the keys of a scenario file."""
        return variations.with_extra_event(self, event, "add_event")

    def with_timeline(self, file: str | os.PathLike[str], *, skip_unknown: bool = False) -> Self:
        """With the events of a spreadsheet (CSV, TSV, xlsx, ods) or an Aerie plan in place of its timed ones.

        `skip_unknown` leaves out the rows that name nothing in the scenario, and lists them in each run's warnings.
        """
        return with_timeline(self, file, skip_unknown)

    def with_controller(self, system: Any, *, initial_state: ArrayLike | None = None) -> Self:
        """With a controller from attitude error, and optionally rate error and cluster momentum, to torque.

        It is a `control.StateSpace`, a `control.TransferFunction`, a `control.nlsys`, whose states start at zero or
        at `initial_state`, or a function `f(t, attitude_error, rate_error, momentum)`.
        """
        return variations.with_controller(self, system, initial_state)

    def to_toml(self) -> str:
        """A self-contained file in SI that gives an equal scenario."""
        return to_toml(self)

    def to_dict(self) -> dict[str, Any]:
        """What `to_toml` writes, as plain data that `build` takes."""
        return variations.plain(self)

    def written(self, key: str) -> str | None:
        """A dotted key's value as the user wrote it, or None if they left it out."""
        value = find(variations.document_of(self), split_key(key))
        if isinstance(value, dict) and "unit" in value:
            return f"{inline(value['value'])} {value['unit']}"
        return value if value is None or isinstance(value, str) else inline(value)

    def matches(self, key: str) -> list[Match]:
        """The `label`, `path` and `value` of all that a dotted key names. It may have wildcards, as a dispersion's."""
        return matches(self, key)

    def quantity(self, written: str | float, unit: str) -> float:
        """A value as its file could have it, in the SI `unit`: `quantity("2 orbit", "s")`. Raises `ValueError`."""
        return float(Reader(self.epoch, self.orbit_period).read(written, Unit(unit)))

    def vent_lever(self, name: str, frozen: Collection[str] = ()) -> Lever:
        """A vent's force and torque per unit thrust, with the `frozen` nozzles of its pair blocked."""
        return self.hardware.lever(name, frozen)

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that `load` read it from."""
        return self._files

    @property
    def warnings(self) -> list[str]:
        """What can be said before it flies: of its timeline file, settings with no effect, and torques left out."""
        reading, absent = self.timeline_reading, left_out(self, float(assemble(self.cmgs).state.capacity))
        notes = [*(reading.warnings if reading else ()), *ignored_settings(self)]
        return notes + [torque.warning for torque in absent if torque.warning]

    @property
    def despinners(self) -> dict[str, Despinner]:
        """The devices that slow a derelict, by name."""
        return despinners(self)

    @property
    def despin_job(self) -> Job:
        """The body, its rate and the goal, as a despinner's `estimate` takes them."""
        return job_of(self)

    @property
    def torque_equilibrium(self) -> Equilibrium:
        """The attitude near the local vertical at which the steady torques balance. It needs an orbit."""
        return equilibrium(mode_context(self))


Source = Scenario | str | os.PathLike[str]
"""Whatever can stand for a scenario: a `Scenario`, a built-in's name or a path."""


def load(source: Source, values: Mapping[str, Any] | None = None) -> Scenario:
    """A built-in scenario by name, a TOML file, or a scenario as it is. `values` changes keys, as `--set` does."""
    if isinstance(source, Scenario):
        return source.set(values) if values else source
    return from_file(Scenario, source, values)


def build(document: Mapping[str, Any] | None = None, **keys: Any) -> Scenario:
    """A scenario from the keys of a scenario file, with no file: `build(extends="skylab", duration="2 orbit")`."""
    return from_keys(Scenario, {**(document or {}), **keys})
