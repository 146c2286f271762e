"""The reactive momentum law. It knows the measured momentum and gravity gradient, and nothing of the vents to come.

At dusk it chooses the control points p of the night's attitude offset, through which gravity gradient unloads the
cluster, as Skylab did (Kennel, NTRS 19720005933). To first order the momentum is h = h0 + B p, and p minimises

    mean_next_orbit |h - bias|^2 + SLEW_COST mean_night |B p|^2 + mean_night ((|h0| / limit)^2 (B p . h0) / |h0|)^2
        + (OFFSET_COST limit / max_offset)^2 mean |p|^2

If that asks too much torque, the torque is given a cost too. The result is scaled back to the largest offset and
torque, and until the momentum keeps inside the cluster's usable envelope.

At a saturation, and where there is no night to do it with, or only a short one, thrusters give the impulse of least
propellant with which the coming orbit fits (`acs.momentum.fitting`).
"""

from typing import Literal

import numpy as np

from acs.cmg.planning.usable_envelope import MARGIN
from acs.jit.records import Array
from acs.momentum.budget import FREE_POINTS, Night, ReferenceTrajectory
from acs.momentum.fitting import coming_orbit, fitting_impulse, fitting_times
from acs.momentum.horizon import INSTANT, STEPS, Aims
from acs.momentum.managers.manager import Decision, MomentumManager, Situation

NIGHT_SAMPLES = 32  # four to each span of the spline
SLEW_COST = 0.03  # small, so that a night does most of the job, yet no momentum is swung about for a trifle
OFFSET_COST = 0.03  # the largest offset, or torque, is worth flying to mend this share of the limit
ROOM_FOR_VENTS = 0.12  # of the limit: what it leaves free for what it cannot foresee
SHORT_NIGHT = 0.3  # of an orbit. What a night can shed falls as its length squared, and below this it falls behind
REVIEW = 0.5  # of an orbit, between looks ahead when there are no nights: one cycle of gravity gradient


class Reactive(MomentumManager):
    kind: Literal["reactive"] = "reactive"

    def decide(self, situation: Situation) -> Decision | None:
        night, aims, thrusters = situation.night, situation.aims, situation.thrusters
        if situation.cause == "dusk" and night:
            reference = situation.reference(aims.refined(planning_times(night, aims.period)))
            return Decision({night: plan_night(reference, night, reference.total_momentum(situation.momentum), aims)})
        if thrusters is None:
            return None
        match situation.cause:
            case "saturation":
                return Decision(unload=_unloading(situation, thrusters.unload_to * situation.capacity / aims.limit))
            case "dawn" if night and night.dusk > 0 and night.dawn - night.dusk < SHORT_NIGHT * aims.period:
                return _logged(_unloading(situation, 1.0), "left by a short night")
            case "no night" | "as asked":
                review = situation.now + REVIEW * aims.period
                has_night = bool(situation.nights) and situation.nights[0].dusk < review + aims.period
                impulse = _unloading(situation, 1 - ROOM_FOR_VENTS)
                return _logged(impulse, "for want of a night", None if has_night else review)
        return None


def _logged(impulse: Array | None, why: str, again_at: float | None = None) -> Decision:
    log = None if impulse is None else ("thruster unloading", f"{np.linalg.norm(impulse):.4g} N m s, {why}")
    return Decision(unload=impulse, log=log, again_at=again_at)


def _unloading(situation: Situation, level: float) -> Array | None:
    aims, thrusters = situation.aims, situation.thrusters
    assert thrusters is not None
    span = max(min(aims.period, aims.end - situation.now), 1.0)
    reference = situation.reference(fitting_times(situation.now, span, aims, thrusters))
    cycle = coming_orbit(reference, situation.planned, situation.momentum)
    impulse = fitting_impulse(reference, cycle, aims, thrusters, level)
    return impulse if np.linalg.norm(impulse) > 0.1 * MARGIN * aims.limit else None


def planning_times(night: Night, period: float) -> Array:
    """The night, and one whole orbit after it."""
    dark = night.dusk + (night.dawn - night.dusk) / NIGHT_SAMPLES * np.arange(NIGHT_SAMPLES)
    return np.concatenate([dark, night.dawn + period * np.arange(STEPS + 1) / STEPS])


def plan_night(reference: ReferenceTrajectory, night: Night, total_momentum: Array, aims: Aims) -> Array:
    """Control points (FREE_POINTS, 3) that centre the next orbit's cycle on the bias."""
    free, limit = reference.free_momentum(total_momentum), aims.limit
    response, sizes = reference.response(night, free), np.linalg.norm(free, axis=1)
    dawn = int(reference.times.searchsorted(night.dawn + INSTANT))
    dark, after, steps = slice(1, dawn), slice(dawn, None), np.diff(reference.times, prepend=night.dusk)
    steps[dark] /= night.dawn - night.dusk
    steps[after] /= aims.period
    weighted = response * np.sqrt(steps)[:, None, None]
    # Moving momentum outward matters most where the cluster is already full.
    crowding = np.minimum(sizes[dark] / limit, 1.0) ** 2 / np.maximum(sizes[dark], 1e-9 * limit)
    outward = ((crowding[:, None] * free[dark])[:, None] @ weighted[dark])[:, 0]
    rows = np.vstack(
        [*(part.reshape(-1, 3 * FREE_POINTS) for part in (weighted[after], SLEW_COST**0.5 * weighted[dark])), outward]
    )
    pull = (steps[after, None] * (aims.bias - free[after])).ravel() @ response[after].reshape(-1, 3 * FREE_POINTS)
    cost = (OFFSET_COST * limit) ** 2
    normal = rows.T @ rows + cost / (aims.max_offset**2 * FREE_POINTS) * np.eye(3 * FREE_POINTS)
    torques = night.accelerations()[:, None, :, None] * (reference.inertia / aims.night_torque)[:, None]
    torques = torques.reshape(-1, 3 * FREE_POINTS)
    for _ in range(2):
        points = np.linalg.solve(normal, pull).reshape(-1, 3)
        if (torque := np.linalg.norm((torques @ points.ravel()).reshape(-1, 3), axis=1).max()) <= 1:
            break
        normal += 0.5 * (1 - 1 / torque) * cost * torques.T @ torques
    points /= max(1.0, np.linalg.norm(points, axis=1).max() / aims.max_offset, torque)
    change = response @ points.ravel()
    share = _share_inside(free[dark], change[dark], limit)
    if not aims.has_stops:  # covering a stop costs less than giving up the night
        walls = aims.walls(reference.times, free + share * change)
        before, toward = ((walls.normals * part[walls.nodes]).sum(axis=1) for part in (free, change))
        share = (np.maximum(walls.heights - MARGIN * limit - before, 0.0)[toward > 0] / toward[toward > 0]).min(
            initial=share
        )
    return np.asarray(share * points)


def _share_inside(free: Array, change: Array, limit: float) -> float:
    """The most of a manoeuvre's `change` that leaves room for vents, or else uses only a quarter of what is left."""
    size = np.linalg.norm(free, axis=1)
    highest = np.maximum((1 - ROOM_FOR_VENTS) * limit, size + 0.25 * np.maximum(limit - size, 0))
    along, square = (free * change).sum(axis=1), (change * change).sum(axis=1) + 1e-300
    return float(((np.sqrt(along**2 + square * (highest**2 - size**2)) - along) / square).min(initial=1.0))
