"""The magnetic field, against IGRF-14's own values and sgp4's sidereal time."""

import tomllib
from datetime import UTC, datetime

import numpy as np
import ppigrf
import pytest
from pytest import approx
from sgp4.propagation import gstime

from acs.maths.hermite import sample
from disturbances.environment.igrf import earth_fixed_field
from disturbances.environment.magnetic import earth_orientation, field_table, inertial_field
from tests.support import body
from timeline import InputError, build

NEW_YEAR = datetime(2025, 1, 1, tzinfo=UTC)
RADIUS = 6_778_137.0
POLAR = {"altitude": "400 km", "inclination": "90 deg", "argument_of_latitude": "90 deg"}


def test_field_has_the_models_direction_as_well_as_its_size():
    up = np.array([0.5 * 0.5**0.5, 0.5 * 0.5**0.5, 0.75**0.5])  # colatitude 30 deg, 45 deg east
    east = np.array([-(0.5**0.5), 0.5**0.5, 0])
    field = 1e9 * earth_fixed_field(NEW_YEAR, RADIUS * up[None])[0]
    assert [field @ up, field @ np.cross(east, up), field @ east] == approx([-44047.67, -11727.72, 2798.33], abs=0.01)


@pytest.mark.parametrize("date", [datetime(1900, 1, 1), datetime(1973, 5, 14, 17), datetime(2030, 1, 1)])
def test_the_sum_of_the_harmonics_is_ppigrfs(date):
    places = np.random.default_rng(0).normal(size=(50, 3))
    up = places / np.linalg.norm(places, axis=1)[:, None]
    east = np.cross([0, 0, 1], up) / np.hypot(*up.T[:2])[:, None]
    radii, angles = np.linspace(6400, 9000, 50), np.degrees([np.arccos(up[:, 2]), np.arctan2(up[:, 1], up[:, 0])])
    field = 1e9 * earth_fixed_field(date.replace(tzinfo=UTC), 1e3 * radii[:, None] * up)
    found = [(field * axis).sum(axis=1) for axis in (up, np.cross(east, up), east)]
    assert np.array(found) == approx(np.concatenate(ppigrf.igrf_gc(radii, *angles, date)), abs=1e-6)


def test_field_is_finite_and_continuous_over_the_poles():
    places = RADIUS * np.array([[0, 0, 1], [1e-7, 1e-7, 1], [0, 0, -1], [-1e-7, 1e-7, -1]])
    north, near_north, south, near_south = 1e9 * earth_fixed_field(NEW_YEAR, places)
    assert north[2] == approx(-47787.88, abs=0.01)
    assert north == approx(near_north, abs=0.1)
    assert south == approx(near_south, abs=0.1)


@pytest.mark.parametrize("days", [0.0, 0.3, 9131.5, -8500.25])
def test_greenwich_lies_at_the_sidereal_time_less_the_precession_of_the_equinox(days):
    x, y, _ = earth_orientation(np.array([days]))[0, 0]
    expected = gstime(2451545.0 + days) - np.radians(4612.4 / 3600) * days / 36525
    assert np.sin(np.arctan2(y, x) - expected) == approx(0, abs=2e-5)
    assert np.cos(np.arctan2(y, x) - expected) > 0


def test_table_follows_the_model_between_its_nodes():
    ephemeris, times = body(orbit=POLAR).ephemeris, np.linspace(0, 6000, 173)
    table = field_table(None, NEW_YEAR, ephemeris.position_table(9000), 6000, pytest.fail)
    exact = inertial_field(NEW_YEAR, times, ephemeris.path.states(times)[0])
    assert np.abs(sample(table, times)[0] - exact).max() < 3e-9


def test_a_date_past_the_model_is_reported(capsys):
    warnings = []
    field_table(
        "igrf", datetime(2035, 1, 1, tzinfo=UTC), body(orbit=POLAR).ephemeris.position_table(900), 60, warnings.append
    )
    assert "2030" in warnings[0]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("field", ["igrf", {"value": [0, 0, 0.23], "unit": "gauss"}])
def test_field_survives_being_written(field):
    scenario = body(orbit=POLAR, environment={"magnetic_field": field})
    assert build(tomllib.loads(scenario.to_toml())) == scenario


def test_unknown_model_is_refused():
    with pytest.raises(InputError, match=r'environment\.magnetic_field: must be "igrf"'):
        body(environment={"magnetic_field": "dipole"})
