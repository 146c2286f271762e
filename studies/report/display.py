"""Numbers and names in a report's sentences and tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from acs.charts.display import Display as Display
from acs.charts.display import Units as Units
from acs.charts.display import number as number
from acs.charts.display import printable as printable
from acs.charts.display import time_unit as time_unit
from acs.maths.constants import STANDARD_GRAVITY

if TYPE_CHECKING:  # the command line imports this file, and must start fast
    from timeline import Scenario


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in "1 case" and "2 cases"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def propellant_mass(impulse: float, scenario: "Scenario") -> float:
    """What the scenario's thrusters use [kg] for an impulse [N s]."""
    return impulse / (STANDARD_GRAVITY * scenario.thrusters.specific_impulse) if scenario.thrusters else 0.0


def propellant(impulse: float, scenario: "Scenario", display: Display) -> str:
    """As in "0.96 kg (471 N s)"."""
    return f"{display.amount(propellant_mass(impulse, scenario), 'mass')} ({display.amount(impulse, 'impulse')})"


def propellant_headers(display: Display) -> tuple[str, str]:
    return display.label("Propellant", "mass"), display.label("Impulse", "impulse")


def propellant_cells(impulse: float, scenario: "Scenario", display: Display) -> tuple[str, str]:
    return display.number(propellant_mass(impulse, scenario), "mass"), display.number(impulse, "impulse")


def pointing_error(degrees: float | None) -> str:
    """With a third figure from 1 deg, so that an error just past the usual limit does not read as the limit."""
    return number(degrees, 3 if degrees and degrees >= 1 else 2)


def elapsed(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    unit, size = time_unit(seconds)
    return f"{number(seconds / size)} {unit}"


def encodable(text: str, stream: object) -> str:
    """`text` with an escape, such as \\u0394, for each character that the stream's encoding lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
