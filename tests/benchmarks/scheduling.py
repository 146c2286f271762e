"""The predictive law, the optimiser and its budget, on Skylab's worst day."""

import json
import os
import tempfile

from studies.scheduling.budget import momentum_budget
from tests.benchmarks.timing import cpu_seconds, process
from timeline import load, simulate


def measure() -> dict[str, float]:
    day = load("skylab-worst-day")
    predictive, budget = day.set({"control.momentum_management": "predictive"}), momentum_budget(day.fail("cmg1"))
    with tempfile.TemporaryDirectory() as folder:
        before = _children_cpu()
        wall, out = process(
            "-m", "studies", "optimize", "skylab-worst-day", "--fail", "cmg1", "--json", "--out", folder
        )
    cpu, found = _children_cpu() - before, json.loads(out)
    return {
        "predictive law, three CMGs: peak (N m s)": simulate(predictive).summary.peak_momentum_Nms,
        "predictive law, three CMGs: one day (CPU s)": cpu_seconds(lambda: simulate(predictive), 3),
        "desat optimize --fail cmg1, with its reports (s)": wall,
        "desat optimize --fail cmg1, with its reports (CPU s)": cpu,
        "rescheduled: peak (N m s)": found["after"]["peak_momentum_Nms"],
        "rescheduled: the solver's bound (N m s)": found["bound_peak_Nms"],
        "rescheduled: gas (N s)": found["after"]["thruster_impulse_Ns"],
        "rescheduled: from first momentum to last (N m s)": found["drift_Nms"],
        "budget: peak of one schedule (CPU ms)": 1e3 * cpu_seconds(lambda: budget.peak(budget.starts)),
        "budget: the same, exact (CPU ms)": 1e3 * cpu_seconds(lambda: budget.peak(budget.starts, exact=True), 3),
    }


def _children_cpu():
    return os.times().children_user + os.times().children_system
