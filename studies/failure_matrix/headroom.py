"""The inverse questions: how much more venting, or how much less CMG, the day can take and still pass."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from studies.sweeps.faults import Fault
from studies.sweeps.outcome import Outcome, outcome_of
from studies.sweeps.search import Limit, Search, together
from timeline import Scenario


@dataclass(frozen=True)
class Headroom:
    """Each factor and size was flown, and passed."""

    scenario: str
    fault: str
    venting_factor: float | None  # 0 if even 1/64 fails; None if even 64 times does not
    least_momentum_Nms: float | None  # of each unit; None if even 64 times its own fails
    venting_propellant_kg: float | None = None  # used at that factor
    least_propellant_kg: float | None = None  # and at that size
    fails_at_factor: float | None = None  # a smaller factor that fails all the same
    fails_at_momentum_Nms: float | None = None  # and a larger unit that does


@dataclass(frozen=True)
class HeadroomSearch:
    day: str
    scenario: Scenario
    fault: Fault

    def __call__(self) -> Headroom:
        scenario = self.fault.applied(self.scenario)
        assert scenario.cmgs is not None
        venting, venting_kg = _limit(lambda factor: with_venting_times(scenario, factor), 1.0, sense=-1)
        size, size_kg = _limit(lambda momentum: scenario.set({"cmgs.momentum": momentum}), scenario.cmgs.momentum)
        factor = (venting.value or 0.0) if venting.beyond else None
        exceptions = (limit.exceptions[-1][1] if limit.exceptions else None for limit in (venting, size))
        return Headroom(self.day, self.fault.name, factor, size.value, venting_kg, size_kg, *exceptions)


def _limit(changed: Callable[[float], Scenario], start: float, sense: int = 1) -> tuple[Limit[None], float | None]:
    """The search for one case, flown in this process, and the propellant at its answer."""
    flown: dict[tuple[None, float], Outcome] = {}

    def fly(flights: list[tuple[None, float]]) -> None:
        for case, value in flights:
            if (case, value) not in flown:
                flown[case, value] = outcome_of(functools.partial(changed, value))

    (limit,) = together([Search(lambda _: [None], start, flown, sense).limit()], fly)
    return limit, flown[None, limit.value].propellant_kg if limit.value else None


def with_venting_times(scenario: Scenario, factor: float) -> Scenario:
    """Every vent's thrust, and every plain torque, times `factor`."""
    vents = {
        name: vent.model_copy(update={"efficiency": vent.efficiency * factor}) for name, vent in scenario.vents.items()
    }
    events = [
        event.model_copy(update={"scale": factor * (1.0 if event.scale is None else event.scale)})
        if event.torque
        else event
        for event in scenario.events
    ]
    return scenario.model_copy(update={"vents": vents, "events": tuple(events)})
