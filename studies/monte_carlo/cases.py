"""Flies one dispersed case."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acs.jit.records import Array
from studies.monte_carlo.drawing import Dispersed
from studies.study import with_gyros
from timeline import Result, Scenario, simulate

FLAGS = ("saturated", "control_lost", "stopped", "unmet", "passed")
OUTPUTS = (
    *("saturated", "peak_momentum_Nms", "first_saturation_s", "control_lost", "thruster_impulse_Ns"),
    *("peak_attitude_error_deg", "end_s", "stopped", "final_rate_rad_s", "consumed_kg"),
    *("propellant_kg", "unmet", "passed"),
)
BINS = 240


class Flown(NamedTuple):
    inputs: list[float]
    outputs: list[float]  # NaN where there is no value
    trace: list[float]  # the largest momentum, or else rate of turn, in each of BINS parts of the run
    error: str = ""


@dataclass(frozen=True)
class Flier:
    dispersed: Dispersed
    seed: int

    def scenario(self, case: int) -> Scenario:
        return self.dispersed.case(self.dispersed.draw(self.seed, case)[0])

    def __call__(self, case: int) -> Flown:
        nominal = self.dispersed.nominal
        changes, inputs = self.dispersed.draw(self.seed, case)
        try:
            changes["sample"] = nominal.duration / BINS
            scenario, belief = self.dispersed.case_and_belief(changes)
            result = simulate(scenario.model_copy(update={"control": scenario.control.afresh()}), expected=belief)
        except Exception as fault:  # whatever stops one case is recorded, and the rest go on
            return Flown(inputs, [math.nan] * len(OUTPUTS), [math.nan] * BINS, str(fault) or type(fault).__name__)
        return Flown(inputs, _outputs(result), _trace(result, nominal.duration).round(9).tolist())


def _outputs(result: Result) -> list[float]:
    own, gyros = result.summary, with_gyros(result).summary
    values = {name: getattr(gyros if index < 6 else own, name) for index, name in enumerate(OUTPUTS)}
    values["consumed_kg"], values["propellant_kg"] = sum(own.consumed_kg.values()), gyros.propellant_kg
    values["unmet"] = bool(own.unmet or (own.chaser and own.chaser.unmet))
    return [math.nan if value is None else float(value) for value in values.values()]


def _trace(result: Result, duration: float) -> Array:
    bins = np.minimum((result.columns["t_s"].values / duration * BINS + 1e-6).astype(int), BINS - 1)
    trace = np.where(np.arange(BINS) > bins[-1], result.peaks[-1], 0.0)
    np.maximum.at(trace, bins, result.peaks)
    return trace
