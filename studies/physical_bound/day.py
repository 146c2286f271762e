"""A scenario as the day that a law has to work with."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from acs.jit.records import Array
from acs.maths.rotations import matrix_of, skew
from acs.momentum.budget import Night, ReferenceTrajectory
from acs.momentum.horizon import INSTANT, STEPS, horizon_times
from acs.momentum.model import MomentumModel, OffsetResponse, midway_attitude
from acs.momentum.nights import chances_to_unload
from studies.histories import vector
from studies.physical_bound.authority import nozzle_arms, offset_response, rod_impulses
from studies.physical_bound.envelope import Envelope, unit_rows
from timeline import Forecast, Occurrence, Result, Scenario

FEWEST_STEPS = 100  # so that a run of much less than an orbit is still resolved
STEPS_IN_A_SLEW = 16  # its momentum peaks between its start and its end
MOST_EDGES = 1000  # of events; a peak comes at one, and leaving some out only lowers a bound
RAMP = 10.0  # s from dusk and to dawn: an offset's rate can be had almost at once, and given up as fast
_LINEAR_ACTIONS = ("vent", "torque", "slew", "follow", "unload", "dock", "undock", "device", "feather")


@dataclass(frozen=True)
class Day:
    reference: ReferenceTrajectory
    free: Array  # (n, 3) the cluster's momentum with nothing managed
    dark: Array  # (n,) whether the attitude may be offset
    max_offset: float
    response: OffsetResponse | None  # None if it may never be
    envelope: Envelope
    arms: Array  # (n - 1, nozzles, 3) N m s for each N s
    rods: Array  # (n - 1, 3, rods) N m s at each rod's strongest, inertial axes
    add_events: Callable[[MomentumModel], None] | None = None  # those whose starts are unknowns too

    @property
    def scale(self) -> float:
        """The usual size of the momentum [N m s]."""
        return float(self.envelope.radii().max())

    def usage(self, momentum: Array) -> Array:
        """The share (n,) of the saturation limit that `momentum` (n, 3) takes at each time."""
        normals, distances = self.envelope.faces(np.arange(len(momentum)), unit_rows(momentum))
        return (momentum * normals).sum(axis=1) / distances


def unmodelled(scenario: Scenario) -> str | None:
    """What it has that a `Day` cannot describe."""
    for event in scenario.events:
        if event.device and scenario.devices[event.device].dipoles is None:
            return f"another law could drive {event.device} differently"
        if event.action not in _LINEAR_ACTIONS and not (event.is_fault or event.movable):
            return f"it has no model of a {event.action} event"
        if event.action == "dock" and event.margin is not None:
            return f"it cannot foresee when {event.name} docks, which waits for its margin"
    return None


def _dark_times(times: Array, nights: Sequence[Night]) -> Array:
    dark = np.zeros(len(times), bool)
    for night in nights:
        dark |= (times > night.dusk + INSTANT) & (times < night.dawn - INSTANT)
    return dark


def as_flown(result: Result, forecast: Forecast) -> list[Occurrence]:
    """Each occurrence at the time that it began, which for one that waited for its margin is not the planned one."""
    starts = defaultdict(list)
    for span in reversed(result.spans):
        starts[span.id].append(span.start_s)
    return [
        one.at(starts[one.event.name].pop()) if one.event.margin is not None else one
        for one in forecast.events.occurrences
        if one.event.margin is None or starts[one.event.name]
    ]


def total_momentum(result: Result, row: int, inertia: Array) -> Array:
    """In inertial axes, at a row of the history. As in a forecast, it leaves out what appendages hold."""
    attitude = np.array([result.columns[f"q{axis}"].values[row] for axis in "xyzw"])
    in_body = vector(result, "h{}_Nms")[row] + inertia @ vector(result, "w{}_rad_s")[row]
    return np.asarray(matrix_of(attitude) @ in_body)


def day_of(result: Result, forecast: Forecast, occurrences: Sequence[Occurrence]) -> Day:
    """The day of a run, as far as it was flown."""
    total = total_momentum(result, 0, forecast.inertia)
    return day_from(result.scenario, forecast, occurrences, total, result.summary.end_s)


def day_from(
    scenario: Scenario, forecast: Forecast, occurrences: Sequence[Occurrence], total: Array, end: float
) -> Day:
    """From the `total` inertial momentum at time 0."""
    assert scenario.cmgs is not None
    nights = _nights(scenario, forecast)
    times = _times(end, nights, min(forecast.period / STEPS, end / FEWEST_STEPS), occurrences)
    # A failed unit counts until it has spun down, because until then it does hold momentum.
    failures = [event for event in scenario.events if event.fail]
    gone = [
        event.model_copy(update={"start": event.start and event.start + scenario.cmgs.spin_down}) for event in failures
    ]
    # What the rods and the thrusters do is for the law to choose, and to pay for.
    given = [one for one in occurrences if not (one.event.device or one.effects.unloads)]
    unmanaged, dark = forecast.momentum(times, total, given, precise=True), _dark_times(times, nights)
    return Day(
        unmanaged.reference,
        unmanaged.cluster_momentum,
        dark,
        scenario.control.max_offset,
        offset_response(forecast, unmanaged, total, given) if dark.any() else None,
        Envelope(scenario.model_copy(update={"events": tuple(gone)}), times),
        nozzle_arms(scenario, forecast, times),
        rod_impulses(scenario, forecast, occurrences, times),
    )


def with_spread(day: Day, impulse: Array) -> Day:
    """The day with a further impulse [N m s, body axes] spread evenly over it, as the gentlest schedule would."""
    reference, response = day.reference, day.response
    pushes = np.outer(np.diff(reference.times) / reference.times[-1], impulse)
    if response:
        turned = np.pad(-midway_attitude(reference) @ skew(pushes), ((0, 0), (0, 0), (0, 3)))
        response = response._replace(impulses=response.impulses + turned)
    return replace(day, free=day.free + reference.in_body(reference.gathered(pushes)), response=response)


def _nights(scenario: Scenario, forecast: Forecast) -> list[Night]:
    """Every eclipse that any manager may use, or the whole run where offsets are allowed by day too."""
    if not scenario.has_gravity_gradient:
        return []
    if scenario.control.daytime_offsets or scenario.pointing_mode.manages_momentum:
        return [Night(0.0, 2 * scenario.duration)]
    chances = chances_to_unload(forecast.setting.eclipses, forecast.period, scenario.duration)
    return [night for night, is_dark in chances if is_dark]


def _times(end: float, nights: Sequence[Night], step: float, occurrences: Sequence[Occurrence]) -> Array:
    times = horizon_times(0.0, end, nights, step)
    edges = [np.linspace(one.start, one.end, STEPS_IN_A_SLEW if one.effects.slews else 2) for one in occurrences]
    ramps = [time for night in nights for time in (night.dusk + RAMP, night.dawn - RAMP)]
    wanted = np.unique(np.round(np.concatenate([ramps, *edges[: MOST_EDGES // 2]]), 3))
    wanted = wanted[wanted < end]
    after = times.searchsorted(wanted).clip(1, len(times) - 1)
    apart = np.minimum(wanted - times[after - 1], times[after] - wanted) > 1e-3
    return np.union1d(times, wanted[apart])
