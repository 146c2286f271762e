"""NRLMSISE-00 along the orbit, and the area that a visitor brings."""

import socket
import sys

import numpy as np
import pymsis
import pytest
from pytest import approx

from disturbances.environment.magnetic import earth_orientation
from disturbances.environment.nrlmsise import SolarActivity
from tests.support import body
from timeline import InputError, simulate

MU, RADIUS = 3.986004418e14, 6_778_137.0
SAIL = {"area": 10, "center_of_pressure": [0, 0, -1]}


def orbiter(air, **keys):
    """Round the equator at 400 km, at an equinox."""
    return body(
        [300, 400, 500],
        **{"duration": "1 orbit", "orbit": {"altitude": "400 km", "inclination": "0 deg"}, **keys},
        epoch="2025-03-20T09:00:00Z",
        environment={"air": {"corotating": False, "drag_coefficient": 2, **air}, "solar_pressure": {}},
        cmgs={"kind": "wheel", "momentum": 2000},
        control={"mode": "local-vertical", "momentum_management": "off"},
    )


@pytest.mark.parametrize(("f107", "ap", "density"), [(70, 4, 8.6e-13), (150, 15, 5.1e-12), (250, 40, 1.54e-11)])
def test_a_flight_meets_the_models_mean_density_with_no_network(f107, ap, density, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    result = simulate(orbiter(SAIL | {"f107": f107, "ap": ap}, duration="1 day"))
    mean_torque = np.linalg.norm(result.impulses["air drag"]) / 86400
    assert mean_torque / (10 * MU / RADIUS) == approx(density, rel=0.02)


def test_the_density_is_that_of_the_place_under_the_vehicle():
    ephemeris = orbiter(SAIL, orbit={"altitude": "400 km", "inclination": "70 deg"}).ephemeris
    times = np.arange(0.0, 6000, 200)
    days = 9210 - 3 / 24 + times / 86400  # from J2000
    x, y, z = np.einsum("nij,nj->in", earth_orientation(days), ephemeris.path.states(times)[0])
    latitude = np.arcsin(z / RADIUS)
    place = np.degrees(np.arctan2(y, x)), np.degrees(latitude), 400 + 21.385 * np.sin(latitude) ** 2
    dates, flux = np.datetime64("2025-03-20T09:00:00") + times.astype("timedelta64[s]"), np.full(30, 200)
    expected = pymsis.calculate(dates, *place, flux, flux, np.full((30, 7), 20), version=0)[:, 0]
    assert SolarActivity(200, 20).density(ephemeris, times) == approx(
        expected, rel=0.025, abs=0
    )  # the equation of time


@pytest.mark.parametrize(
    ("air", "message"),
    [
        ({"f107": 150}, "environment.air.ap: is missing"),
        ({"ap": 0}, "environment.air.f107: is missing"),
        ({"f107": 15, "ap": 15}, "environment.air.f107: .*60"),
        ({"f107": 150, "ap": 401}, "environment.air.ap: .*400"),
        ({"f107": 150, "ap": 15, "density": 1e-12}, "environment.air.ap: cannot be given together with density"),
    ],
)
def test_impossible_indices_are_refused_by_their_key(air, message):
    with pytest.raises(InputError, match=message):
        orbiter(SAIL | air)


def test_without_pymsis_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymsis", None)
    with pytest.raises(InputError, match=r"environment\.air\.f107: .*pip install pymsis"):
        orbiter(SAIL | {"f107": 150, "ap": 15})


def test_a_visitor_brings_its_area_for_as_long_as_it_stays():
    visitor = {"mass": 25, "position": [0, 0, 2], "area": 6, "center_of_pressure": [0, 0, 3]}
    air = SAIL | {"density": 1e-11}
    docked = simulate(orbiter(air, duration=1000, events=[{"dock": visitor, "start": 100, "duration": 600}]))
    alone = simulate(orbiter(air, duration=1000))
    # The mass centre moves to z = 0.4, so the moment of area goes from -10 to -14 + 15.6 m^3.
    expected = (0.4 - 0.6 * 0.16) * alone.impulses["air drag"]
    assert docked.impulses["air drag"] == approx(expected, abs=1e-3 * np.linalg.norm(expected))


def test_a_visitors_area_is_at_its_mass_centre_in_sunlight_too():
    docked = simulate(
        orbiter(SAIL, duration="0.5 orbit", events=[{"dock": {"mass": 25, "position": [0, 0, 2], "area": 6}}])
    )
    alone = simulate(orbiter(SAIL, duration="0.5 orbit"))
    expected = 0.44 * alone.impulses["solar pressure"]  # -14 + 9.6 m^3, against -10
    assert np.linalg.norm(expected) > 0.01
    assert docked.impulses["solar pressure"] == approx(expected, abs=1e-3 * np.linalg.norm(expected))
