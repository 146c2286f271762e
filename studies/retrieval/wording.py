"""Rates, energies and a device's figures as people read them."""

import math
from dataclasses import dataclass
from typing import Self

from disturbances.retrieval.despinner import Figures
from studies.report.display import Display, elapsed, number
from timeline import DeviceSummary

RPM = math.tau / 60
# So that no line is told from another by its colour alone.
DASHES = ("-", "--", "-.", (0, (6, 2, 1, 2, 1, 2)), (0, (10, 3)), (0, (2, 1)), (0, (4, 4)))

_USED = {"water-spray": " of water", "nano-tugs": " of xenon", "mass-extension": " of tip masses", "foam": " of foam"}

# A device's details: the label, and the unit or else the quantity that `Display` converts.
_DETAILS = {
    "ice_left_kg": ("Ice left", "mass"),
    "least_ice_life_s": ("That ice lasts at least", "s"),
    "drift_m_s": ("Drift given to the target", "m/s"),
    "water_with_real_heat_kg": ("Water needed with the real heat", "mass"),
    "heat_needed_W": ("Heat that matched sublimation needs", "W"),
    "heat_available_W": ("Heat supplied, at most", "W"),
    "current_A": ("Current", "A"),
    "dipole_Am2": ("Dipole of one coil", "A m²"),
    "tug_firing_s": ("Busiest tug's firing time", "s"),
    "tug_xenon_kg": ("Xenon in each tug", "mass"),
    "tug_battery_Wh": ("Battery in each tug", "W h"),
    "tug_battery_kg": ("Mass of that battery", "mass"),
    "tug_tank_m3": ("Tank in each tug", "m³"),
    "tug_tank_diameter_m": ("Diameter of that tank", "length"),
    "extension_m": ("Extension", "length"),
    "added_inertia_kgm2": ("Inertia added", "kg m²"),
}


@dataclass(frozen=True)
class RateUnit:
    name: str
    size: float

    @classmethod
    def suiting(cls, rate: float) -> Self:
        """Spins are told in rpm and tumbles in deg/s."""
        return cls("rpm", RPM) if rate >= 5 * RPM else cls("deg/s", math.radians(1))

    def amount(self, rate: float) -> str:
        return f"{number(rate / self.size)} {self.name}"


def axis_scale(label: str, size: float | str, display: Display) -> tuple[str, float]:
    """An axis's label, and its unit's size in SI. `size` may instead name a quantity that `display` converts."""
    return (display.label(label, size), 1 / display.convert(1.0, size)) if isinstance(size, str) else (label, size)


def energy(joules: float) -> str:
    return f"{number(joules / 3600)} W h"


def cells(figures: Figures, unit: RateUnit, display: Display) -> tuple[str, str, str, str]:
    """Time, final rate, mass and energy."""
    return (
        elapsed(figures.time_s),
        unit.amount(figures.final_rate_rad_s),
        display.amount(figures.mass_kg, "mass") if figures.mass_kg else "-",
        energy(figures.energy_J) if figures.energy_J else "-",
    )


def cost(device: DeviceSummary, display: Display) -> list[str]:
    """Whichever of its mass and its energy are not zero, each with what it is of."""
    amounts = cells(device.simulated, RateUnit("", 1.0), display)[2:]
    names = _USED.get(device.kind, " of consumables"), " of electricity"
    return [amount + name for amount, name in zip(amounts, names, strict=True) if amount != "-"]


def detail(key: str, value: float, display: Display) -> tuple[str, str]:
    label, unit = _DETAILS.get(key, (key, ""))
    if unit == "s":
        return label, elapsed(value)
    return label, display.amount(value, unit) if unit in ("mass", "length") else f"{number(value)} {unit}"
