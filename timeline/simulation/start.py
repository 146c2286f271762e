"""The state in which a run begins."""

from dataclasses import dataclass

import numpy as np

from acs.cmg.assembly import assemble, place
from acs.cmg.cluster import Cluster
from acs.cmg.planning.branches import best_configuration
from acs.dynamics.array_drives import pose
from acs.jit.records import Array, Records
from acs.maths.hermite import HermiteTable
from acs.maths.rotations import matrix_of
from timeline.errors import InputError
from timeline.forecast.momentum import Forecast
from timeline.scenario import Scenario
from timeline.simulation.opening import Opening, chosen_opening


@dataclass(frozen=True)
class Start:
    nominal: HermiteTable  # the pointing mode's attitude through the run
    attitude: Array
    rate: Array
    cluster: Cluster
    total_momentum: Array  # inertial axes
    opening: Opening | None  # if the scenario left the momentum to be chosen
    array_drives: Records | None


def starting_state(scenario: Scenario, forecast: Forecast) -> Start:
    setting, initial = forecast.setting, scenario.initial
    cluster, opening = assemble(scenario.cmgs, scenario.control_period, scenario.dead_units), None
    if scenario.cmgs and scenario.cmgs.start_angles is None:
        momentum, mode = np.array(initial.momentum or scenario.control.momentum_bias), scenario.pointing_mode
        cluster.state.may_start_anywhere = True
        if initial.momentum is None and mode.is_controlled and not mode.manages_momentum:
            opening = chosen_opening(scenario, forecast, cluster)
            momentum = opening.momentum
        place(cluster, best_configuration(cluster, momentum))
        if initial.momentum and cluster.state.capacity > 0:
            _check_held(scenario, cluster, momentum)
    own = np.array(scenario.vehicle.inertia) @ setting.rate
    drives = setting.drives(scenario) if scenario.arrays else None
    if drives is not None:
        inertia, internal = pose(drives, 0.0, np.empty((len(drives), 3)))
        own += inertia @ setting.rate + internal
    total = matrix_of(setting.attitude) @ (own + cluster.state.momentum_body)
    return Start(setting.nominal, setting.attitude, setting.rate, cluster, total, opening, drives)


def _check_held(scenario: Scenario, cluster: Cluster, momentum: Array) -> None:
    if np.linalg.norm(cluster.state.momentum_body - momentum) > 1e-3 * cluster.state.rotor_momentum:
        raise InputError(
            f"{scenario.source}: initial.momentum: the working units cannot hold {np.linalg.norm(momentum):,.6g} N m s "
            f"in that direction; keep it below about {cluster.state.capacity:,.6g} N m s"
        )
