"""Skylab's days, start-up, and growth with duration."""

import tempfile

from tests.benchmarks.timing import cpu_seconds, desat_seconds
from timeline import load, simulate


def first_run_seconds():
    with tempfile.TemporaryDirectory() as empty:
        return desat_seconds("run", "skylab-worst-day", "--json", tries=1, NUMBA_CACHE_DIR=empty)


def measure() -> dict[str, float]:
    figures = {}
    for name in ("typical", "worst"):
        day = load(f"skylab-{name}-day")
        for label, scenario in (("three", day), ("two", day.fail("cmg3"))):
            figures[f"{name} day on {label} CMGs (CPU ms)"] = 1e3 * cpu_seconds(lambda s=scenario: simulate(s), 7)
    days = [load("skylab-typical-day", {"duration": f"{orbits} orbit"}) for orbits in (15, 150)]
    short, long = (cpu_seconds(lambda day=day: simulate(day), 5) for day in days)
    firsts = sorted(first_run_seconds() for _ in range(3))
    with tempfile.TemporaryDirectory() as folder:
        report = desat_seconds("run", "skylab-worst-day", "--out", folder, tries=2)
    return figures | {
        "ten times the duration (times as long; target 12)": long / short,
        "desat --help (s; target 0.4)": desat_seconds("--help"),
        "desat list (s; target 0.4)": desat_seconds("list"),
        "first run, with an empty cache: median of three (s; target 30)": firsts[1],
        "first run: the slowest (s)": firsts[2],
        "desat run skylab-worst-day, with its report and files (s)": report,
    }
