"""The cluster, the loop and the momentum budget against closed forms. Each figure is read from an ordinary run."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from acs.maths.constants import STANDARD_GRAVITY
from studies.histories import vector
from studies.validation.check import Check
from timeline import Result, build, simulate

SKEW = math.acos(1 / math.sqrt(3))  # of the usual pyramid's axes from its height
INERTIA = (900.0, 1000.0, 300.0)
PERIOD = 5600.0
ORBIT_RATE = math.tau / PERIOD
UPRIGHT = (0.5, 0.5, 0.5, 0.5)  # as a run starts: z along the radius, and y along the orbit's normal

# What is checked, the closed form in symbols and in figures, the product's figure, its unit, and the share allowed.
Figure = tuple[str, str, float, float, str, float]


def checks() -> Iterator[Check]:
    for source, figures in (("the cluster", _cluster), ("the loop", _loop), ("the momentum budget", _budget)):
        for name, formula, expected, computed, unit, share in figures():
            tolerance = share * abs(expected)
            yield Check(f"Closed forms: {source}", f"{name}: {formula}", expected, float(computed), unit, tolerance)


def _flown(duration: float, **keys: Any) -> Result:
    return simulate(build({"vehicle": {"mass": 1000, "inertia": INERTIA}} | keys, duration=duration))


def _cluster() -> Iterator[Figure]:
    """Every rotor holds h = 1 N m s. The pyramid's skew is b, with cos b = 1 / sqrt(3)."""

    def filled(kind: str, direction: tuple[float, float, float], start: float, dead: str = "", **keys: Any) -> float:
        """The momentum at which a slow, steady torque saturates it, over the share that counts as saturated."""
        along, torque, limit = np.array(direction) / math.hypot(*direction), 1e-3, 0.98
        summary = _flown(
            600,
            cmgs={"kind": kind, "momentum": 1, "saturation_limit": limit, **keys},
            initial={"momentum": start * along},
            events=[{"torque": torque * along}, *([{"fail": dead}] if dead else [])],
        ).summary
        return (start + torque * (summary.first_saturation_s or math.nan)) / limit

    name, flown = "Pyramid of four single gimbals, filled", filled("single-gimbal", (1, 0, 0), 2.8)
    yield f"{name} across", "2 + 2 cos b", 2 + 2 * math.cos(SKEW), flown, "h", 0.005
    yield f"{name} along its height", "4 sin b", 4 * math.sin(SKEW), filled("single-gimbal", (0, 0, 1), 2.8), "h", 0.005
    flown = filled("double-gimbal", (1, 2, 3), 1.6, "cmg1")
    yield "Three double gimbals with one failed, filled", "2", 2, flown, "h", 0.005
    yield "Three wheels, filled towards a corner", "sqrt 3", math.sqrt(3), filled("wheel", (1, 1, 1), 1.4), "h", 0.005

    wheels = {"kind": "wheel", "layout": "pyramid", "momentum": 1}
    name = "Pyramid of four wheels, largest sphere"
    yield name, "sqrt(8/3)", math.sqrt(8 / 3), _flown(1, cmgs=wheels).summary.capacity_Nms, "h", 0.001
    three = _flown(1, cmgs=wheels, events=[{"fail": "cmg2"}]).summary.capacity_Nms
    yield f"{name} with one failed", "sqrt(2/3)", math.sqrt(2 / 3), three, "h", 0.001

    # A symmetric body at rest but for a small transverse rate, with a rotor's momentum along its axis.
    nodding = _flown(
        2000,
        vehicle={"mass": 1000, "inertia": (1000, 1000, 300)},
        cmgs={"kind": "wheel", "momentum": 50},
        control={"mode": "off"},
        initial={"momentum": (0, 0, 40), "rate": {"value": (1e-4, 0, 0), "unit": "rad/s"}},
    )
    x, y, _ = vector(nodding, "w{}_rad_s").T
    yield "Nutation about 40 N m s", "h / J", 40 / 1000, np.unwrap(np.arctan2(y, x))[-1] / 2000, "rad/s", 0.001


