"""The momentum forecast, which the managers, the null-motion planner and the optimiser all go by."""

import copy
import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from acs.cmg.cluster import Cluster
from acs.controller.lean import HOLDING, LEANING, Lean, lean_ahead
from acs.jit.records import Array, new_record, new_records, packed
from acs.maths.hermite import sample
from acs.maths.resampling import resampled
from acs.maths.vectors import vec
from acs.momentum.budget import MomentumForecast, Night, ReferenceTrajectory, reference_trajectory
from acs.momentum.horizon import Aims, perigee_times, tolerance_of
from acs.momentum.nights import chances_to_unload
from acs.momentum.unloading import Unloader, unloader_of
from acs.thrusters.nozzles import assemble_jets
from timeline.actions.aims import Turn
from timeline.actions.berths import laden
from timeline.actions.dispatch import Occurrence
from timeline.actions.plumbing import Ice
from timeline.forecast.arrays import ArrayForecast, feathers_of
from timeline.forecast.course import Present, Stretch
from timeline.forecast.events import EventForecast
from timeline.forecast.holds import Hold, add_from, idle_holds, unloads_of
from timeline.forecast.laws import LawForecast, switches_of
from timeline.forecast.masses import Masses
from timeline.forecast.setting import Setting
from timeline.schema.data import ScenarioData

FINE_STEP = 10.0  # s: a low orbit turns 0.7 deg, and torquers change the momentum little
LEANING_STEP = 60.0  # s, on board a station: good to 0.2 % at twice the orbit's rate, and its lean is known less well
FEWEST_FINE_STEPS, MOST_FINE_STEPS, STEPS_IN_A_SLEW = 200, 50_000, 32
SAMPLES_IN_A_SLEW = 5  # at which a plan looks: its ends, its middle and its quarters

Slew = tuple[float, float, Turn]  # with its start and duration


