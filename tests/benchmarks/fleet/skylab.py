"""Skylab's worst day across the grid, its typical day at every whole degree, and its worst day rescheduled."""

import itertools
import time

import studies
from tests.benchmarks import grid
from tests.benchmarks.fleet.flights import fly, map_over
from tests.benchmarks.fleet.printing import show_cases
from timeline import load, simulate

TYPICAL_BETAS = range(-58, 59)  # the typical day should need no propellant at any of these


def judge_grid(workers: int) -> dict[str, float]:
    figures, keys = {}, list(itertools.product(grid.BETAS, grid.FAILURES))
    for day, law in itertools.product(grid.DAYS, grid.LAWS):
        summaries, cpu = zip(*map_over(_fly_whole, [(day, law, *key) for key in keys], workers), strict=True)
        print()
        grid.show_grid(f"{day} day, {law}", dict(zip(keys, summaries, strict=True)))
        figures |= {
            f"{day} day's grid, {law}: cases that lose control": sum(one.control_lost for one in summaries),
            f"{day} day's grid, {law}: propellant (N s)": sum(one.thruster_impulse_Ns for one in summaries),
            f"{day} day's grid, {law}: CPU (s)": sum(cpu),
        }
    return figures


def judge_typical_day(workers: int) -> dict[str, float]:
    figures, keys = {}, list(itertools.product(TYPICAL_BETAS, grid.FAILURES))
    for law in grid.LAWS:
        outcomes = map_over(_fly_case, [("typical", law, *key) for key in keys], workers)
        faulty = [
            f"{beta} deg, {failed or 'no unit'} failed: {outcome}"
            for (beta, failed), outcome in zip(keys, outcomes, strict=True)
            if outcome.lost or outcome.propellant_Ns > 0
        ]
        label = f"typical day from {TYPICAL_BETAS[0]} to {TYPICAL_BETAS[-1]} deg, {law}"
        show_cases(f"{label}: cases that fire or lose control", faulty)
        figures |= {
            f"{label}: of {len(keys)} cases, those that fire or lose control": len(faulty),
            f"{label}: those that saturate": sum(outcome.saturated for outcome in outcomes),
            f"{label}: propellant (N s)": sum(outcome.propellant_Ns for outcome in outcomes),
        }
    return figures


def judge_rescheduled_day() -> dict[str, float]:
    """One schedule, made for the first unit's failure, is flown with each unit failed."""
    plan = studies.optimize(load("skylab-worst-day").fail("cmg1"), cases=0).scenario
    outcomes = {unit: fly(plan.set({"events.fail-cmg1.fail": unit})) for unit in plan.cmgs.names}
    faulty = [f"without {unit}: {one}" for unit, one in outcomes.items() if not one.held or one.propellant_Ns > 0]
    label = "rescheduled worst day: pairs of CMGs that fire or do not hold"
    show_cases(label, faulty)
    return {label: len(faulty)}


def _fly_case(key):
    return fly(grid.case(*key))


def _fly_whole(key):
    """The whole summary, as the grid's tables take it, and the CPU seconds."""
    scenario, before = grid.case(*key), time.process_time()
    return simulate(scenario).summary, time.process_time() - before
