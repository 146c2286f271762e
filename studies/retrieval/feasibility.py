"""Whether a concept reaches its goal within its tanks, its heat and its power, and what must be launched for it."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from disturbances.retrieval.advice import dotted, rounded
from disturbances.retrieval.coils import Coils
from disturbances.retrieval.despinner import Despinner, Job
from disturbances.retrieval.spray import REAL_WATER, WaterSpray
from disturbances.retrieval.tugs import NanoTugs
from studies.report.display import Display, elapsed, number
from studies.retrieval.papers import published
from studies.retrieval.wording import RateUnit, energy
from timeline import DeviceSummary, Result

SPARE = 1.1  # on a size that is advised, as the flight with it will differ a little from the estimate
ROUNDING = 1.005  # the paper's 3.85 A at 26 V are its 100 W


class Shortfall(NamedTuple):
    reason: str
    remedy: dict[str, str]  # the device's keys that remove it


@dataclass(frozen=True)
class Launch:
    mass_kg: float
    assumed: bool
    basis: str


@dataclass(frozen=True)
class Concept:
    """One device, flown on the target. One with no tank, battery or bus_power of its own is held to its paper's."""

    device: Despinner
    summary: DeviceSummary
    reaches_goal: bool
    result: Result
    name: str
    job: Job
    longest: float  # s, of any flight of the trade

    def to_dict(self) -> dict[str, Any]:
        figures, launch = asdict(self.summary), self.launch
        outcome = {"kind": figures.pop("kind"), "reaches_goal": self.reaches_goal, **figures.pop("simulated")}
        judged = {"feasible": self.feasible, "why_not": self.why_not, "remedy": self.remedy}
        mass = {
            "launch_mass_kg": launch.mass_kg,
            "launch_mass_assumed": launch.assumed,
            "launch_mass_basis": launch.basis,
        }
        return {**outcome, **judged, **mass, **figures, "warnings": self.result.summary.warnings}

    @property
    def feasible(self) -> bool:
        return self.why_not is None

    @property
    def why_not(self) -> str | None:
        return self.reasons(Display()) or None

    @property
    def removes_momentum(self) -> bool:
        """The others add inertia, and theirs are the estimates that had to be corrected."""
        return self.summary.corrected_rate_rad_s is None

    @property
    def real_water(self) -> float | None:
        return self.summary.details.get(REAL_WATER)

    @property
    def remedy(self) -> dict[str, object]:
        """The dotted keys that make it feasible; none if any of its shortfalls has no remedy."""
        remedies = [shortfall.remedy for shortfall in self._shortfalls(Display())]
        keys = {key: value for remedy in remedies for key, value in remedy.items()}
        return dotted("devices", self.name, keys) if all(remedies) else {}

    def reasons(self, display: Display) -> str:
        return ", and ".join(shortfall.reason for shortfall in self._shortfalls(display))

    @property
    def launch(self) -> Launch:
        """Its hardware, and what it sprays, burns or deploys. The water is what the real heat would need."""
        device, details, carried = self.device, self.summary.details, self.summary.simulated.mass_kg
        hardware = published()["hardware"].get(device.kind, published()["hardware"]["other"])
        dry = hardware.get("mass_kg", 0.0)
        if isinstance(device, WaterSpray):
            carried = max(carried, self.real_water or 0.0)
            dry += hardware.get("share", 0.0) * carried
        elif isinstance(device, NanoTugs):
            count = device.count or len(device.mounts or ())
            battery = device.battery / device.battery_density if device.battery else details["tug_battery_kg"]
            dry, carried = count * (dry + battery), count * (device.xenon or details["tug_xenon_kg"])
        if device.mass:
            return Launch(device.mass + carried, False, "The device's own mass, and what it sprays, burns or deploys")
        return Launch(dry + carried, hardware["assumed"], hardware["basis"])

    def _shortfalls(self, display: Display) -> Iterator[Shortfall]:
        device, flown = self.device, self.summary.simulated
        if isinstance(device, WaterSpray) and (found := list(self._of_spray(device, display))):
            yield from found
            return
        if not self.reaches_goal:
            rate = RateUnit.suiting(self.job.rate).amount(flown.final_rate_rad_s)
            yield Shortfall(f"it leaves the target at {rate} after {elapsed(flown.time_s)}", {})
        if isinstance(device, Coils) and device.bus_power is None:
            power, most = device.bus_voltage * device.driven_current, published()["array_W"]
            if power > ROUNDING * most:
                reason = f"it draws {number(power)} W, and the paper's array gives {number(most)} W"
                yield Shortfall(reason, {"bus_power": rounded(power, "W")})
        if isinstance(device, NanoTugs) and self.reaches_goal:
            yield from self._of_tugs(device, display)

    def _of_spray(self, spray: WaterSpray, display: Display) -> Iterator[Shortfall]:
        tank, real = spray.tank or published()["tankage_kg"], self.real_water
        water, reasons = max(real or 0.0, self.summary.simulated.mass_kg), []
        needs = f"it needs {display.amount(water, 'mass')} of water"
        if spray.lacks_heat(self.job.host):
            paper = display.amount(spray.estimate(self.job).figures.mass_kg, "mass")
            reasons.append(
                "the heat to sublime its ice is not there"
                + f", so {needs} in place of the paper's {paper}" * bool(real)
            )
        if water > tank:
            holder = "its tank holds" if spray.tank else "the paper's tanks hold"
            reasons += [needs] * (not reasons) + [f"{holder} {display.amount(tank, 'mass')}"]
        remedy = {"sublimation": "radiative"} if spray.sublimation != "radiative" else {}
        remedy |= {"tank": rounded(SPARE * water, "kg")} if SPARE * water > tank else {}
        in_time = real and SPARE * real / spray.flow < self.longest
        yield from (Shortfall(reason, remedy if in_time else {}) for reason in reasons)

    def _of_tugs(self, tugs: NanoTugs, display: Display) -> Iterator[Shortfall]:
        joules, xenon = 3600 * self.summary.details["tug_battery_Wh"], self.summary.details["tug_xenon_kg"]
        if tugs.battery is None and joules > (most := 3600 * published()["tug_battery_Wh"]):
            reason = f"the busiest tug needs {energy(joules)} where the paper's battery holds {energy(most)}"
            yield Shortfall(reason, {"battery": rounded(SPARE * joules / 3600, "Wh")})
        if tugs.xenon is None and xenon > (most := published()["tug_xenon_kg"]):
            needed, held = display.amount(xenon, "mass"), display.amount(most, "mass")
            yield Shortfall(
                f"the busiest tug needs {needed} of xenon where the paper's holds {held}",
                {"xenon": rounded(SPARE * xenon, "kg")},
            )
