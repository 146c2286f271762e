"""Refuses at once the runs whose histories would not fit in memory."""

import math

from acs.cmg.cluster import JOINTS, SPIN
from acs.jit.records import dtype_of
from disturbances.protocol import LEVELS
from timeline import limits
from timeline.errors import InputError
from timeline.loop.state import Sample
from timeline.scenario import Scenario

DERIVED_COLUMNS = 8  # worked out from the samples: time, quaternion, error, gas and beta
ENVIRONMENT_LAWS = 2  # an allowance, since they are not made until the run is set up


def check_memory(*scenarios: Scenario) -> None:
    """Raises `InputError` if the histories of these runs, all held at once, would pass the limit."""
    size = sum(map(_history_bytes, scenarios))
    if size > limits.HISTORY_BYTES:
        largest = max(scenarios, key=_history_bytes)
        what = "a history" if len(scenarios) == 1 else f"these {len(scenarios)} runs histories"
        least = 1.05 * largest.sample_period * size / limits.HISTORY_BYTES  # enough to stay over when rounded
        raise InputError(
            f"{largest.source}: sample: gives {what} of {math.ceil(size / 1e7) / 100:.2f} GB; the limit is "
            f"{limits.HISTORY_BYTES / 1e9:g} GB, so use over {least:.2g} s"
        )


def _history_bytes(scenario: Scenario) -> float:
    units = len(scenario.cmgs.names) if scenario.cmgs else 0
    wheels = units if scenario.cmgs and SPIN in scenario.cmgs.free_joints.values() else 0
    values = DERIVED_COLUMNS + JOINTS * units + wheels + LEVELS * (len(scenario.devices) + ENVIRONMENT_LAWS)
    values += len(scenario.arrays)
    own = scenario.duration / scenario.sample_period * (dtype_of(Sample).itemsize + 8 * values)
    return own + (_history_bytes(scenario.chaser) if scenario.chaser else 0.0)
