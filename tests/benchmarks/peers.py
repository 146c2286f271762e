"""desat beside Basilisk, and beside the same loop run by python-control."""

import json
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import mean, median
from unittest import mock

import control
import numpy as np

from acs.cmg.planning import pair, rehearsal
from studies.monte_carlo.cases import Flier
from studies.monte_carlo.drawing import Dispersed
from tests.benchmarks.timing import cpu_seconds, desat_seconds, process
from timeline import interconnect, load, simulate
from timeline.loop.flight import Flight

HERE = Path(__file__).parent
ROUNDS, FLIGHTS = 9, 10
PLAIN_STEPS = 400  # python-control would take many minutes over the whole day
COMPILED = (("loop", Flight, "advance"), ("rehearsal", rehearsal, "_rehearse"), ("rehearsal", pair, "_search"))


def mean_cpu_seconds(fly):
    before = time.process_time()
    for case in range(FLIGHTS):
        fly(case)
    return (time.process_time() - before) / FLIGHTS


def one_round(flights):
    """A shared machine's speed drifts, so Basilisk runs between two batches of ours, and means are compared."""
    before = {name: mean_cpu_seconds(fly) for name, fly in reversed(flights.items())}
    wall, printed = process(HERE / "basilisk_peer.py")
    found = json.loads(printed) | {name: mean((before[name], mean_cpu_seconds(fly))) for name, fly in flights.items()}
    with tempfile.TemporaryDirectory() as folder:
        return found | {
            "wall": wall,
            "desat run day.toml --json": desat_seconds("run", HERE / "day.toml", "--json", tries=1),
            "desat run skylab-worst-day": desat_seconds("run", "skylab-worst-day", "--out", folder, tries=1),
        }


def compiled_shares(fly):
    """Of the flight's own loop, and of the gimbals' rehearsals. The rest is Python and NumPy."""
    spent = Counter()

    def timed(part, work):
        def call(*arguments):
            before = time.process_time()
            found = work(*arguments)
            spent[part] += time.process_time() - before
            return found

        return call

    patches = [mock.patch.object(owner, name, timed(part, getattr(owner, name))) for part, owner, name in COMPILED]
    with patches[0], patches[1], patches[2]:
        whole = FLIGHTS * mean_cpu_seconds(fly)
    return {part: seconds / whole for part, seconds in spent.items()}


def measure() -> dict[str, float]:
    day, worst = load(HERE / "day.toml"), load("skylab-worst-day")
    flights = {
        "benchmark day (target 120)": lambda _: simulate(day),
        "worst day": lambda _: simulate(worst),
        "dispersed worst day, three CMGs (target 45)": Flier(Dispersed(worst), 0),
        "dispersed worst day, two CMGs (target 35)": Flier(Dispersed(worst.fail("cmg3")), 0),
    }
    for fly in flights.values():
        mean_cpu_seconds(fly)
    rounds = [one_round(flights) for _ in range(ROUNDS)]
    middle = {key: median(each[key] for each in rounds) for key in rounds[0]}
    figures = {
        "Basilisk, benchmark day (CPU s)": middle["cpu_s"],
        "Basilisk, whole process (s)": middle["wall"],
        "Basilisk, peak attitude error (deg)": middle["peak_attitude_error_deg"],
        "desat, peak attitude error (deg)": simulate(day).summary.peak_attitude_error_deg,
    }
    for name, fly in flights.items():
        figures[f"{name}: warm (CPU ms)"] = 1e3 * middle[name]
        figures |= _ratios(name, [each["cpu_s"] / each[name] for each in rounds])
        figures |= {f"{name}: share in the {part}": share for part, share in compiled_shares(fly).items()}
    for name in ("desat run day.toml --json", "desat run skylab-worst-day"):
        figures[f"{name}: whole process (s)"] = middle[name]
        figures |= _ratios(f"{name} (target 1.3)", [each["wall"] / each[name] for each in rounds])

    system, state = interconnect(day)
    times = np.arange(PLAIN_STEPS + 1.0)
    plain = cpu_seconds(lambda: control.input_output_response(system, times, 0, state), 1) / PLAIN_STEPS * day.duration
    return figures | {f"python-control interconnect, scaled up from {PLAIN_STEPS} steps (CPU s)": plain}


def _ratios(name, ratios):
    return {f"{name}: ratio, {which.__name__}": which(ratios) for which in (median, min, max)}
