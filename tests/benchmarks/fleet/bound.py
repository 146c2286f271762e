"""The propellant that each law spends, against the least that any law could between the same two momenta."""

from typing import NamedTuple

import studies
from tests.benchmarks.fleet.flights import LAWS, Case, cases_of, map_over
from tests.benchmarks.fleet.generator import Vehicle
from tests.benchmarks.fleet.printing import percent, show_cases, show_table
from tests.benchmarks.fleet.verdicts import GROUPS, group_of
from timeline import build, simulate

FAR_ABOVE = 2.0  # times the least: a flight that spends more is named


class Bounded(NamedTuple):
    case: Case
    flown_Ns: float
    least_Ns: float | None  # None where the bound does not apply, as with torquers or a docking

    def __str__(self) -> str:
        return f"{self.case}: {self.flown_Ns:.4g} N s against {self.least_Ns:.4g}"

    @property
    def excess(self) -> float:
        """In capacities unloaded, so that a small vehicle counts as much as a large one."""
        vehicle = self.case.vehicle
        return (self.flown_Ns - self.least_Ns) * vehicle.thruster_arm_m / vehicle.capacity_Nms


def bounded(case: Case) -> Bounded:
    result = simulate(build(case.document))
    flown = result.summary.thruster_impulse_Ns
    return Bounded(case, flown, studies.bound(result).least_gas_Ns if flown else 0.0)  # none can spend less than none


def judge(vehicles: list[Vehicle], workers: int) -> dict[str, float]:
    cases = [case for vehicle in vehicles if "thrusters" in vehicle.features for case in cases_of(vehicle)]
    fired = [one for one in map_over(bounded, cases, workers) if one.flown_Ns > 0]
    found = [one for one in fired if one.least_Ns is not None]
    figures = {"flights that fire, and have no bound": len(fired) - len(found)}
    headings = ("", "flights that fire", "flown (N s)", "least (N s)", "excess (capacities)")
    for law in LAWS:
        chosen = [one for one in found if one.case.law == law]
        groups = {group: [one for one in chosen if group_of(one.case.vehicle) == group] for group in GROUPS}
        rows = [(group, *_totals(members)) for group, members in (groups | {"all": chosen}).items()]
        show_table(f"{law}: propellant against the bound", headings, rows)
        _, flown, least, excess = _totals(chosen)
        figures[f"{law}: the least propellant, over the flown (%)"] = percent(least, flown)
        figures[f"{law}: propellant above the least (capacities unloaded)"] = excess
    show_cases(
        f"predictive spends over {FAR_ABOVE:g} times the least",
        [
            one
            for one in found
            if one.case.law == "predictive"
            and one.flown_Ns > FAR_ABOVE * one.least_Ns + one.case.vehicle.negligible_propellant_Ns
        ],
    )
    return figures


def _totals(found: list[Bounded]) -> tuple:
    return (
        len(found),
        sum(one.flown_Ns for one in found),
        sum(one.least_Ns for one in found),
        sum(one.excess for one in found),
    )
