"""Builds a cluster from its spec, and changes it when something breaks."""

from collections.abc import Collection

import numpy as np

from acs.cmg.cluster import (
    INNER,
    JOINTS,
    LONGEST_TURN,
    NO_PLAN,
    OUTER,
    SPIN,
    Cluster,
    ClusterState,
    Joint,
    LawCall,
    Rotor,
)
from acs.cmg.envelope import capacity, is_spherical
from acs.cmg.kinds import Cmgs
from acs.cmg.steering.calling import install
from acs.cmg.steering.registry import STEERING_LAWS
from acs.jit.records import Array, new_record, new_records

NULL_SHARE = 0.3  # of the rate limit: null motion leaves the rest for torque
LONGEST_NULL_TURN = 0.03  # rad in one period: it keeps the momentum only to the square of this
FULL_SLOPE = (
    0.5  # of the singularity measure, per rad, at which null motion reaches its limit. It settles in a few turns
)


def assemble(spec: Cmgs | None, period: float = 1.0, dead: Collection[str] = ()) -> Cluster:
    """A cluster at its starting angles, to be steered every `period`. The units named in `dead` never spin."""
    names = spec.names if spec else []
    rotors, joints = new_records(Rotor, len(names)), new_records(Joint, JOINTS * len(names))
    cluster = Cluster(rotors, joints, np.empty(0, np.uint64), new_record(ClusterState), new_record(LawCall), NO_PLAN)
    if spec is None:
        return cluster
    rotors["axis"], rotors["zero"] = spec.mounting()
    rotors["side"] = np.cross(rotors["axis"], rotors["zero"])
    rotors["full"] = cluster.state.rotor_momentum = spec.momentum
    rotors["working"] = [name not in dead for name in names]
    by_unit, free = joints.reshape(-1, JOINTS), list(spec.free_joints.values())
    by_unit["free"][:, free] = rotors["working"][:, None]
    by_unit["stop"] = spec.stops()
    by_unit["rate_limit"] = np.minimum(spec.rate_limits(), LONGEST_TURN / period)
    slowest = by_unit["rate_limit"][0, free].min()
    cluster.state.torque_limit = slowest * spec.momentum
    cluster.state.null_rate_limit = min(NULL_SHARE * slowest, LONGEST_NULL_TURN / period)
    cluster.state.null_gain = cluster.state.null_rate_limit / FULL_SLOPE
    install(cluster, STEERING_LAWS.chosen(spec.steering))
    positions = np.zeros(by_unit.shape)
    positions[:, SPIN] = 0.0 if SPIN in free else rotors["working"]
    if spec.start_angles is not None:
        angles = np.reshape(spec.start_angles, (len(names), -1))
        positions[:, : angles.shape[1]] = angles
    place(cluster, positions.ravel())
    return _reassessed(cluster)


def place(cluster: Cluster, positions: Array) -> None:
    """Put every joint at a position at once."""
    joints = cluster.joints
    joints["position"], joints["cos"], joints["sin"] = positions, np.cos(positions), np.sin(positions)
    cluster.state.momentum_body[:] = momentum_at(cluster, positions)


def lock(cluster: Cluster, unit: int, joint: int) -> Cluster:
    """A gimbal sticks where it is. Its rotor still turns, and its other gimbal still works."""
    stuck = cluster.joints[JOINTS * unit + joint]
    stuck.free, stuck.rate = False, 0.0
    return _reassessed(cluster)


def fail(cluster: Cluster, unit: int, spin_down: float) -> Cluster:
    """A unit's gimbals lock, and friction hands its rotor's momentum to the vehicle over `spin_down` seconds."""
    joints = cluster.joints[JOINTS * unit : JOINTS * (unit + 1)]
    joints["free"], joints["rate"] = False, 0.0
    joints["rate"][SPIN] = -joints["position"][SPIN] / spin_down
    cluster.rotors["working"][unit] = False
    return _reassessed(cluster)


def come_to_rest(cluster: Cluster, unit: int) -> Cluster:
    """The end of a failed unit's spin-down."""
    spin = cluster.joints[JOINTS * unit + SPIN]
    spin.position = spin.rate = 0.0
    return _reassessed(cluster)


def momentum_at(cluster: Cluster, positions: Array) -> Array:
    """The cluster's momentum (..., 3) if its joints were at `positions` (..., joint)."""
    return np.einsum("...n,...ni->...i", positions[..., SPIN::JOINTS], _full_momenta(cluster, positions))


def _full_momenta(cluster: Cluster, positions: Array) -> Array:
    """Each rotor's momentum at full speed: `rotor_direction` for many positions at once."""
    rotors, outer, inner = cluster.rotors, positions[..., OUTER::JOINTS, None], positions[..., INNER::JOINTS, None]
    level = np.cos(outer) * rotors["zero"] + np.sin(outer) * rotors["side"]
    return rotors["full"][:, None] * (np.cos(inner) * level + np.sin(inner) * rotors["axis"])


def _reassessed(cluster: Cluster) -> Cluster:
    cluster = cluster._replace(free=np.flatnonzero(cluster.joints["free"]).astype(np.uint64), plan=NO_PLAN)
    state, spins = cluster.state, cluster.joints[SPIN::JOINTS]
    state.capacity, state.spherical = capacity(cluster), is_spherical(cluster)
    state.known_direction[:], state.reconfiguring = 0.0, False
    dying = _full_momenta(cluster, cluster.joints["position"]) * ~cluster.rotors["working"][:, None]
    state.dying_momentum[:], state.dying_rate[:] = spins["position"] @ dying, spins["rate"] @ dying
    if state.capacity == 0.0:  # too few units to steer: park them
        cluster.joints["rate"][cluster.free] = 0.0
    return cluster
