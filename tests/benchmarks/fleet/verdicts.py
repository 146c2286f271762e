"""Whether the vehicles that are sized to hold do hold, and whether the predictive law is as good as the others."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from tests.benchmarks.fleet.catalogue import CLASSES
from tests.benchmarks.fleet.flights import LAWS, Case, Outcome, cases_of, fly, map_over
from tests.benchmarks.fleet.generator import Vehicle
from tests.benchmarks.fleet.printing import percent, show_cases, show_table

FAILED_PYRAMIDS = "failed pyramids"
GROUPS = (*(vehicle_class.name for vehicle_class in CLASSES), FAILED_PYRAMIDS)
TOLERATED_EXCESS = 0.05  # of the predictive law's propellant over the better of the others'


def group_of(vehicle: Vehicle) -> str:
    return FAILED_PYRAMIDS if vehicle.is_failed_pyramid else vehicle.vehicle_class


@dataclass(frozen=True)
class Flown:
    case: Case
    outcome: Outcome

    def __str__(self) -> str:
        return f"{self.case}: {self.outcome}"

    @property
    def saturated_needlessly(self) -> bool:
        return self.outcome.saturated and not self.case.vehicle.tier.must_unload

    @property
    def fired_needlessly(self) -> bool:
        return self.outcome.propellant_Ns > 0 and not self.case.vehicle.tier.must_unload

    @property
    def is_as_sized(self) -> bool:
        return not (self.outcome.lost or self.saturated_needlessly or self.fired_needlessly)


@dataclass(frozen=True)
class Comparison:
    """One vehicle under the three laws, from one kind of opening."""

    vehicle: Vehicle
    opening: str
    off: Outcome
    reactive: Outcome
    predictive: Outcome

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.opening} opening: " + "; ".join(f"{law} {getattr(self, law)}" for law in LAWS)

    @property
    def predictive_holds_what_off_holds(self) -> bool:
        return self.predictive.lost <= self.off.lost and self.predictive.held >= self.off.held

    @property
    def predictive_spends_no_more(self) -> bool:
        """A law that loses control sets no mark, however little it spends."""
        marks = [other.propellant_Ns for other in (self.off, self.reactive) if not other.lost]
        if not marks:
            return True
        allowed = (1 + TOLERATED_EXCESS) * min(marks) + self.vehicle.negligible_propellant_Ns
        return not self.predictive.error and self.predictive.propellant_Ns <= allowed


def fly_fleet(vehicles: Iterable[Vehicle], workers: int = 1) -> list[Flown]:
    cases = [case for vehicle in vehicles for case in cases_of(vehicle)]
    return list(map(Flown, cases, map_over(fly, [case.document for case in cases], workers)))


def comparisons(flights: Iterable[Flown]) -> list[Comparison]:
    together = defaultdict(list)
    for one in flights:
        if one.case.law in LAWS:
            together[one.case.vehicle.name, one.case.opening].append(one)
    return [
        Comparison(laws[0].case.vehicle, opening, **{one.case.law: one.outcome for one in laws})
        for (_, opening), laws in together.items()
    ]


def judge(vehicles: list[Vehicle], workers: int) -> dict[str, float]:
    flights = fly_fleet(vehicles, workers)
    return _judge_verdicts(flights) | _judge_predictive(comparisons(flights))


def _judge_verdicts(flights: list[Flown]) -> dict[str, float]:
    headings = ("", "flights", "lost", "saturated", "roomy or snug: saturated", "fired", "propellant (N s)", "CPU (s)")
    for law, opening in sorted({(one.case.law, one.case.opening) for one in flights}):
        chosen = [one for one in flights if (one.case.law, one.case.opening) == (law, opening)]
        groups = {group: [one for one in chosen if group_of(one.case.vehicle) == group] for group in GROUPS}
        rows = [(group, *_totals(members)) for group, members in (groups | {"all": chosen}).items() if members]
        show_table(f"{law}, {opening} opening", headings, rows)
    figures = {}
    for label, failed_pyramid in (("pyramids of four with a failure", True), ("other vehicles", False)):
        chosen = [one for one in flights if one.case.vehicle.is_failed_pyramid == failed_pyramid]
        faulty = [one for one in chosen if not one.is_as_sized]
        show_cases(f"{label}: flights that do not hold as sized", faulty)
        figures |= {
            f"{label}: vehicles": len({one.case.vehicle.name for one in chosen}),
            f"{label}: vehicles that do not hold as sized in some flight": len(
                {one.case.vehicle.name for one in faulty}
            ),
            f"{label}: flights": len(chosen),
            f"{label}: flights that do not hold as sized": len(faulty),
        }
    return figures | {"the fleet's flights (CPU s)": sum(one.outcome.cpu_s for one in flights)}


def _totals(flights: list[Flown]) -> tuple:
    return (
        len(flights),
        sum(one.outcome.lost for one in flights),
        sum(one.outcome.saturated for one in flights),
        sum(one.saturated_needlessly for one in flights),
        sum(one.fired_needlessly for one in flights),
        sum(one.outcome.propellant_Ns for one in flights),
        sum(one.outcome.cpu_s for one in flights),
    )


def _judge_predictive(compared: list[Comparison]) -> dict[str, float]:
    worse = [one for one in compared if not one.predictive_holds_what_off_holds]
    costlier = [one for one in compared if not one.predictive_spends_no_more]
    rows = [
        (group, *(sum(group_of(one.vehicle) == group for one in some) for some in (compared, worse, costlier)))
        for group in GROUPS
    ]
    show_table("predictive against the others", ("", "cases", "holds less than off", "spends more"), rows)
    show_cases("predictive does not hold what off holds", worse)
    show_cases("predictive spends more than the better of off and reactive", costlier)
    with_thrusters = sum("thrusters" in one.vehicle.features for one in compared)
    return {
        "predictive: cases in which it does not hold what off holds": len(worse),
        "predictive: spends no more than the others (% of cases)": 100 - percent(len(costlier), len(compared)),
        "predictive: the same, of cases with thrusters (%)": 100 - percent(len(costlier), with_thrusters),
    }
