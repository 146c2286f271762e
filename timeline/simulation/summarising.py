"""Reads the summary off a finished run."""

import math
from collections.abc import Sequence

import numpy as np

from acs.cmg.cluster import CAUSES
from acs.controller.design import Design
from acs.controller.stability import Stability, stability
from acs.maths.constants import STANDARD_GRAVITY
from acs.maths.rotations import NO_TURN, matrices_of
from acs.momentum.budget import reference_trajectory
from timeline.actions.plumbing import Plumbing
from timeline.processes.orbits import OrbitTotals
from timeline.processes.run import Run
from timeline.processes.supervision import Supervisor
from timeline.results.summary import Contribution, OrbitSummary, Shortfall, Summary
from timeline.schema.left_out import left_out
from timeline.simulation.assembly import THRUSTERS

CYCLE_STEPS = 128
MOST_SHARES = 20
MOST_WARNINGS = 20
AT_START, IN_MOTION, OTHERS = "momentum at the start", "vehicle's own rotation", "all other events"


def summarise(
    run: Run,
    design: Design | None,
    supervisor: Supervisor,
    plumbing: Plumbing,
    orbits: Sequence[OrbitTotals],
) -> Summary:
    scenario, loop = run.scenario, run.flight.loop
    monitors, cluster, valves = loop.monitors, loop.cluster.state, loop.jets.valves
    names = scenario.cmgs.names if scenario.cmgs else []
    shares = _shares(run)
    may_lean = scenario.is_controlled and any(mode.manages_momentum for mode in scenario.pointing_modes)
    verdict = _stability(run, design)
    absent = left_out(scenario, float(loop.recorder.samples["capacity"][0]))
    notes = [verdict.warning, *run.event_log.warnings, *(torque.warning for torque in absent)]
    warnings = list(dict.fromkeys(filter(None, notes)))
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"{len(warnings) - MOST_WARNINGS} more warnings are left out."]
    margin = max(1 - float(monitors.peak_usage), 0.0) * bool(cluster.capacity) if loop.plant.measures_margin else None
    impulse, consumed = float(valves.on_time * valves.thrust), _consumed(run, plumbing)
    error = float(monitors.peak_error) if scenario.is_controlled else None
    return Summary(
        name=scenario.name,
        end_s=run.clock.seconds,
        stopped=run.stopped,
        saturated=supervisor.first_saturation is not None,
        first_saturation_s=supervisor.first_saturation,
        saturated_s=float(monitors.saturated_for),
        control_lost=supervisor.first_loss is not None,
        first_control_loss_s=supervisor.first_loss,
        unmet=scenario.requirements.unmet(margin, consumed.get(THRUSTERS, 0.0), impulse, error),
        margin=margin,
        capacity_Nms=float(cluster.capacity),
        peak_momentum_Nms=float(monitors.peak_momentum),
        peak_momentum_s=float(monitors.peak_time),
        final_momentum_Nms=cluster.momentum_body.tolist(),
        final_rate_rad_s=math.hypot(*loop.body.rate),
        peak_attitude_error_deg=None if error is None else math.degrees(error),
        peak_lean_deg=math.degrees(loop.lean.peak) if may_lean else None,
        thruster_impulse_Ns=impulse,
        thruster_firings=run.flight.pulse_count,
        consumed_kg=consumed,
        working_units=[name for name, works in zip(names, loop.cluster.rotors["working"], strict=True) if works],
        gain_margin_dB=verdict.gain_db,
        phase_margin_deg=verdict.phase_deg,
        stable=verdict.stable,
        instability=verdict.instability,
        control_updates=int(loop.controller.regulation.updates),
        shortfall={
            cause: Shortfall(float(time), float(impulse))
            for cause, time, impulse in zip(CAUSES, cluster.shortfall_time, cluster.shortfall_impulse, strict=True)
            if time > 0
        },
        shares_at_s=float(monitors.mark_time) if shares else None,
        shares=shares,
        gradient_cycle_Nms=_gradient_cycle(run) if shares else None,
        orbits=_orbits(orbits, plumbing, float(valves.thrust)),
        warnings=[*(reading.warnings if (reading := scenario.timeline_reading) else ()), *warnings],
        left_out=absent,
    )


