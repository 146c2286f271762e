"""A sweep beside the same flights in a plain loop, and its memory."""

import json
import tempfile

from tests.benchmarks.timing import megabytes, process_apart

# The loop and the sweep take turns, so that both meet the same load on the machine.
COST = """
import json, time, studies, timeline
day, betas = timeline.load("skylab-worst-day"), [f"{beta} deg" for beta in range(-45, 46, 10)]
days = [day.set({"orbit.beta": beta}) for beta in betas]
days += [one.fail(unit) for one in days for unit in day.cmgs.names]
timeline.simulate(days[-1])
def seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began
def loop():
    for one in days:
        timeline.simulate(one)
def sweep():
    studies.sweep(day, {"orbit.beta": betas}, each_failure=True, workers=1, resume_in=tempfile.mkdtemp(dir=folder))
print(json.dumps([min(times) for times in zip(*[(seconds(loop), seconds(sweep)) for _ in range(3)])]))
"""
MEMORY = """
import resource, studies, timeline
day = timeline.load("skylab-worst-day", {"duration": "20 min"})
vary = {"orbit.beta": "-45..45 by 10 deg", "cmgs.momentum": range(3000, 3000 + flights // 10)}
studies.sweep(day, vary, workers=2, resume_in=folder).write(folder)
print(max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))
"""


def printed(script, flights=0):
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(process_apart(f"import tempfile\nfolder, flights = {folder!r}, {flights}\n{script}")[1])


def measure() -> dict[str, float]:
    loop, sweep = printed(COST)
    return {
        "40 worst days, ready made, in a plain loop (CPU s)": loop,
        "the same as a sweep, with its margins and saved cases (CPU s)": sweep,
        "times its flights (target 1.1)": sweep / loop,
        "peak memory with the report, 200 flights (MB)": megabytes(printed(MEMORY, 200)),
        "peak memory with the report, 2,000 flights (MB; target within 20 %)": megabytes(printed(MEMORY, 2000)),
    }
