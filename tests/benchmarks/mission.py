"""What the 56-day mission costs beside the worst day, both sampled at 60 s."""

import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import megabytes, process_apart
from timeline import load, simulate

DAY, MISSION = "skylab-worst-day", "skylab-mission"
ROUNDS = 3

_PEAK = """
import resource
{work}
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
_SIMULATE = "from timeline import load, simulate; simulate(load({name!r}, {{'sample': 60}}))"
_COMMAND = "from studies.cli.main import main; main(['run', {name!r}, '--set', 'sample=60', '--out', {folder!r}])"


def _cpu_per_day(name: str, runs: int) -> float:
    scenario, began = load(name, {"sample": 60}), time.process_time()
    for _ in range(runs):
        simulate(scenario)
    return (time.process_time() - began) / (runs * scenario.duration / 86400)


def _peak_megabytes(work: str) -> float:
    """Of a fresh process."""
    return megabytes(int(process_apart(_PEAK.format(work=work))[1].split()[-1]))


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        _peak_megabytes(_SIMULATE.format(name=DAY))  # fills the cache, so that no figure includes compiling
        extra = {}
        for label, work in (("simulate", _SIMULATE), ("desat run", _COMMAND)):
            day, mission = (_peak_megabytes(work.format(name=name, folder=folder)) for name in (DAY, MISSION))
            extra[f"mission's extra memory, {label} (MB)"] = mission - day
        report = Path(folder, "report.html").stat().st_size / 1e6
    _cpu_per_day(DAY, 1)
    rounds = [(_cpu_per_day(DAY, 20), _cpu_per_day(MISSION, 1)) for _ in range(ROUNDS)]
    day, mission = map(min, zip(*rounds, strict=True))
    return {
        "worst day (CPU s per day)": day,
        "mission (CPU s per day)": mission,
        "mission over worst day (ratio)": mission / day,
        **extra,
        "mission's report (MB)": report,
    }