class Forecast:
    """What a scenario is expected to do if its attitude follows the command exactly and nothing manages its momentum.

    It knows gravity gradient, the environment, devices, arrays, operations, vents, tanks and queues.
    """

    def __init__(self, scenario: ScenarioData, setting: Setting | None = None) -> None:
        """A `setting` is that of a flight for which `scenario` is only what the planners believe."""
        self._scenario, self.setting = scenario, setting or Setting(scenario)
        self.events = EventForecast(scenario.hardware, scenario.events)
        self.inertia = np.array(scenario.vehicle.inertia)
        path = self.setting.ephemeris.path
        self.period = path.period if path else scenario.duration
        self._laws = LawForecast(scenario, self.setting, self.period)
        self._arrays = ArrayForecast(scenario, self.setting) if scenario.arrays else None
        self._offset: Array | None = None

    def turned(self, offset: Array) -> "Forecast":
        """The forecast with a rotation vector and its rate, `offset` (2, 3), added to the command at every time."""
        other = copy.copy(self)
        other._offset = offset
        return other

    @functools.cached_property
    def windows(self) -> list[tuple[Night, bool]]:
        """Each eclipse that is long enough for offsets, and a window in each orbit that has none; and which it is."""
        if self._scenario.momentum_management == "off":
            return []
        windows = chances_to_unload(self.setting.eclipses, self.period, self._scenario.duration)
        return [(night, dark) for night, dark in windows if not self._is_taken(night)]

    def _is_taken(self, night: Night) -> bool:
        """Whether an operation or a mode has the attitude for some of it, so that no offsets may be added."""
        return any(start < night.dawn and night.dusk < end for start, end in self._taken)

    @functools.cached_property
    def _taken(self) -> list[tuple[float, float]]:
        """A manager that the scenario does not name works only in the modes that usually have it."""
        scenario, taken = self._scenario, []
        if not any(event.action in ("follow", "mode") for event in scenario.events):
            return []
        stretches = self._stretches(self.events.occurrences)
        for stretch, end in zip(stretches, [*(one.start for one in stretches[1:]), math.inf], strict=True):
            mode = stretch.command.mode
            is_wanted = scenario.control.momentum_management or mode.usual_manager != "off"
            if stretch.start < end and (
                stretch.is_leg or mode.manages_momentum or not (mode.is_controlled and is_wanted)
            ):
                taken.append((stretch.start, end))
        return taken

    @functools.cached_property
    def nights(self) -> list[Night]:
        """The windows in which the momentum manager may fly offsets."""
        scenario = self._scenario
        usable = (night for night, dark in self.windows if dark or scenario.control.daytime_offsets)
        return list(usable) if scenario.has_gravity_gradient else []

    def aims(self, capacity: float, cluster: Cluster | None = None, present: Present | None = None) -> Aims:
        """What a plan must keep to, with a cluster of this capacity."""
        scenario, cmgs, control = self._scenario, self._scenario.cmgs, self._scenario.control
        limit = (cmgs.saturation_limit if cmgs else 1.0) * capacity
        thrusters = scenario.thrusters if self.unloader else None
        tolerance = tolerance_of(self.inertia_at(present), control.error_limit, thrusters) if cluster else None
        bias, timing = np.array(control.momentum_bias), (self.period, scenario.duration, self._extra_times)
        return Aims(bias, limit, control.max_offset, *timing, cluster=cluster, tolerance=tolerance)

    @functools.cached_property
    def _extra_times(self) -> Array:
        times = [np.linspace(start, end, SAMPLES_IN_A_SLEW) for start, end in self.turns()]
        if self._scenario.has_gravity_gradient:
            times.append(perigee_times(self.setting.positions, self.period, self.setting.end))
        return np.unique(np.concatenate([[], *times]))

    @functools.cached_property
    def unloader(self) -> Unloader | None:
        """What the thrusters' gas buys, if they are in use."""
        scenario = self._scenario
        if scenario.thrusters is None or not scenario.uses_thrusters:
            return None
        return unloader_of(scenario.thrusters, scenario.vehicle.mass_center)

    def reference(
        self, times: Array, occurrences: Sequence[Occurrence] | None = None, present: Present | None = None
    ) -> ReferenceTrajectory:
        """The commanded flight from the `present`, or else from the start, through the turns of `occurrences`.

        By default those are all that the scenario has. Each orbit before time 0 is taken to be like the first.
        """
        occurrences = self.events.occurrences if occurrences is None else occurrences
        return self._reference(times, self._stretches(occurrences, present, times[-1]), self.inertia_at(present))

    @property
    def opening(self) -> list[Occurrence]:
        """Those that command the attitude from the very start."""
        if not any(event.action in ("follow", "mode") and event.start == 0 for event in self._scenario.events):
            return []
        return [one for one in self.events.occurrences if one.start == 0 and one.event.action in ("follow", "mode")]

    def inertia_at(self, present: Present | None) -> Array:
        """With what is aboard."""
        if present and present.aboard:
            return np.array(laden(self._scenario.vehicle, present.aboard).inertia)
        return self.inertia

    def inertias(self, reference: ReferenceTrajectory) -> Array:
        """(n, 3, 3) along `reference`, with what is docked and with the arrays as they turn."""
        rigid = np.array([self.events.masses.vehicle_at(time).inertia for time in reference.times])
        return rigid + self._arrays.along(reference, self.events.occurrences).inertia if self._arrays else rigid

    def turns(
        self, occurrences: Sequence[Occurrence] | None = None, present: Present | None = None
    ) -> list[tuple[float, float]]:
        """The start and end of each slew, change of mode and followed path."""
        return _turns(self._stretches(self.events.occurrences if occurrences is None else occurrences, present))

    def _masses(self, occurrences: Sequence[Occurrence], present: Present | None) -> Masses:
        if present:
            return Masses(self._scenario.vehicle, occurrences, present.aboard, present.time)
        return self.events.masses

    def _stretches(
        self, occurrences: Sequence[Occurrence], present: Present | None = None, until: float = math.inf
    ) -> list[Stretch]:
        setting, turns = self.setting, [turn for turn in slews_of(occurrences) if turn[0] <= until]
        if not turns:
            return [Stretch(-math.inf, present.command if present else setting.command, [])]
        aboard_at = self._masses(occurrences, present).aboard_at
        return list(setting.course.stretches(present or Present(setting.command), turns, aboard_at, setting.opening))

    def _reference(self, times: Array, stretches: Sequence[Stretch], inertia: Array) -> ReferenceTrajectory:
        if len(stretches) == 1:
            return self._along(stretches[0], times, inertia)
        spans = np.split(times, np.maximum.accumulate(times.searchsorted([one.start for one in stretches[1:]])))
        parts = [self._along(one, span, inertia) for one, span in zip(stretches, spans, strict=True) if len(span)]
        to_inertial, rate = np.vstack([part.to_inertial for part in parts]), np.vstack([part.rate for part in parts])
        positions = [part.position for part in parts if part.position is not None]
        return ReferenceTrajectory(times, to_inertial, rate, inertia, np.vstack(positions) if positions else None)

    def _along(self, stretch: Stretch, times: Array, inertia: Array) -> ReferenceTrajectory:
        positions, command = self.setting.positions if self._scenario.has_gravity_gradient else None, stretch.command
        phases = np.where(times < 0, times % self.period, times) if times[0] < 0 else times
        reference = reference_trajectory(phases, positions, command.nominal, inertia, command.slewed).retimed(times)
        for start, _, turns in stretch.slews:
            if start < times[-1]:
                reference = reference.turned(*sample(turns, times - start))
        if self._offset is not None:
            reference = reference.turned(*np.repeat(self._offset[:, None], len(times), axis=1))
        return reference

    def momentum(
        self,
        times: Array,
        total: Array,
        occurrences: Sequence[Occurrence] | None = None,
        *,
        present: Present | None = None,
        ice: Ice | None = None,
        precise: bool = False,
    ) -> MomentumForecast:
        """At rising `times`, from the `total` inertial momentum of vehicle and cluster at the first.

        With laws or operations, or if `precise`, it is worked out in fine steps however far apart the times are.
        The reference keeps the first inertia, and the forecast's `total` makes up for what dockings and arrays change.
        So the first total is that of a rigid vehicle, with its arrays fixed at zero angle.
        """
        occurrences = self.events.occurrences if occurrences is None else occurrences
        stretches, masses = self._stretches(occurrences, present, times[-1]), self._masses(occurrences, present)
        inertia, turns = self.inertia_at(present), _turns(stretches)
        reference, holds = self._reference(times, stretches, inertia), self._holds(occurrences, stretches, present)
        if self._laws.is_empty and not (precise or self._arrays or turns or holds or masses.times[1:]):
            impulses = self.events.impulses(occurrences, times, ice, masses)
            return MomentumForecast(reference, total + reference.gathered(impulses))
        marks = [
            *(time for time, _, _ in switches_of(occurrences)),
            *masses.times[1:],
            *(time for feather in feathers_of(occurrences) for time in feather[:2]),
            *(t for h in holds for t in h[:2]),
        ]
        leans = present is not None and present.command.mode.manages_momentum
        edges = _fine_times(times, turns, marks, LEANING_STEP if leans and not precise else FINE_STEP)
        fine = self._reference(edges, stretches, inertia)
        total = (
            total + fine.gathered(self.events.impulses(occurrences, edges, ice, masses)) + masses.added_momentum(fine)
        )
        normals = np.empty((len(edges), 0, 3))
        if self._arrays:
            sweep = self._arrays.along(fine, occurrences, present.arrays if present else None)
            total, normals = total + self._arrays.added_momentum(fine, sweep), sweep.midway_normals
        has_laws = not self._laws.is_empty and len(edges) > 1
        midway = self._reference(0.5 * (edges[1:] + edges[:-1]), stretches, inertia) if has_laws else None
        # Laws see the momentum that holds leave, and the lever arms that dockings do, so each part goes in its turn.
        done, cuts = 0, [*holds, *(Hold(time, time) for time in masses.times[1:]), Hold(math.inf, math.inf)]
        for cut in sorted(cuts, key=lambda cut: cut.start):
            first = min(max(int(edges.searchsorted(cut.start)), done), len(edges) - 1)
            if midway and first > done:
                stored, aboard = fine.free_momentum(total)[done : first + 1], masses.aboard_at(edges[done])
                part, steps = edges[done : first + 1], midway.part(slice(done, first))
                add_from(total, done, self._laws.impulse(part, steps, stored, occurrences, aboard, normals[done:first]))
            is_hold = cut.target is not None or cut.end > max(cut.start, edges[first])
            done = cut.pin(total, fine, first) if is_hold and first < len(edges) - 1 else first
        return MomentumForecast(
            reference, (total + fine.gradient_impulse)[edges.searchsorted(times)] - reference.gradient_impulse
        )

    def array_momentum(self, reference: ReferenceTrajectory) -> Array:
        """What the arrays add (n, 3) to the total along `reference`, in inertial axes."""
        if not self._arrays:
            return np.zeros_like(reference.rate)
        return self._arrays.added_momentum(reference, self._arrays.along(reference, self.events.occurrences))

    def leaned(self, times: Array, momenta: Array, capacity: float) -> Array:
        """The cluster's `momenta` (n, 3) from the start, as a station's manager would leave them with no thrusters.

        That is linear while it keeps within its limits. The manager stays as it is designed at the start.
        """
        if not (law := self._lean_law):
            return momenta
        return with_lean(
            new_record(Lean, duty=LEANING, torque_limit=math.inf, **law),
            times,
            momenta,
            momenta[0],
            self.aims(capacity),
        )

    @functools.cached_property
    def _lean_law(self) -> Mapping[str, Any] | None:
        mode = self._scenario.pointing_mode
        return mode.controller(self.setting.mode_context).lean if mode.manages_momentum else None

    def remaining(self, times: Array, gathered: Array) -> Array:
        """What the planned unloads leave of a further running impulse (n, 3)."""
        for hold in self._planned_holds:
            gathered = hold.remaining(times, gathered)
        return gathered

    @functools.cached_property
    def _planned_holds(self) -> list[Hold]:
        holds = self._holds(self.events.occurrences, self._stretches(self.events.occurrences), None)
        return sorted((hold._replace(start=max(hold.start, 0.0)) for hold in holds), key=lambda hold: hold.start)

    def _holds(
        self, occurrences: Sequence[Occurrence], stretches: Sequence[Stretch], present: Present | None
    ) -> list[Hold]:
        """On board, an unload with no duration that has begun is already with the thrusters."""
        idle, now = list(idle_holds(stretches)), present.time if present else -math.inf
        unloads = [
            Hold(start, start + lasts, target, self._unload_torque)
            for start, lasts, target in unloads_of(occurrences)
            if self.unloader and start + lasts > now and not any(hold.start <= start < hold.end for hold in idle)
        ]
        return [*idle, *unloads] if (idle or unloads) and self._scenario.is_controlled else []

    @functools.cached_property
    def _unload_torque(self) -> float:
        scenario, torque = self._scenario, self.setting.course.authority[1]
        center, limit, period = scenario.vehicle.mass_center, scenario.control.error_limit, scenario.control_period
        return float(
            assemble_jets(scenario.thrusters, center, self.inertia, torque, limit, period).valves.unload_torque
        )

    def law_impulse(self, edges: Array, midway: ReferenceTrajectory, momentum: Array) -> Array:
        """The running inertial impulse (n, 3) of the environment, devices and arrays on any path, with nothing docked.

        `midway` is the path halfway between the `edges`, and `momentum` the cluster's at them, but for this impulse.
        """
        occurrences, impulse, normals = self.events.occurrences, np.zeros((len(edges), 3)), None
        if self._arrays:
            sweep = self._arrays.along(midway, occurrences)
            added, normals = self._arrays.added_momentum(midway, sweep), sweep.normals
            impulse = resampled(added, midway.times, edges)
        if self._laws.is_empty:
            return impulse
        return impulse + self._laws.impulse(edges, midway, momentum, occurrences, (), normals)


