"""The momentum with which a run opens when the scenario gives none, and whether the verdict rests on that choice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acs.cmg.cluster import Cluster
from acs.jit.records import Array
from acs.momentum.budget import ReferenceTrajectory, centring_momentum
from acs.momentum.horizon import STEPS, Aims
from acs.momentum.managers.manager import Situation
from timeline.forecast.momentum import Forecast
from timeline.results.summary import Summary
from timeline.scenario import Scenario

CYCLE_SAMPLES = 97
FULLEST = 0.9  # of the saturation limit: far enough inside it that a run does not open by saturating
NEGLIGIBLE = 0.02  # of the limit: about the error of the forecast
MOST_ORBITS = 200  # that are forecast to test a verdict; drift shows long before that
ADVICE = "To start from a measured one, set initial.momentum."


@dataclass(frozen=True)
class Opening:
    """Momentum is the cluster's, in body axes."""

    momentum: Array
    neutral: Array  # with no lean against what is to come
    aims: Aims
    is_prepared: bool  # by the manager, in the nights before
    is_cut: bool  # to fit the envelope


def chosen_opening(scenario: Scenario, forecast: Forecast, cluster: Cluster) -> Opening:
    """It centres the first orbit's gravity gradient on the bias, unless the manager would have prepared another."""
    aims = forecast.aims(float(cluster.state.capacity), cluster)
    times = aims.refined(np.linspace(0.0, forecast.period if scenario.orbit else 1.0, CYCLE_SAMPLES))
    cycle = forecast.reference(times, forecast.opening)
    arrays, neutral = forecast.array_momentum(cycle), aims.bias
    momentum = centring_momentum(cycle, aims.bias) - cycle.integral(arrays)[-1] / times[-1] @ cycle.to_inertial[0]
    if aims.limit == 0:
        return Opening(momentum, neutral, aims, False, False)
    prepared = None
    if scenario.momentum_management != "off":
        # A manager keeps the cycle centred, so only the lean against the orbit's drift is a choice.
        neutral = momentum + 0.5 * (cycle.gradient_impulse[-1] + arrays[-1]) @ cycle.to_inertial[0]
        prepared = scenario.momentum_manager.opening_momentum(_at_the_start(forecast, aims, cycle, momentum, cluster))
    momentum = momentum if prepared is None else prepared
    usage = _usage(momentum[None], aims)
    is_cut = usage > (FULLEST if prepared is None else 1.0)
    return Opening(momentum * (FULLEST / usage if is_cut else 1.0), neutral, aims, prepared is not None, is_cut)


def _at_the_start(
    forecast: Forecast, aims: Aims, cycle: ReferenceTrajectory, centred: Array, cluster: Cluster
) -> Situation:
    total = cycle.total_momentum(centred)
    return Situation(
        cause="start",
        now=0.0,
        night=None,
        in_eclipse=False,
        nights=forecast.nights,
        planned={},
        aims=aims,
        momentum=centred,
        capacity=float(cluster.state.capacity),
        thrusters=forecast.unloader,
        unloading=np.zeros(3),
        forecast=lambda times: forecast.momentum(times, total, ice=forecast.events.ice_at(0.0)),
        reference=forecast.reference,
    )


def _usage(momenta: Array, aims: Aims) -> float:
    return float((np.linalg.norm(momenta, axis=1) / aims.room(momenta)).max())


def opening_notes(scenario: Scenario, forecast: Forecast, opening: Opening, summary: Summary) -> Iterator[str]:
    """A warning if another fair opening would have given another verdict, or if this one was prepared or cut."""
    momentum, aims = _written(opening.momentum), opening.aims
    if opening.is_prepared:
        yield (
            f"The run opens with the momentum that the {scenario.momentum_management} law would have prepared in the "
            f"two nights before: {momentum}. {ADVICE}"
        )
        return
    if opening.is_cut:
        yield (
            "The opening momentum that would centre the first orbit is more than the cluster can hold, so the run "
            f"opens at {FULLEST:.0%} of the saturation limit in that direction: {momentum}. {ADVICE}"
        )
    lean, is_managed = float(np.linalg.norm(opening.momentum - opening.neutral)), scenario.momentum_management != "off"
    if aims.limit == 0 or lean < NEGLIGIBLE * aims.limit:
        return
    if not summary.saturated and summary.peak_momentum_Nms + lean < aims.limit:
        return
    # The forecast knows no manager, and the envelope is that of the opening.
    faults = [event.start for event in scenario.events if event.is_fault and event.start > 0]
    span = min(summary.end_s, forecast.period * (1 if is_managed else MOST_ORBITS), *faults)
    times = aims.refined(np.linspace(0.0, span, CYCLE_SAMPLES + int(STEPS * span / forecast.period)))
    first = forecast.reference(times[:1], forecast.opening)
    flown, other = (
        forecast.momentum(times, first.total_momentum(start)).cluster_momentum
        for start in (opening.momentum, opening.neutral)
    )
    fits, would_fit = _usage(flown, aims) < 1, _usage(other, aims) < 1
    if fits == summary.saturated or fits == would_fit or (would_fit and span < summary.end_s):
        return
    yield (
        f"This verdict rests on the opening momentum, {momentum}, which was chosen to centre the first orbit. From "
        f"{_written(opening.neutral)} the cluster would need {np.linalg.norm(other, axis=1).max():,.4g} N m s, and "
        f"would {'not ' * would_fit}saturate. {ADVICE}"
    )


def _written(momentum: Array) -> str:
    return f"[{', '.join(f'{value:z.4g}' for value in momentum.round(9))}] N m s"
