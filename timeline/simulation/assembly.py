"""Builds the compiled loop's state from a scenario."""

from collections.abc import Mapping

import numpy as np

from acs.cmg.cluster import Cluster
from acs.controller.design import Design, assemble_controller
from acs.controller.lean import Lean
from acs.guidance.tracking import Guidance
from acs.jit.records import new_record, new_records
from acs.maths.constants import NEVER, to_ticks
from acs.maths.hermite import STILL
from acs.maths.periods import split_period
from acs.maths.rotations import NO_TURN
from acs.thrusters.nozzles import assemble_jets
from disturbances.protocol import LEVELS, Law
from disturbances.runtime.laws import assemble_laws
from disturbances.runtime.ledger import Account
from disturbances.runtime.scheduled import Knot, Line, Playing, Schedule
from timeline.loop.flight import Flight
from timeline.loop.state import (
    Appendages,
    Body,
    ImpulseTotals,
    Loop,
    Monitors,
    Plant,
    Recorder,
    Sample,
    SampleCursor,
    Shape,
    Surroundings,
)
from timeline.scenario import Scenario
from timeline.simulation.start import Start

GRAVITY_GRADIENT, THRUSTERS = "gravity gradient", "thrusters"


def assemble_flight(
    scenario: Scenario, start: Start, surroundings: Surroundings, design: Design | None, laws: Mapping[str, Law]
) -> Flight:
    control, cluster = scenario.control, start.cluster
    inertia, period = np.array(scenario.vehicle.inertia), scenario.control_period
    torque_limit = float(cluster.state.torque_limit)
    thrusters = scenario.thrusters if scenario.uses_thrusters else None
    loop = Loop(
        plant=_plant(scenario),
        body=new_record(
            Body,
            attitude=start.attitude,
            momentum_inertial=start.total_momentum,
            rate=start.rate,
            inertia=inertia,
            inverse_inertia=np.linalg.inv(inertia),
        ),
        surroundings=surroundings,
        guidance=Guidance(start.nominal, NO_TURN, STILL, STILL),
        controller=assemble_controller(design, control.momentum_bias, inertia, cluster.state.capacity, torque_limit),
        lean=new_record(Lean),
        cluster=cluster,
        jets=assemble_jets(thrusters, scenario.vehicle.mass_center, inertia, torque_limit, control.error_limit, period),
        schedule=Schedule(new_records(Knot, 256), new_records(Playing, 16), new_record(Line, until=NEVER)),
        laws=assemble_laws(list(laws.values()), first_account=2),
        accounts=new_records(Account, 32 + len(laws)),
        totals=new_record(ImpulseTotals),
        trial=new_record(ImpulseTotals),
        monitors=new_record(Monitors, wake_below_rate=-1.0, wake_below_momentum=-1.0, wake_above_usage=np.inf),
        recorder=_recorder(scenario, cluster, len(laws)),
        scratch=np.empty((len(cluster.rotors), 3)),
    )
    if (drives := start.array_drives) is not None:
        angles = np.empty((len(loop.recorder.samples), len(drives)))
        loop = loop._replace(appendages=Appendages(drives, angles, new_record(Shape)))
    return Flight(loop, [GRAVITY_GRADIENT, THRUSTERS, *laws], control.python_controller if design else None)


def _plant(scenario: Scenario) -> Plant:
    inertia = np.array(scenario.vehicle.inertia)
    period, excess = split_period(scenario.control_period)
    return new_record(
        Plant,
        inertia=inertia,
        least_inertia=np.linalg.eigvalsh(inertia)[0],
        gravity_gradient=scenario.has_gravity_gradient,
        controlled=scenario.is_controlled,
        period=period,
        period_excess=excess,
        step_angle=scenario.step_angle,
        saturation_limit=scenario.cmgs.saturation_limit if scenario.cmgs else 1.0,
        error_limit=scenario.control.error_limit,
        measures_margin=scenario.cmgs is not None and scenario.requirements.margin is not None,
    )


def _recorder(scenario: Scenario, cluster: Cluster, law_count: int) -> Recorder:
    period, excess = split_period(scenario.sample_period)
    rows = int(to_ticks(scenario.duration) / (period + excess)) + 3
    joints, levels = np.empty((rows, len(cluster.joints))), np.empty((rows, law_count, LEVELS))
    return Recorder(
        new_records(Sample, rows), joints, levels, new_record(SampleCursor, period=period, period_excess=excess)
    )
