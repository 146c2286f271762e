"""What the cluster can hold through the day, and what thrusters can take off it, as a linear program sees them."""

import numpy as np

from acs.cmg.assembly import assemble
from acs.cmg.cluster import JOINTS, SPIN
from acs.cmg.envelope import is_spherical, reaches, spread_directions
from acs.jit.records import Array
from timeline import Scenario

_BETWEEN_NORMALS = 1.02  # a corner may lie 8 deg from the nearest of 300 directions, and so 1 % further out


class Envelope:
    """The saturation limit's convex hull at each time, with each failed unit gone from the moment that it fails."""

    def __init__(self, scenario: Scenario, times: Array) -> None:
        assert scenario.cmgs is not None
        self._share = scenario.cmgs.saturation_limit
        failures = sorted((event.start, event.fail) for event in scenario.events if event.fail)
        self._failed = np.searchsorted([start for start, _ in failures], np.maximum(times, 0.0), "right")
        self.clusters = {
            count: assemble(scenario.cmgs, dead=[unit for _, unit in failures[:count]]) for count in set(self._failed)
        }
        self._hulls: dict[int, tuple[Array, Array]] = {}

    @property
    def fewest_units(self) -> int:
        return min(int(cluster.rotors["working"].sum()) for cluster in self.clusters.values())

    @property
    def holds_three_axes(self) -> bool:
        return all(cluster.state.capacity > 0 for cluster in self.clusters.values())

    def radii(self) -> Array:
        """At each time, that of a sphere which holds all that is within the limit [N m s]."""
        radii = np.empty(len(self._failed))
        for count, cluster in self.clusters.items():
            farthest = (
                cluster.state.capacity if is_spherical(cluster) else _BETWEEN_NORMALS * self._hull(count)[1].max()
            )
            radii[self._failed == count] = self._share * farthest
        return radii

    def faces(self, when: Array, directions: Array) -> tuple[Array, Array]:
        """The normal and distance [N m s] of the face that each direction meets, at the times indexed by `when`."""
        normals, distances = directions.copy(), np.empty(len(when))
        for count, cluster in self.clusters.items():
            own = self._failed[when] == count
            if is_spherical(cluster):
                distances[own] = cluster.state.capacity
            else:
                hull, heights = self._hull(count)
                nearest = (directions[own] @ hull.T / heights).argmax(axis=1)
                normals[own], distances[own] = hull[nearest], heights[nearest]
        return normals, self._share * distances

    def _hull(self, count: int) -> tuple[Array, Array]:
        if count not in self._hulls:
            cluster = self.clusters[count]
            # Wheels make flat faces, each square to two of their axes.
            flats = np.cross(cluster.rotors["zero"][:8, None], cluster.rotors["zero"][None, :8]).reshape(-1, 3)
            flats = flats[np.linalg.norm(flats, axis=1) > 1e-6]
            normals = np.r_[flats / np.linalg.norm(flats, axis=1, keepdims=True), spread_directions(300)]
            if (cluster.free % JOINTS == SPIN).all():  # Samples of the surface would miss its corners.
                wheels = cluster.rotors[cluster.rotors["working"]]
                heights = np.abs(normals @ wheels["zero"].T) @ wheels["full"]
            else:
                heights = (normals @ (normals * reaches(cluster, normals)[:, None]).T).max(axis=1)
            self._hulls[count] = normals, heights
        return self._hulls[count]


def unit_rows(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300))


def thruster_arms(scenario: Scenario) -> Array:
    """Angular impulse [N m s, body axes] for each newton second of each nozzle. With none, of six imagined ones."""
    thrusters = scenario.thrusters
    if thrusters is None or not scenario.uses_thrusters:
        return np.r_[np.eye(3), -np.eye(3)]
    return thrusters.torques(scenario.vehicle.mass_center) / thrusters.thrust
