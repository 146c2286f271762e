"""What a scenario can say about the controller."""

import copy
import math
import pickle
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from acs.controller.python_controller import PythonController
from acs.dynamics.vehicle import Inertia
from acs.jit.records import Array
from acs.specs.quantities import AngularRate, Duration, Flag, MomentumVector, PositiveAngle, Series, Unit
from acs.specs.spec import BadKey, Spec

Matrix = Annotated[tuple[Series, ...], Unit("")]

USUAL_BANDWIDTH = 0.15  # rad/s, and rad per period below 1 Hz: 40 samples to a cycle, so the hold costs little phase


def _python_controller(given: Any) -> PythonController:
    if not isinstance(given, PythonController | str):
        raise ValueError("is set by Scenario.with_controller; give the controller to that")
    return PythonController(given) if isinstance(given, str) else given


# It is dumped as itself, so that a scenario rebuilt from its keys keeps the code.
Python = Annotated[PythonController, PlainValidator(_python_controller), PlainSerializer(lambda own: own, Any)]


class LinearSystem(Spec):
    """A user's controller, in SI: from attitude error, and optionally rate error and momentum, to torque."""

    a: Matrix = ()
    b: Matrix = ()
    c: Matrix = ()
    d: Matrix
    sample_time: Duration | None = None  # None if continuous

    @model_validator(mode="after")
    def _check(self) -> Self:
        states, inputs = len(self.a), len(self.d[0]) if self.d else 0
        if len(self.d) != 3 or inputs not in (3, 6, 9):
            raise BadKey(
                "d",
                "needs 3 rows (torque about x, y, z) and 3 columns (attitude error), 6 with the rate error, "
                "or 9 with the cluster's momentum",
            )
        shapes = {"a": (states, states), "b": (states, inputs), "c": (3 if states else 0, states), "d": (3, inputs)}
        for name, (rows, columns) in shapes.items():
            if [len(row) for row in getattr(self, name)] != [columns] * rows:
                raise BadKey(name, f"must be {rows} x {columns} for {states} states and {inputs} inputs")
        return self

    def matrices(self) -> tuple[np.ndarray, ...]:
        states, inputs = len(self.a), len(self.d[0])
        shapes = ((states, states), (states, inputs), (3, states), (3, inputs))
        return tuple(np.reshape(m, shape) for m, shape in zip((self.a, self.b, self.c, self.d), shapes, strict=True))


class ControllerSettings(Spec):
    alternatives = ((("controller",), ("python_controller",)),)

    rate: Annotated[float, Field(ge=1e-3, le=1e4), Unit("Hz")] = 1.0
    bandwidth: AngularRate | None = None
    damping: Annotated[float, Field(ge=0.1, le=5), Unit("")] = 0.8
    design_inertia: Inertia | None = None  # what the controller takes the inertia to be; by default the truth
    controller: LinearSystem | None = None
    python_controller: Python | None = None
    feed_forward: Flag = True
    error_limit: PositiveAngle = math.radians(1)
    momentum_bias: MomentumVector = (0.0, 0.0, 0.0)
    max_offset: Annotated[float, Field(gt=0, le=math.radians(20)), Unit("rad")] = math.radians(10)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bandwidth and self.bandwidth > self.rate / max(1.0, 2 * self.damping):
            most = self.rate / max(1.0, 2 * self.damping)
            raise BadKey("bandwidth", f"is too fast for control at {self.rate:g} Hz; keep it to {most:.3g} rad/s")
        own = self.controller or self.python_controller
        sample_time = own.sample_time if own else None
        if sample_time and not math.isclose(sample_time * self.rate, 1.0, rel_tol=1e-6):
            raise BadKey("rate", f'must match the controller\'s sample time: set it to "{1 / sample_time:g} Hz"')
        return self

    @property
    def natural_frequency(self) -> float:
        """The `bandwidth` [rad/s], or else the usual one, which falls with a control rate under 1 Hz."""
        return self.bandwidth or USUAL_BANDWIDTH * min(self.rate, 1.0)

    @property
    def has_own_controller(self) -> bool:
        """Whether the user has replaced the built-in law."""
        return self.controller is not None or self.python_controller is not None

    def afresh(self) -> Self:
        """With a copy of any Python controller, so that a run leaves no state behind for the next."""
        try:
            return copy.deepcopy(self) if self.python_controller else self
        except pickle.PicklingError:  # it can still be flown in this process
            return self

    def feed_forward_inertia(self, true_inertia: Array) -> Array | None:
        """What the feed-forward takes the inertia to be, or None if it is off."""
        return np.array(self.design_inertia or true_inertia) if self.feed_forward else None
