"""Whether a trifle moves the propellant of Skylab's worst day on two CMGs."""

import itertools
from dataclasses import dataclass

import numpy as np

from tests.benchmarks import grid
from tests.benchmarks.fleet.flights import Outcome, fly, map_over
from tests.benchmarks.fleet.printing import percent, show_cases, show_table

BETA_STEP_DEG, START_STEP_S = 0.1, 10.0
TOLERATED_CHANGE, FLOOR_NS = 0.1, 10.0  # a jump is more than this share of the propellant before the step, plus this
LARGEST_BETA_DEG = 72
VARIED = ("beta", "start")


@dataclass(frozen=True)
class Point:
    """A day from which one step is taken in beta, and one in an event's start."""

    law: str
    failed: str
    beta_deg: float
    event: str

    def __str__(self) -> str:
        return f"{self.law}, without {self.failed}, at {self.beta_deg} deg"


@dataclass(frozen=True)
class Step:
    point: Point
    varied: str
    before: Outcome
    after: Outcome

    def __str__(self) -> str:
        change = f"{BETA_STEP_DEG} deg more" if self.varied == "beta" else f"{self.point.event} {START_STEP_S} s later"
        return f"{self.point}, {change}: {self.before}, then {self.after}"

    @property
    def jumps(self) -> bool:
        change = abs(self.after.propellant_Ns - self.before.propellant_Ns)
        crashed = bool(self.before.error or self.after.error)
        return crashed or change > TOLERATED_CHANGE * self.before.propellant_Ns + FLOOR_NS


def points(seed: int, count: int) -> list[Point]:
    """The laws and the failed units take turns, so every six points have each pair once."""
    random = np.random.default_rng(seed)
    timed = [event.name for event in grid.case("worst", "off", 0, None).events if event.latest is not None]
    laws, units = itertools.cycle(grid.LAWS), itertools.cycle(filter(None, grid.FAILURES))

    def beta() -> float:
        return round(random.uniform(-LARGEST_BETA_DEG, LARGEST_BETA_DEG - BETA_STEP_DEG), 2)

    return [Point(next(laws), next(units), beta(), str(random.choice(timed))) for _ in range(count)]


def fly_steps(seed: int, count: int, workers: int = 1) -> list[Step]:
    return list(itertools.chain.from_iterable(map_over(_step_from, points(seed, count), workers)))


def _step_from(point: Point) -> list[Step]:
    day = grid.case("worst", point.law, point.beta_deg, point.failed)
    start = next(event.start for event in day.events if event.name == point.event)
    changes = {
        "beta": {"orbit.beta": f"{point.beta_deg + BETA_STEP_DEG:.2f} deg"},
        "start": {f"events.{point.event}.start": start + START_STEP_S},
    }
    before = fly(day)
    return [Step(point, varied, before, fly(day.set(changes[varied]))) for varied in VARIED]


def judge(seed: int, count: int, workers: int) -> dict[str, float]:
    steps, rows = fly_steps(seed, count, workers), []
    for law, varied in itertools.product(grid.LAWS, VARIED):
        chosen = [step for step in steps if (step.point.law, step.varied) == (law, varied)]
        rows.append((f"{law}, in {varied}", len(chosen), sum(step.jumps for step in chosen), _share(chosen)))
    show_table("steps from Skylab's worst day on two CMGs", ("", "steps", "jumps", "%"), rows)
    show_cases("steps that jump", [step for step in steps if step.jumps])
    figures = {
        f"steps in {varied} that jump (%)": _share([step for step in steps if step.varied == varied])
        for varied in VARIED
    }
    return figures | {"all steps that jump (%)": _share(steps)}


def _share(steps: list[Step]) -> float:
    return percent(sum(step.jumps for step in steps), len(steps))
