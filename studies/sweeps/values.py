"""The values of a swept key: reading "A,B,C" and ranges, and giving each in SI and in words."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from timeline import InputError, Scenario

MOST_FLIGHTS = 100_000
_NUMBER = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d{1,2})?"
_WITH_UNIT = rf"({_NUMBER})\s*((?!by\s)[^\s\d.:+-].*?)?"
_RANGE = re.compile(rf"{_WITH_UNIT}\s*\.\.\s*{_WITH_UNIT}(?:\s+by\s+{_WITH_UNIT})?")
_VECTOR = re.compile(r"(\[.*\])\s*([^\s\[\]][^\[\]]*)")


def read_values(key: str, text: str) -> list[Any]:
    """From "0,30,60 deg" or "0..60 by 30 deg". A unit that only the last value has is the unit of them all."""
    items = list(_split(text))
    if not all(items):
        raise InputError(f'--vary: {key}: has an empty value; list them as in "{key}=1,2,3"')
    items = [value for item in items for value in _expanded(key, item)]
    last = re.fullmatch(_WITH_UNIT, items[-1]) or _VECTOR.fullmatch(items[-1])
    if last and last[2] and all(re.fullmatch(rf"{_NUMBER}|\[.*\]", item) for item in items[:-1]):
        items[:-1] = [f"{item} {last[2]}" for item in items[:-1]]
    return [_value(key, item) for item in items]


def _split(text: str) -> Iterator[str]:
    """At the commas that are outside brackets and quotes."""
    depth, start = 0, 0
    for mark in re.finditer(r""""[^"]*"|'[^']*'|[][{},]""", text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if mark[0] == "," and depth == 0:
            yield text[start : mark.start()].strip()
            start = mark.end()
    yield text[start:].strip()


def _expanded(key: str, item: str) -> list[str]:
    if not re.match(rf"{_NUMBER}[^/\\]*\.\.", item) and not _RANGE.fullmatch(item):
        return [item]
    match = _RANGE.fullmatch(item)
    units = {unit for unit in match.groups()[1::2] if unit} if match else set()
    if not match or len(units) > 1 or (units and not match[5]) or any(".." in unit for unit in units):
        raise InputError(f'--vary: {key}: cannot read the range "{item}"; write it like "0..60 by 15 deg", in one unit')
    first, last, step = Decimal(match[1]), Decimal(match[3]), abs(Decimal(match[5] or 1))  # so that 0.1 adds up exactly
    if not step or 0 < abs(last - first) < step:
        raise InputError(f'--vary: {key}: "{item}" needs a step that fits in it, as in "0..1 by 0.25"')
    if (count := int(abs(last - first) / step) + 1) > MOST_FLIGHTS:
        raise InputError(f"--vary: {key}: has {count:,} values, and the limit is {MOST_FLIGHTS:,} runs; use fewer")
    numbers = (first + index * step.copy_sign(last - first) for index in range(count))
    return [" ".join([f"{number.normalize():f}", *units]) for number in numbers]


def _value(key: str, item: str) -> Any:
    if vector := _VECTOR.fullmatch(item):
        return {"value": _value(key, vector[1]), "unit": vector[2]}
    try:
        return item if "#" in item else tomllib.loads(f"value = {item}")["value"]
    except (ValueError, RecursionError) as fault:
        if item.startswith(("[", "{")):
            raise InputError(f"--vary: {key}: {item[:60]} is not valid TOML: {fault}") from None
        return item


def in_si(scenario: Scenario, key: str, given: Any = None) -> tuple[Any, str]:
    """A key's value as plain data, and its unit. Of a table, only the keys that are `given`."""
    if isinstance(given, Mapping) and "unit" not in given:
        return {name: in_si(scenario, f"{key}.{name}", value)[0] for name, value in given.items()}, ""
    try:
        value = scenario.matches(key)[0].value
    except (ValueError, IndexError):  # such as an option, which is spent once it has chosen the events
        value = given
    if isinstance(value, Mapping) and value.keys() == {"value", "unit"}:
        return value["value"], value["unit"]
    if isinstance(value, str) and (match := re.fullmatch(r"(-?\d+(?:\.\d+)?(?:e[+-]\d+)?) (\S+)", value)):
        return float(match[1]), match[2]
    return json.loads(json.dumps(value, default=str)), ""


def as_written(value: Any) -> str:
    if isinstance(value, Mapping):
        if value.keys() == {"value", "unit"}:
            return f"{as_written(value['value'])} {value['unit']}"
        return f"{{{', '.join(f'{name} = {as_written(item)}' for name, item in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_written, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower() if type(value) is bool else str(value)
