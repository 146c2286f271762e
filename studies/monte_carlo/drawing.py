"""Turns a scenario's dispersions into the scenario of any one case."""

import functools
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from acs.jit.records import Array
from studies.monte_carlo.turning import axis_of, has_unit, is_orientation, turned
from timeline import Dispersion, InputError, Scenario, build

CUT_OFF = 3.0


@dataclass(frozen=True)
class Input:
    """One dispersed value of the scenario."""

    label: str
    path: tuple[str, ...]
    stream: str  # inputs that share one draw the same numbers
    nominal: Array
    unit: str
    dispersion: Dispersion
    centre: Array
    spread: Array

    @property
    def is_inertia(self) -> bool:
        return self.nominal.shape == (3, 3) and not self.is_turned

    @functools.cached_property
    def is_turned(self) -> bool:
        return is_orientation(self.nominal, self.unit) and has_unit(self.dispersion)

    @property
    def columns(self) -> list[str]:
        if self.is_turned:
            rows = [f".{row}" for row in range(len(self.nominal))] if self.nominal.ndim > 1 else [""]
            return [f"{self.label}{row}.about_{axis}_rad" for row in rows for axis in "xyz"]
        suffix = "_" + self.unit.replace("*", "").replace("^", "").replace("/", "_") if self.unit else ""
        parts = ["xx", "yy", "zz"] if self.is_inertia else "xyz" if self.nominal.size == 3 else range(self.nominal.size)
        return [f"{self.label}.{part}{suffix}" for part in parts] if self.nominal.ndim else [self.label + suffix]

    def written(self, value: Array) -> Any:
        """As a scenario file has it."""
        return value.tolist() if self.is_turned else {"value": value.tolist(), "unit": self.unit}

    def draw(self, scenario: Scenario, seed: int, case: int) -> tuple[Array, Array]:
        """The value, and the numbers for `columns`."""
        # Each input of each case has a stream of its own, so no draw depends on any other, nor on who makes it.
        rng = np.random.default_rng([seed, case, zlib.crc32(self.stream.encode())])
        if self.is_turned:
            rows, shared = np.atleast_2d(self.nominal), rng.bit_generator.state
            rotations = []
            for row in rows:
                if self.dispersion.together:
                    rng.bit_generator.state = shared
                rotations.append(self._rotation(row, rng))
            return np.reshape(list(map(turned, rows, rotations)), self.nominal.shape), np.array(rotations)
        value = self._value(scenario, rng)
        if self.nominal.size == 4 and is_orientation(self.nominal, self.unit):
            return value / np.linalg.norm(value), value
        return value, np.diag(value) if self.is_inertia else value

    def _rotation(self, nominal: Array, rng: np.random.Generator) -> Array:
        if self.dispersion.normal is not None:
            return self.spread * axis_of(nominal, _cut_normal(rng, (3,)))
        axis, share = axis_of(nominal, rng.standard_normal(3)), rng.uniform()
        if self.dispersion.between:
            angle = self.centre + self.spread * (2 * share - 1)
        else:  # evenly over a ball of rotations, or a disc of tilts
            angle = self.spread * share ** (1 / (len(nominal) - 1))
        return angle * axis / np.linalg.norm(axis)

    def _value(self, scenario: Scenario, rng: np.random.Generator) -> Array:
        if self.dispersion.tolerances:
            return scenario.pairs[self.path[1]].sample_misalignment(scenario.vehicle.mass_center, rng)
        shape = () if self.dispersion.together else self.centre.shape
        unit_draw = rng.uniform(-1, 1, shape) if self.dispersion.normal is None else _cut_normal(rng, shape)
        value = self.centre + self.spread * unit_draw
        if self.is_inertia:
            axes = np.linalg.eigh(self.nominal)[1]
            tensor = axes * (value.sum() - value) @ axes.T
            return (tensor + tensor.T) / 2
        return np.maximum(value, 0.0) if self.path[-1] == "start" else value


def _key(path: tuple[str, ...]) -> str:
    return ".".join(part if re.fullmatch(r"[\w-]+", part) else f'"{part}"' for part in path)


def _cut_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    while np.abs(values := rng.standard_normal(shape)).max() > CUT_OFF:
        pass
    return np.asarray(values)


