"""What a new schedule must respect."""

from typing import TYPE_CHECKING

from acs.maths.specs import Spec

if TYPE_CHECKING:
    from timeline.scenario.schema import Scenario


class Constraints(Spec):
    pass


def check(scenario: "Scenario") -> None:
    """Raises `BadKey` with a full dotted key."""
