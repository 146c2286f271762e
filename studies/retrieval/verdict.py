"""The sentences that open a retrieval run's report: what happened, what is to blame, and what to try."""

from functools import cached_property

from disturbances.retrieval.advice import dotted, options, rounded
from disturbances.retrieval.spray import PAPER_SHARE_LEFT, REAL_WATER, WaterSpray
from studies.report.display import Display, elapsed, listed
from studies.report.page import Tone
from studies.retrieval.feasibility import SPARE
from studies.retrieval.fitting import LONGEST, ROWS
from studies.retrieval.water import WaterTrade
from studies.retrieval.wording import RateUnit, cost
from studies.single_run.verdict import verdict
from timeline import InputError, Result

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
            real = (
                "it never gets there"
                if water.real is None
                else f"it takes {display.amount(water.real, 'mass')} of water"
            )
            real += "" if goal or not water.real else f" to remove {100 * (1 - PAPER_SHARE_LEFT):g} % of the spin"
            alone = f" for {water.name} alone" * (len(retrieval.devices) > 1)
            text += f" With the real heat{alone} {real}, against the paper's {display.amount(water.paper, 'mass')}."
        if result.scenario.is_controlled:
            text += f" {verdict(result, display)}"
        return f"{text} Chaser: {verdict(result.chaser, display)}" if result.chaser else text

    def blame(self) -> str:
        chaser, blames = self.result.summary.chaser, [blame for blame, _ in self._findings]
        if chaser and not chaser.held and chaser.shares:
            most = max(chaser.shares, key=lambda share: share.share)
            momentum = self.display.amount(most.momentum_Nms, "momentum")
            blames.insert(0, f'What most fills the chaser\'s cluster is "{most.source}", with {momentum}.')
        return " ".join(dict.fromkeys(blames))

    def advice(self) -> str:
        advice = " ".join(dict.fromkeys(advice for _, advice in self._findings if advice))
        return advice or "A trade compares the ways to slow it." * bool(self.commands())

    def commands(self) -> list[str]:
        has_advice = any(advice for _, advice in self._findings)
        return ["desat trade scenario.toml"] if self.missed and not has_advice and self.job.rate else []

    @cached_property
    def _findings(self) -> list[tuple[str, str]]:
        """Each is what is to blame, and what to try."""
        fast = [water for water in self.sprays if water.spray.flow > water.sustained]
        shortfall = [self._shortfall()] if self.missed else []
        return shortfall + [
            self._heat(one) for one in fast if one in self.unheated or (one in self.icy and not shortfall)
        ]

    def _shortfall(self) -> tuple[str, str]:
        if not self.retrieval.devices:
            return "It has no device to slow it.", ""
        end = self.result.summary.end_s
        spent = {entry.detail: entry for entry in self.result.events if entry.event in _SPENT}
        working = [span.subject for span in self.result.spans if span.kind == "working" and span.end_s in (None, end)]
        stops = [f'{name} stopped at {elapsed(entry.t_s)} with "{entry.event}"' for name, entry in spent.items()]
        stops += [f"the run ended with {listed(working)} still at work"] if working else []
        blame = f"It falls short because {listed(stops) or 'no event keeps a device on for long enough'}."
        for water in self.sprays:
            if advice := self._real_flight("to spray all that the real heat needs", water, water.spray.flow):
                return blame, advice
        return blame, self._try("to fly twice as long", {"duration": rounded(2 * end / 3600, "h")} if working else {})

    def _heat(self, water: WaterTrade) -> tuple[str, str]:
        spray, advice = water.spray, []
        blame = f"The spray is too fast for its heat. {spray.heat_shortfall(self.job.host)}"
        if spray.sublimation != "radiative" and not self.missed:
            advice.append(self._real_flight("to fly it with the real heat", water, spray.flow))
        if water.sustained and (slow := water.water_at(water.sustained)):
            blame += f" A spray slow enough for that takes {elapsed(slow / water.sustained)}."
            advice.append(self._real_flight("to spray that slowly", water, water.sustained))
        return blame, " ".join(filter(None, advice))

    def _real_flight(self, aim: str, water: WaterTrade, flow: float) -> str:
        """The options with which the spray reaches the goal at this flow, with the real heat."""
        scenario, spray = self.result.scenario, water.spray
        needed = SPARE * (water.water_at(flow) or 0.0)
        starts = [span.start_s for span in self.result.spans if (span.kind, span.subject) == ("working", water.name)]
        if not (needed and starts) or needed / flow > LONGEST:
            return ""
        own = {} if spray.sublimation == "radiative" else {"sublimation": "radiative"}
        if flow != spray.flow:
            own["flow"] = rounded(flow, "kg/s", up=False)
        if spray.tank and spray.tank < needed:
            own["tank"] = rounded(needed, "kg")
        keys, end = dotted("devices", water.name, own), starts[0] + SPARE * needed / flow
        event = next(event for event in scenario.events if event.device == water.name)
        if event.id and event.duration and event.duration < end - starts[0]:
            keys |= dotted("events", event.id, {"duration": rounded((end - starts[0]) / 3600, "h")})
        if end > scenario.duration:
            keys["duration"] = rounded(end / 3600, "h")
        if end > 10 * scenario.duration:
            keys["sample"] = rounded(end / ROWS, "s")
        return self._try(aim, keys)

    def _try(self, aim: str, keys: dict[str, object]) -> str:
        """Nothing, if the scenario would refuse them, as one whose ephemeris is too short does."""
        try:
            self.result.scenario.set(keys)
        except InputError:
            return ""
        return f"Add {options(keys)} {aim}." if keys else ""
