"""Everything that the compiled loop reads and writes."""

from typing import NamedTuple

from acs.cmg.cluster import Cluster
from acs.controller.execution import Controller
from acs.controller.lean import Lean
from acs.guidance.tracking import Guidance, Tracking
from acs.jit.records import Array, Array3, Array4, Array33, Records
from acs.maths.hermite import HermiteTable
from acs.maths.rotations import Quat
from acs.maths.vectors import Vec3
from acs.thrusters.jet_selection import Jets
from disturbances.runtime.laws import Laws
from disturbances.runtime.scheduled import Schedule

GRADIENT_ACCOUNT, THRUSTER_ACCOUNT = 0, 1

# Why the loop woke the timeline before the next event. Several can hold at once.
SATURATED = 1
RELIEVED = 2
CONTROL_LOST = 4
CONTROL_REGAINED = 8
STALLED = 16
SLOWED = 32
MARGIN_FOUND = 64
LAW_SIGNALLED = 128
NOT_FINITE = 256
PULSES_FULL = 512
BREATHER = 1024
UNLOAD_DUE = 2048
OFF_PLAN = 4096
DUTY_CHANGED = 8192  # of a station's momentum manager
COVERING = 1 << 20
STEERING_FAILED = 1 << 21


class Plant:
    """What stays fixed through a run."""

    inertia: Array33
    least_inertia: float
    gravity_gradient: bool
    controlled: bool
    period: int  # of the controller, in ticks; no step is longer
    period_excess: float  # the part of a tick that `period` leaves out
    step_angle: float  # the most that the vehicle turns in a step
    saturation_limit: float
    error_limit: float
    measures_margin: bool


class Body:
    now: int
    attitude: Array4
    momentum_inertial: Array3  # of vehicle and cluster together
    rate: Array3
    inertia: Array33  # with what laws add
    inverse_inertia: Array33
    attitude_error: Array3  # as the controller last saw it
    periods: int  # of control, begun so far
    next_control: int
    starved: bool  # the cluster did not deliver the last command
    thruster_torque: Array3
    pushed: bool  # by a profile or a thruster
    thrusters_change: int  # tick


class ImpulseTotals:
    """Impulse not yet shared out among the accounts."""

    mark: int
    gradient: Array3
    swept: Array33  # the integral of the attitude matrix, while the body is pushed
    swept_moment: Array33  # and of that matrix times the time since the schedule's last knot


class Monitors:
    """Peaks, crossings and the conditions that wake the timeline."""

    usage: float  # of the envelope, in the momentum's direction; exact only near saturation
    reach: float
    peak_usage: float  # below saturation it is right only if the plant `measures_margin`
    gauged_momentum: Array3  # for which that last worked out the envelope's reach
    gauged_reach: float  # 0 if it has yet to, for this cluster
    saturated: bool
    ever_saturated: bool
    saturation_time: float  # the latest crossing, interpolated
    saturated_for: float
    lost: bool
    error: float  # from the commanded attitude, with any lean that is commanded
    loss_time: float
    peak_error: float
    peak_momentum: float
    peak_time: float
    orbit_peak_momentum: float  # since the timeline last cleared it, as it does each orbit
    orbit_saturated: bool
    sample_peak: float  # since the latest sample
    mark_time: float  # of the first saturation, or failing that of the peak
    mark_momentum: Array3  # the cluster's then, inertial axes
    wake_below_rate: float
    wake_below_momentum: float
    wake_above_usage: float


class Sample:
    tick: int
    attitude: Array4
    rate: Array3
    cluster_momentum: Array3
    total_momentum: Array3
    error: float
    capacity: float
    thruster_time: float
    peak: float  # of the cluster's momentum, or with no cluster of the body rate, until the next sample


class SampleCursor:
    count: int
    period: int
    period_excess: float
    next: int


class Recorder(NamedTuple):
    samples: Records
    joints: Array  # (sample, joint)
    levels: Array  # (sample, law, level)
    cursor: SampleCursor


class Surroundings(NamedTuple):
    position: HermiteTable
    sun: HermiteTable
    field: HermiteTable
    log_density: HermiteTable


class Shape:
    """The vehicle as its appendages last posed it."""

    inertia: Array33  # the whole vehicle's, but for what laws add
    momentum: Array3  # theirs, relative to the body
    periods: int  # of control, for which they have been driven


class Appendages(NamedTuple):
    """Each kind of moving part has its own records, and adds to the one `shape`."""

    arrays: Records
    angles: Array  # (sample, array)
    shape: Shape


class Loop(NamedTuple):
    plant: Plant
    body: Body
    surroundings: Surroundings
    guidance: Guidance
    controller: Controller
    lean: Lean
    cluster: Cluster
    jets: Jets
    schedule: Schedule
    laws: Laws
    accounts: Records
    totals: ImpulseTotals
    trial: ImpulseTotals  # of the step being tried
    monitors: Monitors
    recorder: Recorder
    scratch: Array
    appendages: Appendages | None = None


class Step(NamedTuple):
    """Where a step would end."""

    attitude: Quat
    momentum: Vec3
    cluster_momentum: Vec3
    rate: Vec3


class Arrival(NamedTuple):
    step: Step
    tracking: Tracking
