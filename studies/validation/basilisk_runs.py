"""Trajectories computed with Basilisk 2.12.1. In `basilisk/`, each JSON file holds the inputs for its CSV file."""

import json
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

from acs.guidance.paths import quaternions_from
from acs.jit.records import Array
from acs.maths.rotations import matrices_of
from studies.histories import vector
from studies.validation.check import Check
from timeline import Result, Scenario, build, simulate

SOURCE = "Basilisk 2.12.1"
CASES = {
    "tumble": "A free tumble",
    "pulse": "Two torque pulses",
    "libration": "Libration for three orbits",
    "wheels": "A PD law on four wheels",
    "array": "A tumble with a turning array",
}
MICRORADIAN = 1e-6  # what the default `step_angle` is meant to hold; Basilisk's own steps are good to 1e-12
PART_IN_A_BILLION = 1e-9


def reference(name: str) -> tuple[Scenario, Array]:
    """The case as a scenario, and Basilisk's rows of time, quaternion, body rate and any momentum or angle."""
    folder = files("studies.validation") / "basilisk"
    case = json.loads((folder / f"{name}.json").read_text("utf-8"))
    rows = np.loadtxt((folder / f"{name}.csv").read_text("utf-8").splitlines(), delimiter=",", skiprows=1)
    initial = {"quaternion": case["q0_xyzw"], "rate": {"value": case["omega0_rad_s"], "unit": "rad/s"}}
    keys: dict[str, Any] = {"initial": initial}
    if loop := case.get("loop"):
        initial["momentum"] = loop["h0_Nms"]
        gains = -np.kron([loop["Nm_per_rad"], loop["Nms_per_rad"]], np.eye(3))
        keys["control"] = {"rate": loop["rate_Hz"], "controller": {"d": gains}, "feed_forward": False}
        keys["cmgs"] = {"kind": "wheel", "axes": loop["wheel_axes"], "momentum": 100}
    if orbit := case["orbit"]:
        keys["orbit"] = {"position": orbit["r0_m"], "velocity": orbit["v0_m_s"]}
    inertia = case.get("inertia_kg_m2")
    if array := case.get("array"):
        inertia = case["reduced"]["total_inertia_at_zero_angle_kg_m2"]
        own = {
            "normal": array["normal_at_zero_angle"],
            "inertia": array["inertia_about_own_mass_centre_at_zero_angle_kg_m2"],
        }
        turning = {"axis": array["axis"], "angle": f"{array['angle0_rad']} rad", "rate": f"{array['rate_rad_s']} rad/s"}
        keys["arrays"] = {"wing": own | turning}
    scenario = build(
        keys,
        duration=case["duration_s"],
        sample=case["sample_s"],
        vehicle={"mass": 100, "inertia": inertia},
        events=[
            {"torque": pulse["torque_body_Nm"], "start": pulse["on_s"], "duration": pulse["off_s"] - pulse["on_s"]}
            for pulse in case["torques"]
        ],
    )
    return scenario, rows


def checks() -> Iterator[Check]:
    for name, title in CASES.items():
        scenario, rows = reference(name)
        result = simulate(scenario)
        flown = _quaternions(result)
        # Near each other, two unit quaternions are half of their angle apart.
        apart = 2 * np.minimum(*(np.linalg.norm(flown + sign * rows[:, 1:5], axis=1) for sign in (1, -1)))
        yield Check(SOURCE, f"{title}: largest difference in attitude", 0, apart.max() / MICRORADIAN, "microrad", 1)
        if scenario.cmgs:
            stored = np.linalg.norm(vector(result, "h{}_Nms") - rows[:, 8:], axis=1).max()
            note = "The wheels hold up to 19 N m s, under gravity gradient and a pulse. The error peaks at 0.44 deg"
            yield Check(SOURCE, f"{title}: largest difference in momentum", 0, stored, "N m s", 1e-4, note=note)
        if scenario.arrays:
            drift = _momentum_drift(result) / PART_IN_A_BILLION
            note = "Worked out again from the history's attitude, rate and angle"
            yield Check(SOURCE, f"{title}: largest change of momentum", 0, drift, "parts in 1e9", 1, note=note)


def _momentum_drift(result: Result) -> float:
    """As a share of the momentum of a free vehicle with one steady array."""
    ((name, array),), rates = result.scenario.arrays.items(), vector(result, "w{}_rad_s")
    turns = matrices_of(quaternions_from(np.outer(result.columns[f"{name}_angle_rad"].values, array.axis)))
    hub, turned = np.subtract(result.scenario.vehicle.inertia, array.inertia), turns @ array.inertia @ turns.mT
    in_body = rates @ hub + np.einsum("nij,nj->ni", turned, rates + np.multiply(array.rate or 0.0, array.axis))
    momentum = np.einsum("nij,nj->ni", matrices_of(_quaternions(result)), in_body)
    return float(np.linalg.norm(momentum - momentum[0], axis=1).max() / np.linalg.norm(momentum[0]))


def _quaternions(result: Result) -> Array:
    return np.column_stack([vector(result, "q{}"), result.columns["qw"].values])
