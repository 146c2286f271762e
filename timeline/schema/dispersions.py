"""What a Monte Carlo study varies."""

from typing import Annotated, Self

from pydantic import Field, StrictFloat, StrictStr, model_validator

from acs.specs.quantities import Flag, Name
from acs.specs.spec import Spec

# Its unit is that of the key that it disperses, so it is read when the study starts.
Written = Annotated[StrictStr | StrictFloat, Field(union_mode="left_to_right")]


class Dispersion(Spec):
    """How a Monte Carlo study draws the values that `key` names."""

    key: Name  # dotted; * stands for every vent in use, timed event, device or pair
    normal: Written | None = None  # one standard deviation, cut off at three; an angle turns an attitude or direction
    uniform: Written | None = None  # either way
    between: tuple[Written, Written] | None = None  # uniform, in place of the value
    tolerances: Flag | None = None  # a pair's misalignment, from its mounting tolerances
    together: Flag = False  # one draw for every match and component

    alternatives = ((("normal",), ("uniform",), ("between",), ("tolerances",)),)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.normal is None and self.uniform is None and self.between is None and not self.tolerances:
            raise ValueError("says nothing of the spread; give one of normal, uniform, between or tolerances = true")
        return self
