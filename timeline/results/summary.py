"""The figures of one run. Its fields are the keys of `summary.json`."""

from dataclasses import asdict, dataclass, field
from typing import Any

from acs.controller.stability import Instability
from disturbances.retrieval.despinner import Figures
from timeline.schema.left_out import LeftOutTorque

FORMAT = 1


@dataclass(frozen=True)
class OrbitSummary:
    orbit: int
    vent_impulse_Nms: list[float]  # body axes, vents only
    peak_momentum_Nms: float
    saturated: bool
    thruster_impulse_Ns: float


@dataclass(frozen=True)
class Contribution:
    """One source's part in the cluster's momentum at `shares_at_s`, along that momentum. The shares add up to 1."""

    source: str
    momentum_Nms: float
    share: float


@dataclass(frozen=True)
class Shortfall:
    """Torque that the cluster was asked for and did not deliver."""

    time_s: float
    impulse_Nms: float


@dataclass(frozen=True, kw_only=True)
class DeviceSummary:
    """A retrieval device's work, beside its paper's estimate. The body must start faster than its goal to have one."""

    kind: str
    simulated: Figures  # from when it first went on to when it last went off, or the run ended
    paper: Figures | None
    corrected_rate_rad_s: float | None  # where the paper conserves energy: what conserving momentum gives
    why: str  # the two differ
    details: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class RetrievalSummary:
    """Each time is None if the run ended first."""

    initial_rate_rad_s: float
    goal_rate_rad_s: float | None  # the capture rate, or else `stop_rate`
    goal_reached_s: float | None
    ice_gone_s: float | None
    capture_s: float | None
    stow_s: float | None
    devices: dict[str, DeviceSummary]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A run's verdict and its main figures. The attributes are the keys of `summary.json`."""

    format: int = FORMAT
    name: str
    end_s: float
    stopped: bool
    saturated: bool
    first_saturation_s: float | None
    saturated_s: float
    control_lost: bool
    first_control_loss_s: float | None
    unmet: list[str] = field(default_factory=list)  # the keys of [requirements] that it misses
    margin: float | None = None  # the least share of the envelope left free; measured if there is a requirements.margin
    capacity_Nms: float
    peak_momentum_Nms: float
    peak_momentum_s: float
    final_momentum_Nms: list[float]  # the cluster's, body axes
    final_rate_rad_s: float
    peak_attitude_error_deg: float | None  # None with control off
    peak_lean_deg: float | None = None  # that a torque-equilibrium manager commanded; None in other modes
    thruster_impulse_Ns: float
    thruster_firings: int
    consumed_kg: dict[str, float]
    working_units: list[str]
    gain_margin_dB: float | None  # one or both are negative if the loop is unstable
    phase_margin_deg: float | None
    stable: bool | None = None  # the sampled loop, with the momentum that the run stored; None if it cannot be told
    instability: Instability | None = None
    control_updates: int
    shortfall: dict[str, Shortfall]  # by cause
    shares_at_s: float | None  # the first saturation, or else the peak
    shares: list[Contribution]
    gradient_cycle_Nms: float | None = None  # the part of gravity gradient's share that comes and goes each orbit
    orbits: list[OrbitSummary]
    warnings: list[str] = field(default_factory=list)
    left_out: list[LeftOutTorque] = field(default_factory=list)
    retrieval: RetrievalSummary | None = None
    chaser: "Summary | None" = None

    @property
    def held(self) -> bool:
        """Whether the run neither saturated nor lost control, and nor did its chaser."""
        return not (self.saturated or self.control_lost) and (self.chaser is None or self.chaser.held)

    @property
    def passed(self) -> bool:
        """Whether it held and met its requirements, and so did its chaser. This is what `--check` asks."""
        return self.held and not self.unmet and (self.chaser is None or self.chaser.passed)

    @property
    def propellant_kg(self) -> float:
        """What the thrusters used."""
        return self.consumed_kg.get("thrusters", 0.0)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and `summary.json` holds."""
        chaser = self.chaser.to_dict() if self.chaser else None
        return asdict(self) | {"held": self.held, "passed": self.passed, "chaser": chaser}