def with_lean(lean: Lean, times: Array, momenta: Array, now: Array, aims: Aims) -> Array:
    """`momenta` (n, 3) along the commanded attitude, as this manager will change them. The cluster holds `now`."""
    momenta, ahead = np.array(momenta, order="C"), new_records(Lean, 1)
    ahead[0] = lean
    if lean.duty == HOLDING:
        ahead["duty"] = LEANING
    lean_ahead(ahead[0], packed(times), momenta, vec(aims.bias), vec(now), float(aims.limit))
    return momenta


def _turns(stretches: Sequence[Stretch]) -> list[tuple[float, float]]:
    legs = [
        (one.start, after.start)
        for one, after in itertools.pairwise(stretches)
        if one.is_leg and one.command.mode.is_controlled
    ]
    return sorted([*legs, *((start, end) for one in stretches for start, end, _ in one.slews)])


def slews_of(occurrences: Sequence[Occurrence]) -> list[Slew]:
    """In the order that they are flown."""
    slews = ((one.start + delay, lasts, turns) for one in occurrences for delay, lasts, turns in one.effects.slews)
    return sorted(slews, key=lambda slew: slew[0])


def _fine_times(times: Array, slews: Sequence[tuple[float, float]], marks: Sequence[float], step: float) -> Array:
    first, last = times[0], times[-1]
    steps = int(np.clip((last - first) / step, FEWEST_FINE_STEPS, MOST_FINE_STEPS))
    within = [np.linspace(start, end, STEPS_IN_A_SLEW + 1) for start, end in slews]
    return np.unique(np.clip(np.concatenate([times, np.linspace(first, last, steps + 1), marks, *within]), first, last))