def _loop() -> Iterator[Figure]:
    """A PD law of natural frequency w and damping z, on wheels."""
    frequency, damping, torque, period = 0.1, 0.5, 0.01, 0.02
    stiffness = frequency**2 * np.diag(INERTIA)
    gains = -np.hstack([stiffness, 2 * damping * frequency * np.diag(INERTIA)])
    wheels = {"kind": "wheel", "momentum": 100, "torque_limit": 10}
    control = {"rate": 1 / period, "controller": {"d": gains}}
    pushed = _flown(300, sample=0.05, cmgs=wheels, control=control, events=[{"torque": (torque, 0, 0)}])
    times, angles = pushed.columns["t_s"].values, 2e3 * np.arcsin(pushed.columns["qx"].values)
    name, ringing = "PD law under a step of torque", math.sqrt(1 - damping**2)
    yield f"{name}, final error", "T / (J w^2)", 1e3 * torque / stiffness[0, 0], angles[-1], "mrad", 0.001
    # Holding the torque for a period delays it by half of one, which is 0.1 % of a radian of phase here.
    overshoot, formula = math.exp(-math.pi * damping / ringing), "exp(-pi z / sqrt(1 - z^2))"
    yield f"{name}, overshoot", formula, overshoot, angles.max() / angles[-1] - 1, "", 0.01
    peak, formula = math.pi / (frequency * ringing), "pi / (w sqrt(1 - z^2))"
    yield f"{name}, time of the peak", formula, peak, times[angles.argmax()], "s", 0.005

    crossover = frequency * math.sqrt(2 * damping**2 + math.sqrt(1 + 4 * damping**4))
    margin = math.degrees(math.atan(2 * damping * crossover / frequency) - crossover * 0.5)
    sampled = _flown(1, cmgs=wheels, control=control | {"rate": 1}).summary.phase_margin_deg or math.nan
    yield "Its phase margin at 1 Hz", "atan(2 z c / w) - c dt / 2, at the crossover c", margin, sampled, "deg", 0.005

    turn = {"slew": {"value": (0, 30, 0), "unit": "deg"}, "duration": 300}
    slewed = _flown(400, cmgs={"momentum": 10}, events=[turn]).summary.peak_momentum_Nms
    yield (
        "Peak momentum of a cubic slew",
        "3 J a / (2 t)",
        1.5 * INERTIA[1] * math.radians(30) / 300,
        slewed,
        "N m s",
        0.01,
    )


def _budget() -> Iterator[Figure]:
    """In a circular orbit of rate n, with D = Jx - Jz."""
    orbit, spread, wheels = {"period": PERIOD}, INERTIA[0] - INERTIA[2], {"kind": "wheel", "momentum": 100}
    held = vector(_flown(PERIOD, orbit=orbit, cmgs=wheels, control={"attitude": UPRIGHT}), "h{}_Nms")
    swing, formula = 1.5 * ORBIT_RATE * spread, "3 n D / 2"
    yield "Swing of momentum in an inertial hold", formula, swing, np.ptp(held, axis=0).max(), "N m s", 0.005

    rate = {"value": (0, ORBIT_RATE * 1.001, 0), "unit": "rad/s"}
    swinging = _flown(PERIOD, orbit=orbit, initial={"quaternion": UPRIGHT, "rate": rate})
    times, excess = swinging.columns["t_s"].values, swinging.columns["wy_rad_s"].values - ORBIT_RATE
    before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    zeros = times[before] - excess[before] * np.diff(times)[before] / np.diff(excess)[before]
    period = PERIOD / math.sqrt(3 * spread / INERTIA[1])
    yield "Period of libration in pitch", "2 pi / (n sqrt(3 D / Jy))", period, 2 * np.diff(zeros)[0], "s", 0.001

    torque = 0.3 * ORBIT_RATE**2 * spread
    leaning = _flown(
        8 * PERIOD,
        orbit=orbit,
        cmgs=wheels,
        control={"mode": "torque-equilibrium"},
        events=[{"torque": (0, torque, 0), "start": 60}],
        sample=PERIOD,
    )
    x, y, z, w = (leaning.columns[f"q{axis}"].values[-1] for axis in "xyzw")
    # After whole orbits the vehicle is back on the inertial x axis; this is body x's component along it.
    pitch, formula = math.degrees(math.asin(abs(x * x - y * y - z * z + w * w))), "asin(2 T / (3 n^2 D)) / 2"
    yield (
        "Lean at which a steady torque stops filling it",
        formula,
        math.degrees(math.asin(0.2)) / 2,
        pitch,
        "deg",
        0.01,
    )

    arm, impulse = 2.0, 60.0
    nozzles = [
        {"position": arm * np.roll((1, 0, 0), axis), "direction": side * np.roll((0, 1, 0), axis)}
        for axis in range(3)
        for side in (1, -1)
    ]
    thrusters = {"nozzles": nozzles, "thrust": 0.5, "specific_impulse": 60, "minimum_impulse": 0.01}
    events = [{"torque": (0, 0, 0.02), "duration": impulse / 0.02}]
    unloaded = _flown(
        3600, cmgs=wheels | {"momentum": 10, "torque_limit": 2}, thrusters=thrusters, events=events
    ).summary
    removed = impulse - unloaded.final_momentum_Nms[2]
    gas, name = 1e3 * sum(unloaded.consumed_kg.values()) / removed, "Propellant for each N m s that thrusters unload"
    yield name, "1 / (r g Isp)", 1e3 / (arm * STANDARD_GRAVITY * 60), gas, "g", 0.01
