"""What the working units can hold and follow. It is all that a momentum manager knows of a cluster."""

from dataclasses import dataclass, field

import numpy as np

from acs.cmg.cluster import Cluster
from acs.cmg.envelope import reaches
from acs.cmg.planning.pair import is_pair
from acs.cmg.planning.rehearsal import Path
from acs.cmg.planning.search import Search, Tolerance, has_stops, needs_planning
from acs.jit.records import Array

MARGIN = 0.035  # of the limit: what every plan leaves free, for peaks between its samples and errors of the forecast
TORQUE_SHARE = 0.25  # of one unit's torque: a cluster gives much less than that near its envelope or a singularity
FLOOR = 0.8  # of the bias: the momentum that plans try to keep along it. A pair's wall is at this share of that
HALF_FULL = 0.5  # of the limit: below it the envelope's shape cannot matter, and is not worked out


@dataclass(frozen=True)
class Walls:
    """Where the gimbals can go no farther: at each of some nodes of a path, normal . h <= height."""

    nodes: Array
    normals: Array
    heights: Array

    def __len__(self) -> int:
        return len(self.nodes)

    def joined(self, other: "Walls") -> "Walls":
        return Walls(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


NO_WALLS = Walls(np.empty(0, int), np.empty((0, 3)), np.empty(0))


@dataclass(frozen=True)
class UsableEnvelope:
    bias: Array
    limit: float  # the momentum at which the cluster saturates, in the direction in which that is least
    cluster: Cluster | None = field(default=None, kw_only=True)  # without it, a sphere in which any torque can be had
    tolerance: Tolerance | None = field(default=None, kw_only=True)  # without it, the gimbals follow any path

    def room(self, momenta: Array) -> Array:
        """The size at which the cluster saturates along each of `momenta` (n, 3)."""
        room = np.full(len(momenta), self.limit)
        if self.cluster and not self.cluster.state.spherical and self.cluster.state.capacity > 0:
            full = np.linalg.norm(momenta, axis=1) > HALF_FULL * self.limit
            room[full] *= np.maximum(reaches(self.cluster, momenta[full]) / self.cluster.state.capacity, 1.0)
        return room

    @property
    def night_torque(self) -> float:
        """The most [N m] that turning to an offset may ask of the cluster.

        A pair's gimbals must turn as fast as its momentum does, which is fastest where that is least: at the bias.
        """
        if self.cluster is None:
            return np.inf
        least = np.linalg.norm(self.bias) / self.cluster.state.rotor_momentum if is_pair(self.cluster) else 1.0
        return TORQUE_SHARE * float(self.cluster.state.torque_limit) * min(max(float(least), TORQUE_SHARE), 1.0)

    @property
    def has_stops(self) -> bool:
        """Only then are walls worth propellant, for the gimbals can cross a singularity but not a stop."""
        return self.cluster is not None and has_stops(self.cluster)

    def floor(self, cycle: Array, nodes: Array) -> Walls:
        """A pair is singular at zero, and meets its stops beyond. These walls keep it on the side of the bias."""
        if not (self.cluster and is_pair(self.cluster) and self.bias.any()):
            return NO_WALLS
        along, height = floor_of(self.bias, cycle)
        return Walls(nodes, np.tile(-along, (len(nodes), 1)), np.full(len(nodes), -FLOOR * height))

    def walls(self, times: Array, momenta: Array) -> Walls:
        """Where stops or singularities would keep the working units from `momenta` (n, 3), from now on.

        That depends on the whole path, so it is rehearsed. A shortfall that the attitude rides out makes no wall.
        """
        cluster = self.cluster
        if cluster is None or self.tolerance is None or len(times) < 2 or not needs_planning(cluster):
            return NO_WALLS
        search = Search(cluster, path_of(cluster, times, self.clipped(momenta)), self.tolerance)
        best = search.from_anywhere() if cluster.state.may_start_anywhere else search.from_here()
        nodes = 1 + np.flatnonzero(best.error[1:] >= self.tolerance.stall_gate)
        normals = best.shortfall[nodes] / best.miss[nodes, None]
        held = search.path.momenta[nodes] - cluster.state.dying_momentum
        return Walls(nodes, normals, (normals * held).sum(axis=1) - cluster.state.rotor_momentum * best.miss[nodes])

    def clipped(self, momenta: Array) -> Array:
        """`momenta` (n, 3), each drawn in to the saturation limit if it is beyond."""
        sizes, clipped = np.linalg.norm(momenta, axis=1), momenta.copy()
        over = np.flatnonzero(sizes > self.limit)
        clipped[over] *= np.minimum(self.room(momenta[over]) / sizes[over], 1.0)[:, None]
        return clipped


def floor_of(bias: Array, cycle: Array) -> tuple[Array, float]:
    """The direction of `bias`, and how much momentum to keep along it: no more than a `cycle` centred on it does."""
    size = float(np.linalg.norm(bias))
    if size == 0:
        return np.zeros(3), 0.0
    along = cycle @ bias / size
    return bias / size, min(FLOOR * size, size - float(np.ptp(along)) / 2)


def path_of(cluster: Cluster, times: Array, momenta: Array) -> Path:
    """From what the cluster holds now, along the working units' `momenta`. A failed rotor is left turning as it is."""
    whole = momenta + cluster.state.dying_momentum
    if not cluster.state.may_start_anywhere:
        whole[0] = cluster.state.momentum_body
    return Path(times, whole)
