"""desat beside Basilisk, and beside the same loop run by python-control."""

import json
import time
from pathlib import Path
from statistics import mean, median
from unittest import mock

import control
import numpy as np

from tests.benchmarks.timing import cpu_seconds, desat_seconds, process
from timeline import interconnect, load, simulate
from timeline.loop import flight

HERE = Path(__file__).parent
ROUNDS, FLIGHTS = 9, 20
PLAIN_STEPS = 400  # python-control would take many minutes over the whole day


def mean_cpu_seconds(scenario):
    before = time.process_time()
    for _ in range(FLIGHTS):
        simulate(scenario)
    return (time.process_time() - before) / FLIGHTS


def one_round(day, worst):
    """A shared machine's speed drifts, so Basilisk runs between two batches of ours, and means are compared."""
    before = mean_cpu_seconds(worst), mean_cpu_seconds(day)
    wall, printed = process(HERE / "basilisk_peer.py")
    after = mean_cpu_seconds(day), mean_cpu_seconds(worst)
    return json.loads(printed) | {
        "wall": wall,
        "day": mean((before[1], after[0])),
        "worst": mean((before[0], after[1])),
        "our_wall": desat_seconds("run", HERE / "day.toml", "--json", tries=1),
    }


def compiled_share(scenario):
    spent, advance = [], flight.advance

    def timed(*arguments):
        before = time.process_time()
        signals = advance(*arguments)
        spent.append(time.process_time() - before)
        return signals

    with mock.patch.object(flight, "advance", timed):
        whole = FLIGHTS * mean_cpu_seconds(scenario)
    return sum(spent) / whole


def measure() -> dict[str, float]:
    day, worst = load(HERE / "day.toml"), load("skylab-worst-day")
    error = simulate(day).summary.peak_attitude_error_deg
    simulate(worst)
    rounds = [one_round(day, worst) for _ in range(ROUNDS)]
    middle = {key: median(each[key] for each in rounds) for key in rounds[0]}
    ratios = [each["cpu_s"] / each["day"] for each in rounds]

    system, state = interconnect(day)
    times = np.arange(PLAIN_STEPS + 1.0)
    plain = cpu_seconds(lambda: control.input_output_response(system, times, 0, state), 1) / PLAIN_STEPS * day.duration
    return {
        "Basilisk, benchmark day (CPU s)": middle["cpu_s"],
        "Basilisk, peak attitude error (deg)": middle["peak_attitude_error_deg"],
        "desat, benchmark day, warm (CPU ms)": 1e3 * middle["day"],
        "desat, peak attitude error (deg)": error,
        "ratio, warm: median of the rounds (target 75)": median(ratios),
        "ratio, warm: least": min(ratios),
        "ratio, warm: greatest": max(ratios),
        "share of the benchmark day in the compiled loop": compiled_share(day),
        "desat, Skylab's worst day, warm (CPU ms)": 1e3 * middle["worst"],
        "ratio of Basilisk's day to the worst day (target 30)": median(
            each["cpu_s"] / each["worst"] for each in rounds
        ),
        "share of the worst day in the compiled loop": compiled_share(worst),
        "Basilisk, whole process (s)": middle["wall"],
        "desat run day.toml --json, whole process (s)": middle["our_wall"],
        "ratio, whole process (target 1.3)": median(each["wall"] / each["our_wall"] for each in rounds),
        f"python-control interconnect, scaled up from {PLAIN_STEPS} steps (CPU s)": plain,
        "ratio to the interconnect": plain / middle["day"],
    }
