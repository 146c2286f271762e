"""The cluster's momentum ahead, as far as the vehicle can tell on board."""

import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from acs.budget import Course, centring_momentum
from acs.horizon import Manoeuvres, momentum_with
from acs.maths.records import Array
from timeline.planning.foresight import Foresight, Push
from timeline.processes.venting import Venting
from timeline.run import Run

STEPS = 64


class Forecast:
    def __init__(self, run: Run, venting: Venting) -> None:
        assert run.sky.path is not None
        self._run, self._venting = run, venting
        self.ahead = np.linspace(0, run.sky.path.period, STEPS + 1)
        self._agenda = Agenda(run) if run.scenario.momentum_management == "predictive" else None
        self.planned: Manoeuvres = {}  # by the predictive law

    def course(self) -> Course:
        return self._run.course(self._run.clock.seconds + self.ahead)

    def off_centre(self, course: Course) -> Array:
        """How far the gravity-gradient cycle is from its bias [N m s, body axes]."""
        bias = np.array(self._run.scenario.control.momentum_bias)
        return np.asarray(
            course.free_momentum(self._run.flight.loop.body.momentum)[0] - centring_momentum(course, bias)
        )

    def total_momentum(self, course: Course) -> Array:
        """Inertial, less gravity gradient's: with open vents, any unloading and, for the predictive law, the agenda."""
        loop, impulses = self._run.flight.loop, self._venting.impulse_ahead(course.times)
        if self._agenda:
            impulses += self._agenda.impulses(course.times)
        impulses[0] += loop.jets.firing.to_unload
        return np.asarray(loop.body.momentum + course.gathered(impulses))

    def dying_momentum(self, course: Course) -> Array:
        """What failed rotors still hold (n, 3)."""
        state = self._run.flight.loop.cluster.state
        spin_left = np.linalg.norm(state.dying_momentum) / (np.linalg.norm(state.dying_rate) + 1e-300)
        return np.asarray(
            state.dying_momentum + np.minimum(course.times - course.times[0], spin_left)[:, None] * state.dying_rate
        )

    def working_momentum(self) -> Array:
        """Of the working units over the next orbit, with the manoeuvres that are planned or under way."""
        run, course = self._run, self.course()
        total = self.total_momentum(course)
        momentum = momentum_with(course, self.planned, total) if self.planned else course.free_momentum(total)
        if run.manoeuvre and not self.planned:
            night, points = run.manoeuvre
            momentum += course.response(night, momentum) @ points.ravel()
        return np.asarray(momentum - self.dying_momentum(course))


class Agenda:
    """The vents that have yet to open, and the torques that have yet to end. Faults are not foreseen."""

    def __init__(self, run: Run) -> None:
        self._run, self._foresight = run, Foresight(run.scenario)
        self._pushes = self._foresight.pushes()
        self._spans_read = 0

    def impulses(self, edges: Array) -> Array:
        return self._foresight.impulses(self._coming(edges[0], edges[-1]), edges, known_at=edges[0])

    def _coming(self, now: float, until: float) -> list[Push]:
        spans = self._run.journal.spans[self._spans_read :]
        self._spans_read += len(spans)
        near = bisect.bisect(self._pushes, until, key=lambda push: push.start)
        left = list(self._left(self._pushes[:near], Counter(span.id for span in spans if span.kind == "vent"), now))
        self._pushes[:near] = left
        # A vent that is overdue is waiting for margin or for a resource, and may open at any moment.
        return [replace(push, start=max(push.start, now)) if push.event.vent else push for push in left]

    @staticmethod
    def _left(pushes: list[Push], opened: Counter[str], now: float) -> Iterator[Push]:
        for push in pushes:
            if opened[push.event.name] > 0:
                opened[push.event.name] -= 1
            elif push.event.vent or push.end > now:
                yield push
