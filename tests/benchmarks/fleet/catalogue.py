"""What the fleet is drawn from: clusters, classes of vehicle, and tiers of sizing. All the ranges are invented."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

Range = tuple[float, float]


@dataclass(frozen=True)
class Cluster:
    kind: str
    layout: str
    count: int

    def __str__(self) -> str:
        return f"{self.count} {self.kind} {self.layout}"

    @property
    def axes(self) -> np.ndarray:
        """Each unit's outer gimbal axis, or each wheel's spin axis."""
        units = np.arange(self.count)
        if self.layout == "pyramid":
            azimuths = math.tau * units / self.count
            slant = math.sqrt(2)  # the tangent of the usual skew, 54.74 deg
            return np.column_stack([slant * np.cos(azimuths), slant * np.sin(azimuths), units * 0 + 1]) / math.sqrt(3)
        if self.layout == "roof":
            return np.repeat([[0, 1, 1], [0, -1, 1]], 2, axis=0) / math.sqrt(2)
        return np.eye(3)[units % 3 if self.layout == "orthogonal" else np.ones_like(units)]

    @property
    def has_spare(self) -> bool:
        """Whether it still controls three axes with a unit failed."""
        return self.count > (2 if self.kind == "double-gimbal" else 3)

    def table(self) -> dict[str, Any]:
        """Its keys of `[cmgs]`."""
        if self.layout == "roof":
            return {"kind": self.kind, "axes": self.axes.tolist(), "zero_directions": [[1, 0, 0], [-1, 0, 0]] * 2}
        return {"kind": self.kind, "layout": self.layout, "count": self.count}


DOUBLE_3, DOUBLE_4 = (Cluster("double-gimbal", "orthogonal", count) for count in (3, 4))
PARALLEL_3, PARALLEL_4 = (Cluster("double-gimbal", "parallel", count) for count in (3, 4))
PYRAMID_4, PYRAMID_6 = (Cluster("single-gimbal", "pyramid", count) for count in (4, 6))
ROOF = Cluster("single-gimbal", "roof", 4)
WHEELS_3 = Cluster("wheel", "orthogonal", 3)
WHEELS_4, WHEELS_6 = (Cluster("wheel", "pyramid", count) for count in (4, 6))

EARTH, SUN, STARS, EQUILIBRIUM = "local-vertical", "solar-inertial", "inertial", "torque-equilibrium"
GEOSTATIONARY = 35_786e3  # m


@dataclass(frozen=True, kw_only=True)
class VehicleClass:
    """A choice that is listed twice is twice as likely."""

    name: str
    mass_kg: Range
    gyration_radius_m: Range
    control_rate_Hz: float
    bandwidth_rad_s: float
    clusters: tuple[Cluster, ...]
    modes: tuple[str, ...]
    altitude_m: Range = (480e3, 800e3)
    gimbal_rate_deg_s: float = 5  # at the least
    slew_rate_deg_s: Range = (0.05, 0.2)
    round_trips: int = 1  # slews there and back
    slew_chance: float = 0.6
    vent_chance: float = 0.5
    torquer_chance: float = 0.3  # in a low circular orbit
    ellipse_chance: float = 0.0
    docking_chance: float = 0.0


CLASSES = (
    VehicleClass(
        name="station",
        mass_kg=(2e4, 4e5),
        gyration_radius_m=(5, 16),
        control_rate_Hz=1,
        bandwidth_rad_s=0.1,
        clusters=(PARALLEL_3, PARALLEL_4, DOUBLE_3, DOUBLE_4, PYRAMID_6),
        modes=(EQUILIBRIUM, EARTH, SUN, STARS),
        altitude_m=(380e3, 450e3),
        gimbal_rate_deg_s=3,
        slew_rate_deg_s=(0.02, 0.06),
        slew_chance=0.25,
        vent_chance=0.8,
        torquer_chance=0,
        docking_chance=0.4,
    ),
    VehicleClass(
        name="imager",
        mass_kg=(150, 3000),
        gyration_radius_m=(0.4, 1.3),
        control_rate_Hz=5,
        bandwidth_rad_s=0.8,
        clusters=(PYRAMID_4, PYRAMID_4, ROOF, PYRAMID_6, WHEELS_4),
        modes=(EARTH, EARTH, SUN),
        gimbal_rate_deg_s=45,
        slew_rate_deg_s=(0.7, 3),
        round_trips=2,
        slew_chance=1,
    ),
    VehicleClass(
        name="telescope",
        mass_kg=(1500, 12_000),
        gyration_radius_m=(1.2, 2.8),
        control_rate_Hz=1,
        bandwidth_rad_s=0.15,
        clusters=(WHEELS_4, WHEELS_6, PYRAMID_4, DOUBLE_3, DOUBLE_4),
        modes=(STARS, SUN),
        ellipse_chance=0.35,
    ),
    VehicleClass(
        name="smallsat",
        mass_kg=(8, 150),
        gyration_radius_m=(0.1, 0.35),
        control_rate_Hz=2,
        bandwidth_rad_s=0.3,
        clusters=(WHEELS_3, WHEELS_4, PYRAMID_4, ROOF),
        modes=(EARTH, SUN, STARS),
        gimbal_rate_deg_s=30,
        slew_rate_deg_s=(0.2, 1),
        ellipse_chance=0.35,
    ),
    VehicleClass(
        name="geo",
        mass_kg=(1500, 6000),
        gyration_radius_m=(1.2, 2.2),
        control_rate_Hz=0.5,
        bandwidth_rad_s=0.07,
        clusters=(WHEELS_3, WHEELS_4, DOUBLE_3, PYRAMID_4),
        modes=(EARTH, EARTH, SUN, STARS),
        altitude_m=(GEOSTATIONARY, GEOSTATIONARY),
        slew_chance=0.2,
        torquer_chance=0,
    ),
)


@dataclass(frozen=True)
class Tier:
    name: str
    margin: float  # the capacity over the need
    must_unload: bool = False  # sized for one orbit only: it may saturate and fire, but must keep control


ROOMY, SNUG, MANAGED = Tier("roomy", 2.0), Tier("snug", 1.35), Tier("managed", 1.5, must_unload=True)
