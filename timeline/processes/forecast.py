"""The cluster's momentum over the next orbit, as far as the vehicle can tell on board."""

import numpy as np

from acs.budget import Course, centring_momentum
from acs.maths.records import Array
from timeline.processes.venting import Venting
from timeline.run import Run

STEPS = 64


class Forecast:
    def __init__(self, run: Run, venting: Venting) -> None:
        assert run.sky.path is not None
        self._run, self._venting = run, venting
        self.ahead = np.linspace(0, run.sky.path.period, STEPS + 1)

    def course(self) -> Course:
        return self._run.course(self._run.clock.seconds + self.ahead)

    def off_centre(self, course: Course) -> Array:
        """How far the gravity-gradient cycle is from its bias [N m s, body axes]."""
        bias = np.array(self._run.scenario.control.momentum_bias)
        return np.asarray(
            course.free_momentum(self._run.flight.loop.body.momentum)[0] - centring_momentum(course, bias)
        )

    def working_momentum(self) -> Array:
        """With the vents that are open, the manoeuvre and the unloading under way, and without any dying rotor."""
        run, course = self._run, self.course()
        loop, state = run.flight.loop, run.flight.loop.cluster.state
        vented = np.einsum("nij,nj->ni", course.to_inertial[1:], self._venting.impulse_ahead(course.times))
        impulse = np.vstack(
            [np.zeros(3), np.cumsum(vented, axis=0) + course.to_inertial[0] @ loop.jets.firing.to_unload]
        )
        momentum = course.free_momentum(loop.body.momentum, impulse)
        if run.manoeuvre:
            night, points = run.manoeuvre
            momentum += course.response(night, momentum) @ points.ravel()
        spin_left = np.linalg.norm(state.dying_momentum) / (np.linalg.norm(state.dying_rate) + 1e-300)
        return np.asarray(
            momentum - state.dying_momentum - np.minimum(self.ahead, spin_left)[:, None] * state.dying_rate
        )
