"""A dump that evaporates: a fixed history of flow, scaled by the amount."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from acs.maths.constants import STANDARD_GRAVITY
from acs.maths.quantities import Duration, Series, Unit
from acs.maths.specs import BadKey
from disturbances.vents.vent import Discharge, Vent


class DumpVent(Vent):
    kind: Literal["dump"] = "dump"
    times: Annotated[Series, Unit("s")]
    flows: Annotated[Series, Unit("kg/s")]
    specific_impulse: Duration

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if len(self.times) < 2 or self.times[0] != 0 or (np.diff(self.times) <= 0).any():
            raise BadKey("times", "must start at 0 and rise, with at least two values")
        if len(self.flows) != len(self.times) or min(self.flows) < 0 or max(self.flows) == 0:
            raise BadKey("flows", f"needs {len(self.times)} values, one for each time, none negative and not all zero")
        return self

    def natural_discharge(self, duration: float | None, amount: float | None, horizon: float) -> Discharge:
        flows = np.array(self.flows)
        history = Discharge(np.array(self.times), STANDARD_GRAVITY * self.specific_impulse * flows, flows)
        factor = (amount or self.amount or history.mass) / history.mass
        history = history.scaled(factor, factor)
        return history if duration is None else history.between(0.0, duration)
