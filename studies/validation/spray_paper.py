"""The Pennsylvania State University report on the water spray technique."""

import math
from collections.abc import Iterator

from acs.maths.constants import YEAR
from disturbances.retrieval import ice
from studies.validation.check import READ_BACK, Check
from timeline import load, simulate

PAPER = "Water spray report"

# Table VI's periods [min], for the candidates whose semi-major axes Table IV works out.
PERIODS = {
    "oso1": 95.1,
    "oso2": 95.9,
    "oso3": 94.8,
    "oso4": 95.0,
    "oso5": 95.2,
    "oso6": 94.4,
    "explorer44": 94.6,
    "oso8": 95.6,
}


def checks() -> Iterator[Check]:
    yield from _example()
    yield from _chamber()
    yield from _candidates()


def _example() -> Iterator[Check]:
    scenario = load("oso5-water-spray")
    summary, source = simulate(scenario).summary, f"{PAPER}, section 5.2"
    water = summary.consumed_kg["spray"]
    yield Check(source, "Water to despin OSO-5, simulated", 700, water, "kg", 20, note='Printed as "less than 700 kg".')
    note = "The paper gives no flow; 1 kg/s was chosen for this time. It takes 1.4 MW to sublime the ice so fast."
    yield Check(source, "Time to despin OSO-5, simulated", 700, summary.end_s, "s", 20, calibrated=True, note=note)

    inertia, source, wheel = scenario.vehicle.inertia, f"{PAPER}, Table V", 24.61
    note = "It is the wheel's moment over the transverse one. With the sail, which the despin includes, it is 1.52."
    ratio = wheel / inertia[0][0]
    yield Check(source, "Ratio of spin to transverse moment", 1.36, ratio, "", 0.005, note=note, dependence=READ_BACK)


def _chamber() -> Iterator[Check]:
    source, note = f"{PAPER}, section 3.4", "The methanol factor is the ratio of this measurement to that for water."
    time = 2700 / ice.methanol_factor(0.1)
    yield Check(source, "Time for 2 g with 10 % methanol to sublime", 1050, time, "s", 5, calibrated=True, note=note)

    absorptance, emissivity, radius, density = 0.66, 0.95, 1e3, 917.0
    absorbed = ice.absorbed_heat(absorptance, emissivity, 0.25, 0.0, 0.0)
    years = density * radius / ice.vapour_flux(ice.next_temperature(200.0, absorbed, emissivity, 0.0)) / YEAR
    note = f"Quoted from Watson without its inputs. The radiative balance gives it for an absorptance of {absorptance}."
    name = "Life of a ball of water ice, 1 km in radius, at 1 au"
    yield Check(f"{PAPER}, Table II", name, 530, years, "years", 10, calibrated=True, note=note)


def _candidates() -> Iterator[Check]:
    for target, minutes in PERIODS.items():
        scenario = load(target)
        period, name = (scenario.orbit_period or math.nan) / 60, f"{scenario.name}'s period, from its semi-major axis"
        yield Check(f"{PAPER}, Tables IV and VI", name, minutes, period, "min", 0.1)