class Dispersed:
    """A scenario and its dispersed inputs."""

    def __init__(self, scenario: Scenario) -> None:
        self.source = scenario.source
        self.nominal = build(scenario.to_dict(), dispersions={})
        self.inputs: list[Input] = []
        for name, dispersion in scenario.dispersions.items():
            try:
                self.inputs += self._inputs_of(name, dispersion)
            except ValueError as fault:
                raise InputError(f"{self.source}: dispersions.{name}: {fault}") from None
        # A later dispersion of the same value replaces an earlier one, such as a wildcard's.
        self.inputs = list({given.path: given for given in self.inputs}.values())
        if scenario.dispersions and not self.inputs:
            raise InputError(
                f"{self.source}: dispersions: their keys match nothing that this run uses; "
                "add events or a --timeline, or name other keys"
            )
        if not self.inputs:
            raise InputError(
                f"{self.source}: dispersions: nothing is dispersed; add a table such as "
                '[dispersions.inertia] with key = "vehicle.inertia" and normal = "5 %"'
            )

    def named_path(self, given: Input) -> tuple[str, ...]:
        """With an event's id in place of its index, so that it means the same in another timeline."""
        table, *rest = given.path
        name = self.nominal.events[int(rest[0])].name if table == "events" else ""
        return (table, name, *rest[1:]) if name and not name.isdigit() else given.path

    @functools.cached_property
    def expected(self) -> dict[str, Any]:
        """The planners on board know nominal values, not a case's draws, apart from what they measure."""
        hidden = [given for given in self.inputs if given.path[0] not in Scenario.ALWAYS_KNOWN]
        nominal = {_key(self.named_path(given)): given.written(given.nominal) for given in hidden}
        return nominal | dict(self.nominal.expected or {})

    @property
    def columns(self) -> list[str]:
        return [column for given in self.inputs for column in given.columns]

    def draw(self, seed: int, case: int) -> tuple[dict[str, Any], list[float]]:
        """The changes that make a case, and their values in the order of `columns`."""
        changes, values = {}, []
        for given in self.inputs:
            value, numbers = given.draw(self.nominal, seed, case)
            changes[_key(given.path)] = given.written(value)
            values += np.ravel(numbers).tolist()
        return changes, values

    def case(self, changes: dict[str, Any]) -> Scenario:
        """With those changes, and an [expected] table that hides them from the planners."""
        return self.nominal.set(changes | ({"expected": self.expected} if self.expected else {}))

    def case_and_belief(self, changes: dict[str, Any]) -> tuple[Scenario, Scenario | None]:
        """The same for `simulate`. The belief is made of tables that are checked already, unless the user has one."""
        if self.nominal.expected:
            return self.case(changes), None
        case = self.nominal.set(changes)
        return case, self.nominal.model_copy(update={table: getattr(case, table) for table in Scenario.ALWAYS_KNOWN})

    def _inputs_of(self, name: str, dispersion: Dispersion) -> Iterator[Input]:
        for match in self.nominal.matches(dispersion.key):
            label, path = match.label, match.path
            nominal, unit = _quantity(match.value, label)
            if dispersion.tolerances:
                if path[0] != "pairs" or path[-1] != "misalignment":
                    raise ValueError('tolerances is only for a key like "pairs.NAME.misalignment"')
                if self.nominal.pairs[path[1]].tolerances is None:
                    if "*" in dispersion.key:
                        continue
                    raise ValueError(f"needs a tolerances table in pairs.{path[1]}")
            stream = name if dispersion.together else label
            if is_orientation(nominal, unit) and has_unit(dispersion):
                centre, spread = self._range(dispersion, np.zeros(()), "rad")
            elif nominal.ndim > 1 and not label.endswith("inertia"):
                angle = ', except by an angle, as in normal = "1 deg"' * is_orientation(nominal, unit)
                raise ValueError(f'"{label}" is not a quantity or a vector, so it cannot be dispersed{angle}')
            else:
                centre, spread = self._range(dispersion, nominal, unit)
            yield Input(label, path, stream, nominal, unit, dispersion, centre, spread)

    def _range(self, dispersion: Dispersion, nominal: Array, unit: str) -> tuple[Array, Array]:
        """The centre and the size of the draws, in SI."""
        width = dispersion.uniform if dispersion.normal is None else dispersion.normal
        is_relative = isinstance(width, str) and width.rstrip().endswith(("%", "percent"))
        if nominal.shape == (3, 3):
            if not is_relative:
                raise ValueError('an inertia is dispersed by a percentage, as in normal = "5 %"')
            # The body is stretched along each principal axis, which always leaves a possible tensor.
            moments = np.linalg.eigvalsh(nominal)
            nominal = moments.sum() / 2 - moments
        if dispersion.between:
            low, high = (self.nominal.quantity(bound, unit) for bound in dispersion.between)
            if high < low:
                raise ValueError("between goes from the lower value to the higher; swap them")
            return np.full(nominal.shape, (low + high) / 2), np.array((high - low) / 2)
        if width is None:
            return nominal, np.zeros(())
        in_degrees = unit == "K" and "deg" in str(width)  # a spread of 5 degC is 5 K, not 278 K
        zero = self.nominal.quantity(f"0 {str(width).split()[-1]}", unit) if in_degrees else 0
        size = self.nominal.quantity(width, "" if is_relative else unit) - zero
        if size < 0:
            raise ValueError("a spread cannot be negative")
        return nominal, size * nominal if is_relative else np.array(size)


def _quantity(written: Any, label: str) -> tuple[Array, str]:
    """A value of a resolved scenario as numbers and an SI unit."""
    value, unit = written, ""
    if isinstance(written, dict) and set(written) == {"value", "unit"}:
        value, unit = written["value"], written["unit"]
    elif isinstance(written, str):
        value, _, unit = written.partition(" ")
    try:
        numbers = np.array(None if isinstance(value, int) else value, float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if np.isnan(numbers).any():
        raise ValueError(f'"{label}" is not a quantity or a vector, so it cannot be dispersed')
    return numbers, unit
