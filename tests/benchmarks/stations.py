"""The habitat's month, with its arrays turning, beside Basilisk's benchmark day."""

import json
import time
from statistics import median

from acs.guidance import pointing
from tests.benchmarks.peers import HERE
from tests.benchmarks.timing import process
from timeline import load, simulate

ROUNDS = 3


def cpu_seconds(scenario):
    pointing._local_table.cache_clear()  # or else each flight would be spared some of the work by the one before
    before = time.process_time()
    simulate(scenario)
    return time.process_time() - before


def measure() -> dict[str, float]:
    month = load("habitat", {"duration": "30 day"})
    flights = {
        "habitat, 30 days (target 2)": month,
        "the same in NRLMSISE-00": month.set({"environment.air.f107": 150, "environment.air.ap": 15}),
    }
    for scenario in flights.values():
        simulate(scenario.set({"duration": "7 h"}))
    # A shared machine's speed drifts, so each round has its own run of Basilisk.
    rounds = [
        (
            json.loads(process(HERE / "basilisk_peer.py")[1])["cpu_s"],
            {name: cpu_seconds(one) for name, one in flights.items()},
        )
        for _ in range(ROUNDS)
    ]
    figures = {"Basilisk, benchmark day (CPU s)": median(peer for peer, _ in rounds)}
    for name in flights:
        figures[f"{name}: warm (CPU s)"] = median(ours[name] for _, ours in rounds)
        figures[f"{name}: Basilisk's days"] = median(ours[name] / peer for peer, ours in rounds)
    return figures
