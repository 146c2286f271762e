"""Reads quantities, elapsed times and dates as a scenario writes them."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any

from acs.maths.quantities import Unit, plain_numbers
from timeline.scenario.units import conversion, example_unit

_QUANTITY = re.compile(r"\s*([+-]?(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*(.*?)\s*", re.DOTALL)
_CLOCK = re.compile(r"\s*([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?\s*")
_ISO_DATE = re.compile(r"\s*[0-9]{4}-[0-9]{2}-[0-9]{2}")
LONGEST_TEXT = 120


@dataclass(frozen=True)
class Reader:
    """The validation context that turns what a user wrote into SI."""

    epoch: datetime | None = None
    orbit_period: float | None = None

    def read(self, value: Any, unit: Unit) -> Any:
        if isinstance(value, str):
            return self._read_text(value, unit)
        if isinstance(value, dict):
            if set(value) != {"value", "unit"} or not isinstance(value["unit"], str):
                raise ValueError(f'write it as {{ value = [...], unit = "{example_unit(unit.si)}" }}, with both keys')
            return self._convert(value["value"], value["unit"], unit)
        if isinstance(value, time) and unit.si == "s":
            return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
        if isinstance(value, date) and unit.instant:
            return self._since_epoch(value)
        if isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
            if not all(isinstance(item, str) for item in value):
                raise ValueError(f'mixes numbers and text; write {{ value = [...], unit = "{example_unit(unit.si)}" }}')
            return [self._read_text(item, unit) for item in value]
        return self._convert(value, "", unit)

    def _read_text(self, text: str, unit: Unit) -> Any:
        if len(text) > LONGEST_TEXT:
            raise ValueError(f'is {len(text):,} characters long; write a number and a unit, as in "2 {unit.si}"')
        if unit.si == "s" and (clock := _CLOCK.fullmatch(text)):
            return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
        if unit.instant and _ISO_DATE.match(text):
            return self._since_epoch(read_date(text))
        match = _QUANTITY.fullmatch(text.replace("−", "-"))
        if not match or match[2].startswith((",", ".", ":")) or re.match(r"[0-9]+(?![0-9/])", match[2]):
            example = f"1250.5 {example_unit(unit.si)}" if unit.si else "0.5"
            raise ValueError(
                f'cannot read "{text}"; write a number with a decimal point and no commas, as in "{example}"'
            )
        return self._convert(float(match[1]), match[2], unit)

    def _convert(self, value: Any, written: str, unit: Unit) -> Any:
        if not written.strip():
            numbers = plain_numbers(value)
            if "rad" in unit.si and not _is_zero(numbers):
                needed = example_unit(unit.si)
                form = (
                    f'"{value} {needed}"' if isinstance(numbers, float) else f'{{ value = [...], unit = "{needed}" }}'
                )
                raise ValueError(f"an angle or angular rate needs its unit: write {form}, or use {unit.si}")
            return numbers
        factor, offset = conversion(written, unit.si, self.orbit_period)
        numbers = plain_numbers(value, factor)
        return _shifted(numbers, offset) if offset else numbers

    def _since_epoch(self, when: date) -> float:
        assert self.epoch is not None
        elapsed = (read_date(when) - self.epoch).total_seconds()
        if elapsed < 0:
            raise ValueError(f"is before the scenario's epoch, {self.epoch:%Y-%m-%dT%H:%M:%SZ}; move one or the other")
        return elapsed


def read_date(value: Any) -> datetime:
    """A date and time in UTC, which is also what one with no zone is taken to be."""
    try:
        when = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if not isinstance(when, datetime):
            when = datetime.combine(when, time())
        return when.replace(tzinfo=UTC) if when.tzinfo is None else when.astimezone(UTC)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(f'cannot read "{str(value)[:40]}" as a date; write it like 1973-11-23T14:30:00Z') from None


def _is_zero(numbers: Any) -> bool:
    return all(map(_is_zero, numbers)) if isinstance(numbers, tuple) else bool(numbers == 0)


def _shifted(numbers: Any, offset: float) -> Any:
    return tuple(_shifted(number, offset) for number in numbers) if isinstance(numbers, tuple) else numbers + offset
