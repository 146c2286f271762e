"""A seeded fleet of plausible vehicles, each with a cluster that is sized to hold it. It uses no desat code.

A vehicle's need is the most momentum that its cluster could be asked to hold with no management, opening at its bias:

    need = gravity gradient's peak + the whole impulse of air, sunlight and vents, as if all pushed one way
           + the largest slew's peak + a visitor's kick + |bias|

The capacity, after the failure if there is one, is the tier's margin times that.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from tests.benchmarks.fleet import catalogue, sizing
from tests.benchmarks.fleet.catalogue import Cluster, Range, Tier, VehicleClass

Document = dict[str, Any]
"""The keys of a scenario file. Numbers are bare and in SI, apart from angles."""

TORQUE_MARGIN = 4  # one unit's torque, over the sum of all that is asked
LEVER = 1.5  # of nozzles, vents and ports, in radii of gyration
PRESSURE_OFFSET = 0.05  # of the centre of pressure, likewise
PAIR_BIAS = 1.2  # times the need: two double-gimbal CMGs are singular at zero momentum, so their cycle keeps off it
LEAN_RATE = 0.1  # of the orbit rate: what leaning to a torque equilibrium borrows from the cluster
DOCKED_ALLOWANCE = 1.1  # since the inertia changes part of the way through gravity gradient's cycle
SPIN_DOWN_S = 1800  # a failed rotor's, by default
LARGEST_GIMBAL_STEP = 0.25  # rad in one control period
LOW_ORBIT_FIELD = 3e-5  # T
LONG_ORBIT_S = 12_000  # a run has one orbit fewer beyond this


@dataclass(frozen=True)
class Vehicle:
    name: str  # class-seed-index
    vehicle_class: str
    cluster: Cluster
    tier: Tier
    features: tuple[str, ...]
    capacity_Nms: float  # after the failure, if there is one
    thruster_arm_m: float
    document: Document

    def __str__(self) -> str:
        return f"{self.name} ({', '.join([self.tier.name, str(self.cluster), self.mode, *self.features])})"

    @property
    def mode(self) -> str:
        return self.document["control"]["mode"]

    @property
    def is_failed_pyramid(self) -> bool:
        """Three single gimbals have singularities inside their envelope, so no sizing can promise that they hold."""
        return self.cluster == catalogue.PYRAMID_4 and "failure" in self.features

    @property
    def negligible_propellant_Ns(self) -> float:
        """What unloads 1 % of the capacity."""
        return 0.01 * self.capacity_Nms / self.thruster_arm_m


def fleet(seed: int, count: int) -> list[Vehicle]:
    return [vehicle(seed, index) for index in range(count)]


def vehicle(seed: int, index: int) -> Vehicle:
    """The classes take turns. A vehicle does not depend on how many others are drawn."""
    vehicle_class = catalogue.CLASSES[index % len(catalogue.CLASSES)]
    design = _Design(vehicle_class, np.random.default_rng([seed, index]))
    # Each step is sized on those before it.
    design.add_environment()
    design.add_slews()
    design.add_gravity_gradient()
    design.add_docking()
    design.add_vents()
    design.add_failure()
    design.add_cluster()
    design.add_control()
    design.add_thrusters()
    design.add_torquers()
    return design.finished(f"{vehicle_class.name}-{seed}-{index}")


class _Design:
    """A vehicle as it is drawn, with the running sums of the momentum and the torque that its cluster must give."""

    def __init__(self, vehicle_class: VehicleClass, random: np.random.Generator) -> None:
        self.vehicle_class, self.random = vehicle_class, random
        self.cluster, self.mode = self.one_of(vehicle_class.clusters), self.one_of(vehicle_class.modes)
        self.leans = self.mode == catalogue.EQUILIBRIUM
        self.tier = catalogue.ROOMY if self.leans else self.one_of((catalogue.ROOMY, catalogue.SNUG, catalogue.MANAGED))
        self.mass = self.log_uniform(vehicle_class.mass_kg)
        self.radius = self.log_uniform(vehicle_class.gyration_radius_m)
        self.inertia, self.orbit = self.draw_inertia(), self.draw_orbit()
        orbits = 1 + (self.orbit.period < LONG_ORBIT_S) + self.tier.must_unload
        self.duration = round(orbits * self.orbit.period)
        self.sized_for_s = self.orbit.period if self.tier.must_unload else self.duration
        self.working_axes, self.bias = self.cluster.axes, [0.0, 0.0, 0.0]
        self.need = self.torque = 0.0
        self.turns: list[sizing.Turn] = []
        self.features: list[str] = []
        self.events: list[Document] = []
        self.tables: Document = {}

    def one_of(self, choices):
        return choices[self.random.integers(len(choices))]

    def happens(self, chance: float) -> bool:
        return self.random.random() < chance

    def log_uniform(self, limits: Range) -> float:
        return math.exp(self.random.uniform(*np.log(limits)))

    def direction(self) -> np.ndarray:
        vector = self.random.normal(size=3)
        return vector / np.linalg.norm(vector)

    def time_between(self, earliest: float, latest: float) -> int:
        """The limits are shares of the run."""
        return round(self.random.uniform(earliest, latest) * self.duration)

    def ask(self, momentum: float, torque: float) -> None:
        self.need, self.torque = self.need + momentum, self.torque + torque

    @property
    def is_geostationary(self) -> bool:
        return self.orbit.perigee == catalogue.GEOSTATIONARY

    def draw_inertia(self) -> np.ndarray:
        """With the principal axes a little off the body's. A vehicle that leans needs three distinct moments."""
        uniform = self.random.uniform
        moments = [uniform(0.5, 0.7), uniform(0.75, 0.85), 1.0] if self.leans else uniform(0.55, 1.0, 3)
        tilt = Rotation.from_rotvec(self.random.normal(0, 0.5 if self.leans else 1.5, 3), degrees=True).as_matrix()
        shape = tilt * self.random.permutation(moments) @ tilt.T
        return self.mass * self.radius**2 * (shape + shape.T) / 2

    def draw_orbit(self) -> sizing.Orbit:
        perigee = self.random.uniform(*self.vehicle_class.altitude_m)
        if perigee == catalogue.GEOSTATIONARY:
            return sizing.Orbit(perigee, perigee, 0.0, math.radians(self.random.uniform(-23, 23)))
        apogee = self.log_uniform((2000e3, 39_000e3)) if self.happens(self.vehicle_class.ellipse_chance) else perigee
        inclination, beta = self.one_of((28.5, 51.6, 63.4, 97.5)), self.random.uniform(-75, 75)
        return sizing.Orbit(perigee, apogee, math.radians(inclination), math.radians(beta))

    def add_environment(self) -> None:
        area, arm = 4 * self.radius**2, PRESSURE_OFFSET * self.radius
        center, tables, torque = (arm * self.direction()).tolist(), {}, 0.0
        if not self.is_geostationary and self.happens(0.6):
            tables["air"] = {"area": area, "center_of_pressure": center}
            torque += sizing.drag_torque(self.orbit, area, arm)
            self.features.append("air")
        if self.is_geostationary or self.happens(0.5):
            with_arrays = 3 * area
            tables["solar_pressure"] = {"area": with_arrays, "center_of_pressure": center}
            torque += sizing.SOLAR_PRESSURE * with_arrays * arm
            self.features.append("sunlight")
        self.tables["environment"] = tables
        self.ask(torque * self.sized_for_s, torque)

    def add_slews(self) -> None:
        if self.leans or not self.happens(self.vehicle_class.slew_chance):
            return
        peak_rate, trips = math.radians(self.log_uniform(self.vehicle_class.slew_rate_deg_s)), []
        for trip in range(count := self.vehicle_class.round_trips):
            angle = math.radians(self.random.uniform(10, 45))
            turn, duration = angle * self.direction(), math.ceil(1.5 * angle / peak_rate)
            leaves = self.time_between((trip + 0.1) / count, (trip + 0.3) / count)
            returns = leaves + duration + round(self.random.uniform(60, 600))
            for start, vector in ((leaves, turn), (returns, -turn)):
                slew = {"value": vector.tolist(), "unit": "rad"}
                self.events.append({"slew": slew, "start": start, "duration": duration})
                self.turns.append(sizing.Turn(start + duration / 2, vector))
            trips.append(sizing.slew_load(self.inertia, turn, duration))
        self.ask(max(load.momentum for load in trips), max(load.torque for load in trips))
        self.features.append("slews")

    def gravity_gradient_of(self, inertia: np.ndarray) -> sizing.Load:
        return sizing.gravity_gradient_load(inertia, self.orbit, self.mode, self.sized_for_s, self.turns)

    def add_gravity_gradient(self) -> None:
        self.gradient = self.gravity_gradient_of(self.inertia)
        self.ask(*self.gradient)
        if self.leans:
            self.need += LEAN_RATE * float(self.inertia.max()) * math.tau / self.orbit.period

    def add_docking(self) -> None:
        if not self.happens(self.vehicle_class.docking_chance):
            return
        mass, port, velocity = 0.02 * self.mass, self.radius * np.array([LEVER, 0, 0.05]), [-0.05, 0.0, 0.0]
        visitor = {"mass": mass, "position": port.tolist(), "velocity": velocity}
        self.events.append({"id": "visitor", "dock": visitor, "start": self.time_between(0.2, 0.7)})
        kick = mass * float(np.linalg.norm(np.cross(port, velocity)))
        alone, docked = self.gradient, self.gravity_gradient_of(self.inertia + sizing.point_inertia(mass, port))
        growth = DOCKED_ALLOWANCE * max(alone.momentum, docked.momentum) - alone.momentum
        self.ask(growth + kick, kick * self.vehicle_class.bandwidth_rad_s)
        self.features.append("docking")

    def add_vents(self) -> None:
        if not self.happens(self.vehicle_class.vent_chance):
            return
        vents, other_needs = self.tables.setdefault("vents", {}), self.need
        for name in ("first", "second")[: self.one_of((1, 2))]:
            position, direction = LEVER * self.radius * self.direction(), self.direction()
            impulse = self.random.uniform(0.1, 0.3 if self.leans else 0.6) * other_needs
            duration = round(self.random.uniform(120, 900))
            thrust = impulse / duration / float(np.linalg.norm(np.cross(position, direction)))
            vents[name] = {"position": position.tolist(), "direction": direction.tolist(), "thrust": thrust}
            self.events.append({"vent": name, "start": self.time_between(0.05, 0.8), "duration": duration})
            self.ask(impulse, impulse / duration)
        self.features.append("vents")

    def add_failure(self) -> None:
        if not (self.cluster.has_spare and self.happens(0.35)):
            return
        unit = self.one_of(range(self.cluster.count))
        self.events.append({"fail": f"cmg{unit + 1}", "start": self.time_between(0.1, 0.7)})
        self.working_axes = np.delete(self.working_axes, unit, axis=0)
        self.features.append("failure")
        if len(self.working_axes) == 2:
            self.bias = [0.0, -PAIR_BIAS * self.need, 0.0]
            self.need *= 1 + PAIR_BIAS

    def add_cluster(self) -> None:
        self.capacity = self.tier.margin * self.need
        self.rotor = self.capacity / sizing.capacity(self.cluster.kind, self.working_axes)
        spin_down = self.rotor / SPIN_DOWN_S if "failure" in self.features else 0.0
        self.unit_torque = TORQUE_MARGIN * (self.torque + spin_down)
        self.control_rate = self.vehicle_class.control_rate_Hz
        table = self.tables["cmgs"] = self.cluster.table() | {"momentum": self.rotor}
        if self.cluster.kind == "wheel":
            table["torque_limit"] = max(self.unit_torque, self.rotor / 300)  # full speed in five minutes at most
            return
        gimbal_rate = max(self.unit_torque / self.rotor, math.radians(self.vehicle_class.gimbal_rate_deg_s))
        table["rate_limit"] = f"{gimbal_rate} rad/s"
        if gimbal_rate / self.control_rate > LARGEST_GIMBAL_STEP:
            self.control_rate = math.ceil(gimbal_rate / LARGEST_GIMBAL_STEP)
        if self.cluster == catalogue.DOUBLE_3 and self.happens(0.5):
            table |= {"inner_stop": "80 deg", "outer_stop": "175 deg"}
            self.features.append("stops")

    def add_control(self) -> None:
        table = self.tables["control"] = {"mode": self.mode, "rate": self.control_rate, "momentum_bias": self.bias}
        if self.leans:  # its controller has a bandwidth and an opening of its own
            table["error_limit"] = "5 deg"
        else:
            table["bandwidth"] = f"{self.vehicle_class.bandwidth_rad_s} rad/s"
            self.tables["initial"] = {"momentum": self.bias}

    def add_thrusters(self) -> None:
        """One nozzle each way about each axis."""
        if not (self.tier.must_unload or self.happens(0.5)):
            return
        arm, (x, y, z) = LEVER * self.radius, np.eye(3)
        thrust = max(self.unit_torque, self.rotor / 100) / arm  # unloads one rotor in 100 s at most
        self.tables["thrusters"] = {
            "thrust": thrust,
            "specific_impulse": 220,
            "minimum_impulse": min(0.02 * thrust, 0.001 * self.rotor / arm),  # 20 ms, or a thousandth of a rotor
            "nozzles": [
                {"position": (arm * place).tolist(), "direction": (sign * push).tolist()}
                for place, push in ((y, z), (z, x), (x, y))
                for sign in (1, -1)
            ],
        }
        self.features.append("thrusters")

    def add_torquers(self) -> None:
        """They only ever take the momentum toward its bias, so they add nothing to the need."""
        if self.orbit.is_circular and self.happens(self.vehicle_class.torquer_chance):
            dipole = max(2 * self.gradient.momentum / self.orbit.period / LOW_ORBIT_FIELD, 0.2)
            self.tables["devices"] = {"rods": {"kind": "magnetic-torquers", "dipole": dipole}}
            self.events.append({"device": "rods"})
            self.features.append("torquers")

    def finished(self, name: str) -> Vehicle:
        orbit = self.orbit
        size = {"altitude": orbit.perigee} if orbit.is_circular else {"perigee": orbit.perigee, "apogee": orbit.apogee}
        document = {
            "name": name,
            "duration": self.duration,
            "sample": 60,
            "vehicle": {"mass": self.mass, "inertia": self.inertia.tolist()},
            "orbit": size | {"inclination": f"{orbit.inclination} rad", "beta": f"{orbit.beta} rad"},
            "events": self.events,
            **self.tables,
        }
        return Vehicle(
            name=name,
            vehicle_class=self.vehicle_class.name,
            cluster=self.cluster,
            tier=self.tier,
            features=tuple(self.features),
            capacity_Nms=self.capacity,
            thruster_arm_m=LEVER * self.radius,
            document=document,
        )
