"""What the cases of a Monte Carlo study came to."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from acs.jit.records import Array
from studies.monte_carlo import statistics
from timeline import Scenario


@dataclass(frozen=True, eq=False)
class Findings:
    scenario: Scenario
    seed: int
    inputs: dict[str, Array]  # each drawn value by case, in SI
    outputs: dict[str, Array]  # NaN where a case has no value; flags are 0 or 1
    errors: dict[int, str]  # the cases that could not be flown
    traces: Array = field(repr=False)

    @property
    def runs(self) -> int:
        """The number of cases, with any that could not be flown."""
        return len(self.outputs["saturated"])

    @cached_property
    def flown(self) -> Array:
        """Which cases finished."""
        return ~np.isnan(self.outputs["saturated"])

    @property
    def held(self) -> bool:
        """Whether every case flew, with no saturation and no loss of control."""
        return not (self.errors or self.outputs["saturated"].any() or self.outputs["control_lost"].any())

    @property
    def passed(self) -> bool:
        """Whether every case flew, held and met the requirements."""
        return not self.errors and bool(self.outputs["passed"].all())

    def probability(self, flag: str = "saturated") -> statistics.Probability | None:
        """Among the cases that finished; None if none did."""
        return statistics.probability(self.outputs[flag][self.flown])

    def influences(self, output: str = "peak_momentum_Nms") -> list[statistics.Influence]:
        """How much of the variation in `output` each drawn input explains."""
        inputs = (values[self.flown] for values in self.inputs.values())
        return statistics.influences(list(self.inputs), inputs, self.outputs[output][self.flown])
