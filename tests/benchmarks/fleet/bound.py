"""The propellant that each law spends, against the least that any law could between the same two momenta."""

from typing import NamedTuple

import studies
from tests.benchmarks.fleet import catalogue
from tests.benchmarks.fleet.flights import LAWS, Case, cases_of, map_over
from tests.benchmarks.fleet.generator import Document, Vehicle
from tests.benchmarks.fleet.printing import percent, show_cases, show_table
from tests.benchmarks.fleet.stations import station
from tests.benchmarks.fleet.verdicts import GROUPS, group_of
from timeline import build, simulate

FAR_ABOVE = 2.0  # times the least: a flight that spends more is named
RODS = {"kind": "magnetic-torquers", "dipole": 1000}


class Bounded(NamedTuple):
    case: Case
    flown_Ns: float
    least_Ns: float | None  # None where the bound does not apply, or the flight spent less by more than its error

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
    for law in dict.fromkeys([*LAWS, *(one.case.law for one in found)]):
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


def station_bounds(document: Document) -> dict[str, tuple[float, float | None]]:
    """What was flown and the least, in each way of flying it that fires and keeps control."""
    found = {}
    with_rods = document | {"devices": {"rods": RODS}, "events": [*document["events"], {"device": "rods"}]}
    for mode in (catalogue.EQUILIBRIUM, catalogue.EARTH):
        for name, keys in ((mode, document), (f"{mode}, with rods", with_rods)):
            result = simulate(build(keys | {"control": {"mode": mode}}))
            if (flown := result.summary.thruster_impulse_Ns) and not result.summary.control_lost:
                found[name] = flown, studies.bound(result).least_gas_Ns
    return found


def judge_stations(seed: int, count: int, workers: int) -> dict[str, float]:
    """The fleet's vehicles with rods, dockings or torque equilibrium seldom fire, and these often do."""
    documents = (station(seed, index).document for index in range(count))
    flights = map_over(station_bounds, [one for one in documents if "thrusters" in one], workers)
    rows = []
    for name in sorted({name for found in flights for name in found}):
        fired = [found[name] for found in flights if name in found]
        pairs = [(flown, least) for flown, least in fired if least is not None]
        sums = (sum(pair[side] for pair in pairs) for side in (0, 1))
        rows.append((name, len(fired), len(fired) - len(pairs), sum(flown == least for flown, least in pairs), *sums))
    headings = ("", "flights that fire", "no bound", "least cut to the flown", "flown (N s)", "least (N s)")
    show_table("stations: propellant against the bound", headings, rows)
    _, missing, _, flown, least = (sum(row[column] for row in rows) for column in range(1, 6))
    return {
        "stations that fire, and have no bound": missing,
        "stations: the least propellant, over the flown (%)": percent(least, flown),
    }


def _totals(found: list[Bounded]) -> tuple:
    return (
        len(found),
        sum(one.flown_Ns for one in found),
        sum(one.least_Ns for one in found),
        sum(one.excess for one in found),
    )
