"""The heat balance of ice in a vacuum, per unit of its surface."""

import functools
import math

from acs.jit.compiling import kernel
from acs.maths.constants import EARTH_MU, EARTH_RADIUS

SUBLIMATION_HEAT = 2.83e6  # J/kg
HEAT_CAPACITY = 1570.0  # J/kg/K, at 200 K
VAPOUR_CONSTANT = 461.52  # J/kg/K
STEFAN_BOLTZMANN = 5.670374419e-8
SUNLIGHT = 1361.0  # W/m^2, as is the next
EARTH_GLOW = 237.0
EARTH_ALBEDO = 0.3
COLDEST = 30.0  # K

# In the paper's chamber 2 g of ice sublimed in 2,700 s, and in 1,050 s with this share of methanol.
TESTED_METHANOL, TESTED_SPEED_UP = 0.1, 2700 / 1050


def methanol_factor(share: float) -> float:
    """How much faster the ice goes: in proportion up to the tested share, and no faster beyond it."""
    return 1 + (TESTED_SPEED_UP - 1) * min(share / TESTED_METHANOL, 1.0)


@kernel
def vapour_flux(temperature: float) -> float:
    """Hertz-Knudsen flux [kg/m^2/s] into a vacuum, with the vapour pressure of Murphy and Koop (2005)."""
    exponent = 9.550426 - 5723.265 / temperature + 3.53068 * math.log(temperature) - 0.00728332 * temperature
    return math.exp(exponent) / math.sqrt(2.0 * math.pi * VAPOUR_CONSTANT * temperature)


@kernel
def earth_view(distance: float) -> float:
    """The share of the sky that Earth fills, which is its view factor averaged over attitude. 0 in free space."""
    return 0.5 * (1.0 - math.sqrt(1.0 - (EARTH_RADIUS / distance) ** 2)) if distance > EARTH_RADIUS else 0.0


@kernel
def absorbed_heat(absorptance: float, emissivity: float, lit: float, view: float, sun_height: float) -> float:
    """[W/m^2]. `lit` is the sunlit outline over the surface; `sun_height` the sine of the Sun's elevation below."""
    reflected = EARTH_ALBEDO * view * max(sun_height, 0.0)
    return absorptance * SUNLIGHT * (lit + reflected) + emissivity * EARTH_GLOW * view


@kernel
def next_temperature(before: float, absorbed: float, emissivity: float, storing: float) -> float:
    """A backward Euler step, which stays stable as the ice thins to nothing.

    `storing` [W/m^2/K] is the heat capacity over the step's length; at 0 this is the equilibrium.
    """
    temperature = before
    for _ in range(60):
        emitted = emissivity * STEFAN_BOLTZMANN * temperature**4
        subliming = SUBLIMATION_HEAT * vapour_flux(temperature)
        excess = storing * (temperature - before) + emitted + subliming - absorbed
        steepness = SUBLIMATION_HEAT / (VAPOUR_CONSTANT * temperature)  # Clausius-Clapeyron
        change = excess / (storing + (4.0 * emitted + steepness * subliming) / temperature)
        temperature = max(temperature - max(change, -10.0), COLDEST)
        if abs(change) < 1e-3:
            break
    return temperature


@functools.lru_cache
def mean_vapour_flux(absorptance: float, emissivity: float, orbit_period: float | None) -> float:
    """[kg/m^2/s] in the heat that a convex body absorbs, averaged over every direction of the Sun."""
    view = earth_view((EARTH_MU * (orbit_period / math.tau) ** 2) ** (1 / 3)) if orbit_period else 0.0
    absorbed = absorbed_heat(absorptance, emissivity, (1 - view) / 4, view, 1 / 4)  # Earth hides `view` of them
    return vapour_flux(next_temperature(200.0, absorbed, emissivity, 0.0))
