"""The nonlinear loop as a `control.interconnect`, made from the kernels that the compiled run uses."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from acs.cmg.cluster import momentum_ahead
from acs.cmg.steering.enforcement import steer
from acs.controller.design import as_state_space
from acs.controller.execution import momentum_rate_for
from acs.controller.plant import signal
from acs.guidance.tracking import Tracking, compare, guide
from acs.jit.records import Array
from acs.maths.rotations import quat
from acs.maths.vectors import mat, vec
from timeline.errors import InputError
from timeline.forecast.momentum import Forecast
from timeline.forecast.setting import Setting
from timeline.scenario import Scenario
from timeline.schema.laws import laws_of
from timeline.simulation.assembly import assemble_flight
from timeline.simulation.start import starting_state
from timeline.simulation.stepping import Stepper

if TYPE_CHECKING:
    from control import InterconnectedSystem, NonlinearIOSystem

QUATERNION = ["qx", "qy", "qz", "qw"]
MOTION = QUATERNION + signal("rate", "momentum")
TRACKING = signal("error", "rate_error", "target_rate", "target_acceleration")
SENSED = signal("error", "rate_error", "excess")


class Blocks(NamedTuple):
    system: "InterconnectedSystem"
    initial_state: Array


def interconnect(scenario: Scenario) -> Blocks:
    """The loop of vehicle, guidance, controller and steering, sampled at the control rate.

    Its input is a further torque in body axes; its outputs are the quaternion, body rate and cluster momentum.
    The vehicle feels the environment, and the devices that are on throughout. What the timeline does is left out:
    other events, faults after the start, momentum management and thrusters.
    """
    import control

    if not scenario.is_controlled:
        raise InputError(f"{scenario.source}: control is off, so there is no loop; add [cmgs] or set control.mode")
    for name, array in scenario.arrays.items():
        if array.rate is None:
            raise InputError(
                f"{scenario.source}: arrays.{name}: follows the Sun, and the blocks have no drive for that; "
                "give it a steady rate, or use simulate"
            )
    parts = _Parts(scenario)
    controller, memory = parts.controller()
    system = control.interconnect(
        [parts.vehicle(), parts.guidance(), controller, parts.steering()],
        inplist=signal("disturbance"),
        inputs=signal("disturbance"),
        outlist=MOTION,
        outputs=MOTION,
        name="loop",
    )
    return Blocks(system, np.r_[parts.stepper.state(), memory])


def _always_on(scenario: Scenario) -> set[str]:
    whole_run = (event for event in scenario.events if (event.duration or math.inf) >= scenario.duration)
    return {event.subject for event in whole_run if event.action == "device" and event.start == 0}


class _Parts:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.period, setting = scenario, scenario.control_period, Setting(scenario)
        start = starting_state(scenario, Forecast(scenario, setting))
        laws = laws_of(scenario, start.rate)
        self.design = scenario.pointing_mode.controller(setting.mode_context)
        flight = assemble_flight(scenario, start, setting.surroundings(laws.values()), self.design, laws)
        self.loop, self.stepper = flight.loop, Stepper(flight, laws, _always_on(scenario), setting.eclipses)
        self.angles, self.rates = (
            [f"{name}_{joint}" for joint in flight.cluster.free] for name in ("joint", "joint_rate")
        )

    def _block(self, name: str, output: Any, inputs: list[str], outputs: list[str], **more: Any) -> "NonlinearIOSystem":
        import control

        return control.nlsys(
            more.pop("update", None), output, inputs=inputs, outputs=outputs, name=name, dt=self.period, **more
        )

    def vehicle(self) -> "NonlinearIOSystem":
        def update(time: float, state: Array, inputs: Array, _: Any) -> Array:
            return self.stepper.step(time, self.period, state, inputs[:3], inputs[3:])

        def output(time: float, state: Array, inputs: Array, _: Any) -> Array:
            return np.r_[state[:4], self.stepper.rate_and_momentum(time, state), state[7 : 7 + len(self.angles)]]

        states = QUATERNION + signal("total") + self.angles + self.stepper.level_names
        inputs = signal("disturbance") + self.rates
        return self._block("vehicle", output, inputs, MOTION + self.angles, update=update, states=states)

    def guidance(self) -> "NonlinearIOSystem":
        def output(time: float, _: Array, inputs: Array, __: Any) -> Array:
            tracking = compare(guide(self.loop.guidance, time), quat(inputs), vec(inputs[4:]))
            return np.r_[np.ravel(tracking), inputs[7:] - self.scenario.control.momentum_bias]

        return self._block("guidance", output, MOTION, TRACKING + signal("excess"))

    def controller(self) -> tuple["NonlinearIOSystem", Array]:
        """And its first state."""
        if (own := self.scenario.control.python_controller) is None:
            linear = as_state_space(self.design.gains, self.period)
            linear.update_names(inputs=SENSED)
            return linear, np.zeros(linear.nstates) if self.design.first_state is None else self.design.first_state
        step, memory = own.sampled(self.period)

        def output(time: float, state: Array, inputs: Array, _: Any) -> Any:
            return step(time, state.copy(), inputs.reshape(3, 3).copy())[0]

        def update(time: float, state: Array, inputs: Array, _: Any) -> Array:
            return step(time, state.copy(), inputs.reshape(3, 3).copy())[1]

        dynamics = {"update": update, "states": len(memory)} if len(memory) else {}
        return self._block("controller", output, SENSED, signal("torque"), **dynamics), memory

    def steering(self) -> "NonlinearIOSystem":
        cluster, regulation = self.loop.cluster, self.loop.controller.regulation

        def output(time: float, _: Array, inputs: Array, __: Any) -> Array:
            tracking, momentum = Tracking(*map(vec, inputs[3:15].reshape(4, 3))), self.stepper.place_joints(inputs[15:])
            wanted = momentum_rate_for(regulation, vec(inputs), tracking, mat(self.loop.body.inertia), vec(momentum))
            momentum_ahead(cluster, 0.0)
            steer(cluster, wanted, self.period, time)
            return cluster.joints["rate"][cluster.free]

        return self._block("steering", output, signal("torque") + TRACKING + self.angles, self.rates)
