"""The joint positions that hold one momentum fall into branches, which stops and singularities part."""

import math

import numpy as np

from acs.cmg.cluster import INNER, JOINTS, SPIN, Cluster
from acs.cmg.planning.rehearsal import HELD, STEP, settle
from acs.jit.records import Array

TRIES = 24  # scattered starts: enough to find all six branches of three single gimbals
ROUNDS, LAST_ROUNDS = 3, 50  # of null motion: for each try, and for positions from which a run begins
SAME_BRANCH = 0.5  # rad: tries that settle nearer than this, in every joint, have found one branch


def branches(cluster: Cluster, momentum: Array, near: Array) -> Array:
    """The least singular joint positions of each branch that holds `momentum`, or nearly does; the best first."""
    positions, shortfall, volume = settle(cluster, _scattered(cluster, momentum, near), momentum, ROUNDS)
    order, miss = np.argsort(-volume), np.linalg.norm(shortfall, axis=1)
    found = positions[order[miss[order] < miss.min() + 0.5 * STEP]]
    alike = np.abs(unwound(cluster, found[:, None], found[None]) - found[None]).max(axis=2) < SAME_BRANCH
    return unwound(cluster, found[~np.tril(alike, -1).any(axis=1)], near)


def best_configuration(cluster: Cluster, momentum: Array) -> Array:
    """The least singular joint positions that hold `momentum`, or that come nearest to it."""
    now = cluster.joints["position"]
    if len(cluster.free) == 0:
        return now.copy()
    positions, shortfall, volume = settle(cluster, _scattered(cluster, momentum, now), momentum, ROUNDS, exact=True)
    miss = np.linalg.norm(shortfall, axis=1)
    volume[0] *= 1.1  # the mounting's own zero is kept unless another is plainly better
    best = positions[np.argmax(np.where(miss <= miss.min() + 1e-6, volume, -1.0))]
    # Null motion that was left unfinished would disturb the first minutes of the run.
    finished = settle(cluster, best[None], momentum, LAST_ROUNDS, exact=True)
    if np.linalg.norm(finished.shortfall) <= miss.min() + 1e-6:
        best = finished.positions[0]
    return unwound(cluster, _upright(cluster, best), now)


def holding_exactly(cluster: Cluster, positions: Array, momentum: Array) -> Array | None:
    """`positions`, corrected so that a run which begins from them is not set turning. None if they cannot be."""
    found = settle(cluster, positions[None], momentum, 0, exact=True)
    return found.positions[0] if np.linalg.norm(found.shortfall) < HELD**4 else None


def unwound(cluster: Cluster, positions: Array, near: Array) -> Array:
    """`positions`, with each gimbal that has no stops put within half a turn of `near`."""
    return np.where(is_endless(cluster), near + (positions - near + math.pi) % math.tau - math.pi, positions)


def is_endless(cluster: Cluster) -> Array:
    """Which joints are free gimbals with no stops."""
    return np.asarray(np.isinf(cluster.joints["stop"]) & cluster.joints["free"])


def _scattered(cluster: Cluster, momentum: Array, first: Array) -> Array:
    """`first`, then a low-discrepancy spread. The units are taken in an order of geometry, not of their numbers."""
    free, starts = cluster.free, np.tile(first, (TRIES, 1))
    facing = (cluster.rotors["zero"] + 0.7 * cluster.rotors["axis"]) @ momentum
    free = free[np.argsort(facing[free // JOINTS], kind="stable")]
    spread = (np.arange(1, TRIES)[:, None] * np.sqrt(np.arange(len(free)) * 2.0 + 2.3)) % 1
    starts[1:, free] = 0.9 * np.minimum(cluster.joints["stop"][free], math.pi) * (2 * spread - 1)
    return starts


def _upright(cluster: Cluster, positions: Array) -> Array:
    """Two gimbals without stops can point a rotor in two ways. This is the one with the inner angle within 90 deg."""
    units = positions.reshape(-1, JOINTS).copy()
    over = is_endless(cluster).reshape(-1, JOINTS)[:, :SPIN].all(axis=1) & (np.cos(units[:, INNER]) < 0)
    units[over, :SPIN] = math.pi + units[over, :SPIN] * (1, -1)
    return units.ravel()
