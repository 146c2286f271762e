"""The momentum budget: cluster momentum ahead, to first order in the attitude offsets of a night manoeuvre."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from acs.jit.records import Array, packed
from acs.maths.hermite import STILL, HermiteTable, sample, table_through
from acs.maths.rotations import NO_TURN, Quat
from acs.momentum.tracing import add_offsets, gather, gather_gradient, pose, respond, stiffen

SPANS = 8  # cubic pieces in one manoeuvre
FREE_POINTS = SPANS - 1  # its spline's control points, after it is made to start and end at rest
NOWHERE = np.empty((0, 3))  # the positions of a trajectory with no gravity gradient


@dataclass(frozen=True)
class ReferenceTrajectory:
    """The nominal flight at a set of times. Arrays run over time first."""

    times: Array
    to_inertial: Array
    rate: Array  # body axes
    inertia: Array
    position: Array | None = None  # from Earth's centre, body axes; None with no gravity gradient

    def free_momentum(self, total_momentum: Array, impulse: Array | float = 0.0) -> Array:
        """Cluster momentum (n, 3) with no manoeuvre, from the total at the first time and other inertial `impulse`."""
        return self.in_body(total_momentum + impulse + self.gradient_impulse) - self.rate @ self.inertia

    def total_momentum(self, cluster_momentum: Array) -> Array:
        """Of vehicle and cluster in inertial axes, when the cluster holds this at the first time."""
        return np.asarray(self.to_inertial[0] @ (cluster_momentum + self.inertia @ self.rate[0]))

    @functools.cached_property
    def gradient_impulse(self) -> Array:
        """What gravity gradient has added (n, 3) since the first time, in inertial axes."""
        impulse = np.zeros((len(self.times), 3))
        if self.position is not None:
            times, to_inertial, inertia = map(packed, (self.times, self.to_inertial, self.inertia))
            gather_gradient(times, to_inertial, packed(self.position), inertia, impulse)
        return impulse

    @functools.cached_property
    def stiffness(self) -> Array:
        """Gravity gradient's inertial torque (n, 3, 3) per unit of attitude offset."""
        stiffness = np.zeros((len(self.times), 3, 3))
        if self.position is not None:
            stiffen(packed(self.to_inertial), packed(self.position), packed(self.inertia), stiffness)
        return stiffness

    def in_body(self, inertial: Array) -> Array:
        return np.einsum("nji,nj->ni", self.to_inertial, inertial)

    def part(self, which: slice | Array) -> "ReferenceTrajectory":
        """The trajectory at some of its times."""
        arrays = ("times", "to_inertial", "rate", "position")
        return replace(self, **{name: values[which] for name in arrays if (values := getattr(self, name)) is not None})

    def retimed(self, times: Array) -> "ReferenceTrajectory":
        return self if times is self.times else replace(self, times=times)

    def gathered(self, impulses: Array) -> Array:
        """The running inertial sum (n, 3) of body-axis `impulses` (n - 1, 3), one for each interval."""
        total = np.zeros((len(self.times), 3))
        gather(packed(self.to_inertial), packed(impulses), total)
        return total

    def turned(self, offset: Array, offset_rate: Array) -> "ReferenceTrajectory":
        """The trajectory flown with these rotation vectors (n, 3) added to its attitude: no longer to first order."""
        to_inertial, rate = self.to_inertial.copy(), self.rate.copy()
        position = None if self.position is None else self.position.copy()
        add_offsets(packed(offset), packed(offset_rate), to_inertial, rate, NOWHERE if position is None else position)
        return ReferenceTrajectory(self.times, to_inertial, rate, self.inertia, position)

    def integral(self, values: Array) -> Array:
        """The running integral over time, by trapezoids."""
        steps = (self.times[1:] - self.times[:-1]).reshape(-1, *[1] * (values.ndim - 1))
        total = np.zeros_like(values)
        np.cumsum(0.5 * steps * (values[1:] + values[:-1]), axis=0, out=total[1:])
        return total

    def response(self, night: "Night", momentum: Array) -> Array:
        """Change of cluster momentum (n, 3, 3 FREE_POINTS) per unit of each control point, about `momentum`."""
        response = np.zeros((len(self.times), 3, 3 * FREE_POINTS))
        along = (self.times, self.to_inertial, self.rate, self.inertia, self.stiffness, momentum)
        respond(*map(packed, (*along, *night.shapes(self.times), response)))
        return response


