"""A liquid pushed through an orifice into vacuum (Smith 1970, Appendix A)."""

import math
from typing import Literal, Self

from pydantic import model_validator

from acs.maths.quantities import Density, Flow, Length, Pressure
from acs.maths.specs import BadKey
from disturbances.vents.vent import Discharge, Vent


class LiquidVent(Vent):
    kind: Literal["liquid"] = "liquid"
    pressure: Pressure
    density: Density = 1000.0
    diameter: Length | None = None
    flow: Flow | None = None

    alternatives = (*Vent.alternatives, (("diameter",), ("flow",)))

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if not (self.diameter or self.flow):
            raise BadKey("diameter", "is missing: give the orifice's diameter, or the flow")
        return self

    def natural_discharge(self, duration: float | None, amount: float | None, horizon: float) -> Discharge:
        speed = math.sqrt(2 * self.pressure / self.density)
        flow = self.flow or self.density * speed * math.pi * (self.diameter or 0.0) ** 2 / 4
        return self.steady_for(flow * speed, flow, duration, amount, horizon)
