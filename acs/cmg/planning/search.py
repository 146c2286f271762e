"""Plans null motion along the momentum ahead, for any gimballed cluster.

Null motion that climbs the singularity measure stays on its branch until that ends, at a stop or a singularity, though
another may hold the same momentum with room to spare. Branches often join while the cluster is less full, so a change
made early costs nothing.

1. Rehearse the path with no reference. If the cluster holds it with room, there is nothing to do.
2. Otherwise find each branch that holds the momentum at which it went wrong.
3. Rehearse each backward to the present and on to the end. That is a null-motion reference.
4. Rehearse from the present positions along each reference, and keep the trajectory of least cost.

A pair of double-gimbal units has one freedom only, which is searched whole in place of these steps.

Every choice among trajectories, starts and reconfigurations goes by one cost. With s the size of the shortfall in
rotors' momenta, e the attitude error that it leaves, and w_k = 1 / (1 + k / PATIENT_NODES) at node k of n,

    cost = max_k w_k price(e_k) + sum_k w_k ((s_k - s_k-1)+ + RISK_COST / (n sqrt(det A A^T)))

The price of an error is slight within a gate, and 1 beyond it, where thrusters fire or the attitude is lost.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from acs.cmg.cluster import INNER, JOINTS, SPIN, Cluster
from acs.cmg.planning.branches import branches, holding_exactly, unwound
from acs.cmg.planning.pair import pair_reference
from acs.cmg.planning.rehearsal import HELD, Path, Rehearsal, rehearse
from acs.jit.compiling import entry, kernel
from acs.jit.records import Array
from acs.maths.vectors import ZERO, add_scaled, mat, matvec, norm, vec

MOST_BRANCHES = 6  # the least singular of those found: the rest seldom win, and each costs three rehearsals
ROUNDS = 3  # of steps 2 to 4: gravity gradient's cycle peaks twice in an orbit
PATIENT_NODES = 32.0  # what is farther off is less sure, and will be planned again before it comes
ERROR_COST = 0.05  # of an attitude error at the error limit, while it is within its gate
RISK_COST = 0.02  # so that room decides between trajectories that hold, and never outweighs a shortfall
NEARLY_SINGULAR = 0.05  # of det A A^T, a twentieth of the usual: any error in the forecast would then be a shortfall
DEEP = 0.2  # of a rotor's momentum: a branch that holds this much beyond a dead end is another branch


class Tolerance(NamedTuple):
    """What the vehicle can bear. Errors are shares of the error limit."""

    compliance: Array  # (3, 3): the rate of the error, for each N m s that the cluster leaves with the vehicle
    stall_gate: float  # the error from a shortfall at which thrusters fire, or else the attitude is in danger
    crossing_gate: float  # and from a reconfiguration
    has_thrusters: bool


class Trajectory(NamedTuple):
    """One way to fly a path. Each array is by node."""

    reference: Array | None  # of the null motion
    positions: Array
    shortfall: Array  # (n, 3), in rotors' momenta
    miss: Array  # its size, or 0 if it is held
    error: Array  # of the attitude, by the end of that run of misses
    volume: Array
    cost: float
    start: Array | None = None  # where the joints must be put, if not where they are


class Search:
    """The trajectories along a path that are open to a cluster as it is now."""

    def __init__(self, cluster: Cluster, path: Path, tolerance: Tolerance) -> None:
        self.cluster, self.path, self.tolerance = cluster, path, tolerance
        self._here = cluster.joints["position"].copy()
        self._branches: list[Trajectory] = []  # through the first trouble met

    def unguided(self) -> Trajectory:
        """With no null-motion reference."""
        return self._flown(self._here[None], None)[0]

    def from_here(self) -> Trajectory:
        """The best that null motion alone can do."""
        if (reference := self._pair_reference(from_here=True)) is not None:
            return self._flown(self._here[None], reference[None])[0]
        return self._improved(self.unguided())

    def from_anywhere(self) -> Trajectory:
        """The best from any start, for a run that has yet to begin."""
        here = self.from_here()
        if trouble_in(here) is None:
            return here
        others = self.elsewhere(here) + self._flown(branches(self.cluster, self.path.momenta[0], self._here), None)
        for other in sorted(others, key=lambda other: other.cost):
            if other.cost >= here.cost:
                break
            if (start := holding_exactly(self.cluster, other.positions[0], self.path.momenta[0])) is not None:
                return other._replace(start=start)
        return here

    def elsewhere(self, here: Trajectory) -> list[Trajectory]:
        """On the branches that get through the first trouble of `here`, or else that hold the next momentum."""
        if (reference := self._pair_reference(from_here=False)) is not None:
            return self._flown(reference[:1], reference[None])
        return self._branches or self._through(1, here.positions[1])

    def _improved(self, best: Trajectory) -> Trajectory:
        since = 0
        for _ in range(ROUNDS):
            if (node := trouble_in(best, since)) is None:
                break
            through = self._through(node, best.positions[node])
            self._branches = self._branches or through
            if len(self.cluster.free) == 3:  # there is no null motion
                break
            references = np.array([other.positions for other in through])
            references += (unwound(self.cluster, references[:, since], best.positions[since]) - references[:, since])[
                :, None
            ]
            references[:, :since] = best.positions[:since]
            best = _cheapest([best, *self._flown(np.tile(self._here, (len(references), 1)), references)])
            ended = np.flatnonzero(best.miss[node:] == 0)
            since = node + 1 + int(ended[0]) if len(ended) else len(best.miss)
        return best

    def _through(self, node: int, near: Array) -> list[Trajectory]:
        cluster, path = self.cluster, self.path
        ends = branches(cluster, path.momenta[node], near)[:MOST_BRANCHES]
        back, on = (rehearse(cluster, ends, path.part(nodes)) for nodes in (np.s_[node::-1], np.s_[node:]))
        whole = Rehearsal(*(np.concatenate([one[:, :0:-1], two], axis=1) for one, two in zip(back, on, strict=True)))
        return self._priced(whole, whole.positions)

    def _pair_reference(self, from_here: bool) -> Array | None:
        return pair_reference(self.cluster, self.path.momenta - self.cluster.state.dying_momentum, from_here)

    def _flown(self, starts: Array, references: Array | None) -> list[Trajectory]:
        return self._priced(rehearse(self.cluster, starts, self.path, references), references)

    def _priced(self, found: Rehearsal, references: Array | None) -> list[Trajectory]:
        miss, error, costs = np.empty_like(found.volume), np.empty_like(found.volume), np.empty(len(found.volume))
        compliance = self.tolerance.compliance * self.cluster.state.rotor_momentum
        _price(found, self.path.times, compliance, self.tolerance.stall_gate, miss, error, costs)
        each = [None] * len(costs) if references is None else references
        parts = zip(each, found.positions, found.shortfall, miss, error, found.volume, costs.tolist(), strict=True)
        return [Trajectory(*one) for one in parts]


def trouble_in(trajectory: Trajectory, since: int = 0) -> int | None:
    """The node at which the first run of misses is deepest, or deep enough; or else the most nearly singular one."""
    miss, volume = trajectory.miss[since:], trajectory.volume[since:]
    if miss.any():
        first = int((miss > 0).argmax())
        length = int((np.append(miss[first:], 0.0) == 0).argmax())
        return since + first + int(np.minimum(miss[first : first + length], DEEP).argmax())
    return since + int(volume.argmin()) if len(volume) and volume.min() < NEARLY_SINGULAR else None


def needs_planning(cluster: Cluster) -> bool:
    """Wheels have one branch, and three or more whole double-gimbal units without stops can pass any singularity."""
    free = cluster.joints["free"]
    if cluster.state.capacity == 0 or free[SPIN::JOINTS].any():
        return False
    is_roomy = cluster.state.spherical and free[INNER::JOINTS].sum() > 2
    return not is_roomy or has_stops(cluster)


def has_stops(cluster: Cluster) -> bool:
    return bool(np.isfinite(cluster.joints["stop"][cluster.free]).any())


def _cheapest(trajectories: Iterable[Trajectory]) -> Trajectory:
    return min(trajectories, key=lambda trajectory: trajectory.cost)


@kernel
def error_price(error: float, gate: float) -> float:
    return ERROR_COST * error if error < gate else 1.0


@entry
def _price(
    found: Rehearsal, times: Array, compliance: Array, gate: float, miss: Array, error: Array, costs: Array
) -> None:
    count = len(times)
    for trial in range(len(costs)):
        worst, total, before, withheld = 0.0, 0.0, 0.0, ZERO
        for node in range(count):
            shortfall, weight = vec(found.shortfall[trial, node]), 1.0 / (1.0 + node / PATIENT_NODES)
            size = miss[trial, node] = norm(shortfall) if norm(shortfall) > HELD else 0.0
            span = 0.5 * (times[min(node + 1, count - 1)] - times[max(node - 1, 0)])
            withheld = add_scaled(withheld, span, shortfall) if size else ZERO
            error[trial, node] = norm(matvec(mat(compliance), withheld))
            worst = max(worst, weight * error_price(error[trial, node], gate))
            risk = RISK_COST / (count * math.sqrt(found.volume[trial, node] + 1e-3))
            total, before = total + weight * (max(size - before, 0.0) + risk), size
        for node in range(count - 2, -1, -1):
            if miss[trial, node]:
                error[trial, node] = max(error[trial, node], error[trial, node + 1])
        costs[trial] = worst + total
