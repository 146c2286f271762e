"""Stations that meet large vents and dockings: torque equilibrium against a plain hold, and against larger units.

All the ranges are invented. They are not sized to hold, so many saturate, and some with no thrusters are lost.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from tests.benchmarks.fleet import catalogue
from tests.benchmarks.fleet.flights import map_over
from tests.benchmarks.fleet.generator import Document
from tests.benchmarks.fleet.printing import percent, show_cases, show_table
from timeline import InputError, build, simulate

CLUSTERS = (catalogue.PYRAMID_4, catalogue.PYRAMID_6, catalogue.PARALLEL_4, catalogue.DOUBLE_3)
ORBIT_RATE, ORBITS, LEAN_DEG = 1.13e-3, 4, 10
TOLERATED_SHARE, TOLERATED_UNITS = 1.2, 0.05  # of a plain hold's propellant, plus that for this much of a unit
LARGER = (1.5, 4)  # times each unit's momentum


@dataclass(frozen=True)
class Station:
    name: str
    document: Document
    arm_m: float

    def flown(self, mode: str, units: float = 1) -> "Flight":
        cmgs = self.document["cmgs"] | {"momentum": units * self.document["cmgs"]["momentum"]}
        try:
            summary = simulate(build(self.document | {"cmgs": cmgs, "control": {"mode": mode}})).summary
        except InputError as refusal:
            return Flight(True, False, 0.0, 0.0, str(refusal))
        return Flight(summary.control_lost, summary.saturated, summary.thruster_impulse_Ns, summary.peak_lean_deg or 0)


class Flight(NamedTuple):
    lost: bool
    saturated: bool
    propellant_Ns: float
    lean_deg: float
    refusal: str = ""

    def __str__(self) -> str:
        verdict = "loses control" if self.lost else "saturates" if self.saturated else "holds"
        return self.refusal or f"{verdict}, {self.propellant_Ns:.4g} N s"


class Comparison(NamedTuple):
    station: Station
    hold: Flight
    leaning: Flight
    larger: list[Flight]

    def __str__(self) -> str:
        larger = "; ".join(map(str, self.larger))
        return f"{self.station.name}: a plain hold {self.hold}; in equilibrium {self.leaning}; larger units {larger}"

    @property
    def is_no_worse(self) -> bool:
        hold, leaning, station = self.hold, self.leaning, self.station
        allowed = (
            TOLERATED_SHARE * hold.propellant_Ns
            + TOLERATED_UNITS * station.document["cmgs"]["momentum"] / station.arm_m
        )
        keeps_verdict = not leaning.lost and leaning.saturated <= hold.saturated
        return leaning.lean_deg <= LEAN_DEG and (hold.lost or (keeps_verdict and leaning.propellant_Ns <= allowed))

    @property
    def larger_units_lose(self) -> bool:
        lost = [one.lost for one in (self.leaning, *self.larger)]
        return lost != sorted(lost, reverse=True)


def station(seed: int, index: int) -> Station:
    random = np.random.default_rng([seed, index])

    def log_uniform(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    def direction() -> np.ndarray:
        """Along a body axis, or anywhere."""
        vector = random.normal(size=3) * (np.eye(3)[random.integers(3)] if random.random() < 0.5 else 1)
        return vector / np.linalg.norm(vector)

    mass, cluster = log_uniform(15e3, 200e3), CLUSTERS[index % len(CLUSTERS)]
    radius = random.uniform(3, 5) * (mass / 30e3) ** (1 / 3)
    least = random.uniform(0.25, 0.7)
    moments = [least, random.uniform(max(1.02 - least, least + 0.05), 0.93), 1.0]
    tilt = Rotation.from_rotvec(random.normal(0, 1, 3), degrees=True).as_matrix()
    inertia = mass * radius**2 * (tilt * (moments if random.random() < 0.5 else random.permutation(moments)) @ tilt.T)
    unit, duration = log_uniform(0.08, 0.8) * mass * radius**2 * ORBIT_RATE, ORBITS * math.tau / ORBIT_RATE
    events, kinds = [], []
    for start in random.uniform(0.05, 0.6, random.integers(1, 3)) * duration:
        impulse = random.uniform(0.3, 3) * unit * direction()
        if "docking" in kinds or random.random() < 0.6:
            lasts = log_uniform(120, 2400)
            events.append({"torque": (impulse / lasts).tolist(), "start": round(start), "duration": lasts})
            kinds.append("vent")
            continue
        visitor, port = min(random.uniform(5e3, 20e3), 0.45 * mass), random.uniform(1.5, 3) * radius * direction()
        velocity = np.cross(impulse, port) / (port @ port) * (1 / mass + 1 / visitor)
        dock = {"mass": visitor, "position": port.tolist(), "inertia": [1.5 * visitor, 4 * visitor, 4 * visitor]}
        events.append({"id": "visitor", "start": round(start), "dock": dock | {"velocity": velocity.tolist()}})
        kinds.append("docking")
    document = {
        "duration": round(duration),
        "sample": 60,
        "vehicle": {"mass": mass, "inertia": ((inertia + inertia.T) / 2).tolist()},
        "orbit": {"altitude": random.uniform(380e3, 450e3), "inclination": "51.6 deg"},
        "cmgs": cluster.table() | {"momentum": unit, "rate_limit": f"{log_uniform(5, 30)} deg/s"},
        "events": events,
    }
    if random.random() < 0.5:
        document["environment"] = {
            "air": {"area": 8 * radius**2, "center_of_pressure": (0.1 * radius * direction()).tolist()}
        }
    if random.random() < 0.85:
        thrust, (x, y, z) = mass / 1000, np.eye(3)
        nozzles = [
            {"position": (side * radius * place).tolist(), "direction": (sign * push).tolist()}
            for place, push in ((y, z), (z, x), (x, y))
            for side in (1, -1)
            for sign in (1, -1)
        ]
        document["thrusters"] = {
            "thrust": thrust,
            "specific_impulse": 280,
            "minimum_impulse": 0.02 * thrust,
            "nozzles": nozzles,
        }
        kinds.append("thrusters")
    return Station(f"station-{seed}-{index} ({mass / 1e3:.0f} t, {cluster}, {', '.join(kinds)})", document, radius)


def compared(one: Station) -> Comparison:
    leaning, *larger = (one.flown(catalogue.EQUILIBRIUM, units) for units in (1, *LARGER))
    return Comparison(one, one.flown(catalogue.EARTH), leaning, larger)


def judge(seed: int, count: int, workers: int) -> dict[str, float]:
    found = map_over(compared, [station(seed, index) for index in range(count)], workers)
    both = [one for one in found if not (one.hold.lost or one.leaning.lost)]
    rows = [
        (
            mode,
            *(
                sum(getattr(getattr(one, mode), figure) for one in some)
                for figure, some in (("lost", found), ("saturated", found), ("propellant_Ns", both))
            ),
        )
        for mode in ("hold", "leaning")
    ]
    show_table(f"{count} stations", ("", "lost", "saturated", "propellant where both keep control (N s)"), rows)
    worse, lost = [one for one in found if not one.is_no_worse], [one for one in found if one.larger_units_lose]
    show_cases("torque equilibrium does worse than a plain hold", worse)
    show_cases("larger units lose what smaller ones hold", lost)
    return {
        "stations: no worse in torque equilibrium than in a plain hold (%)": 100 - percent(len(worse), count),
        "stations: larger units lose what smaller ones hold": len(lost),
    }
