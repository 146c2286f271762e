"""The momentum and gimbal planners, judged by their totals over a seeded fleet and over Skylab's days.

`python -m tests.benchmarks.fleet --help` lists the parts. To look into a case that is named, such as imager-1-36:

    scenario = timeline.build(Case(generator.vehicle(1, 36), "predictive", "own").document)
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from tests.benchmarks.fleet import bound, jumps, rewritten, skylab, stations, verdicts
from tests.benchmarks.fleet.flights import warm_up
from tests.benchmarks.fleet.generator import fleet


@dataclass(frozen=True)
class Sample:
    seed: int = 1
    count: int = 120  # vehicles
    points: int = 60  # Skylab days, from each of which two steps are taken
    workers: int = 1


PARTS: dict[str, Callable[[Sample], dict[str, float]]] = {
    "verdicts": lambda sample: verdicts.judge(fleet(sample.seed, sample.count), sample.workers),
    "bound": lambda sample: (
        bound.judge(fleet(sample.seed, sample.count), sample.workers)
        | bound.judge_stations(sample.seed, sample.count, sample.workers)
    ),
    "rewritten": lambda sample: rewritten.judge(fleet(sample.seed, sample.count), sample.workers),
    "jumps": lambda sample: jumps.judge(sample.seed, sample.points, sample.workers),
    "stations": lambda sample: stations.judge(sample.seed, sample.count, sample.workers),
    "grid": lambda sample: skylab.judge_grid(sample.workers),
    "typical": lambda sample: skylab.judge_typical_day(sample.workers),
    "rescheduled": lambda sample: skylab.judge_rescheduled_day(),
}
SKYLAB = ("grid", "typical", "rescheduled")


def measure(parts: Iterable[str] = PARTS, sample: Sample | None = None) -> dict[str, float]:
    warm_up()
    figures = {}
    for part in parts:
        figures |= PARTS[part](sample or Sample())
    print()
    return figures