def _stability(run: Run, design: Design | None) -> Stability:
    if design is None:
        return Stability(None)
    loop = run.flight.loop
    opening, regulation = loop.recorder.samples["cluster_momentum"][0], loop.controller.regulation
    return stability(design, [opening, regulation.least_stored, regulation.most_stored])


def _orbits(orbits: Sequence[OrbitTotals], plumbing: Plumbing, thrust: float) -> list[OrbitSummary]:
    if not orbits:
        return []
    impulses = plumbing.impulse_between(np.array([0.0, *(orbit.end for orbit in orbits)])).tolist()
    gas = (thrust * np.diff([0.0, *(orbit.thruster_time for orbit in orbits)])).tolist()
    return [
        OrbitSummary(n + 1, impulses[n], orbit.peak_momentum, orbit.saturated, gas[n]) for n, orbit in enumerate(orbits)
    ]


def _consumed(run: Run, plumbing: Plumbing) -> dict[str, float]:
    masses = plumbing.consumed()
    for name, law in run.laws.items():
        if law.consumed:
            masses[name] = float(run.effect_of(name).levels[law.levels.index(law.consumed)])
    thrusters, valves = run.scenario.thrusters, run.flight.loop.jets.valves
    if thrusters and valves.on_time:
        masses[THRUSTERS] = float(valves.on_time * valves.thrust) / (STANDARD_GRAVITY * thrusters.specific_impulse)
    return masses


def _shares(run: Run) -> list[Contribution]:
    momentum = run.flight.monitors.mark_momentum
    size = math.hypot(*momentum)
    if size <= 1e-9 * run.flight.cluster.state.rotor_momentum:
        return []
    # The cluster's alone: the vehicle's own spin, which in a local-vertical mode dwarfs it, counts only as it changes.
    first = run.flight.loop.recorder.samples[:1]
    at_start = matrices_of(first["attitude"])[0] @ first["cluster_momentum"][0]
    impulses = {AT_START: at_start, **run.flight.impulses(at_mark=True)}
    parts = dict(zip(impulses, (np.array(list(impulses.values())) @ momentum / size).tolist(), strict=True))
    parts[IN_MOTION] = size - sum(parts.values())
    ranked = sorted((part for part in parts.items() if abs(part[1]) > 1e-9 * size), key=lambda part: -abs(part[1]))
    if len(ranked) > MOST_SHARES:
        ranked[MOST_SHARES:] = [(OTHERS, sum(value for _, value in ranked[MOST_SHARES:]))]
    return [Contribution(name, value, value / size) for name, value in sorted(ranked, key=lambda part: -part[1])]


def _gradient_cycle(run: Run) -> float | None:
    """The part of gravity gradient's share that it gives back within each orbit at the commanded attitude."""
    loop, period = run.flight.loop, run.scenario.orbit_period
    if not (period and loop.plant.gravity_gradient) or loop.guidance.slewed != NO_TURN or run.flight.is_slewing:
        return None
    if loop.appendages or any(span.kind in ("follow", "mode", "dock") for span in run.event_log.spans):
        return None
    time, momentum = float(loop.monitors.mark_time), loop.monitors.mark_momentum
    times = np.linspace(0, period, CYCLE_STEPS + 1) + time // period * period
    gathered = reference_trajectory(
        times, loop.surroundings.position, loop.guidance.nominal, loop.plant.inertia
    ).gradient_impulse
    along = gathered @ momentum / math.hypot(*momentum)
    return float(np.interp(time, times, along) - along[-1] * (time % period) / period)
