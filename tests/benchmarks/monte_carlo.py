"""Dispersed worst days: speed on one core and on two, and memory."""

import json
import tempfile

from tests.benchmarks.timing import megabytes, process_apart

STUDY = """
import json, resource, time, studies, timeline
timeline.simulate(timeline.load("skylab-worst-day"))
began = time.perf_counter()
study = studies.montecarlo("skylab-worst-day", {runs}, workers={workers}, resume_in={folder!r})
seconds = time.perf_counter() - began
study.write({folder!r})
peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
print(json.dumps([seconds, peak]))
"""


def study(runs, workers):
    """Seconds flying, seconds for the whole process, and the largest process's peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        whole, printed = process_apart(STUDY.format(runs=runs, workers=workers, folder=folder))
    flying, peak = json.loads(printed)
    return flying, whole, megabytes(peak)


def measure() -> dict[str, float]:
    one, two, thousand, many = study(200, 1), study(200, 2), study(1000, 2), study(2000, 2)
    return {
        "200 days on one core (s)": one[0],
        "200 days on two cores (s)": two[0],
        "gain from the second core (target 1.7)": one[0] / two[0],
        "1,000 days on two cores, whole process with its report (s; target 40)": thousand[1],
        "ten times the cases (times as long; target 12)": many[0] / two[0],
        "peak memory, 200 days (MB)": two[2],
        "peak memory, 2,000 days (MB; target within 20 %)": many[2],
    }
