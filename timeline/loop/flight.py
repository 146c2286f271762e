"""The timeline's handle on the compiled loop: the few ways in which an event can change it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acs.cmg.cluster import Cluster
from acs.controller.execution import Controller, PythonCallFailed
from acs.controller.python_controller import PythonController
from acs.guidance.tracking import Guidance, compare, guide
from acs.jit.compiling import have_one_form, specialised
from acs.jit.records import Array, Records, with_room
from acs.maths.constants import NEVER, TICKS_PER_SECOND, to_seconds
from acs.maths.hermite import is_moving
from acs.maths.rotations import matrix_of, quat
from acs.maths.vectors import vec
from acs.thrusters.jet_selection import Jets
from disturbances.protocol import Effect, Profile, State
from disturbances.runtime.ledger import book
from timeline import limits
from timeline.loop.appendages import internal_momentum
from timeline.loop.callback import ControllerCallback
from timeline.loop.propagation import advance
from timeline.loop.state import Loop, Monitors


class Estimate(NamedTuple):
    """The state as it is known on board, which is all of it that the planners may read. Vectors are in body axes."""

    to_inertial: Array
    rate: Array
    momentum: Array  # the cluster's
    attitude_error: Array


class Flight:
    def __init__(self, loop: Loop, sources: Sequence[str], controller: PythonController | None = None) -> None:
        """`sources` names the accounts that `loop` already has."""
        self.loop = loop
        self.sources = {name: account for account, name in enumerate(sources)}
        self._callback = ControllerCallback(controller, loop) if controller else None
        self._last_advanced: Loop | None = None
        self._advance = advance
        self._knot_count = 0
        self._pulses: list[Records] = []
        self.pulse_count = 0  # that have been collected, whether or not they were kept

    @property
    def now(self) -> int:
        return int(self.loop.body.now)

    @property
    def cluster(self) -> Cluster:
        return self.loop.cluster

    @property
    def monitors(self) -> Monitors:
        return self.loop.monitors

    @property
    def capacity(self) -> float:
        return float(self.loop.cluster.state.capacity)

    @property
    def guidance(self) -> Guidance:
        return self.loop.guidance

    @property
    def is_slewing(self) -> bool:
        return is_moving(self.loop.guidance.slew, to_seconds(self.now))

    @property
    def rate(self) -> float:
        """The size of the body rate [rad/s]."""
        return math.hypot(*self.loop.body.rate)

    def estimate(self) -> Estimate:
        """The sensors are perfect, so it is the truth."""
        body, momentum = self.loop.body, self.cluster.state.momentum_body
        return Estimate(matrix_of(body.attitude), body.rate.copy(), momentum.copy(), body.attitude_error.copy())

    @property
    def unloading(self) -> Array:
        """The impulse [N m s, body axes] that the thrusters have yet to give."""
        return self.loop.jets.valves.to_unload

    def unload(self, impulse: Array) -> None:
        """Have the thrusters give this impulse, in place of what they had yet to give."""
        self.loop.jets.valves.to_unload[:] = impulse

    @property
    def unload_torque(self) -> float:
        return float(self.loop.jets.valves.unload_torque)

    @property
    def least_pulse(self) -> float:
        """The angular impulse of the strongest nozzle's shortest one."""
        return float(self.loop.jets.valves.shortest * np.linalg.norm(self.loop.jets.nozzles["torque"], axis=1).max())

    @property
    def usage(self) -> float:
        """Of the envelope. It is exact only near saturation, or near the level given to `wake_above`."""
        return float(self.loop.monitors.usage)

    def wake_above(self, usage: float) -> None:
        self.loop.monitors.wake_above_usage = usage

    @property
    def thruster_time(self) -> float:
        """For which nozzles have been open so far, added up."""
        return float(self.loop.jets.valves.on_time)

    def effect(self, law: int) -> Effect:
        return self.loop.laws.effects[law]

    def set_sunlit(self, sunlit: bool) -> None:
        self.loop.laws.motion.sunlit = sunlit

    def orbit_peak(self, clear: bool = False) -> tuple[float, bool]:
        """The peak momentum since it was last cleared, and whether the cluster saturated."""
        monitors = self.loop.monitors
        peak = float(monitors.orbit_peak_momentum), bool(monitors.orbit_saturated)
        if clear:
            monitors.orbit_peak_momentum, monitors.orbit_saturated = 0.0, False
        return peak

    def wake_below(self, rate: float, momentum: float) -> None:
        """Stop when the body rate or the cluster's momentum falls to these. A negative one never does."""
        self.loop.monitors.wake_below_rate, self.loop.monitors.wake_below_momentum = rate, momentum

    def advance(self, until: int) -> int:
        if self._last_advanced is None or not have_one_form(self._last_advanced, self.loop):
            self._advance = specialised(advance, self.loop, until)
        self._last_advanced = self.loop
        try:
            return self._advance(self.loop, until)
        except PythonCallFailed:
            assert self._callback
            raise self._callback.failure from self._callback.failure.__cause__
        except Exception as error:
            for slot in self.loop.laws.slots[self.loop.laws.slots["running"]]:
                source = list(self.sources)[slot.account]
                error.add_note(f'A hook of "{source}" raised this at {self.loop.laws.motion.time:g} s.')
            raise

    def state(self) -> State:
        body, loop = self.loop.body, self.loop
        momentum, sunlit = loop.cluster.state.momentum_body.copy(), bool(loop.laws.motion.sunlit)
        return State(to_seconds(self.now), body.attitude.copy(), body.rate.copy(), momentum, sunlit)

    def account_of(self, source: str) -> int:
        return self.sources.setdefault(source, len(self.sources))

    def play(self, source: str, profile: Profile) -> int:
        """Start a profile now. Returns a handle for `silence`."""
        account = self.account_of(source)
        schedule, first = self.loop.schedule, self._knot_count
        count = int(schedule.line.count)
        if count == 0 and first > len(schedule.knots) // 2:
            first = 0  # nothing is playing, so the knots are free again
        last = first + len(profile.times) - 1
        knots, playing = with_room(schedule.knots, last + 1), with_room(schedule.playing, count + 1)
        accounts = with_room(self.loop.accounts, account + 1)
        if knots is not schedule.knots or playing is not schedule.playing or accounts is not self.loop.accounts:
            self.loop = self.loop._replace(schedule=schedule._replace(knots=knots, playing=playing), accounts=accounts)
        elapsed = np.rint(np.minimum(profile.times * TICKS_PER_SECOND, NEVER // 2)).astype(np.int64)
        knots["tick"][first : last + 1] = self.now + elapsed
        knots["torque"][first : last + 1] = profile.torque
        playing[count] = (account, first, last, 0.0, 0.0)
        schedule.line.count, schedule.line.until = count + 1, 0
        self._knot_count = last + 1
        return last

    def silence(self, handle: int) -> None:
        """End a profile that is still playing."""
        schedule = self.loop.schedule
        playing = schedule.playing[: schedule.line.count]
        playing["cursor"][playing["last"] == handle] = handle
        schedule.line.until = 0

    def command(self, **guidance: object) -> None:
        """Replace parts of the guidance."""
        self.loop = self.loop._replace(guidance=self.loop.guidance._replace(**guidance))  # type: ignore[arg-type]

    def refit(self, cluster: Cluster) -> None:
        self.loop = self.loop._replace(cluster=cluster)
        self.loop.monitors.gauged_reach = 0.0

    @property
    def is_controlled(self) -> bool:
        return bool(self.loop.plant.controlled)

    @property
    def commanded_rate(self) -> Array:
        """In body axes; zero with no control."""
        body, target = self.loop.body, guide(self.guidance, to_seconds(self.now))
        return np.array(compare(target, quat(body.attitude), vec(body.rate)).target_rate) * self.is_controlled

    @property
    def settled_momentum(self) -> Array:
        """What the working units will hold once the controller has taken out the rate error."""
        body, state = self.loop.body, self.cluster.state
        return state.momentum_body - state.dying_momentum + body.inertia @ (body.rate - self.commanded_rate)

    def set_controlled(self, controlled: bool) -> None:
        """With no control the joints stay where they are, and the thrusters fire no more."""
        if controlled != self.is_controlled:
            self.loop.plant.controlled, self.loop.body.starved = controlled, False
            self.cluster.joints["rate"][self.cluster.free], self.cluster.state.reconfiguring = 0.0, False
            self.unload(np.zeros(3))

    def retune(self, controller: Controller, keep_state: bool) -> None:
        """The settings change where they are, for a controller written in Python is called through them."""
        old = self.loop.controller
        for key in ("design_inertia", "lead", "top_rate", "braking", "sees_momentum"):
            setattr(old.regulation, key, getattr(controller.regulation, key))
        state = old.state if keep_state and len(old.state) == len(controller.state) else controller.state
        self.loop = self.loop._replace(controller=Controller(controller.blocks, state, old.regulation))

    def set_inertia(self, inertia: Array) -> None:
        """The total momentum stays, so the rate changes."""
        plant, body = self.loop.plant, self.loop.body
        whole = body.inertia + inertia - plant.inertia
        plant.inertia, plant.least_inertia = inertia, np.linalg.eigvalsh(inertia)[0]
        body.inertia, body.inverse_inertia = whole, np.linalg.inv(whole)
        in_body = body.momentum_inertial @ matrix_of(body.attitude)
        internal = internal_momentum(self.loop.appendages, vec(self.cluster.state.momentum_body))
        body.rate = body.inverse_inertia @ (in_body - internal)

    @property
    def array_drives(self) -> Records | None:
        return self.loop.appendages.arrays if self.loop.appendages else None

    def park(self, array: int, angle: float | None) -> None:
        """Turn an array to `angle` from the next control period, or with None let it go on."""
        assert self.loop.appendages
        self.loop.appendages.arrays["parked"][array] = math.nan if angle is None else angle

    def add_impulse(self, source: str, impulse: Array) -> None:
        """An angular impulse [N m s, body axes] all at once."""
        account, inertial = self.account_of(source), matrix_of(self.loop.body.attitude) @ impulse
        self.loop = self.loop._replace(accounts=with_room(self.loop.accounts, account + 1))
        self.loop.body.momentum_inertial += inertial
        book(self.loop.accounts[account], self.loop.totals.mark, vec(inertial))

    def refit_jets(self, jets: Jets) -> None:
        """The same nozzles with other lever arms. What they are doing, and have done, stays."""
        old = self.loop.jets
        for key in ("owed", "on_time", "pulse_count", "to_unload", "covering", "last_covered"):
            setattr(jets.valves, key, getattr(old.valves, key))
        jets.nozzles["closes"], self.loop.body.thrusters_change = old.nozzles["closes"], self.now
        self.loop = self.loop._replace(jets=jets._replace(pulses=old.pulses))

    def collect_pulses(self) -> None:
        jets = self.loop.jets
        if self.pulse_count < limits.PULSES:
            self._pulses.append(jets.pulses[: min(jets.valves.pulse_count, limits.PULSES - self.pulse_count)].copy())
        self.pulse_count += int(jets.valves.pulse_count)
        jets.valves.pulse_count = 0

    def pulses(self) -> Records:
        """The first `limits.PULSES` of those that have been collected."""
        return np.concatenate(self._pulses)

    def impulses(self, at_mark: bool = False) -> dict[str, Array]:
        """Each source's inertial angular impulse [N m s]: now, or at the first saturation or else the peak."""
        accounts = self.loop.accounts
        impulses = accounts["impulse"].copy()
        if at_mark:
            since = accounts["mark"] == self.loop.totals.mark
            impulses[since] = accounts["at_mark"][since]
        return dict(zip(self.sources, impulses, strict=False))

    def record_last_sample(self) -> None:
        """The history ends at exactly the end, with everything that happened at that instant."""
        recorder = self.loop.recorder
        if self.now > 0 and recorder.samples["tick"][recorder.cursor.count - 1] == self.now:
            recorder.cursor.count -= 1
        elif self.now == 0:
            return
        recorder.cursor.next = self.now
        self.advance(self.now)
