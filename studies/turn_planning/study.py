"""`desat slew` as a study."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from studies.files import Body, Files, to_csv
from studies.history_files.aem import attitude_ephemeris
from studies.report.display import Display
from studies.report.page import Page
from studies.run_study import RunStudy
from studies.study import FORMAT, Study
from studies.turn_planning.flights import fly_direct
from studies.turn_planning.outcome import Outcome
from studies.turn_planning.page import slew_page
from studies.turn_planning.turn import Turn
from timeline import InputError, Result, Scenario, SimulationError, Source, load

PLAN_COLUMNS = ("t_s", "qx", "qy", "qz", "qw", "wx_rad_s", "wy_rad_s", "wz_rad_s", "hx_Nms", "hy_Nms", "hz_Nms")


@dataclass(frozen=True)
class SlewStudy(Study):
    """A planned turn as it flew, beside the direct one."""

    _outcome: Outcome

    @property
    def flown(self) -> Result:
        """The plan's flight."""
        return self._outcome.flown.result

    @property
    def eigenaxis(self) -> Result:
        """The direct turn's flight."""
        return self._outcome.direct.result

    @property
    def scenario(self) -> Scenario:
        """It flies the plan, through a `follow` event."""
        return self.flown.scenario

    @property
    def planned_peak_Nms(self) -> float:
        """The most momentum that the plan has the cluster hold."""
        return self._outcome.plan.peak

    @property
    def shortest_duration_s(self) -> float | None:
        """The shortest time found in which the turn flies with no gas; None if it was not sought, or none was found."""
        return self._outcome.shortest.turn.duration if self._outcome.shortest else None

    @property
    def held(self) -> bool:
        """False unless the plan flew to its end with no gas, no saturation and no loss of control."""
        return self._outcome.flown.is_clean

    @property
    def passed(self) -> bool:
        """Whether that flight also met the requirements."""
        return self.held and self._outcome.flown.result.summary.passed

    def to_dict(self) -> dict[str, Any]:
        outcome, plan = self._outcome, self._outcome.plan
        has_gas = plan.turn.scenario.uses_thrusters
        return {
            "format": FORMAT,
            "name": plan.turn.scenario.name,
            "held": self.held,
            "fits": plan.fits,
            "duration_s": plan.turn.duration,
            "planned_peak_Nms": plan.peak,
            "planned_gas_Ns": plan.gas if has_gas or plan.fits else None,
            "lacking_impulse_Nms": None if has_gas else plan.gas,
            "torque_weight_s": plan.turn.torque_weight,
            "torque_integral_N2m2s": plan.effort,
            "final_error_deg": outcome.flown.miss_deg,
            "gas_saved_Ns": outcome.direct.gas - outcome.flown.gas if has_gas else None,
            "plans_flown": outcome.tries,
            "shortest_duration_s": self.shortest_duration_s,
            "flown": self.flown.summary.to_dict(),
            "eigenaxis": self.eigenaxis.summary.to_dict(),
            "shortest": outcome.shortest.result.summary.to_dict() if outcome.shortest else None,
            "warnings": outcome.warnings(),
        }

    def page(self, display: Display) -> Page:
        return slew_page(self._outcome, display)

    def data_files(self, display: Display) -> Files:
        plan = self._outcome.plan
        files: dict[str, Body | None] = {
            "scenario.toml": self.scenario.to_toml(),
            "attitude.aem": attitude_ephemeris(self.flown),
            "plan.csv": to_csv(PLAN_COLUMNS, np.column_stack([plan.times, *plan.motion, plan.momentum]).tolist()),
        }
        for folder, flight in self._outcome.flights.items():
            files |= {f"{folder}/{name}": body for name, body in RunStudy(flight.result).files(display).items()}
        return files


def can_plan() -> bool:
    """Whether CasADi is installed."""
    return importlib.util.find_spec("casadi") is not None


def slew(
    scenario: Source, *, shortest: bool = False, progress: Callable[[float, float], None] | None = None
) -> SlewStudy:
    """Plan the turn in the scenario's [slew] table for the least peak momentum, and fly it beside the direct turn.

    If it cannot be flown without gas, or with `shortest`, the shortest time in which it can is sought too.
    `progress` takes the stages done, and their number.
    """
    if not can_plan():
        raise InputError("planning a slew needs CasADi; run pip install casadi, or pip install '.[slew]' in a checkout")
    # These import CasADi, which is an extra.
    from studies.turn_planning.planner import Planner
    from studies.turn_planning.search import plan_and_fly, shortest_flight

    report, turn = progress or (lambda done, total: None), Turn.of(load(scenario))
    planner = Planner(turn)
    direct = fly_direct(turn)
    report(1, 4)
    flights = plan_and_fly(planner, turn)
    if not flights:
        raise SimulationError(
            f"{turn.scenario.source}: slew: the solver converged on no path, with or without thrust, so there is no "
            "verdict; try another slew.duration, or a larger slew.torque_weight"
        )
    report(2, 4)
    least, longest = shortest_flight(planner, flights[0]) if shortest or not flights[0].is_clean else (None, None)
    return SlewStudy(Outcome(flights[0], direct, len(flights), least, longest))
