"""What the optimiser found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studies.histories import vector
from studies.scheduling.odds import Odds
from timeline import Result, Scenario, Summary


@dataclass(frozen=True)
class Move:
    event: str  # its id as scheduled
    id: str  # of the event, or of this part of it, in the new scenario
    share: float
    from_s: float
    to_s: float


@dataclass(frozen=True)
class Findings:
    before: Result
    after: Result
    moves: Sequence[Move]
    bound_peak_Nms: float | None
    bound_gas_Ns: float | None  # None if it is not known
    step_s: float
    flights: int  # schedules that were flown
    other_failures: dict[str, Summary]  # the new schedule, with each other unit failed in place of the one that is
    warnings: Sequence[str]
    dispersed: Odds | None = None  # None if no dispersed case was flown
    search_warnings: Sequence[str] = ()  # those of `warnings` that the new scenario and its flight would not show
    bound_note: str | None = None  # why a bound is missing, or may be far too low

    @property
    def scenario(self) -> Scenario:
        """The new schedule, with its failures and its momentum law."""
        return self.after.scenario

    @property
    def held(self) -> bool:
        """Whether the new schedule flies with no saturation and no loss of control."""
        return self.after.summary.held

    @property
    def passed(self) -> bool:
        """Whether it also meets the requirements."""
        return self.after.summary.passed

    @property
    def drift_Nms(self) -> float:
        """How far the cluster's momentum ends from where it began."""
        momentum = vector(self.after, "h{}_Nms")
        return float(np.linalg.norm(momentum[-1] - momentum[0]))