@dataclass(frozen=True)
class MomentumForecast:
    """The momentum ahead if nothing manages it. Times before 0 stand for the day before."""

    reference: ReferenceTrajectory
    total: Array  # (n, 3) inertial momentum, apart from what gravity gradient adds
    dying: Array | float = 0.0  # (n, 3) held by failed rotors, body axes

    @property
    def cluster_momentum(self) -> Array:
        """(n, 3) in body axes."""
        return self.reference.free_momentum(self.total)


@dataclass(frozen=True)
class Night:
    """A window for offsets. They follow a cubic B-spline, so no offset exceeds the largest control point."""

    dusk: float
    dawn: float

    def table(self, points: Array) -> HermiteTable:
        """The manoeuvre with control points (FREE_POINTS, 3), which are rotation vectors."""
        values, slopes = _spline_nodes()
        step = (self.dawn - self.dusk) / SPANS
        return table_through(self.dusk, step, values @ points, slopes @ points / step)

    def points_flown(self, time: float) -> int:
        """How many control points shape the manoeuvre up to `time`, and so can no longer change."""
        if time <= self.dusk:
            return 0
        return min(int(SPANS * (time - self.dusk) / (self.dawn - self.dusk)) + 2, FREE_POINTS)

    def accelerations(self) -> Array:
        """The offset's acceleration (n, FREE_POINTS) per unit of each control point, wherever it can be greatest."""
        return _spline_curvatures() * (SPANS / (self.dawn - self.dusk)) ** 2

    def shapes(self, times: Array) -> tuple[Array, Array]:
        """Offset and offset rate (n, FREE_POINTS) per unit of each control point."""
        return sample(HermiteTable(float(self.dusk), SPANS / (self.dawn - self.dusk), _unit_nodes()), times)


@functools.cache
def _spline_nodes() -> tuple[Array, Array]:
    """Value and slope at each knot, per control point. The ends are at zero and at rest."""
    below, at, above = (np.eye(SPANS + 1, FREE_POINTS, k) for k in (-2, -1, 0))
    values, slopes = (below + 4 * at + above) / 6, (above - below) / 2
    values[[0, -1]] = slopes[[0, -1]] = 0.0
    return values, slopes


@functools.cache
def _unit_nodes() -> Array:
    return np.stack(_spline_nodes(), axis=1)


@functools.cache
def _spline_curvatures() -> Array:
    """At the ends of each span, between which it is linear. Where two spans agree it is given once."""
    values, slopes = _spline_nodes()
    rise, before, after = 6 * np.diff(values, axis=0), slopes[:-1], slopes[1:]
    return np.unique(np.r_[rise - 4 * before - 2 * after, 2 * before + 4 * after - rise].round(12) + 0.0, axis=0)


def reference_trajectory(
    times: Array,
    positions: HermiteTable | None,
    nominal: HermiteTable,
    inertia: Array,
    slewed: Quat = NO_TURN,
) -> ReferenceTrajectory:
    """The trajectory along `nominal`, turned by `slewed`. Without `positions` there is no gravity gradient."""
    to_inertial, rate = np.empty((len(times), 3, 3)), np.empty((len(times), 3))
    position = None if positions is None else np.empty((len(times), 3))
    pose(
        packed(times), nominal, slewed, positions or STILL, to_inertial, rate, NOWHERE if position is None else position
    )
    return ReferenceTrajectory(times, to_inertial, rate, inertia, position)


def centring_momentum(reference: ReferenceTrajectory, bias: Array) -> Array:
    """The cluster momentum at the start of `reference` that centres its cycle on `bias`."""
    miss = np.einsum("nij,nj->ni", reference.to_inertial, bias - reference.free_momentum(np.zeros(3)))
    total = reference.integral(miss)[-1] / (reference.times[-1] - reference.times[0])
    return np.asarray(total @ reference.to_inertial[0] - reference.inertia @ reference.rate[0])
