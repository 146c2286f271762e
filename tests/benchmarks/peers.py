"""desat beside Basilisk, and beside the same loop run by python-control."""

import json
from pathlib import Path

import control
import numpy as np

from tests.benchmarks.timing import cpu_seconds, desat_seconds, process
from timeline import interconnect, load, simulate

HERE = Path(__file__).parent
PLAIN_STEPS = 400  # python-control would take many minutes over the whole day


def measure() -> dict[str, float]:
    day, worst = load(HERE / "day.toml"), load("skylab-worst-day")
    peer_runs = [process(HERE / "basilisk_peer.py") for _ in range(3)]
    peer_wall = min(wall for wall, _ in peer_runs)
    peer = min((json.loads(printed) for _, printed in peer_runs), key=lambda run: run["cpu_s"])
    ours, ours_worst = cpu_seconds(lambda: simulate(day)), cpu_seconds(lambda: simulate(worst))
    our_wall = desat_seconds("run", HERE / "day.toml", "--json")

    system, state = interconnect(day)
    times = np.arange(PLAIN_STEPS + 1.0)
    plain = cpu_seconds(lambda: control.input_output_response(system, times, 0, state), 1) / PLAIN_STEPS * day.duration
    return {
        "Basilisk, benchmark day (CPU s)": peer["cpu_s"],
        "Basilisk, peak attitude error (deg)": peer["peak_attitude_error_deg"],
        "desat, benchmark day, warm (CPU ms)": 1e3 * ours,
        "desat, peak attitude error (deg)": simulate(day).summary.peak_attitude_error_deg,
        "ratio, warm (target 75)": peer["cpu_s"] / ours,
        "desat, Skylab's worst day, warm (CPU ms)": 1e3 * ours_worst,
        "ratio of Basilisk's day to the worst day (target 30)": peer["cpu_s"] / ours_worst,
        "Basilisk, whole process (s)": peer_wall,
        "desat run day.toml --json, whole process (s)": our_wall,
        "ratio, whole process (target 1.3)": peer_wall / our_wall,
        f"python-control interconnect, scaled up from {PLAIN_STEPS} steps (CPU s)": plain,
        "ratio to the interconnect": plain / ours,
    }
