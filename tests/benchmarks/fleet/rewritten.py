"""Whether a case keeps its verdict and its propellant when it is rewritten with no change of physics."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace

from tests.benchmarks.fleet.flights import OPENINGS, Case, Outcome, cases_of, fly, map_over
from tests.benchmarks.fleet.generator import Vehicle
from tests.benchmarks.fleet.printing import percent, show_cases, show_table
from tests.benchmarks.fleet.rewrites import REWRITES
from tests.benchmarks.fleet.verdicts import GROUPS, group_of

TOLERATED_CHANGE = 0.1  # of the original's propellant


@dataclass(frozen=True)
class Rewritten:
    case: Case
    rewrite: str
    before: Outcome
    after: Outcome  # at the original's scale

    def __str__(self) -> str:
        return f"{self.case}, {self.rewrite}: {self.before}, then {self.after}"

    @property
    def keeps_verdict(self) -> bool:
        return self.after.verdict == self.before.verdict and not self.after.error

    @property
    def agrees(self) -> bool:
        return self._agrees_within(self.case.vehicle.negligible_propellant_Ns)

    @property
    def agrees_with_no_floor(self) -> bool:
        return self._agrees_within(0.0)

    def _agrees_within(self, floor_Ns: float) -> bool:
        change = abs(self.after.propellant_Ns - self.before.propellant_Ns)
        return self.keeps_verdict and change <= TOLERATED_CHANGE * self.before.propellant_Ns + floor_Ns


def fly_rewritten(vehicles: Iterable[Vehicle], workers: int = 1) -> list[Rewritten]:
    """Under every law. The vehicles take the two openings in turn, which halves the flights."""
    in_turn = zip(vehicles, itertools.cycle(OPENINGS))
    cases = [case for vehicle, opening in in_turn for case in cases_of(vehicle, [opening])]
    return list(itertools.chain.from_iterable(map_over(_fly_each_rewrite, cases, workers)))


def _fly_each_rewrite(case: Case) -> list[Rewritten]:
    before, found = fly(case.document), []
    for rewrite in REWRITES:
        after = fly(rewrite(case.document))
        found.append(
            Rewritten(case, rewrite.name, before, replace(after, propellant_Ns=after.propellant_Ns / rewrite.scale))
        )
    return found


def judge(vehicles: list[Vehicle], workers: int) -> dict[str, float]:
    flights = fly_rewritten(vehicles, workers)
    subsets = {
        **{rewrite.name: [one for one in flights if one.rewrite == rewrite.name] for rewrite in REWRITES},
        **{group: [one for one in flights if group_of(one.case.vehicle) == group] for group in GROUPS},
        "those that fire": [one for one in flights if one.before.propellant_Ns or one.after.propellant_Ns],
        "all": flights,
    }
    headings = ("", "flights", "keep the verdict (%)", "and the propellant (%)", "with no floor (%)")
    show_table("rewritten cases", headings, [(name, len(some), *_shares(some)) for name, some in subsets.items()])
    show_cases("rewritten cases that change", [one for one in flights if not one.agrees])
    verdict, propellant, with_no_floor = _shares(flights)
    return {
        "rewritten cases": len(flights),
        "rewritten cases: keep their verdict (%)": verdict,
        "rewritten cases: and their propellant, within a tenth and that for 1 % of capacity (%)": propellant,
        "rewritten cases: and their propellant, within a tenth (%)": with_no_floor,
    }


def _shares(flights: list[Rewritten]) -> tuple[float, float, float]:
    return (
        percent(sum(one.keeps_verdict for one in flights), len(flights)),
        percent(sum(one.agrees for one in flights), len(flights)),
        percent(sum(one.agrees_with_no_floor for one in flights), len(flights)),
    )
