"""The sampled history, as named columns with units."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from acs.cmg.cluster import JOINTS, SPIN
from acs.jit.records import Array
from acs.maths.constants import TICKS_PER_SECOND
from acs.orbit.ephemeris import SUN_STEP
from disturbances.protocol import Law
from timeline.loop.state import Loop
from timeline.scenario import Scenario


class Column(NamedTuple):
    name: str
    values: Array
    units: str
    long_name: str


def columns(scenario: Scenario, loop: Loop, laws: Mapping[str, Law]) -> Iterator[Column]:
    recorder, count = loop.recorder, int(loop.recorder.cursor.count)
    samples = recorder.samples[:count]
    times = samples["tick"] / TICKS_PER_SECOND
    yield Column("t_s", times, "s", "time from the epoch")
    attitudes = samples["attitude"]
    flips = np.where(np.einsum("ni,ni->n", attitudes[1:], attitudes[:-1]) < 0, -1.0, 1.0)
    for axis, values in zip("xyzw", attitudes.T * np.cumprod(np.r_[1.0, flips]), strict=True):
        yield Column(f"q{axis}", values, "1", f"attitude quaternion {axis}, body to inertial")
    yield from _vector("w{}_rad_s", samples["rate"], "rad/s", "body rate")
    yield from _vector("h{}_Nms", samples["cluster_momentum"], "N m s", "cluster momentum, body")
    if cmgs := scenario.cmgs:
        for index, unit in enumerate(cmgs.names):
            for name, joint in cmgs.free_joints.items():
                values = recorder.joints[:count, JOINTS * index + joint]
                if joint == SPIN:
                    yield Column(f"{unit}_{name}_Nms", cmgs.momentum * values, "N m s", f"{unit} wheel momentum")
                else:
                    yield Column(f"{unit}_{name}_rad", values, "rad", f"{unit} {name} angle")
        yield Column("capacity_Nms", samples["capacity"], "N m s", "largest sphere that the working units can fill")
    if scenario.is_controlled:
        yield Column("attitude_error_deg", np.degrees(samples["error"]), "deg", "angle from the commanded attitude")
    if scenario.thrusters and scenario.uses_thrusters:
        yield Column(
            "thruster_impulse_Ns",
            scenario.thrusters.thrust * samples["thruster_time"],
            "N s",
            "thrusters' impulse so far",
        )
    # Not "H", because netCDF tools and spreadsheets that ignore case would confuse it with "h".
    yield from _vector("total_{}_Nms", samples["total_momentum"], "N m s", "vehicle and cluster momentum, inertial")
    if scenario.orbit:
        coarse = SUN_STEP * np.arange(times[-1] // SUN_STEP + 2)
        yield Column(
            "beta_deg",
            np.interp(times, coarse, np.degrees(scenario.ephemeris.beta(coarse))),
            "deg",
            "angle of the Sun from the orbit plane",
        )
    if loop.appendages:
        for name, angles in zip(scenario.arrays, loop.appendages.angles[:count].T, strict=True):
            yield Column(f"{column_prefix(name)}_angle_rad", angles, "rad", f"{name} angle")
    for index, (name, law) in enumerate(laws.items()):
        for level, label in enumerate(law.levels):
            quantity, _, units = label.partition("_")
            yield Column(
                f"{column_prefix(name)}_{label}",
                recorder.levels[:count, index, level],
                units.replace("_", "/"),
                quantity,
            )


def column_prefix(name: str) -> str:
    """A device's name as the start of a column's, in the characters that netCDF allows."""
    plain = re.sub(r"[^A-Za-z0-9_-]", lambda match: f"_{ord(match[0]):x}_", name)
    return plain if plain[0].isalpha() else f"device_{plain}"


def _vector(pattern: str, values: Array, units: str, meaning: str) -> Iterator[Column]:
    for axis, component in zip("xyz", values.T, strict=True):
        yield Column(pattern.format(axis), component, units, f"{meaning} {axis}")
