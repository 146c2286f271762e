"""The cases of a failure study, and how each is flown."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from acs.cmg.cluster import SPIN
from studies.single_run.verdict import loss_cause
from studies.sweeps.faults import NO_FAULT, Fault, dead, single_failures, working_units
from studies.sweeps.outcome import fly
from timeline import Scenario

MOST_UNITS_FOR_ALL_PAIRS = 6
SWEEP_TIMES = 8


@dataclass(frozen=True)
class Case:
    """One row of `cases.csv`."""

    scenario: str
    fault: str
    fault_start_s: float
    beta_deg: float | None
    saturated: bool
    first_saturation_s: float | None
    control_lost: bool
    first_control_loss_s: float | None
    capacity_Nms: float
    peak_momentum_Nms: float
    margin: float | None  # the least share of the envelope left free; None with no capacity
    thruster_impulse_Ns: float
    peak_attitude_error_deg: float | None
    on_thrusters: bool  # too few units are left to hold three axes, so the thrusters do
    loss_cause: str | None = None
    unmet: list[str] = field(default_factory=list)
    propellant_kg: float = 0.0
    largest_source: str | None = None  # of the momentum at the first saturation, or else at the peak

    @property
    def held(self) -> bool:
        return not (self.saturated or self.control_lost)

    @property
    def passed(self) -> bool:
        return self.held and not self.unmet


@dataclass(frozen=True)
class Trial:
    day: str
    scenario: Scenario
    fault: Fault
    start: float = 0.0
    beta_deg: float | None = None  # None leaves the scenario's own

    def __call__(self) -> Case:
        scenario = self.scenario
        if self.beta_deg is not None:
            scenario = scenario.set({"orbit.beta": f"{self.beta_deg!r} deg"})
        summary = fly(self.fault.applied(scenario, self.start)).summary
        own = scenario.orbit.beta if scenario.orbit else None
        return Case(
            self.day,
            self.fault.name,
            self.start,
            None if own is None else round(math.degrees(own), 9),
            summary.saturated,
            summary.first_saturation_s,
            summary.control_lost,
            summary.first_control_loss_s,
            summary.capacity_Nms,
            summary.peak_momentum_Nms,
            summary.margin if summary.capacity_Nms else None,
            summary.thruster_impulse_Ns,
            summary.peak_attitude_error_deg,
            summary.capacity_Nms == 0 and scenario.uses_thrusters,
            loss_cause(summary),
            summary.unmet,
            summary.propellant_kg,
            summary.shares[0].source if summary.shares else None,
        )


def faults_of(scenario: Scenario) -> Iterator[Fault]:
    """None; each unit; each pair; each gimbal of the first unit stuck; a nozzle of each pair in use frozen."""
    assert scenario.cmgs is not None
    units = working_units(scenario)
    yield NO_FAULT
    yield from single_failures(scenario)
    many = len(units) > MOST_UNITS_FOR_ALL_PAIRS
    yield from map(dead, itertools.pairwise(units) if many else itertools.combinations(units, 2))
    for name, joint in scenario.cmgs.free_joints.items():
        if units and joint != SPIN:
            yield Fault(f"{units[0]}.{name} stuck", ({"stick": f"{units[0]}.{name}"},))
    for pair in dict.fromkeys(scenario.vents[event.vent].pair for event in scenario.events if event.vent):
        if pair:
            yield Fault(f"{pair}.b frozen", ({"freeze": f"{pair}.b"},))


def sweep_times(scenario: Scenario) -> list[float]:
    """Spread over the run, and offset so that they do not all fall at one phase of a whole number of orbits."""
    return [scenario.duration * (index + 0.1) / (SWEEP_TIMES + 0.3) for index in range(SWEEP_TIMES)]
