"""The sentences that open a retrieval run's report: what happened, what is to blame, and what to try."""

from collections.abc import Iterator

from disturbances.retrieval.advice import device_keys, options, rounded
from disturbances.retrieval.spray import REAL_WATER, WaterSpray
from studies.report.display import Display, elapsed
from studies.report.page import Tone
from studies.retrieval.feasibility import SPARE
from studies.retrieval.fitting import LONGEST, ROWS
from studies.retrieval.water import WaterTrade
from studies.retrieval.wording import RateUnit, cost, listed
from studies.single_run.verdict import verdict
from timeline import Result

_SPENT = ("tank empty", "tugs spent", "fully extended", "foam used up")


class Opening:
    def __init__(self, result: Result, display: Display) -> None:
        assert result.summary.retrieval is not None
        self.result, self.display, self.retrieval = result, display, result.summary.retrieval
        self.job, devices = result.scenario.despin_job, self.retrieval.devices
        self.sprays = [
            WaterTrade(name, spray, self.job, devices[name].details.get(REAL_WATER), display)
            for name, spray in result.scenario.despinners.items()
            if isinstance(spray, WaterSpray) and devices[name].paper and self.job.rate > (self.job.goal or 0.0)
        ]
        used = [water for water in self.sprays if devices[water.name].simulated.mass_kg]
        self.unheated = [water for water in used if water.spray.lacks_heat(self.job.host)]
        self.icy = [water for water in used if devices[water.name].details["ice_left_kg"]]
        self.missed = bool(self.retrieval.goal_rate_rad_s) and self.retrieval.goal_reached_s is None

    @property
    def tone(self) -> Tone:
        if not self.result.summary.held:
            return "bad"
        return "neutral" if self.retrieval.goal_reached_s is None or self.icy or self.unheated else "good"

    def happened(self) -> str:
        result, retrieval, display = self.result, self.retrieval, self.display
        amount, summary = RateUnit.suiting(retrieval.initial_rate_rad_s).amount, result.summary
        start, goal = amount(retrieval.initial_rate_rad_s), retrieval.goal_rate_rad_s
        costs = [used for device in retrieval.devices.values() for used in cost(device, display)]
        spent = f", with {listed(costs)}" if costs else ""
        if goal and retrieval.initial_rate_rad_s <= goal:
            text = f"Starts at {start}, already within {amount(goal)}."
        elif goal and retrieval.goal_reached_s is not None:
            text = f"Slows from {start} to {amount(goal)} by {elapsed(retrieval.goal_reached_s)}{spent}."
        else:
            missed = f", and does not reach {amount(goal)}" if goal else ""
            text = (
                f"Goes from {start} to {amount(summary.final_rate_rad_s)} in {elapsed(summary.end_s)}{spent}{missed}."
            )
        if retrieval.stow_s is not None:
            text += f" Captured at {elapsed(retrieval.capture_s)} and stowed at {elapsed(retrieval.stow_s)}."
        elif ice := sum(device.details.get("ice_left_kg", 0.0) for device in retrieval.devices.values()):
            life = max(device.details.get("least_ice_life_s", 0.0) for device in retrieval.devices.values())
            text += (
                f" {display.amount(ice, 'mass')} of ice stays on it{f', for at least {elapsed(life)}' * bool(life)}."
            )
        for water in self.sprays:
            real = f"it takes {display.amount(water.real, 'mass')} of water" if water.real else "it never gets there"
            alone = f" for {water.name} alone" * (len(retrieval.devices) > 1)
            text += f" With the real heat{alone} {real}, against the paper's {display.amount(water.paper, 'mass')}."
        if result.scenario.is_controlled:
            text += f" {verdict(result, display)}"
        return f"{text} Chaser: {verdict(result.chaser, display)}" if result.chaser else text

    def blame(self) -> str:
        return " ".join(dict.fromkeys(blame for blame, _ in self._findings()))

    def advice(self) -> str:
        return " ".join(dict.fromkeys(advice for _, advice in self._findings() if advice))

    def _findings(self) -> Iterator[tuple[str, str]]:
        if self.missed:
            yield self._shortfall()
        for water in self.sprays:
            if water in self.unheated or (water.real and water.spray.flow > water.sustained and not self.missed):
                yield self._heat(water)

    def _shortfall(self) -> tuple[str, str]:
        scenario, end = self.result.scenario, self.result.summary.end_s
        spent = {entry.detail: entry for entry in self.result.events if entry.event in _SPENT}
        working = [span.subject for span in self.result.spans if span.kind == "working" and span.end_s in (None, end)]
        stops = [f'{name} stopped at {elapsed(entry.t_s)} with "{entry.event}"' for name, entry in spent.items()]
        stops += [f"the run ended with {listed(working)} still at work"] if working else []
        blame = f"It falls short because {listed(stops) or 'no device was on for long enough'}."
        for water in self.sprays:
            if water.real and (water.name in spent or water.name in working):
                return (
                    blame,
                    f"To spray all that the real heat needs, add {self._real_flight(water, water.spray.flow)}.",
                )
        if working and 2 * end <= LONGEST:
            return blame, f"To fly twice as long, add {options({'duration': rounded(2 * end / 3600, 'h')})}."
        if not scenario.despinners:
            blame = "It has no device to slow it."
        return blame, "To compare the ways to slow it, give the same scenario to desat trade."

    def _heat(self, water: WaterTrade) -> tuple[str, str]:
        spray, advice = water.spray, []
        blame = f"The spray is too fast for its heat. {spray.heat_shortfall(self.job.host)}"
        if spray.sublimation != "radiative" and not self.missed and (keys := self._real_flight(water, spray.flow)):
            advice.append(f"To fly it with the real heat, add {keys}.")
        if water.sustained and (slow := water.water_at(water.sustained)):
            blame += f" A spray slow enough for that takes {elapsed(slow / water.sustained)}."
            if slow / water.sustained < LONGEST:
                advice.append(f"To spray that slowly, add {self._real_flight(water, water.sustained)}.")
        return blame, " ".join(advice)

    def _real_flight(self, water: WaterTrade, flow: float) -> str:
        """The options with which the spray reaches the goal at this flow, with the real heat."""
        scenario, spray = self.result.scenario, water.spray
        needed = SPARE * (water.water_at(flow) or 0.0)
        keys = {} if spray.sublimation == "radiative" else {"sublimation": "radiative"}
        if flow != spray.flow:
            keys["flow"] = rounded(flow, "kg/s", up=False)
        if spray.tank and spray.tank < needed:
            keys["tank"] = rounded(needed, "kg")
        starts = [span.start_s for span in self.result.spans if (span.kind, span.subject) == ("working", water.name)]
        end, run = min(starts, default=0.0) + SPARE * needed / flow, {}
        if end > scenario.duration:
            run["duration"] = rounded(end / 3600, "h")
        if end > 10 * scenario.duration:
            run["sample"] = rounded(end / ROWS, "s")
        return options(device_keys(water.name, keys) | run)
