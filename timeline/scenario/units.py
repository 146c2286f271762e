"""Converts written units to SI. The grammar is small and has no arithmetic, so no string can make it hang."""

import functools
import re
from importlib.resources import files
from typing import Any

from acs.maths.specs import suggestion

LONGEST_UNIT = 60

_SYMBOLS = str.maketrans(
    {
        "·": "*",
        "⋅": "*",
        "×": "*",
        "²": "2",
        "³": "3",
        "¹": "1",
        "⁻": "^-",
        "−": "-",
        "µ": "u",
        "μ": "u",
        "%": "percent",
    }
)
_FACTOR = re.compile(r"\s*([*/.-]?)\s*(\(?)\s*([A-Za-z_]+)(?:\s*\^\s*([+-]?[0-9])|(-?[0-9]))?\s*(\)?)")
_AS_FORCE = {"lb": "lbf", "lbs": "lbf", "pound": "lbf", "pounds": "lbf", "oz": "ozf"}
_CASELESS = re.compile(r"kg|km|ft|in|lb[sfm]?|hz|hrs?|rad|deg|sec|min|rpm|psia?|btu|[a-z]{4,}")
_KELVIN = {"degC": (1.0, 273.15), "celsius": (1.0, 273.15), "degF": (1 / 1.8, 459.67 / 1.8)}
_EXAMPLES = {"rad": "deg", "rad/s": "deg/s", "": "%"}


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(str(files("timeline.scenario") / "units.txt"))


def example_unit(si: str) -> str:
    return _EXAMPLES.get(si, si)


def conversion(written: str, si: str, orbit_period: float | None = None) -> tuple[float, float]:
    """The factor and offset that take a value in the unit `written` to the unit `si`."""
    if written == si:
        return 1.0, 0.0
    if len(written) > LONGEST_UNIT:
        raise ValueError(f'the unit is {len(written)} characters long; write one like "{example_unit(si)}"')
    factor, offset, orbits = _conversion(written, si)
    if orbits and orbit_period is None:
        raise ValueError('"orbit" is a unit only where an [orbit] table sets the period; give the time in s, min or h')
    return factor * (orbit_period or 1.0) ** orbits, offset


@functools.lru_cache(maxsize=1024)
def _conversion(written: str, si: str) -> tuple[float, float, int]:
    text = re.sub("[°º](?=[CFR]$)|[°º]", "deg", written.strip()).translate(_SYMBOLS).replace("**", "^")
    if si == "K" and text in _KELVIN:
        return *_KELVIN[text], 0
    factors = _factors(text, written)
    orbits = sum(power for name, power in factors if name in ("orbit", "orbits"))
    factors = [("s" if name in ("orbit", "orbits") else name, power) for name, power in factors]
    readings = [factors, [(_AS_FORCE.get(name, name), power) for name, power in factors]]
    if si == "rad/s" and any(name.endswith(("Hz", "hertz")) for name, _ in factors):
        readings.append([*factors, ("revolution", 1)])
    wanted_size, wanted_dimensions = _measure(_factors(si, si))
    for reading in readings:
        size, dimensions = _measure(reading)
        if dimensions == wanted_dimensions:
            return size / wanted_size, 0.0, orbits
    if not si:
        raise ValueError(f'takes a plain number, not one in "{written}"')
    raise ValueError(f'"{written}" has the wrong dimension; use a unit like "{example_unit(si)}"')


def _factors(text: str, written: str) -> list[tuple[str, int]]:
    """Names and powers. Each / divides by one name, or by one bracket of them."""
    text = text.removeprefix("1") if text.startswith("1/") else text
    factors, position, bracket_sign = [], 0, 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match or (match[2] and bracket_sign) or (match[6] and not (bracket_sign or match[2])):
            break
        sign = (-1 if match[1] == "/" else 1) * (bracket_sign or 1)
        bracket_sign = 0 if match[6] else sign if match[2] else bracket_sign
        name = match[3].lower() if _CASELESS.fullmatch(match[3].lower()) and match[3] not in _registry() else match[3]
        factors.append(("Hz" if name == "hz" else name, sign * int(match[4] or match[5] or 1)))
        position = match.end()
    if position < len(text) or bracket_sign:
        raise ValueError(f'cannot read the unit "{written}"; join units with *, / and ^, as in "kg*m^2"')
    return factors


def _measure(factors: list[tuple[str, int]]) -> tuple[float, dict[str, float]]:
    registry = _registry()
    size, dimensions = 1.0, dict[str, float]()
    for name, power in factors:
        if name.startswith("_") or name not in registry or name == "dimensionless":
            known = [unit for unit in registry if not unit.startswith("delta")] + ["kg", "orbit"]
            hint = suggestion(name, known)
            raise ValueError(
                f'no unit called "{name}". ' + (hint if hint.startswith("Did") else "See docs/scenario.md.")
            )
        unit = registry.Unit(registry.get_name(name))
        size *= _in_si(registry, unit) ** power
        for dimension, exponent in unit.dimensionality.items():
            dimensions[dimension] = dimensions.get(dimension, 0) + exponent * power
    return size, {dimension: exponent for dimension, exponent in dimensions.items() if exponent}


def _in_si(registry: Any, unit: Any) -> float:
    in_grams = float(registry.get_root_units(unit)[0])
    return float(f"{in_grams / 1000.0 ** unit.dimensionality['[mass]']:.16g}")
