"""The cases that a vehicle is flown in, and what is kept of each flight."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from tests.benchmarks.fleet.catalogue import EQUILIBRIUM
from tests.benchmarks.fleet.generator import Document, Vehicle
from timeline import Scenario, build, load, simulate

LAWS = ("off", "reactive", "predictive")
OPENINGS = ("given", "own")  # from `initial.momentum`, or from where the law itself would open


@dataclass(frozen=True)
class Case:
    vehicle: Vehicle
    law: str
    opening: str

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.law}, {self.opening} opening"

    @property
    def document(self) -> Document:
        document = dict(self.vehicle.document)
        if self.law in LAWS:
            document["control"] = document["control"] | {"momentum_management": self.law}
        if self.opening == "own":
            document.pop("initial", None)
        return document


def cases_of(vehicle: Vehicle, openings: Iterable[str] = OPENINGS) -> list[Case]:
    if vehicle.mode == EQUILIBRIUM:  # its controller manages the momentum, and it takes no other manager
        return [Case(vehicle, "equilibrium", "own")]
    return [Case(vehicle, law, opening) for opening in openings for law in LAWS]


@dataclass(frozen=True)
class Outcome:
    lost: bool
    saturated: bool
    propellant_Ns: float
    cpu_s: float
    error: str = ""  # why it could not be flown, which counts as a loss of control

    def __str__(self) -> str:
        return self.error or f"{self.verdict}, {self.propellant_Ns:.4g} N s"

    @property
    def verdict(self) -> str:
        return "loses control" if self.lost else "saturates" if self.saturated else "holds"

    @property
    def held(self) -> bool:
        return not (self.lost or self.saturated)


def fly(source: Scenario | Document) -> Outcome:
    scenario = source if isinstance(source, Scenario) else build(source)
    before = time.process_time()
    try:
        summary = simulate(scenario).summary
    except Exception as error:  # one case that crashes must not cost the totals of the rest
        return Outcome(True, False, 0.0, time.process_time() - before, f"{type(error).__name__}: {error}")
    return Outcome(summary.control_lost, summary.saturated, summary.thruster_impulse_Ns, time.process_time() - before)


def map_over(work: Callable, items: Iterable, workers: int = 1) -> list:
    """`work` of each item, in order."""
    if workers == 1:
        return [work(item) for item in items]
    with ProcessPoolExecutor(workers, initializer=warm_up) as pool:
        return list(pool.map(work, items))


def warm_up() -> None:
    """Loads the compiled code and the solver, so that the first case is not charged for them."""
    simulate(load("skylab-worst-day", {"duration": "1 orbit", "control.momentum_management": "predictive"}))
