"""Near the local vertical, leaning so that gravity gradient cancels the steady torques."""

import math
from typing import Literal

import numpy as np

from acs.controller.design import Design
from acs.controller.equilibrium import Equilibrium, torque_equilibrium
from acs.controller.lean_design import equilibrium_design
from acs.guidance import pointing
from acs.maths.hermite import HermiteTable
from acs.modes.mode import ModeContext, PointingMode
from acs.specs.spec import BadKey

MOST_ECCENTRIC = 0.05  # the law is designed for a circular orbit
ORBIT_SAMPLES = 48
INSTEAD = 'use control.mode = "local-vertical"'


class TorqueEquilibrium(PointingMode):
    kind: Literal["torque-equilibrium"] = "torque-equilibrium"
    manages_momentum = True
    holds_attitude = True

    def attitude_table(self, context: ModeContext, end: float) -> HermiteTable:
        return pointing.local_vertical(context.ephemeris, equilibrium(context).to_local, end)

    def controller(self, context: ModeContext) -> Design:
        flown = equilibrium(context)
        assumed = equilibrium(context, as_designed=True) if context.control.design_inertia else flown
        return equilibrium_design(flown, assumed, context.capacity(), context.control)

    def check(self, context: ModeContext) -> None:
        if not context.has_gravity_gradient:
            raise BadKey("environment.gravity_gradient", f"is what {self.kind} mode leans on; turn it on, or {INSTEAD}")
        path = context.ephemeris.path
        assert path is not None
        radii = np.linalg.norm(path.states(np.linspace(0, path.period, ORBIT_SAMPLES, endpoint=False))[0], axis=1)
        if (eccentricity := np.ptp(radii) / (radii.max() + radii.min())) > MOST_ECCENTRIC:
            problem = f"has an eccentricity of {eccentricity:.2g}, too much for {self.kind} mode"
            raise BadKey("orbit", f"{problem}; keep it to {MOST_ECCENTRIC}, or {INSTEAD}")
        equilibrium(context)
        if context.control.design_inertia:
            equilibrium(context, as_designed=True)


def equilibrium(context: ModeContext, as_designed: bool = False) -> Equilibrium:
    """The torque equilibrium of the vehicle, or of the one that its controller is designed for."""
    if as_designed not in context.equilibria:
        context.equilibria[as_designed] = _solved(context, as_designed)
    return context.equilibria[as_designed]


def _solved(context: ModeContext, as_designed: bool) -> Equilibrium:
    control, path = context.control, context.ephemeris.path
    assert path is not None
    key = "control.design_inertia" if as_designed else "vehicle.inertia"
    inertia = np.array(control.design_inertia if as_designed else context.vehicle.inertia)
    # It is sought near `control.attitude`, as that of a body whose axes are turned by it.
    near, steady = context.to_frame, context.steady_torque()
    balance = near @ inertia @ near.T, math.tau / path.period, near @ control.momentum_bias
    found = torque_equilibrium(*balance, lambda to_local: near @ steady(to_local @ near))
    if context.has_visitors:  # a station cannot choose them, so it leans as it can and leaves the rest to thrusters
        found = found or Equilibrium(np.eye(3), balance[1], balance[0], balance[2], np.zeros((3, 3)))
    if found is None:
        problem = "cannot balance the steady torques at any attitude near the local vertical"
    elif (axis := found.weak_axis) and not context.has_visitors:
        problem = f"gives almost no torque in {axis}, because two of the moments of inertia are nearly equal"
    else:
        return found._replace(to_local=found.to_local @ near)
    raise BadKey(key, f"gravity gradient {problem}; {INSTEAD}, with torquers or thrusters")
