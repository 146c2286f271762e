"""What retrieval runs cost once warm, in process CPU time."""

from studies.retrieval.trade import trade
from tests.benchmarks.timing import cpu_seconds
from timeline import load, simulate


def measure() -> dict[str, float]:
    day = load("sl8-space-ball", {"duration": "1 day", "unset": ["stop_rate"]})
    spray = load("oso5-water-spray")
    return {
        "a day of space-ball detumbling, IGRF included (s)": cpu_seconds(lambda: simulate(day), 3),
        "the OSO-5 water spray (s)": cpu_seconds(lambda: simulate(spray), 3),
        "the seven-way trade for the SL-8, without its report (s)": cpu_seconds(lambda: trade("sl8"), 1),
    }
