"""What retrieval runs cost once warm, in process CPU time: `python -m tests.benchmarks.retrieval`."""

import time

from studies.retrieval.trade import trade
from timeline import load, simulate


def least_time(work, repeats=3):
    work()
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def measure() -> dict[str, float]:
    day = load("sl8-space-ball", {"duration": "1 day", "unset": ["stop_rate"]})
    spray = load("oso5-water-spray")
    return {
        "a day of space-ball detumbling, IGRF included (s)": least_time(lambda: simulate(day)),
        "the OSO-5 water spray (s)": least_time(lambda: simulate(spray)),
        "the seven-way trade for the SL-8, without its report (s)": least_time(lambda: trade("sl8"), 1),
    }


if __name__ == "__main__":
    for label, value in measure().items():
        print(f"{label}: {value:.3g}")
